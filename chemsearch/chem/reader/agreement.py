"""The compiled reader beside RDKit, on the same texts."""

from collections.abc import Sequence

import numpy as np
from rdkit import Chem

from chemsearch.chem import molecules
from chemsearch.chem.molecules import Molecules
from chemsearch.chem.rdkit_encoding import encode_by_rdkit
from chemsearch.chem.reader.probes import PROBES
from chemsearch.chem.reader.reading import read
from chemsearch.chem.switches import our_perception, quiet
from chemsearch.formats.record import Notation, Record
from chemsearch.formats.spans import joined


def disagreements(texts: Sequence[str], notation: Notation) -> tuple[list[str], np.ndarray]:
    """Return the texts that the reader accepts but reads otherwise, and each text's cause."""
    ours, causes = read(*joined(texts), np.full(len(texts), notation == "molfile"))
    accepted = np.flatnonzero(causes == 0)
    records = [Record("", texts[row], notation, (), b"", "", 1) for row in accepted.tolist()]
    theirs, _ = encode_by_rdkit(records)
    ours = molecules.take(ours, accepted)
    if _are_equal(ours, theirs):
        return [], causes
    rows = np.arange(len(accepted))[:, None]
    is_equal = [_are_equal(molecules.take(ours, row), molecules.take(theirs, row)) for row in rows]
    return [texts[row] for row in accepted[~np.array(is_equal)]], causes


def passes_probes() -> bool:
    """Say whether the two agree on a few molecules for each rule, as SMILES and as molfiles."""
    with our_perception(), quiet():
        mols = [mol for mol in map(Chem.MolFromSmiles, PROBES) if mol is not None]
        molfiles = [Chem.MolToMolBlock(mol) for mol in mols]
        molfiles += [Chem.MolToV3KMolBlock(Chem.AddHs(mol)) for mol in mols]
    smiles = [*PROBES, *(Chem.MolToSmiles(mol, kekuleSmiles=True) for mol in mols)]
    return not (disagreements(smiles, "smiles")[0] or disagreements(molfiles, "molfile")[0])


def _are_equal(one: Molecules, other: Molecules) -> bool:
    return all(map(np.array_equal, (*one.graphs, *one[1:]), (*other.graphs, *other[1:])))
