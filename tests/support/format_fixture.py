"""Run as a script: make the index of the present format that all later versions must open.

Run it once for each new format. Never make a released format's index again.
"""

import os
import shutil
import tempfile
import warnings
from pathlib import Path

from chemsearch import Library
from chemsearch.index import compaction, manifest

CASES = Path(__file__).parents[1] / "cases"
SMILES = {
    "ethanol": "CCO",
    "removed": "CCCO",
    "L-alanine": "C[C@H](N)C(=O)O",
    "unreadable": "C1CC",
    "D-alanine": "C[C@@H](N)C(=O)O",
    "racemic alanine": "C[C@H](N)C(=O)O |&1:1|",
    "trans-butene": "C/C=C/C",
    "sodium benzoate": "[Na+].[O-]C(=O)c1ccccc1",
    "heavy methanol": "[2H]O[13CH3]",
    "sulfur hexafluoride": "FS(F)(F)(F)(F)F",
    "cisplatin": "Cl[Pt@SP1](Cl)(<-[NH3])<-[NH3]",
    "methyl radical": "[CH3]",
    "\N{GREEK SMALL LETTER BETA}-carboline": "c1ccc2c(c1)[nH]c1cnccc12",
    "tropine": "CN1[C@H]2CC[C@@H]1C[C@H](O)C2",
    "wax": "C" * 300,
}
SDF = """007
  fixture

  3  2  0  0  0  0  0  0  0  0999 V2000
    0.0000    0.0000    0.0000 O   0  0
    1.2990    0.7500    0.0000 C   0  0
    2.5981    0.0000    0.0000 C   0  0
  1  2  1  0
  2  3  1  0
M  END
> <price>
1.50

$$$$
"""


def main():
    target = CASES / f"format-{manifest.FORMAT}.csx"
    compaction.TINY = 0  # keeps two shards, and the list of removed rows
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        os.chdir(scratch)
        lines = (f"{smiles}\t{id}\n" for id, smiles in SMILES.items())
        Path("first.smi").write_text("".join(lines), encoding="utf-8")
        Path("second.sdf").write_bytes(SDF.encode())
        library = Library.build("first.smi", "fixture.csx")
        library.add("second.sdf", "a label")
        Path("third.smi").write_text("C1CC\tunreadable too\nCN\tgone\n")
        library.add("third.smi", "removed label")
        library.remove(source="removed label")
        library.remove("removed")
        shutil.rmtree(target, ignore_errors=True)
        shutil.copytree(library.path, target, ignore=shutil.ignore_patterns(manifest.LOCK))
        os.chdir(CASES)


if __name__ == "__main__":
    main()
