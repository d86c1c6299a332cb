"""The rings of a query, read as aromatic and as not.

RDKit judges a ring with a query atom or bond once, though its *plain readings* may differ: with
[C,N] in it, a ring is cyclopentadiene or pyrrole. Each verdict gives a form of the query.
"""

from collections.abc import Iterator
from itertools import product
from math import prod

from rdkit import Chem

from chemsearch.chem.parsing import RDKIT_ERRORS
from chemsearch.chem.stereo_elements import bonds_of
from chemsearch.graph.connectivity import components, edges_on_cycles
from chemsearch.query.logic import (
    ELEMENTS,
    HYDROGEN,
    all_of,
    equal,
    freed,
    may_hold,
    only_value,
)
from chemsearch.query.predicates import (
    ANY_ATOM,
    AROMATIC,
    Predicate,
    Query,
    neighbours_of,
    topology,
)
from chemsearch.query.rdkit_trees import kinds_of_type
from chemsearch.query.skeleton import is_safe_for_rdkit, skeleton
from chemsearch.query.translating import WRITTEN_AS

_MOST_READINGS = 512  # of one ring system
_MOST_VERDICTS = 64  # on all of them together
_CARBON, _HETEROATOMS = 6, (7, 8, 16, 34, 15, 52, 5, 14)
_TYPE = Chem.BondType
_DRAWN_TYPES = {1: _TYPE.SINGLE, 2: _TYPE.DOUBLE, 3: _TYPE.TRIPLE, 4: _TYPE.AROMATIC}

Verdict = tuple[tuple[int, int], ...]  # the number and the kinds of each bond in a ring system


def aromatic_readings(mol: Chem.Mol, drawn: Query) -> list[Query]:
    """Return a drawing's query for each way in which its rings can be read, and last as it is."""
    if not mol.HasQuery() or not is_safe_for_rdkit(drawn):
        return [drawn]
    bonds = bonds_of(mol)
    choices = [_RingSystem(mol, bonds, drawn, ring).verdicts() for ring in _ring_systems(drawn)]
    if prod(map(len, choices)) > _MOST_VERDICTS:
        choices = [[_any_of(verdicts)] for verdicts in choices]
    readings = [_with_kinds(drawn, dict(sum(chosen, ()))) for chosen in product(*choices)]
    return [*readings, drawn]


def plain_readings(mol: Chem.Mol, drawn: Query, most: int) -> dict[Query, Chem.Mol] | None:
    """Return the readings of a drawing with their molecules, or None if it has too many.

    An R group stays open, and a generic atom is read as the commonest elements.
    """
    atoms = [_narrowed(atom, at in drawn.hydrogen_sites) for at, atom in enumerate(drawn.atoms)]
    bonds = [
        [
            own._replace(kinds=kinds_of_type(each) & topology(own.kinds))
            for each in _types_of(bond, own.kinds)
        ]
        if bond.HasQuery() or bond.GetIsAromatic()
        else [own]
        for bond, own in zip(bonds_of(mol), drawn.bonds, strict=True)
    ]
    if prod(map(len, atoms)) * prod(map(len, bonds)) > most:
        return None
    readings = {}
    for chosen in product(product(*atoms), product(*bonds)):
        reading = drawn._replace(atoms=chosen[0], bonds=chosen[1])
        if (nearest := skeleton(mol, reading)) is not None:
            aromatic = (bond.GetIdx() for bond in bonds_of(nearest) if bond.GetIsAromatic())
            readings[_with_kinds(reading, dict.fromkeys(aromatic, AROMATIC))] = nearest
    return readings


def _narrowed(predicate: Predicate, names_hydrogen: bool) -> list[Predicate]:
    if only_value(predicate, "element") is not None or (
        predicate == ANY_ATOM and not names_hydrogen
    ):
        return [predicate]
    common = (_CARBON, *_HETEROATOMS[:3])
    listed = [each for each in ELEMENTS[1:] if may_hold(predicate, {"element": each})]
    elements = listed if len(listed) <= len(_HETEROATOMS) else [e for e in common if e in listed]
    narrowed = [all_of(equal("element", each), freed(predicate, ["element"])) for each in elements]
    return [*narrowed, HYDROGEN] if names_hydrogen else narrowed or [predicate]


def kekule_reading(mol: Chem.Mol, drawn: Query) -> Query:
    """Spell out the rings that a molecule may hold without their aromaticity, as a sulfone does.

    A ring such as benzene or pyridine is aromatic wherever it occurs, so it stays as it is.
    """
    if not is_safe_for_rdkit(drawn):
        return drawn
    try:
        Chem.Kekulize(kekule := Chem.Mol(mol))
    except RDKIT_ERRORS:
        return drawn
    bonds, kept = bonds_of(kekule), set[int]()
    for ring in kekule.GetRingInfo().BondRings():
        if len(ring) == 6 and sum(bonds[at].GetBondType() == _TYPE.DOUBLE for at in ring) == 3:
            kept.update(ring)
    spelled = {
        number: kinds_of_type(bond.GetBondType())
        for number, bond in enumerate(bonds)
        if drawn.bonds[number].kinds == AROMATIC and not bond.HasQuery() and number not in kept
    }
    return _with_kinds(drawn, spelled)


def _with_kinds(query: Query, kinds: dict[int, int]) -> Query:
    bonds = [bond._replace(kinds=kinds.get(at, bond.kinds)) for at, bond in enumerate(query.bonds)]
    aromatic = {frozenset(bonds[at][:2]) for at in kinds if kinds[at] & AROMATIC}
    stereo = tuple(row for row in query.stereo if frozenset(row[:2]) not in aromatic)
    return query._replace(bonds=tuple(bonds), stereo=stereo)


def _any_of(verdicts: list[Verdict]) -> Verdict:
    joined: dict[int, int] = {}
    for number, kinds in (each for verdict in verdicts for each in verdict):
        joined[number] = joined.get(number, 0) | kinds
    return tuple(joined.items())


def _ring_systems(query: Query) -> Iterator[set[int]]:
    """Yield the atoms of each set of fused rings."""
    around = neighbours_of(query)
    on_cycles = edges_on_cycles(around)
    in_rings = [[far for far in own if (at, far) in on_cycles] for at, own in enumerate(around)]
    return (set(atoms) for atoms in components(in_rings) if len(atoms) > 1)


class _RingSystem:
    """Some fused rings with the atoms next to them, which is all that aromaticity hangs on."""

    def __init__(self, mol: Chem.Mol, bonds: list[Chem.Bond], drawn: Query, ring: set[int]) -> None:
        self._bonds, self._drawn = bonds, drawn
        near = {at: {*bond[:2]} for at, bond in enumerate(drawn.bonds) if ring & {*bond[:2]}}
        self._in_ring = [at for at, ends in near.items() if ends <= ring]
        self._types = {at: _types_of(bonds[at], drawn.bonds[at].kinds) for at in near}
        telling = ring.union(*(near[at] for at in near if self._types[at] != [_TYPE.SINGLE]))
        atoms = {at: mol.GetAtomWithIdx(at) for ends in near.values() for at in sorted(ends)}
        self._atoms = {
            at: _atoms_of(atom, drawn.atoms[at]) if at in telling else [Chem.Atom(0)]
            for at, atom in atoms.items()
        }
        self._is_plain = not any(
            part.HasQuery() for part in (*atoms.values(), *(bonds[at] for at in near))
        )

    def verdicts(self) -> list[Verdict]:
        as_it_is = tuple((at, self._drawn.bonds[at].kinds) for at in self._in_ring)
        is_free = all(self._bonds[at].HasQuery() and kinds & AROMATIC for at, kinds in as_it_is)
        if self._is_plain or is_free:
            return [as_it_is]
        if prod(map(len, [*self._atoms.values(), *self._types.values()])) > _MOST_READINGS:
            return [_any_of([self._verdict(set()), self._verdict(set(self._in_ring))])]
        readings = product(product(*self._atoms.values()), product(*self._types.values()))
        found = {self._aromatic_bonds(*reading) for reading in readings}
        ranked = sorted(found, key=lambda bonds: (-len(bonds), sorted(bonds)))
        return list(map(self._verdict, ranked))

    def _aromatic_bonds(
        self, atoms: tuple[Chem.Atom, ...], types: tuple[Chem.BondType, ...]
    ) -> frozenset[int]:
        """Return the bonds that are aromatic in one reading."""
        built = Chem.RWMol()
        place = {at: built.AddAtom(atom) for at, atom in zip(self._atoms, atoms, strict=True)}
        for number, bond_type in zip(self._types, types, strict=True):
            begin, end, _ = self._drawn.bonds[number]
            built.AddBond(place[begin], place[end], bond_type)
        if Chem.SanitizeMol(built, catchErrors=True):
            return frozenset()  # another element may have the valence, as in a sulfone
        flags = (bond.GetIsAromatic() for bond in built.GetBonds())
        return frozenset(at for at, flag in zip(self._types, flags, strict=True) if flag)

    def _verdict(self, aromatic: frozenset[int] | set[int]) -> Verdict:
        def kinds_at(number: int) -> int:
            kinds = self._drawn.bonds[number].kinds
            if not self._bonds[number].HasQuery():
                return AROMATIC if number in aromatic else kinds_of_type(self._types[number][0])
            if number not in aromatic or kinds & AROMATIC:
                return kinds
            return AROMATIC & topology(kinds)

        return tuple((number, kinds_at(number)) for number in self._in_ring)


def _types_of(bond: Chem.Bond, kinds: int) -> list[Chem.BondType]:
    if not bond.HasQuery():
        as_drawn = bond.GetIntProp(WRITTEN_AS) if bond.HasProp(WRITTEN_AS) else 0
        is_changed = bond.GetBondType() == _TYPE.AROMATIC and as_drawn in _DRAWN_TYPES
        return [_DRAWN_TYPES[as_drawn] if is_changed else bond.GetBondType()]
    admitted = [each for each in _DRAWN_TYPES.values() if kinds & kinds_of_type(each)]
    usual = [each for each in admitted if each in (_TYPE.SINGLE, _TYPE.DOUBLE)]
    return usual or admitted or [_TYPE.SINGLE]


def _atoms_of(atom: Chem.Atom, predicate: Predicate) -> list[Chem.Atom]:
    """Return carbon and one heteroatom, as far as they are allowed. The others behave like it."""
    if (only := only_value(predicate, "element")) is None:
        allowed = [
            each for each in (_CARBON, *_HETEROATOMS) if may_hold(predicate, {"element": each})
        ]
        elements = allowed[: 2 if _CARBON in allowed else 1] or [0]
    else:
        elements = [only]
    plain = [Chem.Atom(element) for element in elements]
    for each in plain:
        each.SetFormalCharge(atom.GetFormalCharge() or only_value(predicate, "charge") or 0)
        if not atom.HasQuery():
            each.SetNumRadicalElectrons(atom.GetNumRadicalElectrons())
    return plain
