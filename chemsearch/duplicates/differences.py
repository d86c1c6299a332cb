"""How two records of one group differ: the fewest words that join them."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

import numpy as np

from chemsearch.chem import molecules
from chemsearch.chem.labels import CHARGE
from chemsearch.chem.molecules import Molecules
from chemsearch.duplicates.beyond_graph import Original, kinds
from chemsearch.graph.labelled import row_sums
from chemsearch.identity import equivalence
from chemsearch.identity.standardising.forms import standardise
from chemsearch.identity.standardising.level import Level

Words = tuple[str, ...]

# The narrowest word comes first: "charges" explains a zwitterion, though "tautomers" would too.
NAMES = {
    "stereo": "stereo",
    "isotopes": "isotopes",
    "charges": "charge",
    "tautomers": "tautomer",
    "salts": "salt form",
}


def joining_words(
    a: Molecules, b: Molecules, level: Level, originals: Mapping[int, Sequence[Original]]
) -> list[Words | None]:
    """Return the fewest of a level's words that join each molecule of ``a`` to its row in ``b``.

    ``originals`` has both molecules of each row that may say more than its graph.
    """
    found: list[Words | None] = [None] * len(a.annotated)

    def join(words: Words, rows: np.ndarray) -> np.ndarray:
        """Note the words for the rows that they join, and return the others."""
        if not len(rows):
            return rows
        stricter, places = level._replace(words=words), np.arange(len(rows))
        one, other = (standardise(molecules.take(side, rows), stricter) for side in (a, b))
        is_joined = equivalence.same(one, places, other, places)
        if doubted := [n for n in np.flatnonzero(is_joined) if rows[n] in originals]:
            kind = kinds([each for n in doubted for each in originals[rows[n]]], stricter)
            is_joined[doubted] = kind[::2] == kind[1::2]
        for row in rows[is_joined].tolist():
            found[row] = words
        return rows[~is_joined]

    left = np.arange(len(found))
    is_same_charged = _charged_atoms(a) == _charged_atoms(b)
    for words in _mixes(level.words):
        if "charges" in words and "tautomers" not in words:
            # "charges" joins a pyridone to its pyridinol too, but a chemist calls them tautomers.
            instead = tuple("tautomers" if word == "charges" else word for word in words)
            left = np.union1d(
                left[~is_same_charged[left]], join(instead, left[is_same_charged[left]])
            )
        left = join(words, left)
    return found


def _charged_atoms(batch: Molecules) -> np.ndarray:
    is_charged = CHARGE.read(batch.graphs.vertex_label) != 0
    return row_sums(is_charged, batch.graphs.vertex_start)


def named(words: Words) -> str:
    """Return what a report says of a record that these words join to its survivor."""
    return ", ".join(NAMES[word] for word in words) or "same"


def _mixes(words: Words) -> Iterator[Words]:
    usable = [word for word in NAMES if word in words or (word == "charges" and "salts" in words)]
    for count in range(len(usable) + 1):
        yield from combinations(usable, count)
