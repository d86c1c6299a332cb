"""What follows from the atoms alone: weights, the formula, and counts."""

from functools import cache, partial

import numpy as np
from rdkit import Chem
from rdkit.Chem import rdMolDescriptors

from chemsearch.chem import masses
from chemsearch.graph.labelled import Graphs, owners
from chemsearch.properties.atom_classes import AtomClasses, C, Calculator, H, sum_of


def weight(atoms: AtomClasses) -> Calculator:
    own = masses.daltons(atoms.element, atoms.isotope)
    return sum_of(own + atoms.implicit_hydrogens * Chem.Atom(H).GetMass())


def exact_mass(atoms: AtomClasses) -> Calculator:
    own = masses.of_nuclides(_exact_mass, atoms.element, atoms.isotope)
    electron = _exact_mass(H, 0) - _exact_mass(H, 0, charge=1)
    return sum_of(own + atoms.implicit_hydrogens * _exact_mass(H, 0) - atoms.charge * electron)


@cache
def _exact_mass(element: int, isotope: int, charge: int = 0) -> float:
    atom, mol = Chem.Atom(element), Chem.RWMol()
    atom.SetIsotope(isotope)
    atom.SetFormalCharge(charge)
    atom.SetNoImplicit(True)
    mol.AddAtom(atom)
    mol.UpdatePropertyCache(strict=False)
    return rdMolDescriptors.CalcExactMolWt(mol)


def heavy_atoms(atoms: AtomClasses) -> Calculator:
    return sum_of(atoms.element > H)


def charge(atoms: AtomClasses) -> Calculator:
    return sum_of(atoms.charge)


def fsp3(atoms: AtomClasses) -> Calculator:
    carbons, saturated = sum_of(atoms.of(C)), sum_of(atoms.of(C) & (atoms.connections == 4))
    return lambda graphs: saturated(graphs) / np.maximum(carbons(graphs), 1)


def formula(atoms: AtomClasses) -> Calculator:
    return partial(_formulas, atoms)


def _formulas(atoms: AtomClasses, graphs: Graphs) -> np.ndarray:
    """RDKit writes carbon, hydrogen, the rest by the alphabet, and then the charge."""
    size, row, classes = (
        len(graphs.vertex_start) - 1,
        owners(graphs.vertex_start),
        graphs.vertex_label,
    )
    elements, formulas = atoms.element[classes], np.full(size, "", object)
    symbol_of = Chem.GetPeriodicTable().GetElementSymbol
    others = set(np.flatnonzero(np.bincount(elements)).tolist()) - {C, H}
    for element in C, H, *sorted(others, key=symbol_of):
        counts = np.bincount(row[elements == element], minlength=size)
        if element == H:
            counts += np.bincount(row, atoms.implicit_hydrogens[classes], size).astype(np.int64)
        _append(formulas, symbol_of(element), counts)
    charges = np.bincount(row, atoms.charge[classes], size).astype(np.int64)
    _append(formulas, "+", charges)
    _append(formulas, "-", -charges)
    return formulas


def _append(formulas: np.ndarray, symbol: str, counts: np.ndarray) -> None:
    texts = ["", symbol, *(f"{symbol}{count}" for count in range(2, counts.max(initial=0) + 1))]
    having = np.flatnonzero(counts > 0)
    formulas[having] += np.array(texts, object)[counts[having]]
