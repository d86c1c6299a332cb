"""The properties of one shard's molecules."""

from collections.abc import Callable
from functools import partial

import numpy as np
from rdkit.Chem import rdMolDescriptors

from chemsearch.properties import composition, logp, polarity, rings, rotors
from chemsearch.properties.atom_classes import AtomClasses, Calculator
from chemsearch.substructure.packed import PackedGraphs, class_graphs

_CALCULATORS: dict[str, Callable[[AtomClasses], Calculator]] = {
    "mw": composition.weight,
    "exact_mass": composition.exact_mass,
    "formula": composition.formula,
    "heavy_atoms": composition.heavy_atoms,
    "charge": composition.charge,
    "logp": logp.logp,
    "tpsa": polarity.tpsa,
    "hbd": polarity.donors,
    "hba": polarity.acceptors,
    "rotatable_bonds": rotors.rotatable_bonds,
    "rings": partial(rings.counter, rings.RINGS),
    "aromatic_rings": partial(rings.counter, rings.AROMATIC_RINGS),
    "fsp3": composition.fsp3,
    "stereocentres": partial(rings.counter, rings.STEREOCENTRES),
}
# RDKit numbers its definitions, and has changed some. One that is not ours is left to it.
_WRITTEN_FOR = {
    "logp": ("CrippenDescriptors", "1.2.0"),
    "tpsa": ("TPSA", "2.0.0"),
    "hbd": ("NumHBD", "2.0.1"),
    "hba": ("NumHBA", "2.0.2"),
    "rotatable_bonds": ("NumRotatableBonds", "3.2.0"),
}
_ROWS_AT_ONCE = 1024  # their graphs stay in the processor's cache


def is_compiled(name: str) -> bool:
    if name not in _WRITTEN_FOR:
        return name in _CALCULATORS
    theirs, version = _WRITTEN_FOR[name]
    return getattr(rdMolDescriptors, f"_Calc{theirs}_version", None) == version


class Descriptors:
    """Types the shard's classes once for each property."""

    def __init__(self, packed: PackedGraphs) -> None:
        self._packed, self._atoms = packed, AtomClasses(packed)
        self._calculators: dict[str, Calculator] = {}

    def values(self, name: str, rows: np.ndarray) -> np.ndarray:
        """Return a compiled property of one or more rows. It is NaN for those that it declines."""
        if name not in self._calculators:
            self._calculators[name] = _CALCULATORS[name](self._atoms)
        parts = (rows[at : at + _ROWS_AT_ONCE] for at in range(0, len(rows), _ROWS_AT_ONCE))
        calculate = self._calculators[name]
        return np.concatenate([calculate(class_graphs(self._packed, some)) for some in parts])
