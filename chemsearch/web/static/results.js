// The hits of one page, and one record in full.

import { byId, element, fileName } from "./elements.js";

const DECIMALS = { exact_mass: 4, similarity: 2, mw: 1, tpsa: 1 };
const FIELDS_SHOWN = 2;

const shown = (name, value) =>
  typeof value === "number" && (name in DECIMALS || !Number.isInteger(value))
    ? value.toFixed(DECIMALS[name] ?? 2)
    : `${value ?? ""}`;

// What the search names comes first. A short field is better than an empty line.
function caption(hit, search, withSource) {
  const named = `${search.where} ${search.sort}`.toLowerCase();
  const fields = Object.entries(hit.fields).filter(([, text]) => text && text !== hit.id && text !== hit.smiles);
  const wanted = fields.filter(([name]) => named.includes(name.toLowerCase()));
  const parts = [
    ...Object.entries(hit.properties).map(([name, value]) => `${name} ${shown(name, value)}`),
    ...(wanted.length ? wanted : fields.slice(0, FIELDS_SHOWN)).map(([name, text]) =>
      /^[-+<>]?[\d.,]+$/.test(text) ? `${name} ${text}` : text.slice(0, 200)),
    ...(withSource ? [fileName(hit.source)] : []),
  ];
  return parts.join(" · ");
}

// A hit that stays keeps its old picture until the new one comes, so that the page does not flash.
export function showHits(answer, search, withSource, { open, load }) {
  const before = new Map([...byId("hits").children].map((card) => [card.dataset.key, card.querySelector("img")]));
  byId("hits").replaceChildren(...answer.hits.map((hit) => {
    const card = byId("card").content.firstElementChild.cloneNode(true);
    const old = before.get((card.dataset.key = `${answer.state} ${hit.position}`));
    if (old) card.querySelector("img").replaceWith(Object.assign(old, { className: "old" }));
    for (const [part, text] of [[".id", hit.id], [".caption", caption(hit, search, withSource)]]) {
      Object.assign(card.querySelector(part), { textContent: text, title: text });
    }
    card.querySelector(".card").onclick = () => open(hit, card.querySelector("img"));
    card.querySelector(".load").onclick = () => load(hit);
    return card;
  }));
}

// Nothing in an image can run or fetch.
export function showPictures(pictures) {
  pictures.forEach(({ svg, reason }, index) => {
    const [image, note] = byId("hits").children[index].querySelector(".picture").children;
    if (svg) image.src = `data:image/svg+xml,${encodeURIComponent(svg)}`;
    else image.removeAttribute("src");
    image.className = "";
    note.textContent = reason ?? "";
  });
}

export function showRecord(record, image) {
  const rows = (pairs) => pairs.flatMap(([name, value]) => [element("dt", {}, name), element("dd", {}, shown(name, value))]);
  byId("record-id").textContent = record.id;
  byId("record-smiles").textContent = record.smiles;
  byId("record").querySelector("img").replaceWith(Object.assign(image.cloneNode(), { className: "" }));
  byId("record-fields").replaceChildren(...rows([["source", record.source], ...Object.entries(record.fields)]));
  byId("record-properties").replaceChildren(...rows(Object.entries(record.properties)));
  byId("record").showModal();
}
