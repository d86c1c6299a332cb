// Taking a search away: as a file, a link or a command.

import { byId, counted, save, showMessages } from "./elements.js";
import { send } from "./requests.js";

function showTransfer(isRunning) {
  byId("transfer").hidden = !isRunning;
  for (const button of byId("downloads").querySelectorAll("button")) button.disabled = isRunning;
}

export async function download(search, format) {
  const own = new AbortController();
  const [status, cancel] = byId("transfer").children;
  cancel.onclick = () => own.abort();
  status.textContent = `Writing hits.${format}`;
  byId("downloads").open = false;
  byId("answer-messages").querySelector(".error")?.remove();
  showTransfer(true);
  try {
    const response = await send("export", { ...search, format }, own.signal);
    const hits = counted(Number(response.headers.get("X-Hit-Count")), "hit");
    let bytes = 0;
    const counter = new TransformStream({
      transform(part, onward) {
        bytes += part.length;
        status.textContent = `Writing ${hits} to hits.${format}: ${(bytes / 1e6).toFixed(1)} MB`;
        onward.enqueue(part);
      },
    });
    const file = await new Response(response.body.pipeThrough(counter)).blob();
    save(new Blob([file], { type: "application/octet-stream" }), `hits.${format}`);
  } catch (error) {
    const cause = error.status === undefined ? "it was cut short. The server's terminal may say why." : error.message;
    if (!own.signal.aborted) showMessages("answer-messages", [`The download failed: ${cause}`], "error");
  } finally {
    showTransfer(false);
  }
}

export function showSharing(link, command, molfile) {
  byId("link").value = link;
  byId("command").value = command;
  byId("drawing-needed").hidden = !molfile;
  byId("save-drawing").onclick = () => save(new Blob([molfile], { type: "chemical/x-mdl-molfile" }), "query.mol");
  for (const button of byId("sharing").querySelectorAll("[data-copies]")) {
    button.textContent = "Copy";
    button.onclick = () => {
      byId(button.dataset.copies).select();
      // The newer way is missing where the page has no encryption.
      if (document.execCommand("copy")) button.textContent = "Copied";
    };
  }
  byId("sharing").showModal();
}
