"""Driving the general matcher over a batch: implicit hydrogens, recursion, pauses and symmetry."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from chemsearch.chem.labels import HYDROGENS
from chemsearch.query.predicates import AllOf, Not, Predicate, Range, Recursive
from chemsearch.runtime.bits import bitmap_of, flags_of
from chemsearch.runtime.deadline import WORK_PER_CALL, Deadline
from chemsearch.substructure import backtracking_general
from chemsearch.substructure.backtracking_general import (
    DEPTH,
    NONE,
    TASK,
    Backtracking,
    Targets,
    Tasks,
    match_general,
)
from chemsearch.substructure.bit_matrix import BitMatrix
from chemsearch.substructure.implied_geometry import with_implied_geometry
from chemsearch.substructure.kekule_forms import KekuleForms, needed_orders
from chemsearch.substructure.matching_order import matching_order_of
from chemsearch.substructure.packed import PackedGraphs, class_graphs, stereo_of
from chemsearch.substructure.stereo_checks import NO_CHECKS, stereo_checks
from chemsearch.substructure.symmetry import break_symmetry

ROWS_PER_BATCH = 4096
_STEPS_WORTH_SYMMETRY = 50_000  # about what finding the symmetries costs
_USUAL_STEPS = 50  # for one task that is not hard
_EMBEDDINGS_PER_CALL = 4096


class GeneralMatcher:
    """Searches some molecules of a shard for one query."""

    def __init__(
        self, packed: PackedGraphs, rows: np.ndarray, matrix: BitMatrix, deadline: Deadline
    ) -> None:
        self._matrix, self._deadline = matrix, deadline
        graphs = class_graphs(packed, rows, matrix.needs_hydrogens)
        stereo = stereo_of(packed, rows)
        if matrix.has_geometry:
            stereo = with_implied_geometry(graphs, *stereo)
        self._targets = Targets(graphs, *stereo)
        self._tasks = Tasks(
            np.arange(len(rows)), np.full(len(rows), NONE), np.zeros(len(rows), bool)
        )
        self._resolved: dict[BitMatrix, tuple[Targets, np.ndarray]] = {}
        self.steps = 0  # of backtracking, in deciding

    @property
    def found(self) -> np.ndarray:
        """Which molecules are known to hold the query so far."""
        return self._tasks.found

    def decide(self, cost: np.ndarray) -> None:
        """Search each molecule for one embedding."""
        self._decide(self._matrix, self._tasks, cost, NONE)

    def embeddings(
        self, most: int, is_crowded: np.ndarray
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Yield molecules' indices and embeddings, in runs. One with too many is marked."""
        counts = np.zeros(len(is_crowded), np.int64)
        for owners, matches, state in self._runs_of_embeddings():
            yield owners, matches
            counts += np.bincount(owners, minlength=len(counts))
            if (task := state.place[TASK]) < len(counts) and counts[task] > most:
                is_crowded[task], state.place[TASK], state.place[DEPTH] = True, task + 1, NONE

    def _runs_of_embeddings(self) -> Iterator[tuple[np.ndarray, np.ndarray, Backtracking]]:
        """Yield at least one embedding for each set of atoms, and the state to go on from."""
        matrix = self._matrix
        targets, allowed = self._resolve(matrix)
        order = break_symmetry(
            matrix.query, matrix.graph, matching_order_of(matrix.graph, _by_degree(matrix)), False
        )
        checks = stereo_checks(matrix.query, order)
        state = backtracking_general.start(targets, len(allowed), len(checks))
        while self._has_work(state, self._tasks):
            room = np.empty((_EMBEDDINGS_PER_CALL, 1 + len(allowed)), np.int64)
            written, _ = match_general(
                targets, self._tasks, allowed, order, checks, state, WORK_PER_CALL, room
            )
            room = room[:written]
            if matrix.needs_kekule_form:
                every = self._tasks.molecule, room, np.empty(0, bool)
                room = room[self._kekule_forms.fitting(needed_orders(matrix.query), *every)]
            yield room[:, 0], room[:, 1:], state

    def unique_matches(self, limit: int | None) -> Iterator[tuple[int, np.ndarray]]:
        """Yield a molecule's index and a match for each set of its atoms that the query covers."""
        matrix, graphs = self._matrix, self._targets.graphs
        current, seen = -1, set[bytes]()
        for owners, matches, state in self._runs_of_embeddings():
            if matrix.sites:
                vertices = graphs.vertex_start[owners, None] + matches
                is_added = graphs.vertex_label[vertices] == matrix.cache.hydrogen_class
                matches[is_added] = -1 - graphs.neighbour[graphs.edge_start[vertices[is_added]]]
            for owner, match, atoms in zip(owners.tolist(), matches, np.sort(matches), strict=True):
                if owner != current:
                    current, seen = owner, set()
                if (limit is None or len(seen) < limit) and (key := atoms.tobytes()) not in seen:
                    seen.add(key)
                    yield owner, match
            if limit is not None and len(seen) >= limit and state.place[TASK] == current:
                state.place[TASK], state.place[DEPTH] = current + 1, NONE

    @cached_property
    def _kekule_forms(self) -> KekuleForms:
        graphs = self._targets.graphs
        atom_labels = self._matrix.cache.label[graphs.vertex_label]
        if self._matrix.needs_hydrogens:  # they are vertices now
            atom_labels &= ~HYDROGENS.mask
        return KekuleForms(graphs._replace(vertex_label=atom_labels))

    def _has_work(self, state: Backtracking, tasks: Tasks) -> bool:
        if state.place[TASK] == len(tasks.found):
            return False
        self._deadline.check()
        return True

    def _decide(self, matrix: BitMatrix, tasks: Tasks, cost: np.ndarray, first: int) -> None:
        targets, allowed = self._resolve(matrix)
        order = matching_order_of(matrix.graph, cost, first)
        checks = stereo_checks(matrix.query, order) if matrix.stereo else NO_CHECKS
        state = backtracking_general.start(targets, len(allowed), len(checks))
        # With Kekule orders to check, the first embedding is not enough.
        rows = _EMBEDDINGS_PER_CALL if matrix.needs_kekule_form else 0
        room = np.empty((rows, 1 + len(allowed)), np.int64)
        tried = tasks._replace(found=np.zeros_like(tasks.found)) if rows else tasks

        def run(budget: int) -> None:
            written, spent = match_general(
                targets, tried, allowed, order, checks, state, budget, room
            )
            self.steps += spent
            if written:
                found = tasks.molecule, room[:written], tasks.found
                self._kekule_forms.fitting(needed_orders(matrix.query), *found)
                if state.place[TASK] < len(tasks.found) and tasks.found[state.place[TASK]]:
                    state.place[TASK], state.place[DEPTH] = state.place[TASK] + 1, NONE

        run(min(_STEPS_WORTH_SYMMETRY + _USUAL_STEPS * len(tasks.found), WORK_PER_CALL))
        if self._has_work(state, tasks):
            order = break_symmetry(matrix.query, matrix.graph, order, is_anchored=first == 0)
            state.place[DEPTH] = NONE
            while self._has_work(state, tasks):
                run(WORK_PER_CALL)

    def _resolve(self, matrix: BitMatrix) -> tuple[Targets, np.ndarray]:
        """Return targets and a bit matrix that are exact. With recursion, each atom is a class."""
        if not matrix.nested:
            return self._targets, matrix.allowed
        if matrix not in self._resolved:
            graphs = self._targets.graphs
            allowed = flags_of(matrix.allowed, matrix.cache.size).take(graphs.vertex_label, axis=1)
            for row, predicate in zip(allowed, matrix.query.atoms, strict=True):
                possible, certain = matrix.bounds(predicate)
                if (possible != certain).any():
                    atoms = np.flatnonzero(row)
                    row[atoms] = self._holds(matrix, predicate, atoms)
            graphs = graphs._replace(vertex_label=np.arange(allowed.shape[1]))
            self._resolved[matrix] = self._targets._replace(graphs=graphs), bitmap_of(allowed)
        return self._resolved[matrix]

    def _holds(self, matrix: BitMatrix, predicate: Predicate, atoms: np.ndarray) -> np.ndarray:
        """Evaluate a predicate on atoms of the batch, searching where a class leaves it open."""
        graphs = self._targets.graphs
        classes = graphs.vertex_label[atoms]
        possible, holds = (
            flags_of(b, matrix.cache.size)[classes] for b in matrix.bounds(predicate)
        )
        pending = np.flatnonzero(possible & ~holds)
        if isinstance(predicate, Range) or not len(pending):
            return holds
        if isinstance(predicate, Not):
            holds[pending] = ~self._holds(matrix, predicate.operand, atoms[pending])
        elif isinstance(predicate, Recursive):
            inner = matrix.nested[predicate]
            molecule = np.searchsorted(graphs.vertex_start, atoms[pending], side="right") - 1
            anchor = atoms[pending] - graphs.vertex_start[molecule]
            tasks = Tasks(molecule, anchor, np.zeros(len(pending), bool))
            self._decide(inner, tasks, _by_degree(inner), 0)
            holds[pending] = tasks.found
        else:
            needs_all = isinstance(predicate, AllOf)
            holds[pending] = needs_all
            for operand in predicate.operands:
                settles = self._holds(matrix, operand, atoms[pending]) != needs_all
                holds[pending[settles]] = not needs_all
                pending = pending[~settles]
        return holds


def _by_degree(matrix: BitMatrix) -> np.ndarray:
    return -np.diff(matrix.graph.edge_start).astype(np.float64)
