"""Atomic masses, as RDKit's mass queries see them."""

import numpy as np
from rdkit import Chem


def milli_daltons(elements: np.ndarray, isotopes: np.ndarray) -> np.ndarray:
    """Return each atom's mass in thousandths of a dalton. Isotope 0 is the natural mixture."""
    nuclides, index = np.unique((elements << 16) | isotopes, return_inverse=True)
    masses = []
    for nuclide in nuclides.tolist():
        atom = Chem.Atom(nuclide >> 16)
        atom.SetIsotope(nuclide & 0xFFFF)
        masses.append(round(1000 * atom.GetMass()))
    return np.array(masses, np.int64)[index]
