"""What the reader knows of the elements, from RDKit's periodic table."""

import numpy as np
from rdkit import Chem

from chemsearch.runtime.compiling import bare_step

HYDROGEN, BORON, CARBON, NITROGEN, OXYGEN, NEON = 1, 5, 6, 7, 8, 10
PHOSPHORUS, SULFUR, ARGON, SELENIUM, TELLURIUM, IODINE = 15, 16, 18, 34, 52, 53
LAST = 86  # heavier elements are left to RDKit

_TABLE = Chem.GetPeriodicTable()
_LISTS = [list(_TABLE.GetValenceList(element)) for element in range(LAST + 1)]

OUTER_ELECTRONS = np.array([_TABLE.GetNOuterElecs(element) for element in range(LAST + 1)])
USUAL_VALENCE = np.array([listed[0] for listed in _LISTS])  # -1 for the transition metals
VALENCES = np.array([sum(1 << each for each in listed if each >= 0) for listed in _LISTS])  # bits
PERIOD = np.searchsorted([0, 2, 10, 18, 36, 54], np.arange(LAST + 1))


def _by_letters() -> np.ndarray:
    table = np.zeros((26, 27), np.int8)
    for element in range(1, LAST + 1):
        first, second = _TABLE.GetElementSymbol(element).ljust(2, "`").encode()
        table[first - ord("A"), second - ord("`")] = element
    return table


_BY_LETTERS = _by_letters()
_A, _Z, _BEFORE_SMALL_A, _SMALL_Z = b"AZ`z"


@bare_step
def is_small_letter(character: int) -> bool:
    return _BEFORE_SMALL_A < character <= _SMALL_Z


@bare_step
def element_of(first: int, second: int) -> int:
    """Return the element whose symbol starts with these characters, or 0."""
    if not _A <= first <= _Z:
        return 0
    return int(_BY_LETTERS[first - _A, second - _BEFORE_SMALL_A if is_small_letter(second) else 0])
