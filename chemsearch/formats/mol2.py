"""Splits a Tripos MOL2 file into records."""

import re
from collections.abc import Iterable, Iterator

from chemsearch.formats.record import Record
from chemsearch.formats.sections import sections

_START = re.compile(r"(?m)^[ \t]*@<TRIPOS>MOLECULE")
_FIELD = re.compile(r"(?m)^#{5,}\s*([^:\n]+):(.*)")  # as DOCK puts its scores before each pose
_COMMENT = re.compile(r"(?m)^#.*\n?")


def read_mol2(blocks: Iterable[bytes], source: str) -> Iterator[Record]:
    texts = sections(blocks, _START, source)
    before = next(texts)
    for number, text in enumerate(texts, 1):
        fields = tuple((name.strip(), value.strip()) for name, value in _FIELD.findall(before))
        first, title, rest = [*text.split("\n", 2), "", ""][:3]
        structure = f"{first.strip()}\n{title}\n{_COMMENT.sub('', rest).rstrip()}\n"
        damage = "" if rest.count("@<TRIPOS>ATOM") == 1 else "it has no table of atoms, or two"
        name = title.strip() if title.strip(" *") else ""
        yield Record(name, structure, "mol2", fields, b"", source, number, damage)
        before = rest
