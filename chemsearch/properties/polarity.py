"""The polar surface area, and the donors and acceptors of hydrogen bonds."""

import numpy as np

from chemsearch.chem import labels
from chemsearch.properties.atom_classes import (
    ANY,
    AROMATIC,
    CHAIN,
    DOUBLE,
    SINGLE,
    TRIPLE,
    AtomClasses,
    Calculator,
    H,
    N,
    O,
    P,
    Rule,
    S,
    sum_by_rules,
    sum_of,
)

# Ertl, Rohde and Selzer, "Fast Calculation of Molecular Polar Surface Area as a Sum of
# Fragment-Based Contributions". By the element, charge, hydrogens and other bonds of an atom.
_AREAS = {
    (N, 0, 0): {"---": 3.24, "-=": 12.36, "#": 23.79, "-==": 11.68, "=#": 13.60}
    | {"::": 12.89, ":::": 4.41, "-::": 4.93, "=::": 8.39},
    (N, 0, 1): {"--": 12.03, "=": 23.85, "::": 15.79},
    (N, 0, 2): {"-": 26.02},
    (N, 1, 0): {"----": 0.0, "--=": 3.01, "-#": 4.36, ":::": 4.10, "-::": 3.88},
    (N, 1, 1): {"---": 4.44, "-=": 13.97, "::": 14.14},
    (N, 1, 2): {"--": 16.61, "=": 25.59},
    (N, 1, 3): {"-": 27.64},
    (O, 0, 0): {"--": 9.23, "=": 17.07, "::": 13.14},
    (O, 0, 1): {"-": 20.23},
    (O, -1, 0): {"-": 23.06},
}
_IN_THREE_RING = {(N, 0, 0): {"---": 3.01}, (N, 0, 1): {"--": 21.94}, (O, 0, 0): {"--": 12.53}}
_BONDS = {"-": SINGLE, "=": DOUBLE, "#": TRIPLE, ":": AROMATIC}


def tpsa(atoms: AtomClasses) -> Calculator:
    is_heavy = ~atoms.far.of(H)
    heavy = atoms.count(ANY, is_heavy)
    counts = {sign: atoms.count(bonds, is_heavy) for sign, bonds in _BONDS.items()}
    # An atom of no listed type gets RDKit's estimate.
    estimate = np.where(atoms.of(N), 30.5 - 8.2 * heavy, 28.5 - 8.6 * heavy) + 1.5 * atoms.hydrogens
    areas = np.maximum(estimate, 0) * atoms.of(N, O)
    for table, applies in (
        (_AREAS, True),
        (_IN_THREE_RING, labels.SMALLEST_RING.read(atoms.traits) == 3),
    ):
        for (element, charge, hydrogens), by_bonds in table.items():
            is_kind = atoms.of(element) & (atoms.charge == charge) & (atoms.hydrogens == hydrogens)
            for signs, area in by_bonds.items():
                has_bonds = [counts[sign] == signs.count(sign) for sign in _BONDS]
                areas[is_kind & applies & (heavy == len(signs)) & np.all(has_bonds, axis=0)] = area
    return sum_of(np.where(atoms.is_in_aryne, np.nan, areas))


def donors(atoms: AtomClasses) -> Calculator:
    charge, valence = atoms.charge, atoms.valence
    is_amine = atoms.aliphatic(N) & ((valence == 3) | (charge == 1) & (valence == 4))
    is_other = (atoms.aliphatic(O, S) | atoms.aromatic(N)) & (charge == 0)
    return sum_of(is_amine & (atoms.hydrogens > 0) | is_other & (atoms.hydrogens == 1))


def acceptors(atoms: AtomClasses) -> Calculator:
    h, charge, is_hetero = atoms.hydrogens, atoms.charge, atoms.far.aliphatic(O, N, P, S)
    is_divalent = atoms.aliphatic(O, S) & (atoms.valence == 2)
    is_amine = atoms.aliphatic(N) & (atoms.valence == 3)
    is_azine = atoms.aromatic(N) & (h == 0) & (atoms.connections == 2)
    rules = [
        Rule(1, is_divalent & (h == 0) | atoms.aliphatic(O, S) & (charge == -1)),
        Rule(1, is_divalent & (h == 1), SINGLE, ~atoms.has(DOUBLE, is_hetero)),  # not an acid
        Rule(0, is_amine, SINGLE, atoms.has(DOUBLE & CHAIN, is_hetero)),  # an amide
        Rule(1, is_amine | (is_azine | atoms.aromatic(O, S)) & (charge == 0)),
    ]
    return sum_by_rules(rules, np.ones_like(h))
