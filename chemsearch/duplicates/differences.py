"""How two records of one group differ: the fewest words that join them."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

import numpy as np

from chemsearch.chem import molecules
from chemsearch.chem.molecules import Molecules
from chemsearch.duplicates.beyond_graph import Original, kinds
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
    left = np.arange(len(found))
    for words in _mixes(level.words):
        if not len(left):
            break
        stricter, rows = level._replace(words=words), np.arange(len(left))
        one, other = (standardise(molecules.take(side, left), stricter) for side in (a, b))
        is_joined = equivalence.same(one, rows, other, rows)
        if doubted := [n for n in np.flatnonzero(is_joined) if left[n] in originals]:
            kind = kinds([each for n in doubted for each in originals[left[n]]], stricter)
            is_joined[doubted] = kind[::2] == kind[1::2]
        for row in left[is_joined].tolist():
            found[row] = words
        left = left[~is_joined]
    return found


def named(words: Words) -> str:
    """Return what a report says of a record that these words join to its survivor."""
    return ", ".join(NAMES[word] for word in words) or "same"


def _mixes(words: Words) -> Iterator[Words]:
    usable = [word for word in NAMES if word in words or (word == "charges" and "salts" in words)]
    for count in range(len(usable) + 1):
        yield from combinations(usable, count)
