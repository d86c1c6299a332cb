"""R groups: what each hit has at each position of the query, by RDKit's decomposition."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import count
from typing import NamedTuple

from rdkit import Chem
from rdkit.Chem import rdRGroupDecomposition as decomposition

from chemsearch.chem.parsing import call_rdkit, prepare
from chemsearch.errors import ChemsearchError, warn
from chemsearch.formats.fields import Fields
from chemsearch.formats.text import some_of
from chemsearch.query.patterns import Pattern
from chemsearch.query.positions import is_star, number_of
from chemsearch.runtime import progress
from chemsearch.search.question import Question
from chemsearch.search.selection import Annotation, Selection

CORE = "core"
# Up to this many hits, the ways to turn a symmetric core are weighed for five hits at a time.
MOST_WEIGHED_TOGETHER = 100

_CORE, _WHOLE, _ATOMS = "Core", "Mol", "_rgroupTargetAtoms"  # RDKit's names


class Pieces(NamedTuple):
    """One hit. It has none if RDKit does not find the core in it."""

    smiles: dict[str, str]  # of its core and of each of its groups
    atoms: dict[str, list[int]]  # the same, in its prepared molecule


class RGroups(NamedTuple):
    names: list[str]  # R1, R2 and so on
    pieces: dict[int, Pieces]  # by position

    def annotation(self, *, with_core: bool) -> Annotation:
        names = (*self.names, CORE) if with_core else tuple(self.names)

        def fields_of(selection: Selection) -> Iterator[Fields]:
            for position in selection.positions.tolist():
                yield [(name, self.pieces[position].smiles.get(name, "")) for name in names]

        return Annotation(names, fields_of, claims_names=True)


def require_core(question: Question | None) -> Pattern:
    """Return the one query of a search, or raise."""
    if question is None or question.query_mol is None or question.containers:
        raise ChemsearchError("R groups need the hits of one substructure query, which is the core")
    return question.patterns[0]


def decompose(selection: Selection) -> RGroups:
    pattern, positions = require_core(selection.question), selection.positions.tolist()
    core = _labelled(pattern.mol)
    has_stereo = "stereo" not in pattern.ignore
    rows = call_rdkit(_rows, [core], selection, has_stereo)
    if None in rows:  # a parent that has no stereo, another tautomer, or the like
        with suppress(ChemsearchError):
            Chem.RemoveStereochemistry(flat := Chem.Mol(core))
            rows = call_rdkit(_rows, [core, flat, _skeleton(flat)], selection, has_stereo)
    if None in rows:
        ids = selection.snapshot.ids(selection.positions[[row is None for row in rows]])
        warn(
            f"RDKit finds no R groups for {progress.counted(len(ids), 'hit')}, "
            f"whose cells stay empty: {some_of(ids)}"
        )
    pieces = {at: row or Pieces({}, {}) for at, row in zip(positions, rows, strict=True)}
    names = {f"R{number}" for number in map(number_of, core.GetAtoms()) if number}
    names.update(name for own in pieces.values() for name in own.smiles if name != CORE)
    return RGroups(sorted(names, key=lambda name: int(name[1:])), pieces)


def _labelled(query: Chem.Mol) -> Chem.Mol:
    """Number every star in one way. RDKit drops what stands at a bare one beside numbered ones."""
    core, numbers = Chem.RWMol(query), list(map(number_of, query.GetAtoms()))
    free = (number for number in count(1) if number not in numbers)
    for at, (atom, number) in enumerate(zip(query.GetAtoms(), numbers, strict=True)):
        if is_star(atom):
            core.ReplaceAtom(at, Chem.Atom(0))
        if is_star(atom) or number:
            number = number if number and number not in numbers[:at] else next(free)
        own = core.GetAtomWithIdx(at)
        own.SetAtomMapNum(number)
        for name in "_MolFileRLabel", "dummyLabel", "atomLabel":
            own.ClearProp(name)
    core.UpdatePropertyCache(strict=False)
    return core.GetMol()


def _skeleton(core: Chem.Mol) -> Chem.Mol:
    """Return a core that asks only for the elements, and for some bond where it has one."""
    loose = Chem.RWMol(core)
    for atom in core.GetAtoms():
        if atom.GetAtomicNum() and not atom.HasQuery():
            loose.ReplaceAtom(atom.GetIdx(), Chem.AtomFromSmarts(f"[#{atom.GetAtomicNum()}]"))
    for bond in core.GetBonds():
        if not (bond.GetBeginAtom().GetAtomMapNum() or bond.GetEndAtom().GetAtomMapNum()):
            loose.ReplaceBond(bond.GetIdx(), Chem.BondFromSmarts("~"))
    loose.UpdatePropertyCache(strict=False)
    return loose.GetMol()


def _rows(cores: Sequence[Chem.Mol], selection: Selection, has_stereo: bool) -> list[Pieces | None]:
    options = decomposition.RGroupDecompositionParameters()
    labels = decomposition.RGroupLabels
    options.labels = labels.AtomMapLabels | labels.AtomIndexLabels | labels.RelabelDuplicateLabels
    options.removeAllHydrogenRGroups = options.removeAllHydrogenRGroupsAndLabels = False
    options.includeTargetMolInResults = options.allowNonTerminalRGroups = True
    options.substructMatchParams.useChirality = has_stereo
    if selection.size > MOST_WEIGHED_TOGETHER:
        options.matchingStrategy = decomposition.RGroupMatching.Greedy
    work, sizes = decomposition.RGroupDecomposition(list(cores), options), []
    with progress.Bar("Finding R groups", selection.size) as bar:
        for mol in _mols(selection):
            sizes.append(mol.GetNumAtoms() if work.Add(mol) >= 0 else 0)
            bar.update()
    if not (any(sizes) and work.Process()):
        return [None] * selection.size
    rows = iter(work.GetRGroupsAsRows())
    return [_pieces(next(rows), size) if size else None for size in sizes]


def _mols(selection: Selection) -> Iterable[Chem.Mol]:
    for some in selection.steps():
        for mol in map(prepare, selection.snapshot.originals(some.positions)):
            mol.RemoveAllConformers()
            for atom in mol.GetAtoms():
                atom.SetAtomMapNum(0)  # it would pass for the number of a position
            yield mol


def _pieces(row: dict[str, Chem.Mol], size: int) -> Pieces:
    parts = {CORE if name == _CORE else name: mol for name, mol in row.items() if name != _WHOLE}
    found = {name: mol.GetPropsAsDict(True, True).get(_ATOMS, ()) for name, mol in parts.items()}
    # RDKit numbers the hydrogens that it adds after the molecule's own atoms.
    atoms = {name: [at for at in own if at < size] for name, own in found.items()}
    return Pieces({name: Chem.MolToSmiles(mol) for name, mol in parts.items()}, atoms)
