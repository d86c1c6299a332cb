"""Splits a stream into SDF records, so that a damaged record costs only itself.

A `$$$$` line always ends a record. Between two such lines, a second counts line or `M  END`
belongs to another one, which is how joined molfiles and records that lost an end are found.
"""

import re
from collections.abc import Iterable, Iterator
from enum import Enum, auto
from itertools import chain, groupby, islice, tee, zip_longest
from typing import cast

import numpy as np

from chemsearch.formats import sdf
from chemsearch.formats.decoding import BOM, LINE_END, check_size, decode
from chemsearch.formats.given_columns import Columns
from chemsearch.formats.record import Record
from chemsearch.formats.runs import Run
from chemsearch.formats.sdf_ids import SAMPLE_RECORDS, IdRule, having_field, id_rule
from chemsearch.formats.sdf_runs import SdfRun, sdf_record
from chemsearch.formats.sdf_scanning import PlainRecords, plain_stretches
from chemsearch.formats.text import quoted

_COUNTS = rb"[ \d]{2}\d[ \d]{2}\d[ \d]{0,40}"
_ATOM = rb"(?:[ \d-]{5}\.[ \d]{4}){3} [A-Za-z*]"
# Old programs write no version. Then only the atom after it shows a line to be the counts line.
_COUNTS_LINE = rb"%s(?:[Vv][23]000\b|%s%s)" % (_COUNTS, LINE_END, _ATOM)
_FIELD = rb">(?:(?:[ \t\w]|\([^()\r\n]*\))*<|[ \t]+(?:\d+[ \t]+)?DT\d)"
_LINE_START = rb"(?<![^\r\n])"
_LANDMARK = re.compile(
    _LINE_START
    + rb"(?:%s)?(?:(?P<counts>%s)|(?P<end>M  END)|(?P<field>%s))" % (BOM, _COUNTS_LINE, _FIELD)
)
_FIRST_COUNTS = re.compile(_LINE_START + _COUNTS_LINE)
_USUAL_START = re.compile(rb"(?:[^\r\n]*\r?\n){3}%sV[23]000" % _COUNTS)
_SECOND_START = re.compile(rb"V[23]000")
_REST_OF_LINE = re.compile(rb"[^\r\n]*(?:%s|\Z)" % LINE_END)
_GLUED_TITLE = re.compile(rb"(?:\$\$\$\$|M  END)([^\r\n]*)[\r\n]*\Z")
_USUAL_ENDS = (b"\n\n$$$$\n", b"\n\r\n$$$$\r\n", b"END\n$$$$\n")
_VALUE_AT_END = re.compile(rb">[ \d()]*%s\$\$\$\$%s\Z" % (LINE_END, LINE_END))
_AFTER_VALUE = re.compile(rb"%s(?:\$\$\$\$|%s)" % (LINE_END, _FIELD))
_BLANK = b" \t\r\n\0\x1a" + BOM
_OTHER_CTFILES = (b"$MDL", b"$RXN", b"$RDFILE")

_SAMPLE_BYTES = 200_000  # that are looked at to choose the ids; a pipe's first chunk has them
_SPLIT_EARLY_BYTES = 2**20  # past this without a `$$$$`, look for joined molfiles


def first_counts_line(data: bytes) -> int:
    """Where the first counts line of a molfile is, or -1."""
    match = _FIRST_COUNTS.search(data)
    return match.start() if match else -1


def read_sdf(
    blocks: Iterable[bytes], source: str, columns: Columns, *, in_runs: bool = False
) -> Iterator[Record | Run]:
    """The records in blocks of whole lines. A named field takes the place of the titles."""
    sample, blocks = _first_records(iter(blocks), source)
    rule = id_rule(sample, columns, source)
    entries = _entries(plain_stretches(blocks) if in_runs else blocks, source, rule)
    return having_field(entries, rule.asked, source)


def _first_records(blocks: Iterator[bytes], source: str) -> tuple[list[Record], Iterator[bytes]]:
    """The first records with their titles for ids, and the blocks with that start put back."""
    head, size = [], 0
    while size <= _SAMPLE_BYTES and (block := next(blocks, None)) is not None:
        head.append(block)
        size += len(block)
    found = list(islice(_split([b"".join(head)[:_SAMPLE_BYTES]], source), SAMPLE_RECORDS + 1))
    whole = found[:-1] if size > _SAMPLE_BYTES else found
    sample = [sdf_record(raw, source, 0, IdRule()) for raw, damage in whole if not damage]
    return [one._replace(id=sdf.title_of(one.structure)) for one in sample], chain(head, blocks)


def _entries(
    stretches: Iterable[bytes | PlainRecords], source: str, rule: IdRule
) -> Iterator[Record | Run]:
    count = 0
    for kind, some in groupby(stretches, type):
        if kind is PlainRecords:
            for text, spans in cast(Iterable[PlainRecords], some):
                first, count = count + 1, count + len(spans)
                yield SdfRun(text, spans, np.arange(first, count + 1), source, rule)
        else:
            for raw, damage in _split(cast(Iterable[bytes], some), source):
                count += 1
                yield sdf_record(raw, source, count, rule, damage)


def _split(blocks: Iterable[bytes], source: str) -> Iterator[tuple[bytes, str]]:
    """Each record's bytes, and what is wrong with them."""
    previous = b""
    for chunk in _rejoin_values(_cut_at_separators(blocks, source), source):
        if _is_usual(chunk):
            previous = chunk
            yield chunk, ""
            continue
        for raw in _cut_at_molfiles(chunk):
            content = raw.lstrip(_BLANK)
            is_separator = content.startswith(b"$$$$") and len(content.splitlines()) == 1
            if content and not is_separator:
                yield _mend_header(raw.removeprefix(BOM), previous)
            previous = raw


def _cut_at_separators(blocks: Iterable[bytes], source: str) -> Iterator[bytes]:
    pending = bytearray()
    retry_at = _SPLIT_EARLY_BYTES
    for block in blocks:
        start = 0
        for end in _separator_ends(block):
            if pending:
                yield bytes(pending) + block[:end]
                pending.clear()
                retry_at = _SPLIT_EARLY_BYTES
            else:
                yield block[start:end]
            start = end
        pending += block[start:]
        if len(pending) > retry_at:
            *whole, last = _cut_at_molfiles(bytes(pending))
            yield from whole
            pending[:] = last
            retry_at = 4 * len(last) + _SPLIT_EARLY_BYTES
        check_size(len(pending), f"{source}: a record")
    yield bytes(pending)


def _rejoin_values(chunks: Iterable[bytes], source: str) -> Iterator[bytes]:
    """Undo the cut at a `$$$$` that is a field's whole value, as a price may be."""
    held = bytearray()
    for chunk in chunks:
        if held and not _AFTER_VALUE.match(chunk):
            yield bytes(held)
            held.clear()
        may_go_on = not chunk.endswith(_USUAL_ENDS) and _VALUE_AT_END.search(chunk[-40:])
        if held or may_go_on:
            held += chunk
            check_size(len(held), f"{source}: a record")
            if not may_go_on:
                yield bytes(held)
                held.clear()
        else:
            yield chunk
    yield bytes(held)


def _separator_ends(block: bytes) -> Iterator[int]:
    at = block.find(b"$")  # a search for one byte is many times faster than one for several
    while at >= 0:
        end = _line_end(block, at)
        if block.startswith(b"$$$$", at) and (at == 0 or block[at - 1] in b"\r\n"):
            yield end
        at = block.find(b"$", end)


def _line_end(data: bytes, at: int) -> int:
    match = _REST_OF_LINE.match(data, at)
    return match.end() if match else len(data)


def _line_start(data: bytes, at: int, lines_up: int, floor: int) -> int:
    """The start of the line that is some lines above the one at `at`, but not before `floor`."""
    reach = max(floor, at - 4096)
    starts = [match.start() for match in _REST_OF_LINE.finditer(data, reach, at)][:-1]
    return starts[-lines_up] if len(starts) >= lines_up else reach


def _is_usual(raw: bytes) -> bool:
    """Whether these bytes are one molfile that starts where it should, and its fields."""
    start = _USUAL_START.match(raw)
    if start is None or raw.startswith(BOM):
        return False
    end = raw.find(b"\nM  END", raw.find(b"M", start.end()) - 1)
    letter = raw.find(b"V", start.end())
    return (
        end > start.start()
        and raw.find(b"M  END", end + 2) < 0
        and (letter < 0 or _SECOND_START.search(raw, letter) is None)
    )


class _Part(Enum):
    """The part of a record that the scan has reached."""

    HEADER = auto()
    ATOMS = auto()
    AFTER_END = auto()
    FIELDS = auto()
    MOLFILE_IN_FIELD = auto()


def _cut_at_molfiles(chunk: bytes) -> list[bytes]:
    """Cut before each molfile but the first. One that is the value of a field stays there."""
    if chunk.startswith(_OTHER_CTFILES):
        return [chunk]
    starts = [0]
    part = _Part.HEADER
    floor = 0  # the end of the last landmark; the next record cannot start before it
    for landmark, following in _landmarks(chunk):
        at, kind = landmark.start(), landmark.lastgroup
        if kind != "counts" and part is not _Part.FIELDS and _is_title(chunk, at, floor, part):
            continue
        if kind == "field":
            part = _Part.FIELDS
        elif kind == "counts":
            title = _line_start(chunk, at, 3, floor)
            in_fields = part in (_Part.FIELDS, _Part.MOLFILE_IN_FIELD)
            if in_fields and _is_value(chunk, floor, title, following):
                part = _Part.MOLFILE_IN_FIELD
            else:
                is_fourth = _FIRST_COUNTS.match(chunk, _fourth_line(chunk))
                if part is not _Part.HEADER or (not is_fourth and chunk[:title].strip(_BLANK)):
                    starts.append(title)
                part = _Part.ATOMS
        elif part is _Part.MOLFILE_IN_FIELD:
            part = _Part.FIELDS
        else:
            if part in (_Part.AFTER_END, _Part.FIELDS):  # the end of one that lost its counts line
                starts.append(floor if part is _Part.AFTER_END else _value_end(chunk, floor, at))
            part = _Part.AFTER_END
        floor = _line_end(chunk, at)
    return [chunk[start:end] for start, end in zip(starts, [*starts[1:], None], strict=True)]


def _landmarks(chunk: bytes) -> Iterator[tuple[re.Match[bytes], re.Match[bytes] | None]]:
    """Each counts line, `M  END` and field header, with the one after it."""
    landmarks, later = tee(_LANDMARK.finditer(chunk))
    next(later, None)
    return zip_longest(landmarks, later)  # type: ignore[arg-type]


def _is_value(chunk: bytes, floor: int, title: int, following: re.Match[bytes] | None) -> bool:
    """Whether a molfile among the fields is in a value: no empty line before it, and one after."""
    above = chunk[_line_start(chunk, title, 1, floor) : title]
    if above and not above.strip(b"\r\n"):
        return False
    if following is None or following.lastgroup != "end":
        return True
    after = _line_end(chunk, following.start())
    return not chunk[after : _line_end(chunk, after)].strip()


def _is_title(chunk: bytes, at: int, floor: int, part: _Part) -> bool:
    """Whether what looks like a landmark is among the three free lines that start the chunk."""
    return part is _Part.HEADER and at < _fourth_line(chunk) and floor == 0


def _fourth_line(raw: bytes) -> int:
    return _line_end(raw, _line_end(raw, _line_end(raw, 0)))


def _value_end(chunk: bytes, start: int, stop: int) -> int:
    lines = _REST_OF_LINE.finditer(chunk, start, stop)
    return next((line.end() for line in lines if line[0].isspace()), start)


def _mend_header(raw: bytes, previous: bytes) -> tuple[bytes, str]:
    """Put the counts line fourth, where blank lines were added before it or trimmed."""
    if raw.startswith(_OTHER_CTFILES):
        return raw, "it is a reaction or an R-group file, not a molecule"
    counts = first_counts_line(raw)
    if counts < 0 and b"M  END" not in raw:
        return raw, f"{quoted(decode(raw[:200]).strip())} is not a molfile"
    if counts < 0 or _FIRST_COUNTS.match(raw, _fourth_line(raw)):
        return raw, ""  # RDKit has the last word on a counts line that is not recognised here
    if counts > _fourth_line(raw):
        return raw[_line_start(raw, counts, 3, 0) :], ""
    missing = 3 - len(re.findall(LINE_END, raw[:counts]))
    newline = sdf.line_end_of(raw)
    # A file that ends without a line end, joined to the next, takes that one's title.
    glued = _GLUED_TITLE.search(previous[-200:])
    return (glued[1].strip() if glued else b"") + newline * missing + raw, ""
