// A search as the part of the address after #, which a browser never sends to a server.

const passed = (bytes, stream) => new Response(new Blob([bytes]).stream().pipeThrough(stream));

export async function linkOf(search) {
  const parts = new URLSearchParams(Object.entries(search).filter(([, value]) => `${value}`));
  if (search.molfile) {
    const packed = await passed(search.molfile, new CompressionStream("deflate")).arrayBuffer();
    const text = btoa(Array.from(new Uint8Array(packed), (byte) => String.fromCharCode(byte)).join(""));
    parts.set("molfile", text.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", ""));
  }
  return location.href.split("#")[0] + (`${parts}` && `#${parts}`);
}

export async function searchInLink(link) {
  const search = Object.fromEntries(new URLSearchParams(new URL(link).hash.slice(1)));
  if (search.molfile) {
    const text = atob(search.molfile.replaceAll("-", "+").replaceAll("_", "/"));
    const packed = Uint8Array.from(text, (character) => character.charCodeAt(0));
    search.molfile = await passed(packed, new DecompressionStream("deflate")).text();
  }
  return search;
}
