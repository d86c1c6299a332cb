"""The plain records of an SDF and their fields, found in compiled code.

A record is *plain* if it is one molfile that starts where it should, its fields, and a `$$$$` that
cannot be a value. Any other goes to ``sdf_records``, and so does the one after it, which it may
run into.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from chemsearch.formats.spans import long_stretches
from chemsearch.runtime.arrays import Int64Matrix, UInt8s
from chemsearch.runtime.compiling import bare_kernel, bare_step
from chemsearch.runtime.scanning import (
    NEWLINE,
    RETURN,
    SPACE,
    array_of,
    character_at,
    has_at,
    is_digit,
    line_at,
)

BYTES_AT_A_TIME = 1 << 20
FEWEST_RECORDS = 8  # fewer plain ones in a row are read as soon one by one
START, TABLE_END, END = range(3)  # of a record; its connection table ends after `M  END`
RECORD, NAME_HASH, NAME_START, NAME_END, VALUE_START, VALUE_END = range(6)  # of a field

_SHORTEST_RECORD = len(b"$$$$\n")
_M, _V, _OPEN, _CLOSE, _LESS, _MORE = b"MV()<>"
_IS_LANDMARK = np.isin(np.arange(256), list(b"$MV\r"))
_HASH_PRIME = 0x100000001B3


class PlainRecords(NamedTuple):
    text: bytes
    spans: np.ndarray  # int64[records, 3]: START, TABLE_END and END


def plain_stretches(blocks: Iterable[bytes]) -> Iterator[bytes | PlainRecords]:
    """Cut blocks of whole lines into plain records and other text. A small file is all text."""
    held: list[bytes] = []
    size, is_at_start, follows_plain = 0, True, True
    for block in blocks:
        held.append(block)
        size += len(block)
        if size < BYTES_AT_A_TIME:
            continue
        text = b"".join(held)
        spans = np.empty((len(text) // _SHORTEST_RECORD + 1, 3), np.int64)
        spans = spans[: _find_records(array_of(text), spans)].copy()
        is_plain = np.concatenate([[follows_plain], spans[:, TABLE_END] > 0])
        is_plain[1:2] &= is_at_start
        done = 0
        for first, end in long_stretches(is_plain[1:] & is_plain[:-1], FEWEST_RECORDS):
            if done < spans[first, START]:
                yield text[done : spans[first, START]]
            yield PlainRecords(text, spans[first:end])
            done = spans[end - 1, END]
        is_at_start, follows_plain = len(spans) > 0, is_plain[-1]
        stop = spans[-1, END] if is_at_start else len(text)
        if done < stop:
            yield text[done:stop]
        held, size = [text[stop:]], 0
    yield b"".join(held)


@bare_kernel
def _find_records(text: UInt8s, spans: Int64Matrix) -> int:
    """Cut after each `$$$$` line, and return how often. What is not plain has TABLE_END 0."""
    count = start = at = ends = versions = version = table_end = strays = 0
    while at < len(text):
        character = text[np.uint64(at)]
        at += 1
        if not _IS_LANDMARK[character]:
            continue
        if character == RETURN:
            strays += character_at(text, at) != NEWLINE
        elif character == _V:
            if has_at(text, at + 1, b"000") and (has_at(text, at, b"2") or has_at(text, at, b"3")):
                versions, version = versions + 1, at - 1
        elif character == _M:
            if has_at(text, at, b"  END"):
                ends += 1
                table_end = line_at(text, at)[1] if character_at(text, at - 2) == NEWLINE else 0
        elif has_at(text, at, b"$$$") and (at == 1 or text[at - 2] == NEWLINE):
            line, end = line_at(text, at - 1)
            if end > len(text):
                break
            is_plain = ends == versions == 1 and strays == 0 and len(line) == 4
            is_plain = is_plain and version < table_end and _starts_well(text, start, version)
            spans[count, START], spans[count, END] = start, end
            spans[count, TABLE_END] = (
                table_end if is_plain and not _ends_header(text, at - 2) else 0
            )
            count += 1
            start = at = end
            ends = versions = table_end = strays = 0
    return count


@bare_step
def _starts_well(text: np.ndarray, start: int, version: int) -> bool:
    """Say whether the version ends a counts line, which is the fourth."""
    is_sound, at = not has_at(text, start, b"\xef\xbb\xbf"), start
    for _ in range(3):
        at = line_at(text, at)[1]
    is_sound &= 6 <= version - at <= 46
    for place in range(at, version if is_sound else at):
        may_be_space = place != at + 2 and place != at + 5
        is_sound &= is_digit(character_at(text, place)) or (may_be_space and text[place] == SPACE)
    return is_sound


@bare_step
def _ends_header(text: np.ndarray, newline: int) -> bool:
    """Say whether the line that ends here could be a field's header, with `$$$$` for its value."""
    at = newline - 1 - (character_at(text, newline - 1) == RETURN)
    while True:
        character = character_at(text, at)
        if not (is_digit(character) or character in (SPACE, _OPEN, _CLOSE)):
            return character == _MORE
        at -= 1


def fields_of(text: bytes, spans: np.ndarray) -> np.ndarray:
    """Return a row for the title and each field of plain records. See RECORD and the rest.

    A title has an empty name. A value that takes more than stripping of spaces, and one under an
    unusual header, has VALUE_START -1.
    """
    most = len(spans) + text.count(b">", spans[:, START].min(), spans[:, END].max())
    fields = np.empty((most, 6), np.int64)
    return fields[: _list_fields(array_of(text), np.array(spans, order="C"), fields)]


@bare_kernel
def _list_fields(text: UInt8s, spans: Int64Matrix, fields: Int64Matrix) -> int:
    count = 0
    for record in range(len(spans)):
        start = spans[record, START]
        field = fields[count]
        field[RECORD], field[NAME_HASH], field[NAME_START], field[NAME_END] = record, 0, 0, 0
        _set_value(field, text, start, line_at(text, start)[1])
        count += 1
        at, value, is_between = spans[record, TABLE_END], -1, True
        while at < spans[record, END]:
            line, following = line_at(text, at)
            is_header = character_at(line, 0) == _MORE
            if value >= 0 and (is_header or following == spans[record, END]):
                _set_value(fields[count - 1], text, value, at)
            if is_header:
                field = fields[count]
                field[RECORD], field[VALUE_START], field[VALUE_END] = record, -1, 0
                value = following if _read_header(line, at, is_between, field) else -1
                count += 1
            at, is_between = following, len(line) == 0
    return count


@bare_step
def _read_header(line: np.ndarray, start: int, is_between: bool, field: np.ndarray) -> bool:
    """Note the name of a header such as `> 12 <name> (1)`. An unusual one gets hash -1."""
    at = 1
    while character_at(line, at) == SPACE or (is_between and is_digit(character_at(line, at))):
        at += 1
    opening, closing, digest = at, -1, 1
    is_usual = character_at(line, opening) == _LESS
    for at in range(opening + 1, len(line)):
        character = character_at(line, at)
        is_usual &= character != _LESS and character < 128
        if character == _MORE:
            is_usual, closing = is_usual and closing < 0, at
        elif closing < 0:
            digest = (digest ^ character) * _HASH_PRIME
    is_usual &= closing > 0
    field[NAME_START], field[NAME_END] = start + opening + 1, start + closing
    field[NAME_HASH] = (digest >> 1) & ((1 << 62) - 1) | 1 if is_usual else -1
    return is_usual


@bare_step
def _set_value(field: np.ndarray, text: np.ndarray, start: int, end: int) -> None:
    while start < end and text[start] == SPACE:
        start += 1
    while start < end and character_at(text, end - 1) in (SPACE, NEWLINE, RETURN):
        end -= 1
    is_plain = True
    for character in text[start:end]:
        is_plain &= SPACE <= character < 128
    field[VALUE_START], field[VALUE_END] = start if is_plain else -1, end
