"""Random molecules and queries as plain Python, and a matcher too simple to be wrong."""

from typing import NamedTuple

import numpy as np

from chemsearch.chem import labels
from chemsearch.chem.molecules import Molecules
from chemsearch.graph.labelled import Graphs, offsets_of
from chemsearch.query.predicates import (
    ANY_ATOM,
    ANY_BOND,
    AllOf,
    AnyOf,
    Bond,
    Not,
    Query,
    Range,
    Recursive,
)

ELEMENTS = [6, 6, 6, 6, 7, 7, 8, 16, 78, 92]
ORDERS = [0, 0, 0, 0, 1, 2, 3, 3]
HYDROGEN = {"element": 1, "charge": 0, "implicit_hydrogens": 0}


class Molecule(NamedTuple):
    atoms: list[dict[str, int]]
    around: list[dict[int, int]]  # each atom's neighbours, and the kind of the bond to each


def random_molecule(random, size, most_neighbours=4, orders=ORDERS):
    atoms = [
        {
            "element": random.choice(ELEMENTS),
            "charge": random.choice([0] * 7 + [1]),
            "implicit_hydrogens": random.choice([0, 0, 1, 2]),
        }
        for _ in range(size)
    ]
    around = [{} for _ in atoms]
    numbers = random.sample(range(size), size)
    chain = [at for at in range(1, size) if random.random() < 0.95]
    for at in chain + random.choices(range(size), k=size // 4):
        one, two = numbers[at], numbers[max(at - random.randint(1, 6), 0)]
        if one != two and max(len(around[one]), len(around[two])) < most_neighbours:
            around[one][two] = around[two][one] = 2 * random.choice(orders)
    for one, bonds in enumerate(around):
        for two in bonds:
            bonds[two] |= _is_on_a_cycle(around, one, two)
    return Molecule(atoms, around)


def _is_on_a_cycle(around, one, two):
    reached = [far for far in around[one] if far != two]
    for atom in reached:
        if atom == two:
            return True
        reached += [far for far in around[atom] if far != one and far not in reached]
    return False


def as_arrays(molecules):
    fields = {
        "element": labels.ELEMENT,
        "charge": labels.CHARGE,
        "implicit_hydrogens": labels.HYDROGENS,
    }
    atoms = [atom for molecule in molecules for atom in molecule.atoms]
    around = [sorted(bonds.items()) for molecule in molecules for bonds in molecule.around]
    label = [sum(atom[n] + f.bias << f.shift for n, f in fields.items()) for atom in atoms]
    graphs = Graphs(
        offsets_of(np.array([len(molecule.atoms) for molecule in molecules], np.int64)),
        np.array(label, np.int64),
        offsets_of(np.array([len(bonds) for bonds in around], np.int64)),
        np.array([far for bonds in around for far, _ in bonds], np.int32),
        np.array([kind for bonds in around for _, kind in bonds], np.int32),
    )
    return Molecules(
        graphs,
        np.zeros(len(atoms), np.int64),
        np.zeros(len(molecules) + 1, np.int64),
        np.empty(0, labels.STEREO),
        np.zeros(len(molecules), np.uint8),
    )


def random_query(random, molecule, size, looseness=0.0, parts=1, start=None):
    """Cut a query out of a molecule. ``looseness`` is the share of lists, negations and so on."""
    chosen = []
    for _ in range(parts):
        part = [random.randrange(len(molecule.atoms)) if start is None else start]
        for _ in range(size - 1):
            rim = [far for atom in part for far in molecule.around[atom] if far not in part]
            part += random.sample(rim, min(len(rim), 1))
        chosen += [atom for atom in part if atom not in chosen]
    atoms = [_random_predicate(random, molecule, atom, looseness) for atom in chosen]
    bonds = [
        Bond(begin, end, _random_kinds(random, molecule.around[one][two], looseness))
        for begin, one in enumerate(chosen)
        for end, two in enumerate(chosen[:begin])
        if two in molecule.around[one]
    ]
    sites = []
    while random.random() < looseness / 2:
        sites.append(len(atoms))
        bonds.append(Bond(random.randrange(len(chosen)), len(atoms), 3))
        atoms.append(AnyOf((_element(1), _element(random.choice(ELEMENTS)))))
    return Query(tuple(atoms), tuple(bonds), (), tuple(sites))


def _element(number):
    return Range("element", number, number)


def _random_predicate(random, molecule, atom, looseness):
    own = _element(molecule.atoms[atom]["element"])
    if random.random() >= looseness:
        return own
    if random.random() < 0.4:
        start = random.choice([atom, None])
        inner = Recursive(random_query(random, molecule, random.randint(1, 4), 0.25, 1, start))
        return random.choice([inner, Not(inner), AllOf((own, Not(inner))), AnyOf((own, inner))])
    other = _element(random.choice(ELEMENTS))
    test = Range(random.choice(["charge", "implicit_hydrogens"]), random.randint(0, 1), 1)
    return random.choice([ANY_ATOM, Not(other), AnyOf((own, other)), AllOf((own, test))])


def _random_kinds(random, kind, looseness):
    own = 3 << (kind & ~1)
    if random.random() >= looseness:
        return own
    return random.choice([ANY_BOND, 1 << kind, own | 3 << 2 * random.choice(ORDERS)])


def with_hydrogens(molecule):
    """Return the molecule with hydrogen atoms after its own, and how each atom is reported."""
    atoms, around = list(molecule.atoms), [dict(bonds) for bonds in molecule.around]
    names = list(range(len(atoms)))
    for host, atom in enumerate(molecule.atoms):
        for _ in range(atom["implicit_hydrogens"]):
            around[host][len(atoms)] = 0
            atoms.append(HYDROGEN)
            around.append({host: 0})
            names.append(-1 - host)
    return Molecule(atoms, around), names


def embeddings(query, molecule, image=()):
    """Yield every embedding in a molecule with hydrogens that begins with ``image``."""
    if image:
        at, atom = len(image) - 1, image[-1]
        if molecule.atoms[atom] is HYDROGEN and at not in query.hydrogen_sites:
            return
        for begin, end, kinds in query.bonds:
            if max(begin, end) == at:
                kind = molecule.around[image[begin]].get(image[end])
                if kind is None or not kinds >> kind & 1:
                    return
        if not _holds(query.atoms[at], molecule, atom):
            return
    if len(image) == len(query.atoms):
        yield image
        return
    bonded = [min(bond[:2]) for bond in query.bonds if max(bond[:2]) == len(image)]
    for atom in molecule.around[image[bonded[0]]] if bonded else range(len(molecule.atoms)):
        if atom not in image:
            yield from embeddings(query, molecule, (*image, atom))


def _holds(predicate, molecule, atom):
    if isinstance(predicate, Range):
        return predicate.low <= molecule.atoms[atom][predicate.property] <= predicate.high
    if isinstance(predicate, Not):
        return not _holds(predicate.operand, molecule, atom)
    if isinstance(predicate, Recursive):
        return any(embeddings(predicate.query, molecule, (atom,)))
    join = all if isinstance(predicate, AllOf) else any
    return join(_holds(operand, molecule, atom) for operand in predicate.operands)
