"""A library of molecules: the entrance to everything that chemsearch does from Python."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, overload

import numpy as np

from chemsearch import display
from chemsearch.api.hits import Hits, checked_index, positions_with_id
from chemsearch.api.reading import labelled, with_one_warning
from chemsearch.api.records import MoleculeRecord, records_at
from chemsearch.api.sources import Sources, index_path, resolve
from chemsearch.api.state import LibraryState, pinned
from chemsearch.errors import ChemsearchError
from chemsearch.formats.given_columns import Names
from chemsearch.formats.record import Problem, Record
from chemsearch.index import opening
from chemsearch.index.snapshot import Snapshot
from chemsearch.ingest.reading import Reading
from chemsearch.ingest.sources import Resolved, load_snapshot
from chemsearch.runtime import progress
from chemsearch.runtime.checks import checked_timeout
from chemsearch.runtime.deadline import NEVER, Deadline
from chemsearch.runtime.lazy import LazyModule

if TYPE_CHECKING:
    import pandas as pd
    from distributed import Client
    from rdkit.Chem import Mol

    from chemsearch.api import (
        comparisons,
        editing,
        explanations,
        frames,
        groups,
        lookups,
        overlap,
        queries,
        scanning,
        searching,
        similarity,
    )
    from chemsearch.api.scan_table import ScanTable
    from chemsearch.identity.standardising.salt_list import Salts
    from chemsearch.ingest import changes, given_mols, given_texts
else:  # opening an index needs none of these, and each kind of work only its own
    comparisons = LazyModule("chemsearch.api.comparisons")
    editing = LazyModule("chemsearch.api.editing")
    explanations = LazyModule("chemsearch.api.explanations")
    frames = LazyModule("chemsearch.api.frames")
    groups = LazyModule("chemsearch.api.groups")
    lookups = LazyModule("chemsearch.api.lookups")
    overlap = LazyModule("chemsearch.api.overlap")
    queries = LazyModule("chemsearch.api.queries")
    scanning = LazyModule("chemsearch.api.scanning")
    searching = LazyModule("chemsearch.api.searching")
    similarity = LazyModule("chemsearch.api.similarity")
    changes = LazyModule("chemsearch.ingest.changes")
    given_mols = LazyModule("chemsearch.ingest.given_mols")
    given_texts = LazyModule("chemsearch.ingest.given_texts")

Query: TypeAlias = "str | Mol | os.PathLike[str]"
Patterns: TypeAlias = (
    "str | os.PathLike[str] | Mapping[str, str | Mol] | Iterable[str | Mol | tuple[str, str | Mol]]"
)


class Library(LibraryState):
    """Molecules in a fixed order, ready for searching. Their *positions* count from 0.

    Make one with ``build``, ``open``, ``from_smiles``, ``from_mols`` or ``from_frame``:

    >>> library = Library.build("vendor.sdf", "vendor.csx")
    >>> library.search(smarts="[CX3](=O)[OX2H1]").write("acids.sdf")

    ``ignore`` takes "stereo", "isotopes", "charges" and "tautomers"; for substructures also
    "aromaticity", and for whole compounds "salts". ``jobs`` is a number of cores, or None for all.
    ``client`` is a Dask client whose workers do the work.
    """

    @staticmethod
    def build(
        sources: Sources,
        path: str | os.PathLike[str] | None = None,
        *,
        label: str | None = None,
        structure_column: Names = None,
        id_column: Names = None,
        strict: bool = False,
        jobs: int | None = None,
        client: Client | None = None,
    ) -> Library:
        """Read molecule files, folders, indexes and hits into an index at ``path``, or memory.

        A record's source is its file, or the ``label``. Of several names for a column, each file
        takes the first that it has.

        Unreadable records get a warning and are listed in ``problems``; with ``strict`` the
        first is an error. An index that is already at ``path`` is replaced.
        """
        with with_one_warning(structure_column, id_column, strict, jobs, client) as reading:
            return build(
                sources, None if path is None else index_path(path), labelled(reading, label)
            )

    @staticmethod
    def open(path: str | os.PathLike[str]) -> Library:
        """Open an index. The library keeps its present state even if others change the index."""
        folder = index_path(path)
        return Library(opening.open_for_user(folder), path=folder.absolute())

    @staticmethod
    def from_smiles(
        texts: Iterable[str | None],
        ids: Iterable[object] | None = None,
        *,
        strict: bool = False,
        jobs: int | None = None,
    ) -> Library:
        """Make a library in memory of SMILES. Without ``ids``, they are numbered from 1.

        InChIs and molfiles may stand among them. None is reported like an unreadable record.
        """
        with with_one_warning(strict=strict, jobs=jobs) as reading:
            return Library(Snapshot(given_texts.shards_of_texts(texts, ids, reading)))

    @staticmethod
    def from_mols(
        mols: Iterable[Mol | None], ids: Iterable[object] | None = None, *, strict: bool = False
    ) -> Library:
        """Make a library in memory of copies of RDKit molecules.

        Without ``ids``, each has its name, or else its number counted from 1. None and molecules
        that cannot be sanitised are reported like unreadable records.
        """
        with with_one_warning(strict=strict, jobs=1) as reading:
            return Library(Snapshot(given_mols.shards_of_mols(mols, ids, reading)))

    @staticmethod
    def from_frame(
        frame: pd.DataFrame,
        column: Hashable,
        *,
        id_column: Hashable = None,
        jobs: int | None = None,
    ) -> Library:
        """Make a library in memory of a column of SMILES or of RDKit molecules."""
        with with_one_warning(jobs=jobs) as reading:
            library = Library(frames.snapshot_of(frame, column, id_column, reading))
        library._frame = frame.copy()
        return library

    @overload
    def search(
        self, query: Query | None = ..., *, smarts: str | None = ..., **options: Any
    ) -> Hits[Library]: ...
    @overload
    def search(
        self, query: list[Query] | None = ..., *, smarts: list[str] | None = ..., **options: Any
    ) -> list[Hits[Library]]: ...
    def search(  # type: ignore[misc]  # it takes only the options that it names
        self,
        query: Query | list[Query] | None = None,
        *,
        smarts: str | list[str] | None = None,
        group: str | None = None,
        ignore: Iterable[str] = (),
        limit: int | None = None,
        timeout: float | None = None,
        jobs: int | None = 1,
        within: Hits[Library] | None = None,
        min_matches: int = 1,
        max_matches: int | None = None,
        rgroups: bool = False,
        client: Client | None = None,
    ) -> Hits[Library] | list[Hits[Library]]:
        """Find the molecules that contain a query, or a ``smarts`` pattern.

        A query is a SMILES, a ``Mol``, or the ``pathlib.Path`` of a drawing.

        ``limit`` keeps the first hits. After ``timeout`` seconds the hits so far are returned,
        marked incomplete. ``within`` searches only earlier hits. ``min_matches`` and
        ``max_matches`` bound how many times the query occurs in a hit.

        ``group`` is a name from ``list_groups()``. With ``rgroups`` a numbered star may be a
        hydrogen, and the hits are written and drawn with their R groups.

        A list of queries gives a list of ``Hits``, and goes to a cluster in one journey.
        """
        if isinstance(query, list) or isinstance(smarts, list):
            questions = [
                queries.single_question(*one, ignore, group, min_matches, max_matches, rgroups)
                for one in queries.one_by_one(query, smarts)
            ]
            return searching.search_each(
                pinned(self),
                questions,
                Deadline(checked_timeout(timeout)),
                limit=limit,
                within=within,
                jobs=jobs,
                client=client,
            )
        question = queries.single_question(
            query, smarts, ignore, group, min_matches, max_matches, rgroups
        )
        deadline = NEVER if timeout is None else Deadline(checked_timeout(timeout))
        return searching.search(
            pinned(self), question, deadline, limit=limit, within=within, jobs=jobs, client=client
        )

    def superstructure(
        self,
        molecule: str | Mol | Record,
        *,
        ignore: Iterable[str] = (),
        limit: int | None = None,
        timeout: float | None = None,
        jobs: int | None = 1,
        within: Hits[Library] | None = None,
        client: Client | None = None,
    ) -> Hits[Library]:
        """Find the molecules that are contained in this one, such as its building blocks."""
        container = queries.container_of(molecule, ignore)
        deadline = Deadline(checked_timeout(timeout))
        return searching.search(
            pinned(self), container, deadline, limit=limit, within=within, jobs=jobs, client=client
        )

    def scan(
        self,
        patterns: Patterns | None = None,
        *,
        alerts: Iterable[str] | str = (),
        ignore: Iterable[str] = (),
        skip_bad: bool = False,
        timeout: float | None = None,
        jobs: int | None = 1,
        client: Client | None = None,
    ) -> ScanTable[Library]:
        """Tell which of many patterns each molecule matches, as a molecule-by-pattern table.

        ``patterns`` is a file, or SMARTS and ``Mol`` queries in a list or in a dict by name. With
        ``skip_bad``, one that cannot be read is left out with a warning instead of being an error.
        ``alerts`` names sets from ``list_alerts()``, such as "pains".
        """
        named = scanning.given_patterns(patterns, alerts, ignore, skip_bad=skip_bad)
        deadline = Deadline(checked_timeout(timeout))
        return scanning.scan(pinned(self), named, deadline, jobs=jobs, client=client)

    @overload
    def similar(  # type: ignore[overload-overlap]  # a string is an iterable of strings too
        self,
        query: str | Mol | Record,
        threshold: float | None = ...,
        top: int | None = ...,
        *,
        within: Hits[Library] | None = ...,
        jobs: int | None = ...,
        client: Client | None = ...,
    ) -> Hits[Library]: ...
    @overload
    def similar(
        self,
        query: Iterable[str | Mol | Record],
        threshold: float | None = ...,
        top: int | None = ...,
        *,
        within: Hits[Library] | None = ...,
        jobs: int | None = ...,
        client: Client | None = ...,
    ) -> list[Hits[Library]]: ...
    def similar(
        self,
        query: str | Mol | Record | Iterable[str | Mol | Record],
        threshold: float | None = None,
        top: int | None = None,
        *,
        within: Hits[Library] | None = None,
        jobs: int | None = 1,
        client: Client | None = None,
    ) -> Hits[Library] | list[Hits[Library]]:
        """Find the nearest compounds, best first, with their ``scores``. A list gives a list.

        The score is Tanimoto's, on Morgan fingerprints of radius 2 and 2,048 bits. A hit reaches
        the ``threshold`` and is among the ``top`` best. With neither, the threshold is 0.7.
        """
        wanted = similarity.wanted_of(threshold, top)
        return similarity.similar(
            pinned(self), query, wanted, within=within, jobs=jobs, client=client
        )

    def explain(
        self,
        query: Query | None = None,
        molecule: str | Mol | Record | None = None,
        *,
        smarts: str | None = None,
        group: str | None = None,
        ignore: Iterable[str] = (),
    ) -> explanations.Explanation:
        """Tell how a query is understood, or why it does or does not hit a molecule."""
        pattern = queries.pattern_of(query, smarts, ignore, group)
        if molecule is None:
            return explanations.explain_query(pattern, pinned(self))
        return explanations.explain_molecule(pattern, molecule)

    @overload
    def exact(  # type: ignore[overload-overlap]  # a string is an iterable of strings too
        self,
        query: str | Mol,
        *,
        ignore: Iterable[str] = ...,
        salts: Salts = ...,
        jobs: int | None = ...,
        client: Client | None = ...,
    ) -> Hits[Library]: ...
    @overload
    def exact(
        self,
        query: Iterable[str | Mol],
        *,
        ignore: Iterable[str] = ...,
        salts: Salts = ...,
        jobs: int | None = ...,
        client: Client | None = ...,
    ) -> list[Hits[Library]]: ...
    def exact(
        self,
        query: str | Mol | Iterable[str | Mol],
        *,
        ignore: Iterable[str] = (),
        salts: Salts = None,
        jobs: int | None = 1,
        client: Client | None = None,
    ) -> Hits[Library] | list[Hits[Library]]:
        """Find the records of a whole compound, as ``Hits``. A list gives a list of ``Hits``.

        ``salts`` replaces the built-in salt list: a molecule file, or a list of SMILES.
        """
        return lookups.exact(
            pinned(self), query, comparisons.comparison_of(ignore, salts, jobs, client)
        )

    def duplicates(
        self,
        *,
        ignore: Iterable[str] = (),
        salts: Salts = None,
        keep: str = "first",
        against: Library | None = None,
        jobs: int | None = None,
        client: Client | None = None,
    ) -> groups.Groups[Library]:
        """Find the groups of two or more records of one compound. Iterating gives ``Hits``.

        ``keep`` picks each group's survivor: "first", "last", "min:FIELD" or "max:FIELD". A
        compound that the library ``against`` has gets no survivor here.
        """
        if not isinstance(against, Library | None):
            raise ChemsearchError(f"against takes a Library, not {against!r}")
        comparison = comparisons.comparison_of(ignore, salts, jobs, client)
        return groups.Groups(self, comparison, comparisons.keep_of(keep), against)

    def compare(
        self,
        *,
        ignore: Iterable[str] = (),
        salts: Salts = None,
        jobs: int | None = None,
        client: Client | None = None,
    ) -> overlap.Overlap:
        """Count the compounds that each source has, each pair shares, and each has alone."""
        comparison = comparisons.comparison_of(ignore, salts, jobs, client)
        return overlap.of_sources(pinned(self), comparison)

    def add(
        self,
        sources: Sources,
        label: str | None = None,
        replace: bool = False,
        *,
        skip_duplicates: bool = False,
        ignore: Iterable[str] = (),
        salts: Salts = None,
        structure_column: Names = None,
        id_column: Names = None,
        strict: bool = False,
        jobs: int | None = None,
        client: Client | None = None,
    ) -> int:
        """Append files, indexes, hits or another library, and return how many were added.

        Their source is the ``label``, or else stays their file. With ``replace``, they take the
        place of the records that have that source, in one step.
        ``skip_duplicates`` leaves out compounds that are already here, as told under ``ignore``.
        """
        with with_one_warning(structure_column, id_column, strict, jobs, client) as reading:
            return editing.add(
                self,
                sources,
                labelled(reading, label),
                replace=replace,
                skip_duplicates=skip_duplicates,
                ignore=ignore,
                salts=salts,
            ).added

    def remove(
        self,
        ids: Iterable[str] | str | Hits[Library] | None = None,
        source: Iterable[str] | str | None = None,
    ) -> int:
        """Remove records, and return their number. Later positions move down.

        It takes all records with these ids, a whole ``source``, these ids in that source, or hits.
        """
        return editing.remove(self, ids, source)

    @property
    def sources(self) -> dict[str, int]:
        """The number of molecules from each source: a file, or a label."""
        return self._snapshot.sources()

    @property
    def problems(self) -> list[Problem]:
        """The records that could not be read, each with its ``record`` and the ``reason``."""
        return list(self._snapshot.problems())

    def __iter__(self) -> Iterator[MoleculeRecord]:
        return iter(self[:])

    def __contains__(self, id: object) -> bool:
        return isinstance(id, str) and len(self._snapshot.with_ids({id})) > 0

    @overload
    def __getitem__(self, key: int | str) -> MoleculeRecord: ...
    @overload
    def __getitem__(self, key: slice | np.ndarray | list[int]) -> Hits[Library]: ...
    def __getitem__(self, key: Any) -> MoleculeRecord | Hits[Library]:
        """Return the record at a position or the first with an id, or several as ``Hits``."""
        now = pinned(self)
        if isinstance(key, slice):
            return Hits(now, np.arange(*key.indices(len(now))))
        if np.ndim(key):
            return now[:][key]
        if isinstance(key, str):
            return next(records_at(now._snapshot, positions_with_id(now._snapshot, key)[:1]))
        return next(records_at(now._snapshot, np.array([checked_index(key, len(now))])))

    def __repr__(self) -> str:
        unreadable = self._snapshot.problem_count
        return (
            f"<Library of {progress.counted(len(self), 'molecule')} in {self.path or 'memory'}"
            + (f"; {progress.counted(unreadable, 'unreadable record')}>" if unreadable else ">")
        )

    def _repr_html_(self) -> str:
        sample, unreadable = self[: display.notebook.SAMPLE], self._snapshot.problem_count
        return display.notebook.library_html(
            sample._shown(len(sample)),
            self._files,
            self.sources,
            unreadable,
            is_indexed=self.path is not None,
        )


def build(sources: Sources, path: Path | None, reading: Reading) -> Library:
    """Read sources into an index, which replaces any at that path, or else into memory."""
    given = resolve(sources, reading)
    snapshot = changes.create(given, path, reading)
    return Library(snapshot, path=path and path.absolute(), inputs=given.inputs)


def load(given: Resolved, reading: Reading, *, keys: bool = False, screen: bool = False) -> Library:
    """Return sources as one library for a single command. See ``load_snapshot``."""
    snapshot = load_snapshot(given.sources, reading, keys=keys, screen=screen)
    if reading.needs_molecules:
        given.require_molecules(snapshot.size, snapshot.problem_count)
    return Library(snapshot, inputs=given.inputs)
