// The search that the controls spell out.

import { byId, element, number } from "./elements.js";

const ONLY_IN_SMARTS = /^(?!InChI=).*([,;!&~]|\$\(|\[[^\]]*(#\d|[DRXhrvx]\d)|\[[AaR]\])/;
const MEANINGS = {
  stereo: "Wedges, and cis or trans, do not count",
  charges: "An acid matches its anion, and an amine its cation",
  isotopes: "Isotope labels do not count",
  tautomers: "Any tautomer matches",
  aromaticity: "Single and double bonds also match aromatic ones",
  salts: "Counter-ions and solvents do not count",
};

let library;
let provenSmarts; // a text that the server took as a SMARTS, and not as a SMILES
export const drawing = { molfile: "" };

export const typed = () => byId("text").value.trim();
const mode = () => byId("modes").querySelector(":checked").value;
const switches = () => [...byId("switches").querySelectorAll("input")];
const isDescending = () => byId("descending").ariaPressed === "true";
const guessed = () => (typed() === provenSmarts || ONLY_IN_SMARTS.test(typed().split(/\s/)[0]) ? "smarts" : "smiles");
const language = () => byId("language").value || guessed();

export const mayBeSmarts = () => typed() && !byId("language").value && guessed() === "smiles" && mode() === "substructure";
export const takeAsSmarts = (text) => (provenSmarts = text);

export function offer(served) {
  const isFirst = !library;
  library = served;
  for (const word of isFirst ? new Set(Object.values(library.ignorable).flat()) : []) {
    const box = element("input", { type: "checkbox", value: word });
    byId("switches").append(element("label", { title: MEANINGS[word] }, box, word, element("output")));
  }
  const chosen = byId("sort").value;
  const group = (label, names, valueOf = (name) => name) =>
    element("optgroup", { label }, ...names.map((name) => new Option(name, valueOf(name))));
  byId("sort").replaceChildren(
    new Option("Usual order", ""),
    group("Fields", library.fields, (name) => `\`${name}\``),
    group("Calculated", [...library.properties, "similarity"]),
    group("Record", ["id", "source"]),
  );
  chooseOrder(chosen);
  const names = [...library.fields.map((name) => `\`${name}\``), ...library.properties];
  byId("where").title = `A filter may name ${names.join(", ")}`;
}

function chooseOrder(key) {
  if (![...byId("sort").options].some((option) => option.value === key)) byId("sort").add(new Option(key));
  byId("sort").value = key;
}

// Show only the controls that apply.
export function tidy() {
  for (const box of switches()) box.parentElement.hidden = !library.ignorable[mode()].includes(box.value);
  byId("switches").hidden = mode() === "similar";
  byId("similarity").hidden = mode() !== "similar";
  byId("threshold-value").value = Number(byId("threshold").value).toFixed(2);
  byId("descending").disabled = !byId("sort").value;
  byId("language").options[0].text = typed() ? `Auto: ${guessed().toUpperCase()}` : "Auto";
  // The sketcher would drop parts of a SMARTS.
  byId("draw").disabled = !(typed() && language() === "smiles" && document.body.classList.contains("sketching"));
  byId("sketcher").classList.toggle("unused", Boolean(typed() && drawing.molfile));
}

// The search as the JSON interface takes it. Typed text goes before the drawing.
export function request() {
  const where = byId("where").value.trim();
  const hasScores = (typed() ? language() === "smiles" : drawing.molfile) && mode() !== "superstructure";
  const key = byId("sort").value === "similarity" && !hasScores ? "" : byId("sort").value;
  const words = where.toLowerCase().replace(/`[^`]*`|'[^']*'|"[^"]*"/g, "").match(/\w+/g) ?? [];
  const named = new Set([key, ...words]);
  return {
    ...(typed() ? { [language()]: typed() } : drawing.molfile && drawing),
    mode: mode(),
    ignore: switches().filter((box) => box.checked && !box.parentElement.hidden).map((box) => box.value),
    ...(mode() === "similar" && { threshold: Number(byId("threshold").value) }),
    ...(where && { where }),
    ...(key && { sort: isDescending() ? `${key}:desc` : key }),
    properties: [...library.properties, "similarity"].filter((name) => named.has(name)),
  };
}

export const hasQuery = (search) => ["smiles", "smarts", "molfile"].some((language) => language in search);

// The reverse of request, from the texts in a link.
export function restore(search) {
  const given = "smarts" in search ? "smarts" : "smiles";
  byId("text").value = search[given] ?? "";
  byId("language").value = guessed() === given ? "" : given;
  drawing.molfile = search.molfile ?? "";
  const modes = [...byId("modes").elements];
  (modes.find((radio) => radio.value === search.mode) ?? modes[0]).checked = true;
  for (const box of switches()) box.checked = (search.ignore ?? "").split(",").includes(box.value);
  byId("threshold").value = search.threshold ?? byId("threshold").defaultValue;
  byId("where").value = search.where ?? "";
  chooseOrder((search.sort ?? "").replace(/:desc$/, ""));
  byId("descending").ariaPressed = (search.sort ?? "").endsWith(":desc");
}

// Without numbers, this clears them.
export function showGains(more = {}) {
  for (const box of switches()) {
    const [gain, output] = [more[box.value], box.parentElement.querySelector("output")];
    output.value = gain === undefined ? "" : gain === null ? "?" : `+${number(gain)}`;
    output.className = gain > 0 ? "gains" : "";
  }
}
