"""Queries of 8 to 25 small parts, alike and unlike: how long the slowest takes."""

import time
from collections.abc import Iterator
from random import Random

import numpy as np
from report import Row, duration, note

from chemsearch import Library

OF_CARBON = ("C", "CC", "CCC", "CCCC", "CC(C)C", "C=C", "c1ccccc1", "C1CCCCC1")
OTHERS = ("N", "O", "F", "Cl", "CN", "CO", "C=O", "CCN", "CCO", "COC", "CNC", "NC=O", "OC=O")
SIZES = range(8, 26)


def queries() -> Iterator[str]:
    """Yield copies of one part, mixtures of a few kinds, and mixtures of all."""
    random, everything = Random(1), OF_CARBON + OTHERS
    for size in SIZES:
        yield from (".".join([part] * size) for part in (*OF_CARBON[:5], "CO", "CCO"))
        for kinds in (OF_CARBON[:5], random.sample(everything, 3), everything[:16], everything):
            yield from (".".join(random.choices(kinds, k=size)) for _ in range(3))


def row(library: Library) -> Row:
    texts, seconds = list(queries()), []
    for text in texts:
        start = time.perf_counter()
        library.search(text)
        seconds.append(time.perf_counter() - start)
    note(f"The median is {duration(np.median(seconds))}, the slowest {texts[np.argmax(seconds)]}")
    return Row(
        f"The slowest of {len(texts)} queries in 8 to 25 parts", duration(max(seconds)), "", ""
    )
