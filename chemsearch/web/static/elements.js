// Whatever comes from a record or a query goes into the page as text, never as markup.

export const byId = (id) => document.getElementById(id);

export const element = (tag, properties = {}, ...children) => {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
};

export const number = (value) => value.toLocaleString("en");

export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

export const fileName = (source) => source.split(/[/\\]/).pop();

// The library's advice names the flags of the command line.
const sentence = (text) => text
  .replace(/^[a-z](?=[a-z]* )/, (first) => first.toUpperCase())
  .replace(/ with --(smarts|smiles)\b/g, " (choose that beside the box)")
  .replace(/--ignore ([a-z]+)/g, "the switch “$1”");

export function showMessages(id, texts, className = "notice") {
  byId(id).replaceChildren(...texts.map((text) => element("p", { className }, sentence(text))));
}

export function save(blob, download) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
