"""Where results go, and in which format."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import IO, NamedTuple, TypeAlias

from chemsearch.errors import ChemsearchError
from chemsearch.formats import compression, printing
from chemsearch.formats.atomic import refuse_to_replace, replacing
from chemsearch.formats.paths import AnyPath, with_home
from chemsearch.formats.suffixes import (
    LINE_SUFFIXES,
    PAGE_SUFFIXES,
    PICTURE_SUFFIXES,
    SDF_SUFFIXES,
    SMILES_SUFFIXES,
    TABLE_SUFFIXES,
    split_suffixes,
)

FORMATS = ("sdf", "smi", "csv", "tsv", "xlsx", "parquet", "json", "jsonl", "html", "png", "svg")

_KNOWN = {*SDF_SUFFIXES, *LINE_SUFFIXES, *TABLE_SUFFIXES, *PICTURE_SUFFIXES}
_BINARY = {".xlsx", ".parquet", ".pq", ".png"}
_SYNONYMS = SDF_SUFFIXES, SMILES_SUFFIXES, PAGE_SUFFIXES, (".tsv", ".tab"), (".parquet", ".pq")


class Target(NamedTuple):
    path: str | None = None  # None is standard output
    suffix: str = ""  # that of the format, in lower case
    compression: str = ""  # likewise
    stream: IO[bytes] | None = None  # takes the bytes in place of the file, which is only a name

    @property
    def name(self) -> str:
        return "standard output" if self.path is None else self.path

    @property
    def is_plain(self) -> bool:
        """Whether this is standard output with no format: lines of `SMILES<TAB>id`."""
        return self.path is None and not self.suffix

    @property
    def is_sdf(self) -> bool:
        return self.suffix in SDF_SUFFIXES

    @property
    def is_picture(self) -> bool:
        """Whether the results are drawn, rather than written as records."""
        return self.suffix in PICTURE_SUFFIXES and not self.compression

    @property
    def is_sheet(self) -> bool:
        return self.suffix == ".xlsx"

    @property
    def is_page(self) -> bool:
        return self.suffix in PAGE_SUFFIXES and not self.compression

    def check_place(self, inputs: Iterable[AnyPath]) -> None:
        """Raise if the results could not, or must not, go here."""
        if self.stream is not None:
            return
        if self.path is not None:
            refuse_to_replace(self.path, inputs)
            if not os.path.isdir(os.path.dirname(self.path) or "."):
                raise ChemsearchError(f"cannot write {self.path}: its folder does not exist")
        elif (self.compression or self.suffix in _BINARY) and not printing.takes_bytes():
            kind = (self.suffix + self.compression)[1:]
            raise ChemsearchError(f"{kind} is not text; write it to a file or a pipe")

    @contextmanager
    def opened(self) -> Iterator[IO[bytes]]:
        """Give a file to write to. One on a disk appears when the block ends without an error."""
        if self.stream is not None:
            yield self.stream
            return
        with printing.as_file() if self.path is None else replacing(self.path) as file:
            if not self.compression:
                yield file
                return
            is_named = self.path is not None and split_suffixes(self.path)[1]
            name = self.name if is_named else f"records{self.suffix}{self.compression}"
            with compression.compressing(file, name) as compressed:
                yield compressed


Output: TypeAlias = AnyPath | Target | None  # None and "-" are standard output


def target_of(output: Output, format: str | None = None) -> Target:
    """Return where an output goes. ``format`` is a suffix, for one whose name does not say."""
    if isinstance(output, Target):
        return output
    path = None if output is None or output == "-" else with_home(output)
    suffix, packing = split_suffixes(path or "")
    if format is None:
        return Target(path, suffix, packing)
    asked, asked_packing = split_suffixes(f"records.{str(format).lstrip('.')}")
    if asked not in _KNOWN:
        known = f"{', '.join(FORMATS[:-1])} or {FORMATS[-1]}"
        raise ChemsearchError(f"there is no format {format!r}; there are {known}")
    is_other = suffix in _KNOWN - {".txt"} and not asked.endswith(suffix)
    if is_other and not any(asked in same and suffix in same for same in _SYNONYMS):
        raise ChemsearchError(f"the name {path} asks for another format than {format}")
    return Target(path, asked, packing or asked_packing)
