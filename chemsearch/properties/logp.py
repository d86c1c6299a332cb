"""logP as a sum over atom types.

Wildman and Crippen, "Prediction of Physicochemical Parameters by Atomic Contribution Methods". The
comments give the paper's names for the types. Their order is RDKit's.
"""

from collections.abc import Iterator

import numpy as np

from chemsearch.properties.atom_classes import (
    AROMATIC,
    BR,
    CL,
    DOUBLE,
    PLAIN,
    SINGLE,
    TRIPLE,
    AtomClasses,
    C,
    Calculator,
    F,
    H,
    I,
    N,
    O,
    P,
    Rule,
    S,
    sum_by_rules,
)

_HALOGENS = F, CL, BR, I
_ALKALI_METALS = 3, 11, 19, 37, 55
_OTHER_MAIN_GROUP = 4, 12, 20, 38, 56, 5, 13, 31, 49, 81, 14, 32, 50, 82, 33, 51, 83, 34, 52, 84
_TRANSITION_METALS = *range(21, 31), *range(39, 49), *range(72, 81)


def logp(atoms: AtomClasses) -> Calculator:
    kinds = _aliphatic_carbon, _aromatic_carbon, _nitrogen, _oxygen, _others
    heavy = sum_by_rules((r for kind in kinds for r in kind(atoms)), np.ones_like(atoms.degree))
    hydrogens = sum_by_rules(_hydrogen_on(atoms), atoms.hydrogens)
    return lambda graphs: heavy(graphs) + hydrogens(graphs)


def _aliphatic_carbon(atoms: AtomClasses) -> Iterator[Rule]:
    far, h, is_carbon = atoms.far, atoms.hydrogens, atoms.aliphatic(C)
    is_sp3 = is_carbon & (atoms.connections == 4)
    carbons, chains = atoms.count(PLAIN, far.aliphatic(C)), atoms.count(PLAIN, far.aliphatic())
    aryls, on_aryl_carbon = atoms.count(PLAIN, far.is_aromatic), atoms.has(PLAIN, far.aromatic(C))
    is_hetero = far.aliphatic(N, O, P, S, *_HALOGENS)
    on_hetero = atoms.has(PLAIN, is_hetero) & (is_sp3 | is_carbon & (h == 3)) & (h + chains >= 4)
    alkenes = atoms.count(DOUBLE, far.aliphatic(C)) * is_carbon
    yield Rule(0.1441, is_carbon & (h + carbons >= 4) & (h >= 2) & (h <= 4))  # C1
    yield Rule(0, is_carbon & ((h == 1) & (carbons >= 3) | (carbons >= 4)))  # C2
    yield Rule(-0.2035, on_hetero & (h >= 2))  # C3
    yield Rule(-0.2051, on_hetero)  # C4
    yield Rule(-0.2783, is_carbon & atoms.has(DOUBLE, far.aliphatic() & ~far.of(C)))  # C5
    yield Rule(0.1551, (alkenes > 1) | (alkenes == 1) & (h <= 2) & (h + chains >= 2))  # C6
    yield Rule(0.0017, is_carbon & (atoms.connections == 2) & atoms.has(TRIPLE, far.aliphatic()))
    yield Rule(0.08452, is_carbon & (h == 3) & on_aryl_carbon)  # C8
    yield Rule(-0.1444, is_carbon & (h == 3) & (aryls > 0))  # C9
    for value, hydrogens in (-0.0516, 2), (0.1193, 1), (-0.0967, 0):  # C10 to C12
        yield Rule(value, is_sp3 & (h == hydrogens) & (aryls > 0))
    is_styrene = (aryls > 0) & ((chains > 0) | (h == 1) | on_aryl_carbon & (aryls > 1))
    yield Rule(0.264, (alkenes > 0) & is_styrene | is_carbon & atoms.has(DOUBLE, far.aromatic(C)))
    yield Rule(0.2148, is_sp3 & atoms.has(PLAIN, far.aliphatic() & ~is_hetero & ~far.of(C)))  # C27
    yield Rule(0.08129, is_carbon)  # CS


def _aromatic_carbon(atoms: AtomClasses) -> Iterator[Rule]:
    far, is_carbon = atoms.far, atoms.aromatic(C)
    is_rare = far.aliphatic() & ~far.of(C, N, O, S, *_HALOGENS)
    yield Rule(-0.5443, is_carbon & (atoms.hydrogens == 0) & atoms.has(SINGLE, is_rare))  # C13
    for value, halogen in zip((0, 0.245, 0.198, 0), _HALOGENS, strict=True):  # C14 to C17
        yield Rule(value, is_carbon & atoms.has(PLAIN, far.of(halogen)))
    yield Rule(0.1581, is_carbon & (atoms.hydrogens == 1))  # C18
    ring_bonds = atoms.count(AROMATIC, far.is_aromatic) * is_carbon
    yield Rule(0.2955, ring_bonds >= 3)  # C19
    yield Rule(0.2713, (ring_bonds == 2) & atoms.has(SINGLE, far.is_aromatic))  # C20
    for value, element in (0.136, C), (0.4619, N), (0.5437, O), (0.1893, S):  # C21 to C24
        yield Rule(value, (ring_bonds == 2) & atoms.has(SINGLE, far.aliphatic(element)))
    yield Rule(-0.8186, (ring_bonds == 2) & atoms.has(DOUBLE, far.aliphatic(C, N, O)))  # C25
    yield Rule(0.08129, is_carbon)  # CS


def _nitrogen(atoms: AtomClasses) -> Iterator[Rule]:
    far, h, charge = atoms.far, atoms.hydrogens, atoms.charge
    is_positive, is_negative = (charge >= 1) & (charge <= 3), (charge >= -3) & (charge <= -1)
    is_neutral, is_cation = atoms.aliphatic(N) & (charge == 0), atoms.aliphatic(N) & is_positive
    chains, aryls = atoms.count(PLAIN, far.aliphatic()), atoms.count(PLAIN, far.is_aromatic)
    both, is_imine = chains + aryls, atoms.has(DOUBLE, ~far.of(H))
    is_nitrile = atoms.has(TRIPLE, far.aliphatic())
    yield Rule(-1.019, is_neutral & (h == 2) & (chains > 0))  # N1
    yield Rule(-0.7096, is_neutral & (h == 1) & (chains > 1))  # N2
    yield Rule(-1.027, is_neutral & (h == 2) & (aryls > 0))  # N3
    yield Rule(-0.5188, is_neutral & (h == 1) & (aryls > 0) & (both > 1))  # N4
    yield Rule(0.08387, is_neutral & (h == 1) & is_imine)  # N5
    yield Rule(0.1836, is_neutral & is_imine & (both > 0))  # N6
    yield Rule(-0.3187, is_neutral & (chains > 2))  # N7
    yield Rule(-0.4458, is_neutral & (both > 2))  # N8
    yield Rule(0.01508, is_neutral & is_nitrile)  # N9
    yield Rule(-1.95, is_cation & (h >= 1) & (h <= 3))  # N10
    yield Rule(-0.3239, atoms.aromatic(N) & (charge == 0))  # N11
    yield Rule(-1.119, atoms.aromatic(N) & is_positive)  # N12
    is_iminium = atoms.has(DOUBLE, far.aliphatic()) & (chains > 0) & (both > 1)
    is_diazo = atoms.has(DOUBLE, far.of(C)) & atoms.has(DOUBLE, far.of(N))
    yield Rule(-0.3396, is_cation & (h == 0) & ((chains > 3) | is_iminium | is_diazo))  # N13
    is_anion = atoms.aliphatic(N) & is_negative
    yield Rule(0.2887, is_cation & is_nitrile | is_anion)  # N14
    yield Rule(0.2887, is_cation & (atoms.count(DOUBLE, far.aliphatic(N)) > 1), DOUBLE, is_anion)
    yield Rule(-0.4806, atoms.of(N))  # NS


def _oxygen(atoms: AtomClasses) -> Iterator[Rule]:
    far, h, charge, is_oxygen = atoms.far, atoms.hydrogens, atoms.charge, atoms.aliphatic(O)
    chains, aryls = atoms.count(PLAIN, far.aliphatic()), atoms.count(PLAIN, far.is_aromatic)
    is_oxide = is_oxygen & (atoms.connections == 1) & (charge < 0) & (charge >= -3)
    oxygens = atoms.count(DOUBLE, far.aliphatic(O)) * atoms.aliphatic(C)
    yield Rule(0.1552, atoms.aromatic(O))  # O1
    yield Rule(-0.2893, is_oxygen & (h >= 1) & (h <= 2))  # O2
    yield Rule(-0.0684, is_oxygen & (chains > 1))  # O3
    yield Rule(-0.4195, is_oxygen & (chains + aryls > 1))  # O4
    yield Rule(0.0335, is_oxygen & atoms.has(DOUBLE, far.of(N, O)))  # O5
    yield Rule(0.0335, is_oxide & atoms.has(PLAIN, far.of(N)))
    yield Rule(-0.3339, is_oxide & atoms.has(PLAIN, far.of(S)))  # O6
    yield Rule(-0.3339, is_oxygen & (charge == 0), DOUBLE, atoms.of(S) & (charge == 0))
    yield Rule(-1.326, is_oxygen & (charge == -1), PLAIN, oxygens > 0)  # O12
    yield Rule(-1.189, is_oxide & atoms.has(PLAIN, ~far.of(H)))  # O7
    yield Rule(0.1788, is_oxygen & atoms.has(DOUBLE, far.aromatic(C)))  # O8

    # The rest go by the carbonyl's carbon.
    is_acyl, on_aryl_carbon = oxygens > 0, atoms.has(PLAIN, far.aromatic(C))
    is_aliphatic = atoms.has(PLAIN, far.aliphatic(C)) & (chains > 1) | (h == 2)
    is_aliphatic |= (h == 1) & atoms.has(PLAIN, far.aliphatic(C, N, O))
    is_aliphatic |= (oxygens > 1) & (atoms.connections == 2)
    is_aromatic = atoms.has(PLAIN, far.of(C)) & (aryls > 0) & (chains + aryls > 1)
    is_aromatic |= on_aryl_carbon & (h == 1)
    yield Rule(-0.1526, is_oxygen, DOUBLE, is_acyl & is_aliphatic)  # O9
    yield Rule(0.1129, is_oxygen, DOUBLE, is_acyl & is_aromatic)  # O10
    yield Rule(0.4833, is_oxygen, DOUBLE, is_acyl & (atoms.count(PLAIN, ~far.of(H, C)) > 1))  # O11
    yield Rule(-0.1188, is_oxygen)  # OS


def _others(atoms: AtomClasses) -> Iterator[Rule]:
    charge = atoms.charge
    for value, halogen in zip((0.4202, 0.6895, 0.8456, 0.8857), _HALOGENS, strict=True):
        yield Rule(value, atoms.of(halogen) & (charge == 0))
    is_ion = atoms.of(*_HALOGENS) & (charge == -1) | atoms.of(I) & (charge >= 1) & (charge <= 3)
    yield Rule(-2.996, is_ion | atoms.of(*_ALKALI_METALS) & (charge == 1))  # Hal
    yield Rule(0.8612, atoms.of(P))
    is_oxidised = (charge == 0) & atoms.has(DOUBLE, atoms.far.aliphatic(N, O, P, S))
    is_ionic = np.isin(charge, (-4, -3, -2, -1, 1, 2, 3, 5, 6))
    yield Rule(-0.0024, atoms.aliphatic(S) & (is_ionic | is_oxidised))  # S2
    yield Rule(0.6482, atoms.aliphatic(S))  # S1
    yield Rule(0.6237, atoms.aromatic(S))  # S3
    yield Rule(-0.3808, atoms.of(*_ALKALI_METALS, *_OTHER_MAIN_GROUP))  # Me1
    yield Rule(-0.0025, atoms.of(*_TRANSITION_METALS))  # Me2
    # A hydrogen in the graph is counted by the atom that bears it, if there is just one.
    is_borne = (atoms.connections == 1) & atoms.has(SINGLE, ~atoms.far.of(H))
    yield Rule(np.nan, atoms.of(H) & ~is_borne)


def _hydrogen_on(atoms: AtomClasses) -> Iterator[Rule]:
    far, is_oxygen = atoms.far, atoms.aliphatic(O)
    is_alkyl_or_aryl = atoms.aliphatic(C) & (atoms.connections == 4) | atoms.aromatic(C)
    on_other = (atoms.hydrogens > 1) | atoms.has(PLAIN, ~far.of(H, C, N, O, S))
    is_unsaturated = atoms.aliphatic(C) & atoms.has(DOUBLE, far.of(C, N) | far.aliphatic(O, S))
    yield Rule(0.123, atoms.of(C, H))  # H1
    yield Rule(-0.2677, is_oxygen, PLAIN, is_alkyl_or_aryl)  # H2
    yield Rule(-0.2677, is_oxygen & on_other | ~atoms.of(N, O))
    yield Rule(0.2142, atoms.of(N) | is_oxygen & atoms.has(PLAIN, far.of(N)))  # H3
    yield Rule(0.298, is_oxygen, PLAIN, is_unsaturated | atoms.aliphatic(O, S))  # H4
    yield Rule(0.1125, atoms.of(O))  # HS
