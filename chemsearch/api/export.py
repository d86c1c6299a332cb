"""The one loop by which records leave: to a file of any format, or to standard output."""

import os
from collections.abc import Iterable, Iterator
from itertools import repeat

import numpy as np

from chemsearch import display
from chemsearch.api.state import LibraryState
from chemsearch.chem.writing import molfile_of, smiles_of
from chemsearch.formats import writing
from chemsearch.formats.paths import AnyPath
from chemsearch.formats.record import Record
from chemsearch.formats.suffixes import SDF_SUFFIXES, is_picture, split_suffixes
from chemsearch.formats.writing import Convert, ExtraFields, is_standard_output
from chemsearch.index.shard import Shard, steps
from chemsearch.runtime import progress

Output = AnyPath | None  # None and "-" are standard output
Exported = tuple[Record, ExtraFields]  # a record, and the fields to write after its own

_FEWEST_LINES = 256  # fewer records are written before the kernel that joins lines is loaded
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
    inputs: Iterable[str],
    records: Iterable[Exported | str],
    total: int | None,
    path: Output,
    *,
    to_smiles: Convert = smiles_of,
    to_molfile: Convert = molfile_of,
) -> None:
    """Write records in the format that the suffix names, never over the inputs.

    A text stands for many records; see ``Shard.bare_lines``.
    Records of no known ``total`` come from work that has its own bar.
    """
    # A bar would run into the lines on a terminal.
    shows_bar = total is not None and not is_standard_output(path)
    writer = writing.open_writer(path, to_smiles=to_smiles, to_molfile=to_molfile, inputs=inputs)
    with writer as opened, progress.Bar("Writing", total) as bar:
        for some in records:
            if isinstance(some, str):
                opened.write_lines(some)
            else:
                opened.write(*some)
            if shows_bar:
                bar.update(some.count("\n") if isinstance(some, str) else 1)


def write_positions(library: LibraryState, positions: np.ndarray, path: Output) -> None:
    write_records(library._inputs, as_they_are(library, positions, path), len(positions), path)


def as_they_are(
    library: LibraryState, positions: np.ndarray, path: Output
) -> Iterator[Exported | str]:
    """Yield records for writing, reading no more of each than the format needs."""
    is_sdf, with_fields = _is_sdf(path), not is_standard_output(path)

    def read(shard: Shard, rows: np.ndarray) -> list[Record]:
        if is_sdf:  # a warning about a drawing names the record's source
            return shard.records(rows, for_sdf=True)
        return shard.brief_records(rows, with_fields=with_fields)

    for some in steps(positions):
        shares = [] if is_sdf or len(some) < _FEWEST_LINES else library._snapshot.split(some)
        if len(shares) == 1 and (lines := shares[0].shard.bare_lines(shares[0].rows, with_fields)):
            yield lines
        else:
            yield from zip(library._snapshot.gather(some, read), repeat(()))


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
        library._inputs,
        records,
        snapshot.problem_count,
        path,
        to_smiles=lambda record: "",
        to_molfile=lambda record: _NO_ATOMS,
    )


def _is_sdf(path: Output) -> bool:
    return path is not None and split_suffixes(os.fspath(path))[0] in SDF_SUFFIXES
