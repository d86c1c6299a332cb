"""Making shards. Records become small unscreened shards, *pieces*, which are then joined.

The same functions run in this process, in a pool and on a cluster.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from operator import methodcaller
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np
from rdkit import rdBase

from chemsearch.chem.molecules import Molecules
from chemsearch.formats import spans
from chemsearch.formats.packing import pack_records
from chemsearch.formats.record import Problem
from chemsearch.formats.runs import ListedRun, Run
from chemsearch.index import blocks, format_1, format_2, stored_names, strings
from chemsearch.index.array_file import ArrayFile, MemoryArrays
from chemsearch.index.manifest import SHARD, Contents
from chemsearch.index.shard import Shard, steps
from chemsearch.index.snapshot import Snapshot
from chemsearch.index.source_runs import SourceRuns
from chemsearch.index.stored_names import BLOCKS, SOURCES, STRINGS, to_stored
from chemsearch.substructure import packed
from chemsearch.substructure.packing import pack
from chemsearch.substructure.screen import build_screen

MOST_ROWS, MOST_ATOMS, MOST_TEXT = 250_000, 8_000_000, 128 << 20

Piece = TypeVar("Piece", bound=Shard)


class Precomputed(NamedTuple):
    """What is worked out while building. A missing screen or keys are made on first use."""

    keys: bool = True
    screen: bool = True


def assemble(
    molecules: Molecules,
    records: Sequence[Run],
    problems: Sequence[Problem],
    problem_rows: Sequence[int] | np.ndarray,
    *,
    keys: np.ndarray | None = None,
    kept_mols: list[bytes] | None = None,
    rdkit: tuple[str, ...] = (rdBase.rdkitVersion,),
) -> Shard:
    """Make a piece. ``problem_rows`` tells how many records came before each problem."""
    graphs = pack(molecules)
    ids = spans.concatenated([run.ids() for run in records])
    smiles = spans.concatenated([run.smiles() for run in records])
    is_bare = np.concatenate([np.empty(0, bool), *(run.is_bare() for run in records)])
    unreadable = ListedRun([problem.record._replace(damage=problem.reason) for problem in problems])
    arrays = MemoryArrays(
        {
            **format_1.arrays_of_graphs(graphs),
            **to_stored(STRINGS["ids"], strings.of_spans(ids)),
            **to_stored(STRINGS["smiles"], strings.of_spans(smiles)),
            **to_stored(BLOCKS["records"], blocks.of_runs(records, methodcaller("packed_rest"))),
            **to_stored(BLOCKS["problems"], blocks.of_runs([unreadable], _packed_whole)),
            **_source_arrays("records", (run.sources() for run in records)),
            **_source_arrays("problems", [unreadable.sources()]),
            stored_names.ID_HASHES: strings.hashes(ids),
            stored_names.IS_BARE: is_bare.astype(np.uint8),
            stored_names.PROBLEM_ROWS: np.array(problem_rows, np.int64),
        }
    )
    if keys is not None:
        arrays[stored_names.KEYS] = keys
    return Shard(arrays, _contents(graphs, arrays, rdkit), kept_mols=kept_mols)


def live_pieces(shard: Shard, precomputed: Precomputed) -> Iterator[Shard]:
    """Yield pieces that hold a shard's live rows and its problems. Nothing is parsed again."""
    if shard.live_rows is None:
        yield shard
        return
    problems, places = shard.problems(), shard.problem_places()
    first = done = 0
    for rows in list(steps(shard.live_rows)) or [shard.live_rows]:
        end = int(np.searchsorted(places, first + len(rows), side="right"))
        yield assemble(
            shard.molecules(rows),
            [ListedRun(shard.records(rows))],
            problems[done:end],
            places[done:end] - first,
            keys=shard.keys[rows] if precomputed.keys else None,
            kept_mols=shard.kept_mols and [shard.kept_mols[row] for row in rows],
            rdkit=shard.contents.rdkit,
        )
        first, done = first + len(rows), end


def pieces_at(snapshot: Snapshot, positions: np.ndarray) -> Iterator[Shard]:
    """Yield pieces that hold these positions, in the order given. Nothing is parsed again."""
    versions = tuple(snapshot.rdkit_versions())
    for some in steps(positions):
        given = zip(some.tolist(), snapshot.kept_mols(some), strict=True)
        for is_kept, alike in groupby(given, lambda pair: pair[1] is not None):
            places, mols = zip(*alike, strict=True)
            run = np.array(places)
            records, kept = [ListedRun(snapshot.records(run))], list(mols) if is_kept else None
            yield assemble(snapshot.molecules(run), records, [], [], kept_mols=kept, rdkit=versions)


def fit_together(shards: Sequence[Shard]) -> bool:
    """Tell whether the live rows of these would make one shard of no more than the usual size."""
    rows = atoms = text = classes = 0.0
    for shard in shards:
        live = shard.live_size / max(shard.size, 1)
        rows += shard.live_size + shard.problem_count
        atoms += shard.contents.atoms * live
        text += shard.contents.text_bytes * live
        classes += shard.contents.classes
    is_alike = len({shard.kept_mols is None for shard in shards}) == 1
    has_room = rows <= MOST_ROWS and atoms <= MOST_ATOMS and text <= MOST_TEXT
    return is_alike and has_room and classes <= packed.MAX_CLASSES


def gather(pieces: Iterable[Piece], enough_rows: int | None = None) -> Iterator[list[Piece]]:
    """Cut a stream of pieces into groups that each fill a shard, or have enough rows."""
    group: list[Piece] = []
    for piece in pieces:
        if group and not fit_together([*group, piece]):
            yield group
            group = []
        group.append(piece)
        if enough_rows is not None and sum(each.size for each in group) >= enough_rows:
            yield group
            group = []
    if group:
        yield group


def join(
    group: Sequence[Shard],
    precomputed: Precomputed,
    folder: Path | None,
    jobs: int = 1,
    label: str | None = None,
) -> Shard:
    """Make one shard of the live rows of several, in a folder or else in memory.

    A ``label`` becomes the source of them all.
    """
    pieces = [piece for shard in group for piece in live_pieces(shard, precomputed)]
    graphs = packed.merge([piece.graphs for piece in pieces])
    arrays = MemoryArrays(format_1.arrays_of_graphs(graphs))
    for kind, names in STRINGS.items():
        arrays.update(to_stored(names, strings.concatenate([p.strings_of(kind) for p in pieces])))
    for kind, names in BLOCKS.items():
        for piece in pieces:
            piece.arrays.check([names["data"]])
        arrays.update(to_stored(names, blocks.concatenate([p.blocks_of(kind) for p in pieces])))
    arrays.update(_source_arrays("records", (p.record_sources.counts() for p in pieces), label))
    arrays.update(_source_arrays("problems", (p.problem_sources.counts() for p in pieces), label))
    for name in (stored_names.ID_HASHES, stored_names.IS_BARE):
        arrays[name] = np.concatenate([piece.arrays[name] for piece in pieces])
    starts = np.cumsum([0, *(piece.size for piece in pieces)])
    arrays[stored_names.PROBLEM_ROWS] = np.concatenate(
        [piece.problem_places() + start for piece, start in zip(pieces, starts, strict=False)]
    )
    contents = _contents(graphs, arrays, [version for p in pieces for version in p.contents.rdkit])
    kept_mols = None
    if pieces[0].kept_mols is not None:
        kept_mols = [mol for piece in pieces for mol in piece.kept_mols or ()]
    if precomputed.keys:
        arrays[stored_names.KEYS] = np.concatenate([piece.keys for piece in pieces])
        arrays[stored_names.KEY_ORDER] = Shard(arrays, contents).key_order
    if precomputed.screen:
        arrays.update(format_1.arrays_of_screen(build_screen(graphs, jobs)))
    if folder is None:
        return Shard(arrays, contents, kept_mols=kept_mols)
    small = format_2.condensed(arrays, graphs)
    file = ArrayFile.write(folder, SHARD, small, stored_names.COMPRESSED, stored_names.OFFSETS)
    return Shard(file, contents)


def _source_arrays(
    kind: str, parts: Iterable[list[tuple[str, int]]], label: str | None = None
) -> dict[str, np.ndarray]:
    runs = ((label or source, size) for part in parts for source, size in part)
    return SourceRuns.of(runs).arrays(SOURCES[kind])


def _packed_whole(run: Run) -> bytes:
    return pack_records(list(run))


def _contents(graphs: packed.PackedGraphs, arrays: MemoryArrays, rdkit: Iterable[str]) -> Contents:
    return Contents(
        rows=len(arrays[stored_names.ID_HASHES]),
        removed=0,
        problems=len(arrays[stored_names.PROBLEM_ROWS]),
        atoms=len(graphs.atoms) + len(graphs.wide_class),
        classes=len(graphs.class_label),
        text_bytes=sum(len(arrays[names["data"]]) for names in (STRINGS | BLOCKS).values()),
        rdkit=tuple(sorted(set(rdkit))),
    )
