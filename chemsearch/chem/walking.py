"""A molecule's graph by a walk over RDKit's public interface: slow, but right for any molecule."""

import numpy as np
from rdkit import Chem
from rdkit.Chem import rdqueries

from chemsearch.chem import labels
from chemsearch.chem.abbreviations import only_folds_atoms
from chemsearch.chem.guarding import out_of_range
from chemsearch.chem.labels import Field, Order
from chemsearch.chem.molecules import Molecules
from chemsearch.chem.stereo_elements import stereo_elements
from chemsearch.graph.connectivity import edges_on_cycles
from chemsearch.graph.labelled import Graphs, offsets_of

# A type that is not listed is stored as OTHER.
ORDER_OF_TYPE = dict.fromkeys(Chem.BondType.values.values(), Order.OTHER) | {
    Chem.BondType.SINGLE: Order.SINGLE,
    Chem.BondType.DOUBLE: Order.DOUBLE,
    Chem.BondType.TRIPLE: Order.TRIPLE,
    Chem.BondType.AROMATIC: Order.AROMATIC,
    Chem.BondType.DATIVE: Order.DATIVE_OUT,  # as its donor, the first atom, sees it
    Chem.BondType.ZERO: Order.ZERO,
    Chem.BondType.QUADRUPLE: Order.QUADRUPLE,
    Chem.BondType.HYDROGEN: Order.HYDROGEN,
    Chem.BondType.UNSPECIFIED: Order.UNSPECIFIED,
    Chem.BondType.QUINTUPLE: Order.QUINTUPLE,
    Chem.BondType.HEXTUPLE: Order.HEXTUPLE,
    Chem.BondType.ONEANDAHALF: Order.ONEANDAHALF,
    Chem.BondType.TWOANDAHALF: Order.TWOANDAHALF,
    Chem.BondType.THREEANDAHALF: Order.THREEANDAHALF,
    Chem.BondType.FOURANDAHALF: Order.FOURANDAHALF,
    Chem.BondType.FIVEANDAHALF: Order.FIVEANDAHALF,
    Chem.BondType.IONIC: Order.IONIC,
    Chem.BondType.THREECENTER: Order.THREECENTER,
    Chem.BondType.DATIVEONE: Order.DATIVEONE,
    Chem.BondType.DATIVEL: Order.DATIVEL,
    Chem.BondType.DATIVER: Order.DATIVER,
}

HalfEdge = tuple[int, Order, bool]  # neighbour, order, whether RDKit has it in a ring

_ATOM_NOTES = ("molFileAlias", "molAttachPoint")
_DUMMY_NOTES = ("atomLabel", "_MolFileRLabel")


def _having_any(first: str, *others: str) -> Chem.QueryAtom:
    query = rdqueries.HasPropQueryAtom(first)
    for name in others:
        query.ExpandQuery(rdqueries.HasPropQueryAtom(name), Chem.CompositeQueryType.COMPOSITE_OR)
    return query


_NOTED_ATOM = _having_any(*_ATOM_NOTES, *_DUMMY_NOTES)


def walk(mol: Chem.Mol) -> Molecules:
    """Return one prepared molecule as a batch of one."""
    atoms = list(mol.GetAtoms())
    ring_sizes: list[list[int]] = [[] for _ in atoms]
    for ring in mol.GetRingInfo().AtomRings():
        for index in ring:
            ring_sizes[index].append(len(ring))
    around = [sorted(_half_edge(atom.GetIdx(), bond) for bond in atom.GetBonds()) for atom in atoms]
    # The matcher counts on these being ring bonds, and RDKit's rings may miss some in a cage.
    on_cycle = edges_on_cycles(
        [[other for other, order, _ in edges if order <= Order.AROMATIC] for edges in around]
    )
    kinds = [
        (order << labels.ORDER_SHIFT) | (in_ring or (atom, other) in on_cycle)
        for atom, edges in enumerate(around)
        for other, order, in_ring in edges
    ]
    stereo = stereo_elements(mol)
    return Molecules(
        Graphs(
            np.array([0, len(atoms)], np.int64),
            np.array([_label(atom) for atom in atoms], np.int64),
            offsets_of(np.array([len(edges) for edges in around], np.int64)),
            np.array([other for edges in around for other, _, _ in edges], np.int32),
            np.array(kinds, np.int32),
        ),
        np.array(list(map(_traits, atoms, ring_sizes)), np.int64),
        np.array([0, len(stereo)], np.int64),
        np.array(stereo, labels.STEREO),
        np.array([_is_annotated(mol, atoms)], np.uint8),
    )


def has_notes(mol: Chem.Mol) -> bool:
    """Say whether a molecule has properties that may mean more than its graph shows."""
    return mol.HasProp("_molLinkNodes") or len(mol.GetAtomsMatchingQuery(_NOTED_ATOM)) > 0


def _half_edge(atom: int, bond: Chem.Bond) -> HalfEdge:
    order = ORDER_OF_TYPE[bond.GetBondType()]
    if order == Order.DATIVE_OUT and atom != bond.GetBeginAtomIdx():
        order = Order.DATIVE_IN
    return bond.GetOtherAtomIdx(atom), order, bond.IsInRing()


def _is_annotated(mol: Chem.Mol, atoms: list[Chem.Atom]) -> bool:
    groups = Chem.GetMolSubstanceGroups(mol)
    if not all(only_folds_atoms(mol, group) for group in groups) or mol.HasProp("_molLinkNodes"):
        return True
    for atom in atoms:
        names = _ATOM_NOTES if atom.GetAtomicNum() else (*_ATOM_NOTES, *_DUMMY_NOTES, "dummyLabel")
        if atom.HasQuery() or any(
            atom.HasProp(name) and (name, atom.GetProp(name)) != ("dummyLabel", "*")
            for name in names
        ):
            return True
        if any(bond.HasQuery() or bond.HasProp("_MolFileBondEndPts") for bond in atom.GetBonds()):
            return True
    return False


def _label(atom: Chem.Atom) -> int:
    return (
        _pack(labels.ELEMENT, atom.GetAtomicNum(), "atomic number")
        | (atom.GetIsAromatic() << labels.AROMATIC.shift)
        | _pack(labels.CHARGE, atom.GetFormalCharge(), "charge")
        | _pack(labels.HYDROGENS, atom.GetTotalNumHs(), "hydrogen count")
        | _pack(labels.RADICALS, atom.GetNumRadicalElectrons(), "radical count")
        | _pack(labels.ISOTOPE, atom.GetIsotope(), "isotope")
    )


def _traits(atom: Chem.Atom, ring_sizes: list[int]) -> int:
    _pack(labels.VALENCE, atom.GetDegree(), "number of bonds")  # RDKit's valence would wrap round
    listed = {min(size, labels.LARGEST_LISTED_RING + 1) for size in ring_sizes}
    return (
        (int(atom.GetHybridization()) << labels.HYBRIDISATION.shift)
        | _pack(labels.VALENCE, atom.GetTotalValence(), "valence")
        | (min(len(ring_sizes), 255) << labels.RING_COUNT.shift)
        | _pack(labels.SMALLEST_RING, min(ring_sizes, default=0), "ring size")
        | (sum(1 << (size - 3) for size in listed) << labels.RING_SIZES.shift)
    )


def _pack(field: Field, value: int, name: str) -> int:
    if (value + field.bias) >> field.width:
        raise out_of_range(name, value, range(-field.bias, (1 << field.width) - field.bias))
    return (value + field.bias) << field.shift
