"""Bridgeheads of small ring systems, which can only point outwards.

The bridgeheads of a *cage* such as norbornane or adamantane are therefore one stereo unit: a mark
on one of them gives all the others, and the cage has two forms at most.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import combinations

import numpy as np

from chemsearch.chem import labels, molecules
from chemsearch.chem.molecules import Molecules
from chemsearch.graph.labelled import offsets_of, owners, ranges, row_sums

# Larger systems have in,out or trans isomers, as bicyclo[4.3.1]decane and bicyclo[3.2.0]heptane do.
_LONGEST_BRIDGE, _MOST_IN_BRIDGES, _MOST_IN_FUSED_RINGS = 4, 7, 4

Path = tuple[int, ...]


def on_bridgeheads(batch: Molecules) -> np.ndarray:
    """Say which stereo elements are tetrahedral centres with three or more ring bonds."""
    first = np.repeat(batch.graphs.vertex_start[:-1], np.diff(batch.stereo_start))
    start, edges = ranges(batch.graphs.edge_start, first + batch.stereo["atom"])
    ring_bonds = row_sums(batch.graphs.edge_label[edges] & labels.IN_RING, start)
    return (ring_bonds >= 3) & (batch.stereo["geometry"] == labels.TETRAHEDRAL)


def settled(batch: Molecules, sort_out: Callable[[Molecules], np.ndarray]) -> Molecules:
    """Mark every bridgehead of a marked cage, or none if its two forms are the same molecule.

    ``sort_out`` gives for each molecule of a batch the first that is the same.
    """
    if not (is_marked := on_bridgeheads(batch)).any():
        return batch
    batch, cage = _completed(batch, is_marked)
    if not len(cages := np.unique(cage[cage > 0])):
        return batch
    owner = np.zeros(cage.max() + 1, np.int64)
    owner[cage] = owners(batch.stereo_start)

    def change_nothing(tried: np.ndarray, in_turn: bool) -> np.ndarray:
        _, elements = ranges(batch.stereo_start, owner[tried])
        before = molecules.take(batch, owner[tried])
        own, target = cage[elements], np.repeat(tried, np.diff(before.stereo_start))
        after = before._replace(stereo=before.stereo.copy())
        after.stereo["parity"] ^= own == target
        gone = in_turn & np.isin(own, tried) & (own < target)
        both = [molecules.without_stereo(side, gone) for side in (before, after)]
        return np.equal(*sort_out(molecules.concatenate(both)).reshape(2, -1))

    idle = cages[change_nothing(cages, in_turn=False)]
    if len(np.unique(owner[idle])) < len(idle):  # two cages may mean something only together
        idle = idle[~np.isin(owner[idle], owner[idle[~change_nothing(idle, in_turn=True)]])]
    return molecules.without_stereo(batch, np.isin(cage, idle))


def _completed(batch: Molecules, is_marked: np.ndarray) -> tuple[Molecules, np.ndarray]:
    """Add the marks that others imply. Also returns each element's cage, from 1, or else 0."""
    owner = owners(batch.stereo_start)
    cage, added, added_owner, added_cage, count = np.zeros_like(owner), [], [], [], 0
    stereo = batch.stereo.tolist()
    for row in np.unique(owner[is_marked]).tolist():
        elements = range(*batch.stereo_start[row : row + 2].tolist())
        marks = {stereo[element][0]: element for element in elements if is_marked[element]}
        rings, seen = _Rings(batch, row), set[int]()
        for start, element in marks.items():
            if start in seen:
                continue
            _, _, group, _, parity = stereo[element]
            parities, is_sound = rings.cage_of(start, parity)
            seen |= parities.keys()
            implied = {at: (at, -1, group, labels.TETRAHEDRAL, p) for at, p in parities.items()}
            drawn = [marks[atom] for atom in parities if atom in marks]
            # Marks that contradict each other are compared as they were drawn.
            if is_sound and len(parities) > 1 and all(stereo[e] in implied.values() for e in drawn):
                count += 1
                cage[drawn] = count
                new = [element for atom, element in implied.items() if atom not in marks]
                added += new
                added_owner += [row] * len(new)
                added_cage += [count] * len(new)
    owner = np.append(owner, np.array(added_owner, np.int64))
    order = np.argsort(owner, kind="stable")
    batch = batch._replace(
        stereo_start=offsets_of(np.bincount(owner, minlength=len(batch.annotated))),
        stereo=np.append(batch.stereo, np.array(added, labels.STEREO))[order],
    )
    return batch, np.append(cage, np.array(added_cage, np.int64))[order]


class _Rings:
    """The ring bonds of one molecule."""

    def __init__(self, batch: Molecules, row: int) -> None:
        graphs = batch.graphs
        starts = graphs.edge_start[graphs.vertex_start[row] : graphs.vertex_start[row + 1] + 1]
        edges, cuts = slice(starts[0], starts[-1]), (starts - starts[0]).tolist()
        far, kind = graphs.neighbour[edges].tolist(), graphs.edge_label[edges].tolist()
        own = [range(*cuts[atom : atom + 2]) for atom in range(len(cuts) - 1)]
        self._around = [[far[edge] for edge in some] for some in own]
        self._in_ring = [[far[e] for e in some if kind[e] & labels.IN_RING] for some in own]

    def cage_of(self, start: int, parity: int) -> tuple[dict[int, int], bool]:
        """Return the parity that this one implies for each bridgehead, and whether all agree."""
        parities, waiting, is_sound = {start: parity}, [start], True
        for atom in waiting:
            for bridges in self._bridges_from(atom):
                far = bridges[0][-1]
                # Seen from outside, the bridges run one way round at one end and back at the other.
                swaps = self._swaps(atom, [path[1] for path in bridges])
                swaps += self._swaps(far, [path[-2] for path in bridges]) + 1
                if far not in parities:
                    waiting.append(far)
                implied = (parities[atom] + swaps) % 2
                is_sound &= parities.setdefault(far, implied) == implied
        return parities, is_sound

    def _is_bridgehead(self, atom: int) -> bool:
        return len(self._in_ring[atom]) >= 3 and len(self._around[atom]) <= 4

    def _bridges_from(self, atom: int) -> Iterator[tuple[Path, ...]]:
        """Yield each three short paths, with no atom in common, to another bridgehead."""
        paths: list[Path] = [(atom,)] if self._is_bridgehead(atom) else []
        ending: dict[int, list[Path]] = defaultdict(list)
        for path in paths:
            if len(path) > 1 and self._is_bridgehead(path[-1]):
                ending[path[-1]].append(path)
            if len(path) < _LONGEST_BRIDGE + 2:
                paths += [(*path, far) for far in self._in_ring[path[-1]] if far not in path]
        for found in ending.values():
            is_fused = len(found[0]) == 2
            for three in combinations(found, 3):
                inner = [between for path in three for between in path[1:-1]]
                most = _MOST_IN_FUSED_RINGS if is_fused else _MOST_IN_BRIDGES
                if len(set(inner)) == len(inner) <= most and is_fused == (len(three[0]) == 2):
                    yield three

    def _swaps(self, atom: int, bridges: list[int]) -> int:
        """Count the swaps from the atom's order of ligands to its outer one, then the bridges."""
        ligands = [*self._around[atom], -1][:4]
        places = [ligands.index(ligand) for ligand in bridges]
        places.insert(0, 6 - sum(places))
        return sum(one > other for one, other in combinations(places, 2))
