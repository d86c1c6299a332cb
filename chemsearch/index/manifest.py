"""The manifest: the one file of an index that changes, and the list of all that do not."""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from chemsearch.errors import ChemsearchError
from chemsearch.index.array_file import DamagedIndexError, Stamp, checksum
from chemsearch.index.stored_names import CONTENTS, STAMP, from_stored, to_stored

FORMAT = 2
KIND = "chemsearch index"
MANIFEST, LOCK = "manifest.json", "writer.lock"
SHARD, REMOVALS, DRAFT = ".shard", ".removals", ".draft"
OWN_FILE = re.compile(r"[0-9a-f]{24}\.(shard|removals|draft)")


class Contents(NamedTuple):
    """What a shard holds."""

    rows: int  # molecules, removed or not
    removed: int
    problems: int  # records that could not be read
    atoms: int
    classes: int  # distinct labelled neighbourhoods
    text_bytes: int  # of its records, as stored
    rdkit: tuple[str, ...]  # the versions that perceived its molecules
    format: int = FORMAT  # in which it was written
    removed_problems: int = 0  # they go with their source

    @property
    def live_size(self) -> int:
        return self.rows - self.removed


class ShardEntry(NamedTuple):
    """One shard of an index."""

    contents: Contents
    file: Stamp
    removals: Stamp | None


def format_of(shards: Sequence[Contents]) -> int:
    """Return the format of an index, which is that of its newest shard."""
    return max((contents.format for contents in shards), default=FORMAT)


def encode(entries: Sequence[ShardEntry]) -> bytes:
    """Return the text of a manifest."""
    shards = [
        {
            **to_stored(CONTENTS, entry.contents),
            "file": to_stored(STAMP, entry.file),
            "removals": entry.removals and to_stored(STAMP, entry.removals),
        }
        for entry in entries
    ]
    body = {
        "kind": KIND,
        "format": format_of([entry.contents for entry in entries]),
        "shards": shards,
    }
    return json.dumps({**body, "checksum": _checksum_of(body)}, indent=1).encode() + b"\n"


def text_of(folder: Path) -> bytes:
    path = folder / MANIFEST
    try:
        return path.read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        raise ChemsearchError(_why_no_manifest(folder)) from None
    except OSError as error:
        raise ChemsearchError(f"cannot read {path}: {error.strerror}") from None


def read(folder: Path) -> list[ShardEntry]:
    """Return the shards of an index, in order."""
    path, text = folder / MANIFEST, text_of(folder)
    try:
        body = json.loads(text)
        # Every format keeps the kind, the format and the checksum as they are here.
        if body.pop("checksum") != _checksum_of(body) or body["kind"] != KIND:
            raise DamagedIndexError(path, "it fails its checksum")
        if body["format"] not in range(1, FORMAT + 1):
            raise ChemsearchError(
                f"{folder} is in index format {int(body['format'])}, and this chemsearch reads "
                f"formats up to {FORMAT}. Upgrade chemsearch, or build the index again."
            )
        return [_entry(shard) for shard in body["shards"]]
    except (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError):
        if not is_index(folder):
            raise ChemsearchError(f"{folder} is not a chemsearch index") from None
        raise DamagedIndexError(path, "it is malformed") from None


def is_index(folder: Path) -> bool:
    """Tell whether a folder is an index: whole, damaged, or not yet finished."""
    try:
        with open(folder / MANIFEST, "rb") as file:
            if KIND.encode() in file.read(256):
                return True
    except OSError:
        pass
    try:
        names = {path.name for path in folder.iterdir()} - {MANIFEST}
    except OSError:
        return False
    return any(map(OWN_FILE.fullmatch, names)) or names == {LOCK}


def _why_no_manifest(folder: Path) -> str:
    if not folder.exists():
        return f"{folder}: no such index"
    if is_index(folder):
        return f"{folder} has no {MANIFEST}: it is damaged, or its building has not finished"
    return f"{folder} is not a chemsearch index; make one with 'chemsearch index'"


def _checksum_of(body: object) -> int:
    return checksum(json.dumps(body, sort_keys=True, separators=(",", ":")).encode())


def _entry(shard: dict) -> ShardEntry:
    in_format_1 = {CONTENTS["format"]: 1, CONTENTS["removed_problems"]: 0}
    contents = from_stored(CONTENTS, Contents, (in_format_1 | shard).__getitem__)
    *counts, versions, written_in, removed_problems = contents
    if written_in not in range(1, FORMAT + 1):
        raise ValueError("no such format")
    if not all(type(count) is int and count >= 0 for count in [*counts, removed_problems]):
        raise ValueError("not a count")
    file, removals = _stamp(shard["file"]), shard["removals"]
    if not contents.removed <= contents.rows <= file.bytes:
        raise ValueError("impossible counts")
    if not removed_problems <= contents.problems <= file.bytes:
        raise ValueError("impossible counts")
    if (contents.removed or removed_problems) and removals is None:
        raise ValueError("impossible counts")
    contents = contents._replace(rdkit=tuple(map(str, versions)))
    return ShardEntry(contents, file, None if removals is None else _stamp(removals))


def _stamp(file: dict) -> Stamp:
    stamp = from_stored(STAMP, Stamp, file.__getitem__)
    if not OWN_FILE.fullmatch(stamp.name):
        raise ValueError("a name could lead out of the folder")
    return Stamp(stamp.name, int(stamp.bytes), int(stamp.checksum))
