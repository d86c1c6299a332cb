"""Tells the format of a file by its content, and hands it to that format's reader."""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain

from chemsearch.errors import warn
from chemsearch.formats.decoding import BOM, pieces_of_text, whole_lines
from chemsearch.formats.json_records import ObjectTable, read_json
from chemsearch.formats.json_values import REMARKS
from chemsearch.formats.layout import Wanted
from chemsearch.formats.mol2 import read_mol2
from chemsearch.formats.other_formats import refuse, refuse_by_suffix, refuse_if_other
from chemsearch.formats.other_rows import DATAWARRIOR, without_settings
from chemsearch.formats.pdb import read_pdb, starts_like_pdb
from chemsearch.formats.rdfile import read_rdfile
from chemsearch.formats.record import NoMoleculesError, NoRecordsError, Record
from chemsearch.formats.runs import Run
from chemsearch.formats.sdf_ids import with_ids
from chemsearch.formats.sdf_records import first_counts_line, read_sdf
from chemsearch.formats.sketches import read_cdxml, read_mrv
from chemsearch.formats.stored_tables import tables_in
from chemsearch.formats.streams import Stream, open_streams
from chemsearch.formats.suffixes import (
    SDF_SUFFIXES,
    SMILES_SUFFIXES,
    TABLE_SUFFIXES,
    split_suffixes,
)
from chemsearch.formats.tables import Table
from chemsearch.formats.text import printable
from chemsearch.formats.text_tables import OWN_HEADER, read_text_table

_XML = rb"\s*(?:<[?!][^>]*>\s*|<!DOCTYPE[^>]*\[(?s:.*?)\]\s*>\s*){0,20}"
_CDXML = re.compile(_XML + rb"<CDXML\b")
_MRV = re.compile(_XML + rb"(?:<cml\b[^>]*>\s*)?<MDocument\b")
_MOL2 = re.compile(rb"(?<![^\r\n])[ \t]*@<TRIPOS>MOLECULE")
_JSON = re.compile(
    REMARKS.encode() + rb'\s*(?:(?:\[\s*){0,2}\{\s*["}]|\[\s*(?:\[\s*)?"|\[\s*\]\s*\Z)'
)
_CONTROLS = bytes([*range(9), *range(14, 26), *range(28, 32)])
_QUOTED_MOLFILE = re.compile(rb'M  END\s*(?:\$\$\$\$\s*)?"')
_OPEN_QUOTE = re.compile(rb'(?:\A|[,;\t|\n])"[^"]*\Z')
_NEVER_BLANK = {*TABLE_SUFFIXES} - {".txt", ".jsonl"}  # ours have a header at least

Opener = Callable[[], Iterable[Record | Run]]


def read_parts(
    path: str, wanted: Wanted, advance: Callable[[int], None] = lambda done: None
) -> Iterator[tuple[Iterator[Record | Run], str]]:
    """The records of each member or sheet of a file, and the name of their structure column.

    Members and sheets without molecules are passed over with a warning, if another one has some.
    """
    skipped: list[NoMoleculesError] = []
    found = False
    for stream in open_streams(path, advance):
        is_text = stream.file is None
        for opener in (
            [partial(_read_text, stream, wanted)] if is_text else tables_in(stream, wanted)
        ):
            try:
                part = _started(opener, stream.name)
            except NoMoleculesError as error:
                skipped.append(error)
                continue
            found = True
            yield part
    if not found:
        if wanted.may_be_empty and _holds_nothing(path, skipped):
            return
        reasons = [error for error in skipped if not error.is_blank] or skipped
        raise reasons[0] if reasons else NoMoleculesError(f"{path} is an empty archive")
    for reason in skipped:
        if not reason.is_blank:
            warn_skipped(reason)


def _holds_nothing(path: str, skipped: list[NoMoleculesError]) -> bool:
    """Whether we might have written this. A workbook of no bytes, say, is a failed download."""
    if not skipped or not all(isinstance(error, NoRecordsError) for error in skipped):
        return False
    suffix, compression = split_suffixes(path)
    if suffix in _NEVER_BLANK and any(error.is_blank for error in skipped):
        return False
    return not (compression and os.path.isfile(path) and not os.path.getsize(path))


def warn_skipped(reason: object) -> None:
    warn(f"skipped: {printable(str(reason))}")


def _started(opener: Opener, name: str) -> tuple[Iterator[Record | Run], str]:
    part = opener()
    records = iter(part)
    first = next(records, None)
    if first is None:
        raise NoMoleculesError(f"{name} holds no records")
    column = ""
    if isinstance(part, Table | ObjectTable) and part.layout.header:
        column = part.layout.name(part.layout.structure).lower()
    return chain([first], records), column


def _read_text(stream: Stream, wanted: Wanted) -> Iterable[Record | Run]:
    name, head = stream.name, stream.head.removeprefix(BOM)
    suffix, blocks = split_suffixes(name)[0], whole_lines(stream.chunks, name)
    if titled := _titled_records(stream, head):
        return with_ids(titled, wanted.columns, name)
    if _is_sdf(head, suffix):
        return read_sdf(blocks, name, wanted.columns, in_runs=wanted.in_runs)
    refuse_if_other(name, head)
    if starts_like_pdb(head):
        return read_pdb(blocks, name)
    if _JSON.match(head):
        return read_json(pieces_of_text(stream.chunks, name), wanted, name)
    if is_datawarrior := head.startswith(DATAWARRIOR):
        blocks = without_settings(blocks)
    try:
        if _is_binary(head):
            refuse(name, "binary data, not a molecule file")
        return read_text_table(blocks, wanted, name, suffix in SMILES_SUFFIXES)
    except NoMoleculesError:
        if head and not (wanted.columns.structure or wanted.columns.id):
            refuse_by_suffix(name, ".dwar" if is_datawarrior else suffix)
        raise


def _titled_records(stream: Stream, head: bytes) -> Iterator[Record] | None:
    """The records of a format in which each has a title and fields, as in an SDF."""
    name = stream.name
    if head.lstrip().startswith(b"$RDFILE"):
        return read_rdfile(whole_lines(stream.chunks, name), name)
    if _CDXML.match(head):
        return read_cdxml(_from_first_tag(stream), name)
    if _MRV.match(head):
        return read_mrv(_from_first_tag(stream), name)
    # A field of an SDF, or a cell of a table, may hold a MOL2 too.
    found = _MOL2.search(head) if b"@<TRIPOS>" in head else None
    if found and first_counts_line(head[: found.start()]) < 0:
        return read_mol2(whole_lines(stream.chunks, name), name)
    return None


def _from_first_tag(stream: Stream) -> Iterator[str]:
    pieces = pieces_of_text(stream.chunks, stream.name)
    return chain([next(filter(None, map(str.lstrip, pieces)), "")], pieces)


def _is_binary(data: bytes) -> bool:
    return 20 * (len(data) - len(data.translate(None, _CONTROLS))) > len(data) + 200


def _is_sdf(head: bytes, suffix: str) -> bool:
    if OWN_HEADER.match(head[:20].decode("latin-1")):
        return False
    counts = first_counts_line(head)
    if counts < 0:
        return suffix in SDF_SUFFIXES and (b"M  END" in head or b"$$$$" in head)
    if suffix not in SDF_SUFFIXES and _is_binary(head[:counts].replace(b"\0", b"")):
        return False  # such as a database with molfiles inside
    # A table may hold molfiles too, in quoted cells.
    before = head[:counts].replace(b'""', b"")
    is_in_quotes = before.count(b'"') % 2 == 1 and _OPEN_QUOTE.search(before) is not None
    return not is_in_quotes or (
        len(before.splitlines()) <= 3
        and not _QUOTED_MOLFILE.match(head, max(head.find(b"M  END"), 0))
    )
