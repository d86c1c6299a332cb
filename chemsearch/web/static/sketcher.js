// All that knows Ketcher and its wrapper. It speaks to the page through events on its frame.

const tell = (what, detail) => frameElement.dispatchEvent(new CustomEvent(`sketcher-${what}`, { detail }));

// The wrapper is a notebook widget, and reads its settings from a model.
const SETTINGS = { initial_molecule: "", return_formats: [], height: "100vh" };
const AROMATIC_BOND = 4, ANY_BOND = 8, HYDROGEN_BOND = 10;
const LISTS_READ_IN_PART = ["CHG", "ISO", "RAD", "RBC", "UNS", "APO"];
const KETCHERS_SETTINGS = "ketcher-opts";
const nothing = () => {};
const model = { get: (name) => SETTINGS[name] ?? "", set: nothing, on: nothing, off: nothing, save_changes: nothing };

// Ketcher takes the keyboard whenever it likes, and would swallow what is being typed beside it.
function keepFromTakingFocus() {
  let isInUse = false;
  addEventListener("pointerdown", () => (isInUse = true), true);
  addEventListener("blur", () => (isInUse = false));
  for (const [{ prototype }, name] of [[HTMLElement, "focus"], [HTMLTextAreaElement, "select"]]) {
    const own = prototype[name];
    prototype[name] = function (...given) {
      if (isInUse || document.hasFocus()) own.apply(this, given);
    };
  }
}

async function mounted() {
  keepFromTakingFocus();
  // Wedges in a pasted or opened molfile are absolute, as on the command line. Most lack the flag.
  const settings = JSON.parse(localStorage.getItem(KETCHERS_SETTINGS) ?? "{}");
  localStorage.setItem(KETCHERS_SETTINGS, JSON.stringify({ ...settings, ignoreChiralFlag: true }));
  console.log = nothing; // it logs each stroke, and the console would keep them all
  const { default: widget } = await import("../ketcher/widget.js");
  return new Promise((resolve) => {
    let ketcher;
    Object.defineProperty(window, "ketcher", { get: () => ketcher, set: (made) => resolve((ketcher = made)) });
    widget.render({ el: document.getElementById("editor"), model });
  });
}

// A V2000 lists at most eight charges or isotopes on a line, and some programs list only one.
// Ketcher reads just the first line of such a list, but at any length. So each line gets them all.
function withListsJoined(molfile) {
  let [table, ...rest] = molfile.split(/(?=^M  END)/m);
  for (const kind of LISTS_READ_IN_PART) {
    const line = new RegExp(`^M  ${kind}...(.*)`, "gm");
    const numbers = [...table.matchAll(line)].flatMap(([, pairs]) => pairs.match(/\S+/g) ?? []);
    const count = `${numbers.length / 2}`.padStart(3);
    table = table.replace(line, `M  ${kind}${count}${numbers.map((number) => number.padStart(4)).join("")}`);
  }
  return table + rest.join("");
}

// Every V2000 comes this way, whether it is loaded by the page, opened or pasted.
function readWholeLists(ketcher) {
  const reader = Object.getPrototypeOf(ketcher.formatterFactory.create("mol"));
  const own = reader.getStructureFromStringAsync;
  reader.getStructureFromStringAsync = function (molfile) {
    return own.call(this, withListsJoined(molfile));
  };
}

const some = (parts, test) => [...parts.values()].some(test);

// What a molfile would leave out or change without a word.
function faultOf({ rxnArrows, atoms, bonds }) {
  if (rxnArrows.size) return "A reaction cannot be a query. Remove the arrow.";
  if (some(atoms, (atom) => atom.queryProperties.chirality)) return "Draw chirality with a wedge, not as a query property.";
  if (some(bonds, (bond) => bond.customQuery) || some(atoms, (atom) => atom.queryProperties.customQuery)) {
    return "A custom query cannot be searched from the sketcher. Type the whole SMARTS into the box.";
  }
  if (some(bonds, (bond) => bond.type === HYDROGEN_BOND)) return "A hydrogen bond cannot be searched for.";
  // On an aromatic atom this count is Ketcher's own note of an NH.
  const isAromatic = (id) => some(bonds, (bond) => bond.type === AROMATIC_BOND && [bond.begin, bond.end].includes(id));
  if ([...atoms].some(([id, atom]) => atom.implicitHCount != null && (atom.label === "C" || !isAromatic(id)))) {
    return "An implicit H count cannot be searched for. Use the H count, or draw the hydrogens.";
  }
}

// Ketcher writes a V2000 itself, at once. Any other molfile takes its Indigo a fifth of a second.
const fitsV2000 = ({ atoms, bonds, sgroups, rgroups }) =>
  Math.max(atoms.size, bonds.size) < 1000 && !sgroups.size && !rgroups.size && !some(bonds, (bond) => bond.type > ANY_BOND) &&
  !some(atoms, ({ stereoLabel, implicitHCount, queryProperties }) =>
    (stereoLabel ?? "abs") !== "abs" || [implicitHCount, ...Object.values(queryProperties)].some((value) => value != null));

function connect(ketcher) {
  let strokes = 0, replacing = 0, last = "";

  async function read() {
    const drawing = ketcher.editor.struct();
    const fault = faultOf(drawing);
    if (fault || !drawing.atoms.size) return { molfile: "", fault };
    const written = ketcher.getMolfile(fitsV2000(drawing) ? "v2000" : undefined);
    return written.then((molfile) => ({ molfile }), (error) => ({ molfile: "", fault: error.message }));
  }

  // A molfile's header tells the time.
  const essence = ({ molfile, fault }) => fault ?? molfile.split("\n").slice(2).join("\n");

  async function report() {
    if (replacing) return;
    const own = ++strokes;
    const drawn = await read();
    if (own !== strokes || essence(drawn) === last) return;
    last = essence(drawn);
    tell("changed", drawn);
  }

  // This is no stroke, so it is returned and not told.
  async function replace(structure) {
    const before = ketcher.editor.struct();
    strokes += 1;
    replacing += 1;
    try {
      await (structure ? ketcher.setMolecule(structure) : ketcher.editor.clear());
      if (structure && ketcher.editor.struct() === before) throw new Error("The sketcher cannot read this structure.");
      const drawn = await read();
      last = essence(drawn);
      return drawn;
    } finally {
      replacing -= 1;
    }
  }

  readWholeLists(ketcher);
  ketcher.editor.subscribe("change", report);
  tell("ready", { replace });
}

mounted().then(connect, (error) => tell("failed", error.message));
