"""The fingerprints of queries that were typed as SMILES, without RDKit where that is quicker."""

from collections.abc import Sequence

import numpy as np

from chemsearch.chem.reader import choosing
from chemsearch.formats.spans import joined
from chemsearch.similarity.morgan import bits_of_graphs


def bits_of_smiles(queries: Sequence[object]) -> list[np.ndarray | None]:
    """Return the bits of each query, or None where RDKit has to read it."""
    texts = [
        query.strip() if isinstance(query, str) and query.isascii() else "" for query in queries
    ]
    if not (any(texts) and (choosing.reads_queries() or choosing.uses_reader(len(texts)))):
        return [None] * len(texts)
    molecules, _ = choosing.reading.read(*joined(texts), np.zeros(len(texts), bool))
    return [bits if len(bits) else None for bits in bits_of_graphs(molecules)]
