// Each change of the search asks for the hits, then for their pictures and the switches' numbers.

import { byId, counted, element, fileName, number, showMessages } from "./elements.js";
import * as form from "./form.js";
import { linkOf, searchInLink } from "./link.js";
import { ask, Refusal } from "./requests.js";
import { showHits, showPictures, showRecord } from "./results.js";
import { download, showSharing } from "./taking.js";

const PAGE = 24;
const PAUSE = 250; // ms of calm before work that the next stroke or key would waste
const RETRY = 2000; // ms
const LIBRARY_CHANGED = 409;

let library, sketcher;
let shown = null; // the search on screen, with its answer and its page
let running = new AbortController();
let gains = Promise.resolve();
let drawingFault = null; // why the drawing cannot be a query
let drawingLosses = []; // what it could not keep of the structure that it was made from

const pause = () => new Promise((resolve) => setTimeout(resolve, PAUSE));

async function renew(page = 1, { afterPause = false } = {}) {
  running.abort();
  const { signal } = (running = new AbortController());
  form.tidy();
  const search = form.request();
  const isNew = JSON.stringify(search) !== JSON.stringify(shown?.search);
  if (isNew) form.showGains();
  byId("answer").ariaBusy = byId("taking").inert = true; // or they would take the older search
  remember(search, page, signal);
  try {
    if (afterPause) await pause();
    signal.throwIfAborted();
    if (drawingFault && !form.typed()) throw new Refusal(drawingFault, 0, "query");
    const answer = await ask("search", { ...search, offset: (page - 1) * PAGE, limit: PAGE }, signal);
    if (page > 1 && !answer.hits.length) return renew(Math.ceil(answer.count / PAGE) || 1);
    if (answer.state !== library.state) describe(await ask("library", null, signal));
    showAnswer(search, answer, page);
    await draw(search, answer, signal);
    await pause();
    signal.throwIfAborted();
    // One at a time: for whole compounds the first count is slow, and would keep every worker busy.
    gains = gains.then(() => countGains(search, signal));
  } catch (error) {
    const isMended = !signal.aborted && (error.status === LIBRARY_CHANGED || (await provesSmarts(error, signal)));
    if (!signal.aborted) isMended ? renew(page) : showFailure(error);
  }
}

async function provesSmarts(error, signal) {
  if (error.part !== "query" || !form.mayBeSmarts()) return false;
  const smarts = form.typed();
  return ask("search", { smarts, limit: 0, timeout: 0 }, signal).then(() => form.takeAsSmarts(smarts), () => false);
}

async function draw(search, { hits, state }, signal) {
  if (!hits.length) return;
  const positions = hits.map((hit) => hit.position);
  try {
    showPictures((await ask("pictures", { ...search, positions, state }, signal)).pictures);
  } catch (error) {
    if (signal.aborted || error.status === LIBRARY_CHANGED) throw error;
    showPictures(hits.map(() => ({ reason: `No picture: ${error.message}` })));
  }
}

async function countGains(search, signal) {
  if (signal.aborted || !form.hasQuery(search) || search.mode === "similar") return;
  const answer = await ask("near-misses", search, search.mode === "exact" ? undefined : signal).catch(() => null);
  if (answer && !signal.aborted) form.showGains(answer.more);
}

// The address follows the search, also one that fails, so that a reload loses no drawing.
async function remember(search, page, signal) {
  const [link] = await Promise.all([linkOf(inLink({ search, page })), pause()]);
  if (!signal.aborted) history.replaceState(null, "", link);
}

function inLink({ search, page }) {
  const { properties, mode, ...rest } = search;
  return { ...rest, mode: mode === "substructure" ? "" : mode, page: page > 1 ? page : "" };
}

function describe(served) {
  form.offer((library = served));
  const names = Object.keys(library.sources).map(fileName);
  const sources = names.length > 3 ? counted(names.length, "source") : names.join(", ");
  const unreadable = library.unreadable ? `; ${number(library.unreadable)} unreadable` : "";
  byId("library").textContent = `${counted(library.molecules, "molecule")}${sources && ` in ${sources}`}${unreadable}`;
  byId("library").title = Object.entries(library.sources).map(([name, size]) => `${name}: ${number(size)}`).join("\n");
  document.title = `chemsearch${sources && `: ${sources}`}`;
}

function showAnswer(search, answer, page) {
  const isElsewhere = page !== shown?.page;
  shown = { search, answer, page };
  const { count, complete } = answer;
  const noun = form.hasQuery(search) ? "hit" : "molecule";
  settle(`${complete ? "" : "At least "}${count || !complete ? counted(count, noun) : `No ${noun}s`}`);
  showMessages("query-messages", [...(search.molfile ? drawingLosses : []), ...answer.warnings]);
  const late = complete ? [] : ["The time ran out, so there may be more hits. The command line has no limit."];
  showMessages("answer-messages", [...late, ...answer.notes]);
  showHits(answer, search, Object.keys(library.sources).length > 1, { open, load });
  byId("nothing").textContent = count || !complete ? "" : advice(search);
  byId("nothing").hidden = Boolean(count);
  const pages = Math.ceil(count / PAGE);
  byId("pager").hidden = pages < 2;
  Object.assign(byId("page"), { value: page, max: pages });
  byId("pages").textContent = number(pages);
  byId("previous").disabled = page <= 1;
  byId("next").disabled = page >= pages;
  if (isElsewhere && scrollY > byId("answer").offsetTop) byId("answer").scrollIntoView();
}

function advice(search) {
  if (!form.hasQuery(search)) return search.where ? "Nothing passes the filter." : "The library is empty.";
  const looser = search.mode === "similar" ? "Try a lower threshold" : "Try a switch that shows a green number, or Similar";
  return `Nothing matches${search.where ? " and passes the filter" : ""}. ${looser}.`;
}

function showFailure(error) {
  shown = null;
  const isOfQuery = error.part === "query";
  settle(isOfQuery ? "This query cannot be used" : "No answer", error.part);
  showMessages("query-messages", isOfQuery ? [error.message] : [], "error");
  showMessages("answer-messages", isOfQuery ? [] : [error.message], "error");
  byId("hits").replaceChildren();
  byId("pager").hidden = byId("nothing").hidden = true;
}

function settle(headline, blamed) {
  byId("answer").ariaBusy = byId("taking").inert = false;
  byId("count").textContent = headline;
  byId("text").ariaInvalid = blamed === "query" && Boolean(form.typed());
  byId("where").ariaInvalid = blamed === "where";
  byId("share").disabled = !shown;
  byId("downloads").hidden = !shown?.answer.count;
}

async function withRecord(hit, use) {
  try {
    await use(await ask(`records/${hit.position}?state=${shown.answer.state}`));
  } catch (error) {
    if (error.status === LIBRARY_CHANGED) await renew(shown?.page);
    showMessages("answer-messages", [error.message], "error");
  }
}

const open = (hit, image) => withRecord(hit, (record) => {
  showRecord({ ...record, properties: { ...hit.properties, ...record.properties } }, image);
  byId("record-load").onclick = () => {
    byId("record").close();
    sketch(record);
  };
});

const load = (hit) => withRecord(hit, sketch);

function searchDrawing({ molfile, fault }, { keepsText = false, losses = [] } = {}) {
  [form.drawing.molfile, drawingFault, drawingLosses] = [molfile, fault, losses];
  if (!keepsText) byId("text").value = "";
  renew();
}

// The link's own molfile stays the query, so it is no harm if the sketcher cannot show it.
const restoreDrawing = () => sketcher?.replace(form.drawing.molfile).catch(() => {});

async function sketch(coming) {
  const before = form.typed();
  try {
    const { molfile, warnings } = await coming;
    searchDrawing(await sketcher.replace(molfile), { keepsText: form.typed() !== before, losses: warnings });
  } catch (error) {
    showMessages("query-messages", [error.message], "error");
  }
}

function startSketcher() {
  if (!library.sketcher) {
    document.body.classList.add("typing-only");
    byId("text").placeholder = "Type a SMILES or a SMARTS";
    byId("sketcher-note").textContent = 'To draw your queries, run pip install "chemsearch[web]" and start the server again.';
    return;
  }
  const frame = element("iframe", { title: "The sketcher", src: "static/sketcher.html" });
  frame.addEventListener("sketcher-ready", async ({ detail }) => {
    sketcher = detail;
    if (form.drawing.molfile) await restoreDrawing();
    byId("sketcher-note").hidden = true;
    document.body.classList.add("sketching");
    form.tidy();
  });
  frame.addEventListener("sketcher-changed", ({ detail }) => searchDrawing(detail));
  frame.addEventListener("sketcher-failed", ({ detail }) => {
    byId("sketcher-note").textContent = `The sketcher did not start (${detail}). You can still type a query.`;
  });
  byId("sketcher").append(frame);
}

async function followLink(link) {
  const search = await searchInLink(link).catch(() => null);
  form.restore(search ?? {});
  drawingFault = search ? null : "The drawing in this link is damaged. Was the link cut short?";
  drawingLosses = [];
  restoreDrawing();
  renew(Math.max(1, parseInt(search?.page) || 1));
}

function listen() {
  byId("text").oninput = byId("threshold").oninput = () => renew();
  byId("where").oninput = () => renew(1, { afterPause: true });
  for (const id of ["language", "modes", "switches", "sort"]) byId(id).onchange = () => renew();
  byId("descending").onclick = ({ target }) => {
    target.ariaPressed = target.ariaPressed !== "true";
    renew();
  };
  byId("draw").onclick = () => sketch(ask("drawing", form.request()));
  byId("previous").onclick = () => renew(shown.page - 1);
  byId("next").onclick = () => renew(shown.page + 1);
  byId("page").onchange = ({ target }) => renew(Math.min(Math.max(1, parseInt(target.value) || 1), target.max));
  for (const button of byId("downloads").querySelectorAll("button")) {
    button.onclick = () => download(shown.search, button.dataset.format);
  }
  addEventListener("click", ({ target }) => (byId("downloads").open &&= byId("downloads").contains(target)));
  byId("share").onclick = async () => {
    const { search, answer } = shown;
    showSharing(await linkOf(inLink(shown)), answer.command, search.molfile);
  };
  for (const dialog of document.querySelectorAll("dialog")) {
    dialog.closedBy = "any";
    dialog.querySelector(".close").onclick = () => dialog.close();
  }
  // By then the address itself may hold the last search again.
  addEventListener("hashchange", ({ newURL }) => followLink(newURL));
}

async function start() {
  try {
    describe(await ask("library"));
  } catch (error) {
    showFailure(error);
    return setTimeout(start, RETRY);
  }
  listen();
  // Whatever was typed while the page loaded goes before the link.
  await (form.typed() ? renew() : followLink(location.href));
  startSketcher();
}

start();
