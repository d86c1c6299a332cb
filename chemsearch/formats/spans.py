"""Texts as *spans* of one run of bytes: an array with the start and the end of each."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

Spanned = tuple[bytes, np.ndarray]


def joined(texts: Sequence[str]) -> Spanned:
    """Return texts end to end in UTF-8. One from Python may hold lone surrogates."""
    encoded = [text.encode(errors="surrogatepass") for text in texts]
    return b"".join(encoded), end_to_end(np.fromiter(map(len, encoded), np.int64, len(encoded)))


def end_to_end(lengths: np.ndarray) -> np.ndarray:
    ends = np.cumsum(lengths)
    return np.column_stack([ends - lengths, ends])


def lengths_of(spans: np.ndarray) -> np.ndarray:
    return spans[..., 1] - spans[..., 0]


def concatenated(parts: Sequence[Spanned]) -> Spanned:
    if len(parts) == 1:
        return parts[0]
    starts = np.cumsum([0, *(len(text) for text, _ in parts)])
    shifted = [spans + start for (_, spans), start in zip(parts, starts, strict=False)]
    return b"".join(text for text, _ in parts), np.concatenate([np.empty((0, 2), int), *shifted])


def replaced(texts: Spanned, rows: np.ndarray, others: Spanned) -> Spanned:
    """Return the texts with others in some of their rows."""
    if not len(rows):
        return texts
    spans = texts[1].copy()
    spans[rows] = others[1] + len(texts[0])
    return texts[0] + others[0], spans


def numerals(numbers: np.ndarray) -> Spanned:
    digits = numbers.astype("S20")
    starts = 20 * np.arange(len(numbers))
    return digits.tobytes(), np.column_stack([starts, starts + np.char.str_len(digits)])


def long_stretches(flags: np.ndarray, fewest: int) -> list[tuple[int, int]]:
    """Return where each stretch of at least so many true flags starts and ends."""
    cuts = [-1, *np.flatnonzero(~flags).tolist(), len(flags)]
    return [(before + 1, end) for before, end in pairwise(cuts) if end - before > fewest]
