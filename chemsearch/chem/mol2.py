"""A MOL2 record as a molecule.

RDKit's reader expects the atom types of one program, Corina. On those of others it fails, or it
invents charges. But a record with all its hydrogens needs no types: its bonds, and any charges that
it states, leave one structure. RDKit reads only those in which charges have to be guessed.
"""

import re
from contextlib import suppress

from rdkit import Chem

from chemsearch.chem.doubts import add_doubt
from chemsearch.errors import ChemsearchError

_SECTION = re.compile(r"(?m)^[ \t]*@<TRIPOS>(\w+).*\n")
_ORDERS = {"1": 1, "am": 1, "ar": 1, "2": 2, "3": 3}
_BOND_TYPES = {1: Chem.BondType.SINGLE, 2: Chem.BondType.DOUBLE, 3: Chem.BondType.TRIPLE}
_ELEMENTS = {Chem.GetPeriodicTable().GetElementSymbol(number): number for number in range(1, 119)}
_BARE_CARBON = Chem.MolFromSmarts("[#6+0;v0,v1,v2,v3]")
_CHARGES = "UNITY_ATOM_ATTR"  # the section in which Open Babel states formal charges
_ANY_VALENCE = -1
_ROUNDING = 0.1  # of a sum of partial charges

Rows = list[list[str]]


def read_mol2(text: str, sanitise: bool) -> Chem.Mol | None:
    _, *parts = _SECTION.split(text)
    sections = {
        name: [line.split() for line in body.splitlines() if line.strip()]
        for name, body in zip(parts[::2], parts[1::2], strict=True)
    }
    stated, total = None, _net_charge(sections)
    with suppress(ValueError, LookupError, RuntimeError, StopIteration):  # RDKit will say why
        stated = _as_stated(sections)
        stated.SetProp("_Name", text.split("\n", 2)[1].strip())
    mol = stated
    # The carbons of an aromatic dication pair up too, and give its reduced form.
    if stated is None or not (_CHARGES in sections or _is_aromatic_as_stated(stated, sections)):
        guessed = Chem.MolFromMol2Block(text, sanitise or stated is not None, False)
        is_better = guessed is not None and total in (None, Chem.GetFormalCharge(guessed))
        if stated is None or (is_better and _is_aromatic_as_stated(guessed, sections)):
            mol = guessed
    if mol is None or not sanitise:
        return mol
    if stated is None and mol.HasSubstructMatch(_BARE_CARBON):
        raise ChemsearchError("the MOL2 lacks hydrogens, without which its charges cannot be told")
    if total not in (None, charge := Chem.GetFormalCharge(mol)):
        add_doubt(mol, f"its charge is read as {charge}, but its atoms' charges add up to {total}")
    return mol


def _is_aromatic_as_stated(mol: Chem.Mol, sections: dict[str, Rows]) -> bool:
    index_of = {row[0]: index for index, row in enumerate(sections["ATOM"])}
    ends = (row[1:3] for row in sections.get("BOND", []) if row[3] == "ar")
    bonds = (mol.GetBondBetweenAtoms(*map(index_of.get, pair)) for pair in ends)
    return all(bond.GetIsAromatic() for bond in bonds if bond is not None and bond.IsInRing())


def _net_charge(sections: dict[str, Rows]) -> int | None:
    """Return the sum of the stated charges, or else of any partial ones if that is whole."""
    try:
        if _CHARGES in sections:
            return sum(_stated_charges(sections[_CHARGES]).values())
        charges = [float(row[8]) for row in sections["ATOM"]]
        whole = round(sum(charges))
    except (ValueError, LookupError, OverflowError):
        return None
    return whole if any(charges) and abs(sum(charges) - whole) < _ROUNDING else None


def _as_stated(sections: dict[str, Rows]) -> Chem.Mol:
    """Return the molecule in which every atom has a usual valence, or raise if there is none."""
    atoms, bonds = sections["ATOM"], sections.get("BOND", [])
    counts = next(row for row in sections["MOLECULE"][:2][::-1] if row[0].isdecimal())
    if list(map(int, [*counts, "0"][:2])) != [len(atoms), len(bonds)]:
        raise ValueError("the counts are wrong")
    mol, places = Chem.RWMol(), Chem.Conformer(len(atoms))
    index_of = {row[0]: mol.AddAtom(_atom(row)) for row in atoms}
    for index, row in enumerate(atoms):
        places.SetAtomPosition(index, tuple(map(float, row[2:5])))
    valences = [0] * len(atoms)
    open_bonds: dict[int, set[int]] = {}
    for _, first, second, kind, *_ in bonds:
        ends = index_of[first], index_of[second]
        mol.AddBond(*ends, _BOND_TYPES[_ORDERS[kind]])
        for end, other in ends, ends[::-1]:
            valences[end] += _ORDERS[kind]
            open_bonds.setdefault(end, set()).update([other] if kind == "ar" else [])
    for id, charge in _stated_charges(sections.get(_CHARGES, [])).items():
        mol.GetAtomWithIdx(index_of[id]).SetFormalCharge(charge)
    for atom in mol.GetAtoms():
        if atom.GetAtomicNum() == 7 and atom.GetDegree() == 4:
            atom.SetFormalCharge(1)
    lacking = [_lacking_bonds(atom, valences[atom.GetIdx()]) for atom in mol.GetAtoms()]
    unsaturated = {index for index, count in enumerate(lacking) if count}
    doubles = _double_bonds(unsaturated, open_bonds) if set(lacking) <= {0, 1} else None
    if doubles is None:
        raise ValueError("an atom has no usual valence")
    for ends in doubles:
        mol.GetBondBetweenAtoms(*ends).SetBondType(Chem.BondType.DOUBLE)
    mol.AddConformer(places)
    Chem.SanitizeMol(mol)
    Chem.AssignStereochemistryFrom3D(mol)
    return mol.GetMol()


def _atom(row: list[str]) -> Chem.Atom:
    symbol = row[5].partition(".")[0]
    if symbol.islower():  # a type of Amber's force field, such as ca for an aromatic carbon
        symbol = symbol.capitalize() if symbol in ("cl", "br", "si", "se") else symbol[0].upper()
    atom = Chem.Atom(_ELEMENTS[symbol])
    atom.SetNoImplicit(True)
    for name, at in ("_TriposAtomName", 1), ("_TriposAtomType", 5), ("_TriposPartialCharge", 8):
        if at < len(row):
            atom.SetProp(name, row[at])
    return atom


def _stated_charges(rows: Rows) -> dict[str, int]:
    """A row with an atom's id and a count is followed by that atom's attributes."""
    charges, id = {}, ""
    for name, value, *_ in rows:
        if name == "charge":
            charges[id] = int(value)
        elif name.isdecimal():
            id = name
    return charges


def _lacking_bonds(atom: Chem.Atom, valence: int) -> int:
    """Return how far an atom is from its next usual valence, or -1. N+ counts as C."""
    valences_of = Chem.GetPeriodicTable().GetValenceList
    if _ANY_VALENCE in valences_of(atom.GetAtomicNum()) and atom.GetFormalCharge():
        return 0  # the ion of a metal
    usual = valences_of(atom.GetAtomicNum() - atom.GetFormalCharge())
    return min((each - valence for each in usual if each >= valence), default=-1)


def _double_bonds(atoms: set[int], open_bonds: dict[int, set[int]]) -> list[tuple[int, int]] | None:
    """Pair the atoms up along open bonds, one connected set after another."""
    pairs, left = [], set(atoms)
    while left:
        system = [left.pop()]
        for atom in system:
            system += (reached := open_bonds.get(atom, set()) & left)
            left -= reached
        if len(system) % 2 or (found := _paired(set(system), open_bonds)) is None:
            return None
        pairs += found
    return pairs


def _paired(system: set[int], open_bonds: dict[int, set[int]]) -> list[tuple[int, int]] | None:
    """Try each partner of the atom with the least choice."""
    atom = min(system, key=lambda each: (len(open_bonds[each] & system), each))
    for other in sorted(open_bonds[atom] & system):
        if (rest := _double_bonds(system - {atom, other}, open_bonds)) is not None:
            return [(atom, other), *rest]
    return None
