"""The one loop by which records leave: to a file of any format, or to standard output."""

import os
from collections.abc import Iterable
from functools import partial
from itertools import repeat

import numpy as np

from chemsearch import display
from chemsearch.api.state import LibraryState
from chemsearch.chem.writing import molfile_of, smiles_of
from chemsearch.formats import writing
from chemsearch.formats.atomic import AnyPath
from chemsearch.formats.record import Record
from chemsearch.formats.suffixes import SDF_SUFFIXES, is_picture, split_suffixes
from chemsearch.formats.writing import Convert, ExtraFields, is_standard_output
from chemsearch.index.shard import Shard
from chemsearch.index.snapshot import Read
from chemsearch.runtime import progress

Output = AnyPath | None  # None and "-" are standard output
Exported = tuple[Record, ExtraFields]  # a record, and the fields to write after its own

_NO_ATOMS = "\n\n\n  0  0  0  0  0  0  0  0  0  0999 V2000\nM  END\n"


def check_output(
    path: Output, inputs: Iterable[str], *, table: bool = False, may_draw: bool = True
) -> None:
    """Refuse an output that cannot be written, before the work that it is to hold."""
    if is_picture(path) and may_draw and not table:
        display.files.check_output(path, inputs)
    else:
        writing.check_output(path, inputs, table=table)


def write_records(
    library: LibraryState,
    records: Iterable[Exported],
    total: int,
    path: Output,
    *,
    to_smiles: Convert = smiles_of,
    to_molfile: Convert = molfile_of,
) -> None:
    """Write records of a library in the format that the suffix names, never over its inputs."""
    shows_bar = not is_standard_output(path)  # it would run into the lines on a terminal
    writer = writing.open_writer(
        path, to_smiles=to_smiles, to_molfile=to_molfile, inputs=library._inputs
    )
    with writer as opened, progress.Bar("Writing", total) as bar:
        for record, extra_fields in records:
            opened.write(record, extra_fields)
            if shows_bar:
                bar.update()


def write_positions(library: LibraryState, positions: np.ndarray, path: Output) -> None:
    """Write records as they are, reading no more of each than the format needs."""
    read: Read = partial(Shard.brief_records, with_fields=not is_standard_output(path))
    if _is_sdf(path):
        read = Shard.records  # a warning about a drawing names the record's source
    records = library._snapshot.stream(positions, read)
    write_records(library, zip(records, repeat(())), len(positions), path)


def write_unreadable(library: LibraryState, path: Output) -> None:
    """Write the unreadable records as they came.

    One that the file's format cannot hold cannot be converted either, so its text becomes a field.
    """
    notation, snapshot = "molfile" if _is_sdf(path) else "smiles", library._snapshot
    records = (
        (record, [] if record.notation == notation else [(record.notation, record.structure)])
        for record, _ in snapshot.problems()
    )
    write_records(
        library,
        records,
        snapshot.problem_count,
        path,
        to_smiles=lambda record: "",
        to_molfile=lambda record: _NO_ATOMS,
    )


def _is_sdf(path: Output) -> bool:
    return path is not None and split_suffixes(os.fspath(path))[0] in SDF_SUFFIXES
