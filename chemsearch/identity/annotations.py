"""Identity for records that mean more than their graph: S-groups, query features, R-group labels.

We do not interpret these. They are added to the graph as they are written, so two records merge
only if one isomorphism carries all of them over.
"""

from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import numpy as np
from rdkit import Chem

from chemsearch.chem.abbreviations import only_folds_atoms
from chemsearch.chem.labels import ISOTOPE
from chemsearch.chem.molecules import Molecules
from chemsearch.chem.rdkit_encoding import encode
from chemsearch.chem.stereo_elements import bonds_of
from chemsearch.graph import two_level
from chemsearch.identity.graphs import drawn_structures, extended, stereo_graphs

# An alias may stand for a whole group, such as "Boc" drawn over a carbon.
_ATOM_PROPERTIES = ("molFileAlias", "molAttachPoint")
_DUMMY_PROPERTIES = (
    *_ATOM_PROPERTIES,
    "dummyLabel",
    "atomLabel",
    "_MolFileRLabel",
    "molAtomMapNumber",
)
# Where a group is drawn and how it is numbered do not count. The others here become edges.
_NOT_GROUP_TEXT = {"index", "ID", "FIELDDISP", "ESTATE", "PARENT", "XBHEAD", "XBCORR"}
_FIRST_NOTE_LABEL = 1 << 62  # above any atom's

# How a note is tied to an atom or to another note. Ties to the same one add up.
_MEMBER, _PARENT, _ANCHOR, _LEAVING = 1, 2, 4, 8


def partition_annotated(mols: Sequence[Chem.Mol]) -> np.ndarray:
    """Return for each prepared molecule the first that agrees with it in annotations too."""
    graphs = stereo_graphs(drawn_structures(encode(mols)))
    notes = _Notes(len(graphs.vertex_label))
    for row, mol in enumerate(mols):
        notes.read(mol, row, int(graphs.vertex_start[row]))
    if notes.owner:
        ties = np.array(notes.ties, np.int64).reshape(-1, 3)
        graphs = extended(graphs, np.array(notes.owner), np.array(notes.label), *ties.T)
    return two_level.partition(graphs)


def with_attachment_numbers(mol: Chem.Mol) -> Molecules | None:
    """Return a graph in which each dummy atom's map number counts, if it has such an atom.

    The number stands where an atom's mass would, above any that ``[1*]`` is likely to give.
    """
    numbers = np.array([0 if a.GetAtomicNum() else a.GetAtomMapNum() for a in mol.GetAtoms()])
    if not numbers.any():
        return None
    batch = encode([mol])
    label = batch.graphs.vertex_label ^ (((-numbers) << ISOTOPE.shift) & ISOTOPE.mask)
    return batch._replace(graphs=batch.graphs._replace(vertex_label=label))


class _Notes:
    """Annotations as vertices, each labelled by its text and tied to what it is about."""

    def __init__(self, first_vertex: int) -> None:
        self.owner: list[int] = []
        self.label: list[int] = []
        self.ties: list[tuple[int, int, int]] = []
        self._first_vertex = first_vertex
        self._texts: dict[Hashable, int] = {}
        self._row = self._first_atom = 0

    def read(self, mol: Chem.Mol, row: int, first_atom: int) -> None:
        self._row, self._first_atom = row, first_atom
        for atom in mol.GetAtoms():
            if text := _atom_text(atom):
                self._add(text, atom.GetIdx())
        bonds = bonds_of(mol)
        for bond in bonds:
            if bond.HasQuery():
                self._add(("query bond", bond.DescribeQuery()), *_ends(bond))
            if bond.HasProp("_MolFileBondEndPts"):
                attach = bond.GetPropsAsDict(True).get("_MolFileBondAttach")
                note = self._add(("end points", attach), *_ends(bond))
                _, *atoms = bond.GetProp("_MolFileBondEndPts").strip("()").split()
                self._tie_atoms(note, _ANCHOR, *_counted_from_one(mol, atoms))
        if mol.HasProp("_molLinkNodes"):
            for link in mol.GetProp("_molLinkNodes").split("|"):
                fewest, most, _, *atoms = link.split()
                note = self._add(("link", fewest, most), *_counted_from_one(mol, atoms[::2]))
                self._tie_atoms(note, _ANCHOR, *_counted_from_one(mol, atoms[1::2]))
        self._read_groups(mol, bonds)

    def _read_groups(self, mol: Chem.Mol, bonds: list[Chem.Bond]) -> None:
        by_index, children = {}, []
        for group in Chem.GetMolSubstanceGroups(mol):
            if only_folds_atoms(mol, group):
                continue
            properties = {
                name: group.GetProp(name) if isinstance(value, str | int | float) else tuple(value)
                for name, value in group.GetPropsAsDict(False, False).items()
            }
            text = frozenset(
                (name, value)
                for name, value in properties.items()
                if name not in _NOT_GROUP_TEXT and value not in ("", ())
            )
            note = by_index[properties.get("index")] = self._add(text, *group.GetAtoms())
            self._tie_atoms(note, _PARENT, *group.GetParentAtoms())
            if "PARENT" in properties:
                children.append((note, properties["PARENT"]))
            for role, index in _bond_roles(list(group.GetBonds()), properties):
                ends = _ends(bonds[index]) if index < len(bonds) else ()
                self.ties.append((note, self._add(role, *ends), _MEMBER))
            for point in group.GetAttachPoints():
                attachment = self._add(("attachment", point.id), point.aIdx)
                self.ties.append((note, attachment, _MEMBER))
                if point.lvIdx >= 0:
                    self._tie_atoms(attachment, _LEAVING, point.lvIdx)
        for child, parent in children:
            if parent in by_index:
                # Edges have no direction, so a vertex between the two says which is the parent.
                link = self._add("parent")
                self.ties += [(link, child, _MEMBER), (link, by_index[parent], _PARENT)]

    def _add(self, text: Hashable, *atoms: int) -> int:
        note = self._first_vertex + len(self.owner)
        self.owner.append(self._row)
        self.label.append(self._texts.setdefault(text, _FIRST_NOTE_LABEL + len(self._texts)))
        self._tie_atoms(note, _MEMBER, *atoms)
        return note

    def _tie_atoms(self, note: int, tie: int, *atoms: int) -> None:
        self.ties += [(note, self._first_atom + atom, tie) for atom in atoms]


def _atom_text(atom: Chem.Atom) -> tuple[tuple[str, str], ...]:
    """Return an atom's labels and its query."""
    names = _ATOM_PROPERTIES if atom.GetAtomicNum() else _DUMMY_PROPERTIES
    text = [(name, atom.GetProp(name)) for name in names if atom.HasProp(name)]
    if atom.HasQuery():
        # The description leaves out what a recursive query holds, and the SMARTS has the atom map.
        unmapped = Chem.RWMol()
        unmapped.AddAtom(atom)
        unmapped.GetAtomWithIdx(0).SetAtomMapNum(0)
        text += [("query", atom.DescribeQuery()), ("SMARTS", Chem.MolToSmarts(unmapped))]
    return tuple(item for item in text if item != ("dummyLabel", "*"))


def _bond_roles(bonds: list[int], properties: dict[str, Any]) -> Iterator[tuple[Hashable, int]]:
    """Yield a group's bonds, then those that say how the ends of a ladder polymer are joined."""
    yield from (("group bond", index) for index in bonds)
    if len(bonds) > 2:
        for name in "XBHEAD", "XBCORR":
            for place, index in enumerate(properties.get(name, ())):
                yield (name, place), index


def _ends(bond: Chem.Bond) -> tuple[int, int]:
    return bond.GetBeginAtomIdx(), bond.GetEndAtomIdx()


def _counted_from_one(mol: Chem.Mol, numbers: list[str]) -> list[int]:
    """Return the atoms that a molfile's text names. RDKit does not check that they exist."""
    atoms = [int(number) - 1 for number in numbers if number.isdecimal()]
    return [atom for atom in atoms if 0 <= atom < mol.GetNumAtoms()]
