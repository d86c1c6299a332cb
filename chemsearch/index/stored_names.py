"""Every name that an index stores. ``docs/index-format.md`` says what each holds.

A table takes a field's name in the code to its name on disk. A field may be renamed, here and in
its class. A name on disk may never change.
"""

from collections.abc import Callable, Mapping
from typing import TypeVar

import numpy as np

Value = TypeVar("Value")
Bundle = TypeVar("Bundle")
Names = Mapping[str, str]

# In the manifest.
CONTENTS = {
    "rows": "rows",
    "removed": "removed",
    "problems": "problems",
    "atoms": "atoms",
    "classes": "classes",
    "text_bytes": "text_bytes",
    "rdkit": "rdkit",
    "format": "format",  # since format 2
    "removed_problems": "removed_problems",  # since format 2
}
STAMP = {"name": "name", "bytes": "bytes", "checksum": "checksum"}

# The arrays of a shard.
GRAPHS = {
    "class_label": "graphs.class_label",
    "class_traits": "graphs.class_traits",
    "class_neighbour_start": "graphs.class_arm_start",
    "class_neighbour_labels": "graphs.class_arms",
    "atom_start": "graphs.atom_start",
    "atoms": "graphs.atoms",
    "wide_rows": "graphs.wide_rows",
    "wide_vertex_start": "graphs.wide_vertex_start",
    "wide_class": "graphs.wide_class",
    "wide_edge_start": "graphs.wide_edge_start",
    "wide_neighbour": "graphs.wide_neighbour",
    "wide_kind": "graphs.wide_kind",
    "stereo_start": "graphs.stereo_start",
    "stereo": "graphs.stereo",
    "annotated": "graphs.annotated",
}
SCREEN = {
    "columns": "screen.columns",
    "population": "screen.population",
    "type_column": "screen.type_column",
    "named_keys": "screen.named_keys",
    "named_start": "screen.named_start",
}
STRINGS = {
    "ids": {"data": "ids.data", "start": "ids.start"},
    "smiles": {"data": "smiles.data", "start": "smiles.start"},
}
BLOCKS = {
    "records": {
        "data": "records.data",
        "start": "records.start",
        "first_row": "records.first_row",
        "checksums": "records.checksums",
    },
    "problems": {
        "data": "problems.data",
        "start": "problems.start",
        "first_row": "problems.first_row",
        "checksums": "problems.checksums",
    },
}
SOURCES = {  # since format 2
    "records": {
        "data": "record_sources.data",
        "start": "record_sources.start",
        "first_row": "record_sources.first_row",
    },
    "problems": {
        "data": "problem_sources.data",
        "start": "problem_sources.start",
        "first_row": "problem_sources.first_row",
    },
}
# Since format 2, a file has these in place of ``graphs.atoms`` and ``screen.columns``.
ATOM_CODE = {"data": "graphs.code", "start": "graphs.code_start", "classes": "graphs.code_classes"}
COLUMN_FRAMES = {"data": "screen.frames", "start": "screen.frame_start"}
SCREEN_CHECKSUMS = "screen.checksums"
KEYS, KEY_ORDER = "keys", "key_order"
ID_HASHES, IS_BARE, PROBLEM_ROWS = "id_hashes", "is_bare", "problem_rows"

# Those that format 2 compresses whole. Of offsets it compresses the differences.
OFFSETS = {
    *(GRAPHS[name] for name in GRAPHS if name.endswith("_start")),
    *(names["start"] for names in (ATOM_CODE, *STRINGS.values())),
}
COMPRESSED = {*GRAPHS.values(), *SCREEN.values(), IS_BARE} - OFFSETS

# The arrays of a removals file. The second is there since format 2.
LIVE, LIVE_PROBLEMS = "live", "live_problems"

# ``labels.STEREO`` has the same bytes, under the names that the code uses.
STEREO = np.dtype(
    [("atom", "<i4"), ("other", "<i4"), ("group", "<i2"), ("geometry", "u1"), ("sense", "u1")]
)


def to_stored(names: Names, bundle: tuple[Value, ...]) -> dict[str, Value]:
    """Return the fields of a named tuple under their stored names."""
    return {stored: getattr(bundle, field) for field, stored in names.items()}


def from_stored(
    names: Names, kind: Callable[..., Bundle], read: Callable[[str], object], **given: object
) -> Bundle:
    """Make a named tuple of the given fields, and of what ``read`` gives for the others' names."""
    found = {field: read(stored) for field, stored in names.items() if field not in given}
    return kind(**found, **given)
