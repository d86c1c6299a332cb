"""Splits an RD file into records. Those that are reactions are reported."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice

from chemsearch.formats.record import Record
from chemsearch.formats.sdf import title_of
from chemsearch.formats.sections import sections

_START = re.compile(r"(?m)^\$[MR](?:FMT|[IE]REG)\b")
_FILE_HEADER = re.compile(r"(?m)^\$(?:RDFILE|DATM)\b.*\n?")  # again where files were joined
_REGISTRY = re.compile(r"\$[MR]([IE])REG[ \t]+(.*\S)")
_FIELD = re.compile(r"(?m)^\$DTYPE[ \t]*(.*)\n?(?:\$DATUM[ \t]?)?")
_CONTINUED = re.compile(r"(?m)(?<=^.{80})\+\n|(?<=^.{79})\+\n")
_REGISTRY_FIELDS = {"I": "MIREG", "E": "registry number"}


def read_rdfile(blocks: Iterable[bytes], source: str) -> Iterator[Record]:
    for number, text in enumerate(islice(sections(blocks, _START, source), 1, None), 1):
        first, _, rest = _FILE_HEADER.sub("", text).partition("\n")
        molfile, *parts = _FIELD.split(_CONTINUED.sub("", rest) if "+\n" in rest else rest)
        fields = [(_REGISTRY_FIELDS[kind], value) for kind, value in _REGISTRY.findall(first)]
        for name, value in zip(parts[::2], parts[1::2], strict=True):
            if value.startswith("$MFMT") and not molfile.strip():  # the structure may be a field
                molfile = value.partition("\n")[2]
            else:
                fields.append((name.strip(), value.strip()))
        damage = ""
        if first.startswith("$R"):
            damage = "it is a reaction, not a molecule"
        elif not molfile.strip():
            damage = "the record has no structure"
        elif molfile.count("\nM  END") > 1:
            damage = "it holds a second molfile, so a $MFMT line is missing"
        title = "" if damage else title_of(molfile)
        structure = molfile.rstrip() + "\n"
        yield Record(title, structure, "molfile", tuple(fields), b"", source, number, damage)
