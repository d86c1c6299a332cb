"""Steps with which kernels read text, given as an array of bytes."""

import numpy as np

from chemsearch.runtime.compiling import bare_step

NEWLINE, RETURN, SPACE = b"\n\r "
_ZERO, _NINE = b"09"


def array_of(text: bytes) -> np.ndarray:
    return np.frombuffer(text, np.uint8)


@bare_step
def character_at(text: np.ndarray, at: int) -> int:
    """Return one byte, or 0 outside the text."""
    place = np.uint64(at)
    return np.int64(text[place]) if place < np.uint64(len(text)) else 0  # type: ignore[return-value]


@bare_step
def is_digit(character: int) -> bool:
    return _ZERO <= character <= _NINE


@bare_step
def digits_at(text: np.ndarray, at: int, most: int) -> tuple[int, int]:
    """Return the number that up to so many digits spell, which is 0 for none, and their end."""
    number, stop = 0, at + most
    while at < stop and is_digit(character_at(text, at)):
        number = 10 * number + character_at(text, at) - _ZERO
        at += 1
    return number, at


@bare_step
def has_at(text: np.ndarray, at: int, word: bytes) -> bool:
    place = 0
    while place < len(word) and character_at(text, at + place) == word[place]:
        place += 1
    return place == len(word)


@bare_step
def after_spaces(text: np.ndarray, at: int) -> int:
    while character_at(text, at) == SPACE:
        at += 1
    return at


@bare_step
def line_at(text: np.ndarray, at: int) -> tuple[np.ndarray, int]:
    """Return the line that starts here, without its LF or CRLF, and where the next one starts."""
    end = at
    while end < len(text) and text[np.uint64(end)] != NEWLINE:
        end += 1
    return text[at : end - 1 if end > at and text[end - 1] == RETURN else end], end + 1
