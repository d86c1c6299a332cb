"""A column of short strings, stored plainly so that scattered rows are quick to read."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from xxhash import xxh32_intdigest

from chemsearch.formats.spans import Spanned, end_to_end, lengths_of
from chemsearch.graph.labelled import join_offsets

_ERRORS = "surrogatepass"  # an id from Python may be any string
_SCATTERED = 500  # bytes between strings, from which picking them out is quicker than copying all


class Strings(NamedTuple):
    data: np.ndarray  # uint8: UTF-8, end to end
    start: np.ndarray  # int32[rows + 1]


def of_spans(texts: Spanned) -> Strings:
    """Return texts that have nothing between them."""
    return Strings(np.frombuffer(texts[0], np.uint8), np.append(0, texts[1][:, 1]).astype(np.int32))


def concatenate(parts: Sequence[Strings]) -> Strings:
    start = join_offsets([part.start for part in parts])
    return Strings(np.concatenate([part.data for part in parts]), start.astype(np.int32))


def texts_at(strings: Strings, rows: np.ndarray) -> list[str]:
    """Return the strings of these rows, in the order given."""
    rows, data = np.asarray(rows, np.int64), strings.data.data
    bounds = zip(strings.start[rows].tolist(), strings.start[rows + 1].tolist(), strict=True)
    return [str(data[start:end], "utf-8", _ERRORS) for start, end in bounds]


def spans_at(strings: Strings, rows: np.ndarray) -> Spanned:
    """Return the same for one or more rows, as spans."""
    spans = np.column_stack([strings.start[rows], strings.start[rows + 1]]).astype(np.int64)
    first, end = spans.min(), spans.max()
    if first < 0 or end > len(strings.data) or (spans[:, 0] > spans[:, 1]).any():
        raise ValueError("a string lies outside its column")
    if end - first > _SCATTERED * len(rows):
        data = strings.data.data
        texts = [data[start:end] for start, end in spans.tolist()]
        return b"".join(texts), end_to_end(lengths_of(spans))
    return strings.data[first:end].tobytes(), spans - first


def hashes(texts: Spanned) -> np.ndarray:
    """Return a short hash of each text, for finding candidates among many rows at once."""
    text, spans = texts
    each = map(text.__getitem__, map(slice, *spans.T.tolist()))
    return np.fromiter(map(xxh32_intdigest, each), np.uint32, len(spans))
