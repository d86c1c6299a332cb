"""The one loop by which records leave: to a file of any format, or to standard output."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, repeat
from typing import NamedTuple

import numpy as np

from chemsearch.api import pictures, properties
from chemsearch.chem.writing import molfile_of, smiles_of
from chemsearch.errors import ChemsearchError
from chemsearch.formats import printing, writing
from chemsearch.formats.fields import Fields, field_key
from chemsearch.formats.record import Problem, Record
from chemsearch.formats.targets import Output, Target, target_of
from chemsearch.formats.text import quoted
from chemsearch.formats.writing import Convert
from chemsearch.index.shard import Shard, steps
from chemsearch.index.snapshot import Snapshot
from chemsearch.runtime import progress
from chemsearch.search.choosing import Chooser
from chemsearch.search.selection import Selection
from chemsearch.search.value_names import ValueName, names_of

Exported = tuple[Record, Fields]  # a record, and the fields to write after its own

REASON_FIELD = "reason"

_FEWEST_LINES = 256  # fewer records are written before the kernel that joins lines is loaded
_NO_ATOMS = "\n\n\n  0  0  0  0  0  0  0  0  0  0999 V2000\nM  END\n"


class Destination(NamedTuple):
    """Where records go, and what goes with them."""

    target: Target
    properties: tuple[ValueName, ...] = ()
    is_a_commands: bool = False  # whether to say how a pipe can keep the fields
    jobs: int | None = 1  # for the properties that RDKit calculates

    @property
    def tells_of_fields(self) -> bool:
        return self.is_a_commands and self.target.is_plain and not printing.is_terminal()


def destination_of(
    output: Output | Destination, format: str | None = None, properties: Iterable[str] = ()
) -> Destination:
    if isinstance(output, Destination):
        return output
    return Destination(target_of(output, format), names_of(properties))


def chooser_for(
    destination: Destination,
    where: Sequence[str] = (),
    sort: Sequence[str] = (),
    limit: int | None = None,
) -> Chooser:
    """Check the expressions and the keys that choose the records for a destination."""
    shown, jobs = destination.properties, destination.jobs
    return Chooser(where=where, sort=sort, shown=shown, limit=limit, jobs=jobs)


def check_output(
    output: Output, inputs: Iterable[str], *, table: bool = False, may_draw: bool = True
) -> None:
    """Refuse an output that cannot be written, before the work that it is to hold."""
    if (target := target_of(output)).is_picture and may_draw and not table:
        target.check_place(inputs)
    else:
        others = "; for pictures, .html, .png or .svg" if may_draw and not table else ""
        writing.check_output(target, inputs, table=table, others=others)


def check_report(output: Output, inputs: Iterable[str]) -> None:
    """Do the same for a table, which may also be drawn as a page."""
    if (target := target_of(output)).is_picture and not target.is_page:
        raise ChemsearchError(f"this cannot be drawn as {target.suffix}, only as .html")
    check_output(target, inputs, table=not target.is_page)


def write_selections(
    inputs: Iterable[str], parts: Iterable[Selection], total: int | None, destination: Destination
) -> None:
    """Write the parts of an answer, each record with all that was asked for or is known of it."""
    target, sheet = destination.target, pictures.SheetPictures()

    def exported(selection: Selection) -> Iterator[Exported | str]:
        if (groups := pictures.rgroups_of(selection)) is not None:
            selection = selection.annotated(groups.annotation(with_core=not target.is_plain))
        if target.is_sheet:
            sheet.add(selection, groups)
        names = properties.shown_with(selection, destination.properties)
        if names or selection.annotations or selection.read:
            return properties.fitted(selection, names, target, destination.jobs)
        return _as_they_are(selection.snapshot, selection.positions, destination)

    check_output(target, inputs)
    records = chain.from_iterable(map(exported, parts))
    _write_records(inputs, records, total, destination, draw=sheet)


def _write_records(
    inputs: Iterable[str],
    records: Iterable[Exported | str],
    total: int | None,
    destination: Destination,
    *,
    to_smiles: Convert = smiles_of,
    to_molfile: Convert = molfile_of,
    draw: writing.Draw = tuple,
) -> None:
    """Write records in the format of their destination, never over the inputs.

    A text stands for many records; see ``Shard.bare_lines``.
    Records of no known ``total`` come from work that has its own bar.
    """
    target = destination.target
    # A bar would run into the lines on a terminal.
    shows_bar = total is not None and target.path is not None
    is_untold = destination.tells_of_fields
    writer = writing.open_writer(
        target, to_smiles=to_smiles, to_molfile=to_molfile, inputs=inputs, draw=draw
    )
    with writer as opened, progress.Bar("Writing", total) as bar:
        for some in records:
            if isinstance(some, str):
                opened.write_lines(some)
            else:
                record, extra = some
                if is_untold and record.fields:
                    is_untold = not _tell_of_fields(record, extra)
                opened.write(record, extra)
            if shows_bar:
                bar.update(some.count("\n") if isinstance(some, str) else 1)


def _tell_of_fields(record: Record, written: Fields) -> bool:
    keys = {field_key(name) for name, _ in written}
    lost = [
        name for name, value in record.fields if field_key(name) not in keys and value != record.id
    ]
    if lost:
        progress.note(
            f"Fields such as {quoted(lost[0])} are left out; --format sdf, csv or jsonl keeps them."
        )
    return bool(lost)


def _as_they_are(
    snapshot: Snapshot, positions: np.ndarray, destination: Destination
) -> Iterator[Exported | str]:
    """Yield records for writing, reading no more of each than the destination needs."""
    target = destination.target
    if target.is_sdf and target.path is None:
        yield from zip(snapshot.stream(positions), repeat(()))
        return
    if destination.tells_of_fields and (at := _first_with_fields(snapshot, positions)) is not None:
        yield from _briefly(snapshot, positions[:at], target)
        yield snapshot.records(positions[at : at + 1])[0], ()
        positions = positions[at + 1 :]
    yield from _briefly(snapshot, positions, target)


def _first_with_fields(snapshot: Snapshot, positions: np.ndarray) -> int | None:
    shares = snapshot.split(positions)
    places = [where[~shard.is_bare(rows)][:1].tolist() for _, shard, rows, where in shares]
    return min((place[0] for place in places if place), default=None)


def _briefly(snapshot: Snapshot, positions: np.ndarray, target: Target) -> Iterator[Exported | str]:
    is_sdf, with_fields = target.is_sdf, not target.is_plain

    def read(shard: Shard, rows: np.ndarray) -> list[Record]:
        if is_sdf:  # a warning about a drawing names the record's source
            return shard.records(rows, for_sdf=True)
        return shard.brief_records(rows, with_fields=with_fields)

    for some in steps(positions):
        shares = [] if is_sdf or len(some) < _FEWEST_LINES else snapshot.split(some)
        if len(shares) == 1 and (lines := shares[0].shard.bare_lines(shares[0].rows, with_fields)):
            yield lines
        else:
            yield from zip(snapshot.gather(some, read), repeat(()))


def write_problems(inputs: Iterable[str], problems: Iterable[Problem], output: Output) -> None:
    """Write unreadable records as they came."""
    write_with_problems(inputs, (problem._replace(reason="") for problem in problems), output)


def write_with_problems(
    inputs: Iterable[str], entries: Iterable[Record | Problem], output: Output
) -> None:
    """Write records, and among them unreadable ones with any reason.

    One that the file's format cannot hold cannot be converted either, so its text becomes a field.
    """
    destination = destination_of(output)
    notation = "molfile" if destination.target.is_sdf else "smiles"

    def exported(entry: Record | Problem) -> Exported:
        if isinstance(entry, Record):
            return entry, ()
        record, reason = entry
        text = [] if record.notation == notation else [(record.notation, record.structure)]
        return record, text + ([(REASON_FIELD, reason)] if reason else [])

    _write_records(
        inputs,
        map(exported, entries),
        None,
        destination,
        to_smiles=lambda record: "" if record.damage else smiles_of(record),
        to_molfile=lambda record: _NO_ATOMS if record.damage else molfile_of(record),
    )
