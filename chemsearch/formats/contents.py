"""Tells the format of a file by its content, and hands it to that format's reader."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain
from typing import NoReturn

from chemsearch.errors import warn
from chemsearch.formats.decoding import BOM, whole_lines
from chemsearch.formats.layout import Wanted
from chemsearch.formats.pdb import read_pdb, starts_like_pdb
from chemsearch.formats.record import NoMoleculesError, Record
from chemsearch.formats.runs import Run
from chemsearch.formats.sdf_records import first_counts_line, read_sdf
from chemsearch.formats.stored_tables import tables_in
from chemsearch.formats.streams import Stream, open_streams
from chemsearch.formats.suffixes import SDF_SUFFIXES, SMILES_SUFFIXES, split_suffixes
from chemsearch.formats.tables import Table
from chemsearch.formats.text import printable
from chemsearch.formats.text_tables import OWN_HEADER, read_text_table

# What people hand in by mistake, and the way out.
_NOT_READ = (
    (rb"\xd0\xcf\x11\xe0", "an old or password-protected Excel file; save it as .xlsx or CSV"),
    (rb"7z\xbc\xaf|Rar!\x1a", "a 7z or RAR archive; unpack it first"),
    (rb"(?s:.{0,2000}?)@<TRIPOS>", "a MOL2 file; convert it to SDF"),
    (rb"data_\S+\s+(?:#|_|loop_)", "a CIF file; convert it to PDB or SDF"),
    (rb"(?:InChI=.*\s*)+(?:\Z|.{0,6}\Z)", "a list of InChIs; convert it to SMILES"),
    (rb"(?i)\s*<(?:\?xml|!doctype|html|cml|cdxml)", "XML or a web page, not a molecule file"),
    (rb'\s*(?:\[\s*)?\{\s*"', "JSON; convert it to CSV"),
    (rb"version https://git-lfs", "a Git LFS pointer; fetch the file with 'git lfs pull'"),
    (rb"%PDF-|\x89PNG|\xff\xd8\xff", "a document or a picture, not a molecule file"),
)
_CONTROLS = bytes([*range(9), *range(14, 26), *range(28, 32)])
_QUOTED_MOLFILE = re.compile(rb'M  END\s*(?:\$\$\$\$\s*)?"')
_OPEN_QUOTE = re.compile(rb'(?:\A|[,;\t|\n])"[^"]*\Z')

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
        reasons = [error for error in skipped if not _is_empty(error)] or skipped
        raise reasons[0] if reasons else NoMoleculesError(f"{path} is an empty archive")
    for reason in skipped:
        if not _is_empty(reason):
            warn_skipped(reason)


def _is_empty(error: NoMoleculesError) -> bool:
    return str(error).endswith(" is empty")


def warn_skipped(reason: object) -> None:
    warn(f"skipped: {printable(str(reason))}")


def _started(opener: Opener, name: str) -> tuple[Iterator[Record | Run], str]:
    part = opener()
    records = iter(part)
    first = next(records, None)
    if first is None:
        raise NoMoleculesError(f"{name} holds no records")
    column = ""
    if isinstance(part, Table) and part.layout.header:
        column = part.layout.name(part.layout.structure).lower()
    return chain([first], records), column


def _read_text(stream: Stream, wanted: Wanted) -> Iterable[Record | Run]:
    name, head = stream.name, stream.head.removeprefix(BOM)
    suffix = split_suffixes(name)[0]
    blocks = whole_lines(stream.chunks, name)
    if _is_sdf(head, suffix):
        return read_sdf(blocks, name, wanted.id_column, in_runs=wanted.in_runs)
    if starts_like_pdb(head):
        return read_pdb(blocks, name)
    for start, what in _NOT_READ:
        if re.match(start, head):
            _refuse(name, what)
    if _is_binary(head):
        _refuse(name, "binary data, not a molecule file")
    return read_text_table(blocks, wanted, name, suffix in SMILES_SUFFIXES)


def _refuse(name: str, what: str) -> NoReturn:
    raise NoMoleculesError(f"{name} is {what}")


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
