"""A shard: an immutable run of molecules with its own DLN cache, screen, keys and records."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property, lru_cache
from itertools import repeat
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from chemsearch.chem.molecules import Molecules
from chemsearch.formats.record import Problem, Record, records_from_columns
from chemsearch.index import blocks, stored_names, strings
from chemsearch.index.array_file import ArrayFile, Arrays, MemoryArrays, new_name, require
from chemsearch.index.blocks import BlockError, Blocks
from chemsearch.index.manifest import Contents, ShardEntry
from chemsearch.index.source_runs import SourceRuns
from chemsearch.index.strings import Strings
from chemsearch.runtime.lazy import LazyModule

if TYPE_CHECKING:
    from rdkit import Chem

    from chemsearch.chem import parsing
    from chemsearch.formats import splicing
    from chemsearch.graph import two_level
    from chemsearch.identity import equivalence
    from chemsearch.index import format_1, format_2
    from chemsearch.properties import descriptors
    from chemsearch.similarity import tanimoto
    from chemsearch.substructure import packed
    from chemsearch.substructure.substructure_index import SubstructureIndex
else:  # opening an index and reading its records need neither Numba nor RDKit's chemistry
    Chem = LazyModule("rdkit.Chem")
    parsing = LazyModule("chemsearch.chem.parsing")
    splicing = LazyModule("chemsearch.formats.splicing")
    two_level = LazyModule("chemsearch.graph.two_level")
    equivalence = LazyModule("chemsearch.identity.equivalence")
    format_1 = LazyModule("chemsearch.index.format_1")
    format_2 = LazyModule("chemsearch.index.format_2")
    descriptors = LazyModule("chemsearch.properties.descriptors")
    tanimoto = LazyModule("chemsearch.similarity.tanimoto")
    packed = LazyModule("chemsearch.substructure.packed")

ROWS_PER_STEP = 4096  # bounds the memory of whatever goes through a whole shard


def steps(rows: np.ndarray) -> Iterator[np.ndarray]:
    """Yield rows a bounded number at a time."""
    return (rows[first : first + ROWS_PER_STEP] for first in range(0, len(rows), ROWS_PER_STEP))


class Shard:
    """Molecules numbered by row. Removing some makes a new shard over the same arrays.

    Everything is loaded, checked or worked out on first use. A shard on disk is pickled by
    reference, so a worker maps the file for itself.
    """

    def __init__(
        self,
        arrays: Arrays,
        contents: Contents,
        removals: Arrays | None = None,
        *,
        kept_mols: list[bytes] | None = None,
        name: str | None = None,
    ) -> None:
        self.arrays, self.contents, self.removals = arrays, contents, removals
        self.kept_mols = kept_mols  # the user's own molecules, in RDKit's binary form
        self.name = name or (arrays.stamp.name if isinstance(arrays, ArrayFile) else new_name(""))
        self._fingerprints: tanimoto.Bitmaps | None = None
        self.size = contents.rows
        self.live_size = contents.live_size
        self.problem_count = contents.problems - contents.removed_problems

    @classmethod
    def stored(cls, folder: Path, entry: ShardEntry) -> Shard:
        """Return the shard that a manifest's entry describes, without touching its files."""
        removals = entry.removals and ArrayFile(folder, entry.removals)
        return cls(ArrayFile(folder, entry.file), entry.contents, removals)

    @property
    def files(self) -> list[ArrayFile]:
        return [part for part in (self.arrays, self.removals) if isinstance(part, ArrayFile)]

    @property
    def has_screen(self) -> bool:
        """Whether its screen was built with it. Otherwise the first search builds one."""
        return stored_names.SCREEN["population"] in self.arrays

    @property
    def entry(self) -> ShardEntry:
        """The manifest's entry for a shard that is on disk."""
        stamps = [file.stamp for file in self.files]
        return ShardEntry(
            self.contents, stamps[0], stamps[1] if self.removals is not None else None
        )

    def __reduce__(self) -> tuple[object, ...]:
        if isinstance(self.arrays, ArrayFile) and not isinstance(self.removals, MemoryArrays):
            return _reopened, (self.arrays.path.parent, self.entry)
        state = {"kept_mols": self.kept_mols, "name": self.name}
        return Shard, (self.arrays, self.contents, self.removals), state

    @cached_property
    def graphs(self) -> packed.PackedGraphs:
        return format_2.load_graphs(self.arrays, self.size)

    @cached_property
    def substructure_index(self) -> SubstructureIndex:
        return format_2.load_substructure_index(self.arrays, self.graphs)

    @cached_property
    def properties(self) -> descriptors.Descriptors:
        return descriptors.Descriptors(self.graphs)

    def fingerprints(self, jobs: int, *, keep: bool) -> tanimoto.Bitmaps:
        """Return those of the live rows. They are not stored, since making them is quick."""
        bitmaps = self._fingerprints or tanimoto.bitmaps_of(self.graphs, self.all_live_rows(), jobs)
        if keep:
            self._fingerprints = bitmaps
        return bitmaps

    @cached_property
    def keys(self) -> np.ndarray:
        """uint64[size, 2]: the two-level key of each row."""
        if stored_names.KEYS not in self.arrays:
            keys, missing = np.empty((self.size, 2), np.uint64), np.arange(self.size)
        else:
            keys = self._array(stored_names.KEYS, np.uint64, (self.size, 2))
            if self.contents.format > 1:
                return keys
            keys, missing = keys.copy(), format_1.rows_with_outdated_keys(self.graphs)
        for rows in steps(missing):
            keys[rows] = equivalence.keys(self.molecules(rows))
        return keys

    @cached_property
    def key_order(self) -> np.ndarray:
        """int32[size]: the rows in order of their keys, first level first; ties in row order."""
        if stored_names.KEY_ORDER not in self.arrays or self.contents.format == 1:
            return two_level.key_order(self.keys).astype(np.int32)
        order = self._array(stored_names.KEY_ORDER, np.int32, (self.size,))
        with self.arrays.blamed("order of keys"):
            require(not self.size or 0 <= order.min() <= order.max() < self.size)
        return order

    @cached_property
    def live_rows(self) -> np.ndarray | None:
        """The rows that were not removed, ascending; None if that is all of them."""
        if self.removals is None:
            return None
        return self._still_there(stored_names.LIVE, self.size, self.live_size)

    @cached_property
    def live_problems(self) -> np.ndarray:
        """The numbers of the unreadable records that were not removed."""
        stored = self.contents.problems
        if not self.contents.removed_problems:
            return np.arange(stored)
        return self._still_there(stored_names.LIVE_PROBLEMS, stored, self.problem_count)

    def _still_there(self, name: str, stored: int, left: int) -> np.ndarray:
        assert self.removals is not None
        with self.removals.blamed("list of removed rows"):
            rows = np.flatnonzero(np.unpackbits(self.removals[name], count=stored))
            require(len(rows) == left)
        return rows

    def all_live_rows(self) -> np.ndarray:
        """Return the rows that were not removed, as an array in any case."""
        return np.arange(self.size) if self.live_rows is None else self.live_rows

    def without(self, rows: np.ndarray, problems: np.ndarray | None = None) -> Shard:
        """Return this shard with these rows, and these unreadable records, removed too."""
        is_live, is_kept = np.zeros(self.size, bool), np.zeros(self.contents.problems, bool)
        is_live[self.all_live_rows()] = is_kept[self.live_problems] = True
        is_live[rows] = False
        if problems is not None:
            is_kept[problems] = False
        contents = self.contents._replace(
            removed=int((~is_live).sum()), removed_problems=int((~is_kept).sum())
        )
        if contents == self.contents:
            return self
        bits = {stored_names.LIVE: is_live, stored_names.LIVE_PROBLEMS: is_kept}
        removals = MemoryArrays({name: np.packbits(each) for name, each in bits.items()})
        return Shard(self.arrays, contents, removals, kept_mols=self.kept_mols, name=self.name)

    @cached_property
    def record_sources(self) -> SourceRuns:
        return self._sources("records", self.size)

    @cached_property
    def problem_sources(self) -> SourceRuns:
        return self._sources("problems", self.contents.problems)

    def _sources(self, kind: str, size: int) -> SourceRuns:
        if self._has_labels:
            with self.arrays.blamed("list of sources"):
                return SourceRuns.load(self.arrays, stored_names.SOURCES[kind], size)
        with self._blocks(kind) as stored:
            found = SourceRuns.of(blocks.files_in(stored))
            require(found.first_row[-1] == size)
        return found

    @property
    def _has_labels(self) -> bool:
        """Whether it lists its sources. In format 1 they are the files that its records name."""
        return stored_names.SOURCES["records"]["data"] in self.arrays

    def molecules(self, rows: np.ndarray) -> Molecules:
        return packed.unpack(self.graphs, rows)

    def records(self, rows: np.ndarray, *, for_sdf: bool = False) -> list[Record]:
        """Return some records. ``for_sdf``, those that came from an SDF may be only their bytes."""
        with self._blocks("records") as stored:
            rest = blocks.records_at(stored, rows, for_sdf=for_sdf)
        if not rest:
            return []
        _, others, notations, fields, raws, files, numbers, damages = zip(*rest, strict=True)
        sources = self.record_sources.at(rows) if self._has_labels else files
        columns = notations, fields, raws, sources, numbers, damages
        structures = map(str.__add__, self._texts("smiles", rows), others)  # one of them is empty
        return list(records_from_columns(self.ids(rows), structures, *columns))

    def brief_records(self, rows: np.ndarray, *, with_fields: bool) -> list[Record]:
        """Return records for a table. Those that came as SMILES may lack their source and number.

        That spares unpacking a block for each of them, which is most of the time of a search.
        """
        smiles = self._texts("smiles", rows)
        blanks = map(repeat, ("smiles", (), b"", "", 0, ""))
        found = list(records_from_columns(self.ids(rows), smiles, *blanks))
        if with_fields:
            lacking = np.flatnonzero(~self.is_bare(rows))
        else:
            lacking = np.array([place for place, text in enumerate(smiles) if not text], np.int64)
        for place, record in zip(lacking.tolist(), self.records(rows[lacking]), strict=True):
            found[place] = record
        return found

    def bare_lines(self, rows: np.ndarray, with_fields: bool) -> str:
        """Return a line of SMILES and id for each row, or nothing if that would not do for all."""
        if with_fields and not self.is_bare(rows).all():
            return ""
        with self.arrays.blamed("column of ids or SMILES"):
            smiles, ids = (strings.spans_at(self.strings_of(k), rows) for k in ("smiles", "ids"))
        return splicing.printable_lines(smiles, ids)

    def is_bare(self, rows: np.ndarray) -> np.ndarray:
        """Say which of these rows hold no more than a SMILES and an id."""
        return self._array(stored_names.IS_BARE, np.uint8, (self.size,))[rows] != 0

    def ids(self, rows: np.ndarray) -> list[str]:
        return self._texts("ids", rows)

    def rows_with_ids(self, ids: set[str], hashes: np.ndarray) -> np.ndarray:
        """Return the rows, removed or not, that have one of these ids, given their hashes."""
        rows = np.flatnonzero(
            np.isin(self._array(stored_names.ID_HASHES, np.uint32, (self.size,)), hashes)
        )
        return rows[np.array([id in ids for id in self.ids(rows)], bool)]

    def problems(self) -> list[Problem]:
        """Return the records that could not be read."""
        if not self.problem_count:
            return []
        with self._blocks("problems") as stored:
            records = blocks.records_at(stored, self.live_problems)
        labelled = zip(records, self.problem_sources.at(self.live_problems), strict=True)
        return [Problem(each._replace(source=source), each.damage) for each, source in labelled]

    def problem_places(self) -> np.ndarray:
        """Return, for each unreadable record, how many live rows came before it."""
        rows = self._array(stored_names.PROBLEM_ROWS, np.int64, (self.contents.problems,))
        rows = rows[self.live_problems]
        return rows if self.live_rows is None else np.searchsorted(self.live_rows, rows)

    def mol(self, row: int) -> Chem.Mol:
        """Return the prepared molecule of a row, numbered as its graph is."""
        if self.kept_mols is not None:
            return parsing.prepare(Chem.Mol(self.kept_mols[row]))
        return parsing.parse(self.records(np.array([row]))[0])

    def originals(self, rows: np.ndarray) -> list[Chem.Mol]:
        """Return the molecules of rows as the user gave them, with any drawn hydrogens."""
        if self.kept_mols is not None:
            return [Chem.Mol(self.kept_mols[row]) for row in rows]
        return [parsing.mol_of(record) for record in self.records(rows)]

    def strings_of(self, kind: str) -> Strings:
        """Return the column of ids or of SMILES."""
        names = stored_names.STRINGS[kind]
        start = self._array(names["start"], np.int32, (self.size + 1,))
        return Strings(self.arrays[names["data"]], start)

    def _texts(self, kind: str, rows: np.ndarray) -> list[str]:
        with self.arrays.blamed(f"column of {kind}"):
            return strings.texts_at(self.strings_of(kind), rows)

    def blocks_of(self, kind: str) -> Blocks:
        """Return the blocks of records or of problems. Each carries its own checksum."""
        names, arrays = stored_names.BLOCKS[kind], self.arrays
        data = arrays.unchecked(names["data"])
        return stored_names.from_stored(names, Blocks, arrays.__getitem__, data=data)

    @contextmanager
    def _blocks(self, kind: str) -> Iterator[Blocks]:
        with self.arrays.blamed(f"store of {kind}"):
            try:
                yield self.blocks_of(kind)
            except BlockError as error:
                assert isinstance(self.arrays, ArrayFile)
                raise self.arrays.damage(
                    f"block {error} of its {kind} fails its checksum"
                ) from None

    def _array(self, name: str, dtype: type, shape: tuple[int, ...]) -> np.ndarray:
        array = self.arrays[name]
        with self.arrays.blamed(f"array {name}"):
            require(array.dtype == dtype and array.shape == shape)
        return array


@lru_cache(maxsize=64)
def _reopened(folder: Path, entry: ShardEntry) -> Shard:
    """Keep a worker from mapping and checking the same shard anew for each task."""
    return Shard.stored(folder, entry)
