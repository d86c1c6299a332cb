"""Driving the general matcher over a batch: implicit hydrogens, recursion, pauses and symmetry."""

from collections.abc import Iterator

import numpy as np

from chemsearch.query.predicates import AllOf, Not, Predicate, Range, Recursive
from chemsearch.runtime.bits import bitmap_of, flags_of
from chemsearch.runtime.deadline import Deadline
from chemsearch.substructure import backtracking_general
from chemsearch.substructure.backtracking_general import Progress, Targets, Tasks
from chemsearch.substructure.bit_matrix import Plan
from chemsearch.substructure.matching_order import route_of
from chemsearch.substructure.packed import PackedGraphs, class_graphs, stereo_of
from chemsearch.substructure.stereo_checks import stereo_checks
from chemsearch.substructure.symmetry import break_symmetry

ROWS_PER_BATCH = 4096
_STEPS_PER_CALL = 2_000_000  # some tens of milliseconds
_STEPS_WORTH_SYMMETRY = 50_000  # about what finding the symmetries costs
_EMBEDDINGS_PER_CALL = 4096


class Verifier:
    """Searches some molecules of a shard for one plan."""

    def __init__(
        self, packed: PackedGraphs, rows: np.ndarray, plan: Plan, deadline: Deadline
    ) -> None:
        self._plan, self._deadline = plan, deadline
        graphs = class_graphs(packed, rows, plan.needs_hydrogens)
        self._targets = Targets(graphs, *stereo_of(packed, rows))
        self._tasks = Tasks(np.arange(len(rows)), np.full(len(rows), -1), np.zeros(len(rows), bool))
        self._resolved: dict[Plan, tuple[Targets, np.ndarray]] = {}

    @property
    def found(self) -> np.ndarray:
        """Which molecules are known to hold the query so far."""
        return self._tasks.found

    def decide(self, cost: np.ndarray) -> None:
        """Search each molecule for one embedding."""
        self._decide(self._plan, self._tasks, cost, -1)

    def unique_matches(self, limit: int | None) -> Iterator[tuple[int, np.ndarray]]:
        """Yield a molecule's index and a match for each set of its atoms that the query covers."""
        plan, graphs = self._plan, self._targets.graphs
        targets, allowed = self._resolve(plan)
        route = break_symmetry(
            plan.query, plan.graph, route_of(plan.graph, _by_degree(plan)), False
        )
        checks = stereo_checks(plan.query, route)
        progress = backtracking_general.start(targets, len(allowed), len(checks))
        current, seen = -1, set[bytes]()
        while self._has_work(progress, self._tasks):
            room = np.empty((_EMBEDDINGS_PER_CALL, 1 + len(allowed)), np.int64)
            written = backtracking_general.match_general(
                targets, self._tasks, allowed, route, checks, progress, _STEPS_PER_CALL, room
            )
            owners, matches = room[:written, 0], room[:written, 1:]
            if plan.sites:
                vertices = graphs.vertex_start[owners, None] + matches
                is_added = graphs.vertex_label[vertices] == plan.cache.hydrogen_class
                matches[is_added] = -1 - graphs.neighbour[graphs.edge_start[vertices[is_added]]]
            for owner, match, atoms in zip(owners.tolist(), matches, np.sort(matches), strict=True):
                if owner != current:
                    current, seen = owner, set()
                if (limit is None or len(seen) < limit) and (key := atoms.tobytes()) not in seen:
                    seen.add(key)
                    yield owner, match
            if limit is not None and len(seen) >= limit and progress.place[0] == current:
                progress.place[:] = current + 1, -1

    def _has_work(self, progress: Progress, tasks: Tasks) -> bool:
        if progress.place[0] == len(tasks.found):
            return False
        self._deadline.check()
        return True

    def _decide(self, plan: Plan, tasks: Tasks, cost: np.ndarray, first: int) -> None:
        targets, allowed = self._resolve(plan)
        route = route_of(plan.graph, cost, first)
        checks = stereo_checks(plan.query, route)
        progress = backtracking_general.start(targets, len(allowed), len(checks))
        no_room = np.empty((0, 1), np.int64)

        def run(budget: int) -> None:
            backtracking_general.match_general(
                targets, tasks, allowed, route, checks, progress, budget, no_room
            )

        run(min(_STEPS_WORTH_SYMMETRY + 50 * len(tasks.found), _STEPS_PER_CALL))
        if self._has_work(progress, tasks):
            route = break_symmetry(plan.query, plan.graph, route, is_anchored=first == 0)
            progress.place[1] = -1
            while self._has_work(progress, tasks):
                run(_STEPS_PER_CALL)

    def _resolve(self, plan: Plan) -> tuple[Targets, np.ndarray]:
        """Return targets and a bit matrix that are exact. With recursion, each atom is a class."""
        if not plan.nested:
            return self._targets, plan.allowed
        if plan not in self._resolved:
            graphs = self._targets.graphs
            allowed = flags_of(plan.allowed, plan.cache.size).take(graphs.vertex_label, axis=1)
            for row, predicate in zip(allowed, plan.query.atoms, strict=True):
                possible, certain = plan.bounds(predicate)
                if (possible != certain).any():
                    atoms = np.flatnonzero(row)
                    row[atoms] = self._holds(plan, predicate, atoms)
            graphs = graphs._replace(vertex_label=np.arange(allowed.shape[1]))
            self._resolved[plan] = self._targets._replace(graphs=graphs), bitmap_of(allowed)
        return self._resolved[plan]

    def _holds(self, plan: Plan, predicate: Predicate, atoms: np.ndarray) -> np.ndarray:
        """Evaluate a predicate on atoms of the batch, searching where a class leaves it open."""
        graphs = self._targets.graphs
        classes = graphs.vertex_label[atoms]
        possible, holds = (flags_of(b, plan.cache.size)[classes] for b in plan.bounds(predicate))
        pending = np.flatnonzero(possible & ~holds)
        if isinstance(predicate, Range) or not len(pending):
            return holds
        if isinstance(predicate, Not):
            holds[pending] = ~self._holds(plan, predicate.operand, atoms[pending])
        elif isinstance(predicate, Recursive):
            inner = plan.nested[predicate]
            molecule = np.searchsorted(graphs.vertex_start, atoms[pending], side="right") - 1
            anchor = atoms[pending] - graphs.vertex_start[molecule]
            tasks = Tasks(molecule, anchor, np.zeros(len(pending), bool))
            self._decide(inner, tasks, _by_degree(inner), 0)
            holds[pending] = tasks.found
        else:
            needs_all = isinstance(predicate, AllOf)
            holds[pending] = needs_all
            for operand in predicate.operands:
                settles = self._holds(plan, operand, atoms[pending]) != needs_all
                holds[pending[settles]] = not needs_all
                pending = pending[~settles]
        return holds


def _by_degree(plan: Plan) -> np.ndarray:
    return -np.diff(plan.graph.edge_start).astype(np.float64)
