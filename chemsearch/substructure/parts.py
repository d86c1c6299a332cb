"""Queries in many parts: each distinct part is embedded alone, and then all are put together."""

from collections import Counter
from itertools import filterfalse

import numpy as np

from chemsearch.graph.connectivity import components
from chemsearch.graph.labelled import offsets_of, owners, row_sums
from chemsearch.query.logic import without_atoms
from chemsearch.query.predicates import Query, neighbours_of
from chemsearch.runtime.bits import BIT_MASK, WORD_SHIFT, bitmap_of, flags_of, words_for
from chemsearch.runtime.deadline import Deadline
from chemsearch.substructure.bit_matrix import BitMatrix
from chemsearch.substructure.general_matcher import GeneralMatcher
from chemsearch.substructure.packed import PackedGraphs, class_graphs
from chemsearch.substructure.set_packing import MOLECULE, Sets, new_packing, pack_sets

_MOST_EMBEDDINGS = 4096  # of one part in one molecule


def can_be_parted(matrix: BitMatrix) -> bool:
    """Say whether the parts ask nothing of each other but to keep off each other's atoms."""
    has_groups = any(element.group for element in matrix.stereo)
    return not (matrix.needs_hydrogens or matrix.needs_kekule_form or has_groups)


class QueryParts:
    """The distinct parts of a query, the largest first."""

    def __init__(self, matrix: BitMatrix) -> None:
        query, everything = matrix.query, {*range(len(matrix.query.atoms))}
        found = [
            (without_atoms(query, everything - {*own}), own)
            for own in components(neighbours_of(query))
        ]
        atoms_of, copies = dict(found), Counter(part for part, _ in found)
        groups, classes = matrix.element_groups
        self._is_in_group = flags_of(classes, matrix.cache.size)
        self._group_sizes = np.sum(groups, axis=1)

        def is_only_counted(part: Query) -> bool:
            """A lone atom that may be any of a group apart fits wherever the others leave one."""
            if len(part.atoms) > 1 or matrix.nested or part.stereo:
                return False
            own = matrix.allowed[atoms_of[part][0]]
            meets = [group for group in classes if (group & own).any()]
            return len(meets) == 1 and np.array_equal(meets[0], own)

        parts = sorted(filterfalse(is_only_counted, copies), key=_most_demanding)
        self._matrices = [BitMatrix(part, matrix.cache) for part in parts]
        self._copies = np.array([copies[part] for part in parts], np.int64)
        members = [*groups, np.ones(len(everything), bool)]
        needs = [[own[atoms_of[part]].sum() for own in members] for part in parts]
        self._needs = np.array(needs, np.int64)

    def decide(
        self, packed: PackedGraphs, rows: np.ndarray, deadline: Deadline, found: np.ndarray
    ) -> tuple[np.ndarray, int]:
        """Mark the rows that hold the query. Return those that it cannot decide, and its steps."""
        graphs, is_crowded = class_graphs(packed, rows), np.zeros(len(rows), bool)
        words = words_for(int(np.diff(graphs.vertex_start).max()))
        in_groups = self._is_in_group[:, graphs.vertex_label]
        counts = np.array([row_sums(own, graphs.vertex_start) for own in in_groups])
        has_enough = (counts.T >= self._group_sizes).all(axis=1)
        if not self._matrices:
            found[:] = has_enough
            return np.flatnonzero(is_crowded), 0
        molecules, parts, atoms = [], [], []
        for part, matrix in enumerate(self._matrices):
            matcher = GeneralMatcher(packed, rows, matrix, deadline)
            for molecule, images in matcher.embeddings(_MOST_EMBEDDINGS, is_crowded):
                molecules.append(molecule)
                parts.append(np.full(len(molecule), part))
                atoms.append(_bitmaps(images, words))
        if not molecules:
            return np.flatnonzero(is_crowded), 0
        molecule = np.concatenate(molecules)
        order = np.argsort(molecule, kind="stable")
        order = order[(has_enough & ~is_crowded)[molecule[order]]]
        sets = Sets(
            offsets_of(np.bincount(molecule[order], minlength=len(rows))),
            np.concatenate(parts)[order],
            np.concatenate(atoms)[order],
            _group_bitmaps(graphs.vertex_start, in_groups, words),
            self._copies,
            self._needs,
        )
        state, steps = new_packing(sets), 0
        while state.place[MOLECULE] < len(rows):
            steps += pack_sets(sets, state, deadline.next_slice(), found)
        return np.flatnonzero(is_crowded), steps


def _most_demanding(part: Query) -> tuple[int, int]:
    return -len(part.atoms), -max(map(len, neighbours_of(part)))


def _group_bitmaps(vertex_start: np.ndarray, in_groups: np.ndarray, words: int) -> np.ndarray:
    molecule = owners(vertex_start)
    flags = np.zeros((len(vertex_start) - 1, len(in_groups), words << WORD_SHIFT), bool)
    flags[molecule, :, np.arange(len(molecule)) - vertex_start[molecule]] = in_groups.T
    return bitmap_of(flags).reshape(-1, words)


def _bitmaps(images: np.ndarray, words: int) -> np.ndarray:
    bitmaps, each = np.zeros((len(images), words), np.int64), np.arange(len(images))
    for atoms in images.T:
        bitmaps[each, atoms >> WORD_SHIFT] |= 1 << (atoms & BIT_MASK)
    return bitmaps
