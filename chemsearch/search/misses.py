"""Why a query does not fit one molecule: ask for less and less, until it does."""

from collections.abc import Collection, Iterator
from typing import NamedTuple, get_args

import numpy as np
from rdkit import Chem

from chemsearch.chem.labels import ORDER_SHIFT, Order
from chemsearch.chem.rdkit_encoding import encode
from chemsearch.graph.connectivity import components
from chemsearch.query.logic import constant, only_value, rewritten, without_atoms
from chemsearch.query.patterns import Form
from chemsearch.query.predicates import (
    ANY_BOND,
    AROMATIC,
    DOUBLE,
    SINGLE,
    AllOf,
    Bond,
    Predicate,
    Property,
    Query,
    Range,
    Recursive,
    neighbours_of,
)
from chemsearch.query.wording import atom_words, bond_words, numbered
from chemsearch.runtime.deadline import Deadline
from chemsearch.substructure.substructure_index import SubstructureIndex

_DETAILS = frozenset(get_args(Property)) - {"element", "aromatic"}
_MOST_LISTED = 6
_THE_ONLY_ROW = np.zeros(1, np.int64)


class Fit(NamedTuple):
    """The nearest that a query comes to a molecule, in the user's numbering of both."""

    lines: list[str]
    mapping: dict[int, int]
    blamed: list[int]  # atoms of the molecule


class Diagnosis:
    """Compares one form of a query with one prepared molecule, whose atoms have these numbers."""

    def __init__(self, form: Form, mol: Chem.Mol, numbers: list[int], deadline: Deadline) -> None:
        self._query, self._query_numbers = form.query._replace(stereo=()), form.kept
        self._stereo = form.query.stereo
        self._mol, self._numbers, self._deadline = mol, numbers, deadline
        molecules = encode([mol])
        self._graph, self._index = molecules.graphs, SubstructureIndex.of(molecules)

    def miss(self) -> Fit:
        if place := self._place(self._query):
            line = "The atoms and bonds fit, but not the stereo or a test that is left to RDKit."
            return Fit([line], self._mapping(dict(enumerate(place))), [])
        for looser in self._looser_queries():
            if (place := self._place(looser)) and (miss := self._differences(place)).lines:
                return miss
        return self._partial_fit()

    def blamed(self, mapping: dict[int, int]) -> list[int]:
        """Return the atoms at fault in a match that was found by ignoring something."""
        prepared = {number: at for at, number in enumerate(self._numbers)}
        place = [prepared.get(mapping.get(number, -1), -1) for number in self._query_numbers]
        wrong = [row for row in self._stereo if not self._fits(self._query._replace(stereo=(row,)))]
        ends = [place[atom] for row in wrong for atom in row[:2] if atom >= 0]
        return self._differences(place).blamed or self._own(ends)

    def _looser_queries(self) -> Iterator[Query]:
        query = self._query
        kekule = tuple(bond._replace(kinds=self._aromatic_or_not(bond)) for bond in query.bonds)
        anyhow = tuple(bond._replace(kinds=ANY_BOND) for bond in query.bonds)
        for free, bonds in (
            (_DETAILS, query.bonds),
            ({"aromatic"}, kekule),
            ((), anyhow),
            (_DETAILS | {"aromatic"}, kekule),
        ):
            atoms = tuple(_loosened(predicate, free) for predicate in query.atoms)
            yield query._replace(atoms=atoms, bonds=bonds)

    def _aromatic_or_not(self, bond: Bond) -> int:
        """Return the kinds that a bond admits if aromaticity does not count."""
        ends = (only_value(self._query.atoms[atom], "aromatic") for atom in bond[:2])
        if not bond.kinds & AROMATIC:
            return bond.kinds | (AROMATIC if bond.kinds & (SINGLE | DOUBLE) else 0)
        return bond.kinds | (SINGLE | DOUBLE if all(ends) or not bond.kinds & ~AROMATIC else 0)

    def _differences(self, place: list[int]) -> Fit:
        """Say where the query as written disagrees with the atoms that a looser one lies on."""
        lines, blamed = [], []
        aromatic: dict[bool, list[int]] = {True: [], False: []}
        for atom, (predicate, at) in enumerate(zip(self._query.atoms, place, strict=True)):
            if at < 0 or at in self._passing(predicate):
                continue
            blamed.append(at)
            if at in self._passing(_loosened(predicate, {"aromatic"})):
                aromatic[self._mol.GetAtomWithIdx(at).GetIsAromatic()].append(at)
                continue
            parts = predicate.operands if isinstance(predicate, AllOf) else (predicate,)
            failed = tuple(part for part in parts if at not in self._passing(part))
            lines.append(
                f"Query atom {self._query_numbers[atom]} asks for: "
                f"{atom_words(failed[0] if len(failed) == 1 else AllOf(failed))}. "
                f"Atom {self._numbers[at]} of the molecule is {self._atom_facts(at)}."
            )
        for bond in self._query.bonds:
            begin, end, kinds = bond
            ends = place[begin], place[end]
            if min(ends) < 0 or (kinds >> (kind := self._kind(*ends))) & 1:
                continue
            blamed += ends
            if (self._aromatic_or_not(bond) >> kind) & 1:
                aromatic[(kind >> ORDER_SHIFT) == Order.AROMATIC] += ends
                continue
            lines.append(
                f"Query bond {self._query_numbers[begin]}-{self._query_numbers[end]} asks for: "
                f"{bond_words(kinds)}. Bond {self._numbers[ends[0]]}-{self._numbers[ends[1]]} of "
                f"the molecule is {bond_words(1 << kind)}."
            )
        lines = [self._aromaticity(*side) for side in aromatic.items() if side[1]] + lines
        if len(lines) > _MOST_LISTED:
            lines[_MOST_LISTED:] = [f"There are {len(lines) - _MOST_LISTED} more differences."]
        return Fit(lines, self._mapping(dict(enumerate(place))), self._own(blamed))

    def _aromaticity(self, is_aromatic: bool, atoms: list[int]) -> str:
        where = numbered("atom", self._own(atoms))
        if is_aromatic:
            return f"This ring is aromatic in the molecule ({where}), but not in the query."
        return f"The query is aromatic where the molecule is not ({where})."

    def _partial_fit(self) -> Fit:
        parts, is_decided = _parts_of(self._query), True
        for atoms, bonds in parts:
            found = self._index.search(_part(self._query, atoms, bonds), deadline=self._deadline)
            if found.complete and not len(found.rows):
                return self._fit_of_part(atoms, bonds)
            is_decided &= found.complete
        line = f"Each of the query's {len(parts)} parts fits, but not all on atoms of their own."
        return Fit([line if is_decided else "The cause could not be found in time."], {}, [])

    def _fit_of_part(self, atoms: set[int], bonds: list[Bond]) -> Fit:
        """Say how far a connected part of the query gets, given that it does not fit."""
        lines = self._absent_atoms(atoms)
        best = self._largest_part(atoms, bonds)
        if not (mapping := self._place_part(*best)):
            return Fit(lines, {}, [])
        kept = sorted(self._query_numbers[atom] for atom in mapping)
        lines.append(
            f"The largest part that fits is {self._smiles(mapping, best[1])}: "
            f"query {numbered('atom', kept)}."
        )
        dead_ends = []
        for bond in [b for b in bonds if b not in best[1] and best[0] & {*b[:2]}][:_MOST_LISTED]:
            near, far = bond[:2] if bond.begin in best[0] else bond[1::-1]
            dead_ends.append(mapping[near])
            closing = (
                "which closes a ring" if far in best[0] else atom_words(self._query.atoms[far])
            )
            lines.append(
                f"It cannot go on from query atom {self._query_numbers[near]} to "
                f"{self._query_numbers[far]} ({closing}; bond: {bond_words(bond.kinds)})."
            )
        return Fit(lines, self._mapping(mapping), self._own(dead_ends))

    def _absent_atoms(self, atoms: Collection[int]) -> list[str]:
        absent: dict[Predicate, list[int]] = {}
        for atom in sorted(atoms):
            if not self._place_part({atom}, ()):
                absent.setdefault(self._query.atoms[atom], []).append(self._query_numbers[atom])
        return [
            f"The molecule has no atom for query {numbered('atom', numbers)}: {atom_words(test)}."
            for test, numbers in list(absent.items())[:_MOST_LISTED]
        ]

    def _largest_part(self, atoms: set[int], bonds: list[Bond]) -> tuple[set[int], list[Bond]]:
        """Grow a part from each atom, a bond at a time, for as long as it fits and time allows."""
        best: tuple[set[int], list[Bond]] = set(), []
        for seed in sorted(atoms):
            if self._deadline.is_past() or not self._place_part({seed}, ()):
                continue
            grown, taken, untried = {seed}, list[Bond](), list(bonds)
            while bond := next((b for b in untried if grown & {b.begin, b.end}), None):
                untried.remove(bond)
                if self._fits(_part(self._query, grown | {*bond[:2]}, [*taken, bond])):
                    grown |= {*bond[:2]}
                    taken.append(bond)
            best = max(best, (grown, taken), key=lambda part: len(part[0]) + len(part[1]))
            if len(taken) >= len(bonds) - 1 and len(grown) >= len(atoms) - 1:
                break
        return best

    def _fits(self, query: Query) -> bool:
        return len(self._index.search(query, deadline=self._deadline).rows) > 0

    def _place(self, query: Query) -> list[int]:
        """Return the atom that each of the query's lies on, or nothing if it does not fit."""
        if not self._fits(query):
            return []
        return self._matches(query, limit=1)[0]

    def _matches(self, query: Query, limit: int | None) -> list[list[int]]:
        return self._index.matches(query, _THE_ONLY_ROW, limit=limit)[1].tolist()

    def _place_part(self, atoms: set[int], bonds: Collection[Bond]) -> dict[int, int]:
        place = self._matches(_part(self._query, atoms, bonds), limit=1) if atoms else []
        return dict(zip(sorted(atoms), place[0], strict=True)) if place else {}

    def _passing(self, predicate: Predicate) -> set[int]:
        return {atom for (atom,) in self._matches(Query((predicate,), ()), limit=None)}

    def _kind(self, near: int, far: int) -> int:
        edges = slice(*self._graph.edge_start[near : near + 2].tolist())
        return int(self._graph.edge_label[edges][self._graph.neighbour[edges] == far][0])

    def _own(self, atoms: list[int]) -> list[int]:
        return sorted({self._numbers[atom] for atom in atoms if atom >= 0})

    def _mapping(self, place: dict[int, int]) -> dict[int, int]:
        return {self._query_numbers[a]: self._numbers[at] for a, at in place.items() if at >= 0}

    def _smiles(self, mapping: dict[int, int], bonds: list[Bond]) -> str:
        atoms = [atom for atom in mapping.values() if atom >= 0]
        pairs = [(mapping[begin], mapping[end]) for begin, end, _ in bonds]
        used = [self._mol.GetBondBetweenAtoms(*pair).GetIdx() for pair in pairs if min(pair) >= 0]
        if not atoms:
            return "[H]"
        return Chem.MolFragmentToSmiles(self._mol, atoms, used or None, isomericSmiles=False)

    def _atom_facts(self, at: int) -> str:
        atom = self._mol.GetAtomWithIdx(at)
        sizes = self._mol.GetRingInfo().AtomRingSizes(at)
        facts: list[tuple[Property, int]] = [
            ("element", atom.GetAtomicNum()),
            ("aromatic", int(atom.GetIsAromatic())),
            ("hydrogens", atom.GetTotalNumHs(includeNeighbors=True)),
            ("degree", atom.GetDegree()),
            *(("ring_size", size) for size in sorted(set(sizes))),
        ]
        facts += [] if sizes else [("ring_count", 0)]
        facts += [("charge", atom.GetFormalCharge())] if atom.GetFormalCharge() else []
        return atom_words(AllOf(tuple(Range(name, value, value) for name, value in facts)))


def _loosened(predicate: Predicate, free: Collection[str]) -> Predicate:
    """Stop asking for some properties. What $(...) asks for goes with the details."""

    def rule(test: Range | Recursive, positive: bool) -> Predicate:
        if isinstance(test, Range):
            return constant(positive) if test.property in free else test
        if "degree" not in free:
            return test
        return _loosened(test.query.atoms[0], free) if positive else constant(False)

    return rewritten(predicate, rule)


def _part(query: Query, atoms: set[int], bonds: Collection[Bond]) -> Query:
    others = set(range(len(query.atoms))) - atoms
    return without_atoms(query._replace(bonds=tuple(bonds)), others)


def _parts_of(query: Query) -> list[tuple[set[int], list[Bond]]]:
    parts = map(set, components(neighbours_of(query)))
    return [(atoms, [bond for bond in query.bonds if bond.begin in atoms]) for atoms in parts]
