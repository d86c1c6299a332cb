"""Atomic masses, as RDKit has them. Isotope 0 is the natural mixture."""

from collections.abc import Callable

import numpy as np
from rdkit import Chem


def daltons(elements: np.ndarray, isotopes: np.ndarray) -> np.ndarray:
    return of_nuclides(_mass, elements, isotopes)


def milli_daltons(elements: np.ndarray, isotopes: np.ndarray) -> np.ndarray:
    """Return each atom's mass as RDKit's mass queries see it."""
    return np.rint(1000 * daltons(elements, isotopes)).astype(np.int64)


def of_nuclides(
    mass: Callable[[int, int], float], elements: np.ndarray, isotopes: np.ndarray
) -> np.ndarray:
    """Return a function's value for each atom, calling it once for each nuclide."""
    nuclides, index = np.unique((elements << 16) | isotopes, return_inverse=True)
    return np.array([mass(each >> 16, each & 0xFFFF) for each in nuclides.tolist()], float)[index]


def _mass(element: int, isotope: int) -> float:
    atom = Chem.Atom(element)
    atom.SetIsotope(isotope)
    return atom.GetMass()
