"""Each property as RDKit calculates it, for what has no rules here or is declined by them."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

from rdkit import Chem
from rdkit.Chem import rdinchi, rdMolDescriptors
from rdkit.Chem.Scaffolds.MurckoScaffold import MurckoScaffoldSmiles

from chemsearch.chem.isolation import isolated
from chemsearch.chem.parsing import guarded, read_prepared
from chemsearch.chem.writing import smiles_of
from chemsearch.errors import ChemsearchError
from chemsearch.formats.record import Notation, Record

_CALCULATE: dict[str, Callable[[Chem.Mol], float | str]] = {
    "mw": rdMolDescriptors._CalcMolWt,
    "exact_mass": rdMolDescriptors.CalcExactMolWt,
    "formula": rdMolDescriptors.CalcMolFormula,
    "heavy_atoms": Chem.Mol.GetNumHeavyAtoms,
    "charge": Chem.GetFormalCharge,
    "logp": lambda mol: rdMolDescriptors.CalcCrippenDescriptors(mol)[0],
    "tpsa": rdMolDescriptors.CalcTPSA,
    "hbd": rdMolDescriptors.CalcNumHBD,
    "hba": rdMolDescriptors.CalcNumHBA,
    "rotatable_bonds": rdMolDescriptors.CalcNumRotatableBonds,
    "rings": rdMolDescriptors.CalcNumRings,
    "aromatic_rings": rdMolDescriptors.CalcNumAromaticRings,
    "fsp3": rdMolDescriptors.CalcFractionCSP3,
    "stereocentres": rdMolDescriptors.CalcNumAtomStereoCenters,
    "scaffold": lambda mol: MurckoScaffoldSmiles(mol=mol),
    "inchikey": rdinchi.MolToInchiKey,
}


def values_of(name: str, records: Sequence[Record]) -> list[float | str | None]:
    """Return the property of each record, or None where RDKit has none."""
    values: list[float | str | None] = [None] * len(records)
    for at, record in enumerate(records):
        with suppress(ChemsearchError):
            if name == "stereocentres":
                values[at] = isolated(_by_default, name, smiles_of(record))
            elif name == "inchikey" and "@" in (smiles := smiles_of(record)):
                values[at] = isolated(_by_default, name, smiles)
            else:
                values[at] = guarded(partial(_value_of, name), record)
    return values


def _value_of(name: str, text: str, notation: Notation) -> float | str:
    return _CALCULATE[name](read_prepared(text, notation))


def _by_default(name: str, smiles: str) -> float | str | None:
    """Perceive stereo as RDKit does by default.

    Its newer perception finds four centres in adamantane, and hides some ring stereo from InChI.
    The choice holds for a whole process, so call this only in one of our own.
    """
    before = Chem.GetUseLegacyStereoPerception()
    Chem.SetUseLegacyStereoPerception(True)
    try:
        mol = Chem.MolFromSmiles(smiles)
        return None if mol is None else _CALCULATE[name](mol)
    finally:
        Chem.SetUseLegacyStereoPerception(before)
