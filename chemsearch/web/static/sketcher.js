// All that knows Ketcher and its wrapper. It speaks to the page through events on its frame.

const tell = (what, detail) => frameElement.dispatchEvent(new CustomEvent(`sketcher-${what}`, { detail }));

// The wrapper is a notebook widget, and reads its settings from a model.
const SETTINGS = { initial_molecule: "", return_formats: [], height: "100vh" };
const nothing = () => {};
const model = { get: (name) => SETTINGS[name] ?? "", set: nothing, on: nothing, off: nothing, save_changes: nothing };

async function mounted() {
  console.log = nothing; // it logs each stroke, and the console would keep them all
  const { default: widget } = await import("../ketcher/widget.js");
  return new Promise((resolve) => {
    let ketcher;
    Object.defineProperty(window, "ketcher", { get: () => ketcher, set: (made) => resolve((ketcher = made)) });
    widget.render({ el: document.getElementById("editor"), model });
  });
}

function connect(ketcher) {
  let strokes = 0, restoring = 0, last = "";

  async function read() {
    const drawing = ketcher.editor.struct();
    if (drawing.rxnArrows.size) throw new Error("A reaction cannot be a query. Remove the arrow.");
    return drawing.atoms.size ? await ketcher.getMolfile() : "";
  }

  async function report({ always = false } = {}) {
    const own = ++strokes;
    const detail = await read().then((molfile) => ({ molfile }), (error) => ({ molfile: "", fault: error.message }));
    if (own !== strokes) return;
    const drawn = detail.fault ?? detail.molfile.split("\n").slice(2).join("\n"); // the header tells the time
    const isNew = drawn !== last;
    last = drawn;
    if ((isNew || always) && !restoring) tell("changed", detail);
  }

  async function replace(structure) {
    restoring += 1;
    try {
      await (structure ? ketcher.setMolecule(structure) : ketcher.editor.clear());
      await report();
    } finally {
      restoring -= 1;
    }
  }

  ketcher.editor.subscribe("change", () => report());
  tell("ready", {
    restore: replace,
    async show(structure) {
      const before = ketcher.editor.struct();
      await replace(structure);
      if (ketcher.editor.struct() === before) throw new Error("The sketcher cannot read this structure.");
      await report({ always: true });
    },
  });
}

mounted().then(connect, (error) => tell("failed", error.message));
