"""The fingerprints of queries that were typed as SMILES, without RDKit where that is quicker."""

from collections.abc import Sequence
from itertools import count

import numpy as np

from chemsearch.chem.reader import choosing
from chemsearch.formats.spans import joined
from chemsearch.similarity.morgan import bits_of_graphs

_asked = count(1)  # many calls with one query each are worth the reader, as one with many is


def bits_of_smiles(queries: Sequence[object]) -> list[np.ndarray | None]:
    """Return the bits of each query, or None where RDKit has to read it."""
    texts = [
        query.strip() if isinstance(query, str) and query.isascii() else "" for query in queries
    ]
    if not (any(texts) and choosing.uses_reader(max(len(texts), next(_asked)))):
        return [None] * len(texts)
    molecules, _ = choosing.reading.read(*joined(texts), np.zeros(len(texts), bool))
    return [bits if len(bits) else None for bits in bits_of_graphs(molecules)]
