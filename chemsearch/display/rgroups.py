"""Tiles for an R-group table: the core, each hit turned to match it, and the groups."""

from collections import Counter
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from rdkit import Chem

from chemsearch.chem.parsing import call_rdkit
from chemsearch.display.parts import skeleton_of
from chemsearch.display.results import Hit
from chemsearch.display.tiles import MATCH, PALETTE, Highlight, Tile, arrange
from chemsearch.search.rgroups import CORE, Pieces

_COLOURS = [colour for colour in PALETTE if colour != MATCH]
_MOST_TURNS = 1000  # of a symmetric core


class GroupCell(NamedTuple):
    smiles: str
    tile: Tile | None  # none where the hit has no such position
    is_hydrogen: bool = False


class Drawn(NamedTuple):
    core: Tile | None  # the commonest, with its SMILES for a note
    colours: dict[str, str]  # of each position
    hits: list[Tile]
    cells: list[list[GroupCell]]


def drawn(hits: Sequence[Hit], names: Sequence[str], notes: Sequence[str]) -> Drawn:
    colours = {name: _COLOURS[at % len(_COLOURS)] for at, name in enumerate(names)}
    pieces = [hit.pieces or Pieces({}, {}) for hit in hits]
    cores = Counter(own.smiles[CORE] for own in pieces if own.smiles).most_common(1)
    core = _piece(cores[0][0]) if cores else None
    tiles = [
        Tile(
            hit.mol,
            hit.record.id,
            note,
            [
                Highlight(atoms, colour=colours.get(name, MATCH))
                for name, atoms in own.atoms.items()
            ],
            anchor=None if core is None else call_rdkit(_anchor, core, hit.mol, own),
        )
        for hit, own, note in zip(hits, pieces, notes, strict=True)
    ]
    leader = None if core is None else _tile(core, CORE, colours, cores[0][0])
    arrange(tiles if leader is None else [leader, *tiles])

    @cache
    def cell(smiles: str) -> GroupCell:
        if not smiles:
            return GroupCell(smiles, None)
        arrange([tile := _tile(mol := _piece(smiles), smiles, colours)])
        is_other = (atom.GetAtomicNum() > 1 or atom.GetIsotope() for atom in mol.GetAtoms())
        return GroupCell(smiles, tile, not any(is_other))

    cells = [[cell(own.smiles.get(name, "")) for name in names] for own in pieces]
    return Drawn(leader, colours, tiles, cells)


def _piece(smiles: str) -> Chem.Mol:
    """Read a core or a group. One that was cut out of an aromatic ring is no molecule."""
    return call_rdkit(
        lambda: Chem.MolFromSmiles(smiles) or Chem.MolFromSmiles(smiles, sanitize=False)
    )


def _tile(piece: Chem.Mol, title: str, colours: dict[str, str], note: str = "") -> Tile:
    mol, highlights = Chem.Mol(piece), []
    for atom in mol.GetAtoms():
        if atom.GetAtomMapNum():
            name = f"R{atom.GetAtomMapNum()}"
            atom.SetAtomMapNum(0)
            atom.SetProp("atomLabel", name)
            highlights.append(Highlight([atom.GetIdx()], colour=colours.get(name, MATCH)))
    is_molecule = not call_rdkit(Chem.DetectChemistryProblems, mol)
    return Tile(mol, title, note, highlights, is_query=not is_molecule)


def _anchor(core: Chem.Mol, mol: Chem.Mol, pieces: Pieces) -> dict[int, int]:
    """Lay the core on a hit so that each group is at its position."""
    inner = [atom for atom in core.GetAtoms() if not atom.GetAtomMapNum()]
    own = sorted(pieces.atoms.get(CORE, ()))
    bearers = {
        name: {other.GetIdx() for at in atoms for other in mol.GetAtomWithIdx(at).GetNeighbors()}
        for name, atoms in pieces.atoms.items()
    }

    def fit(anchor: dict[int, int]) -> int:
        score = 0
        for atom in inner:
            place = anchor[atom.GetIdx()]
            score += 10 * (atom.GetAtomicNum() == mol.GetAtomWithIdx(place).GetAtomicNum())
            stars = (f"R{star.GetAtomMapNum()}" for star in atom.GetNeighbors())
            score += sum(place in bearers.get(name, ()) for name in stars)
        return score

    kept = [atom.GetIdx() for atom in inner]
    in_hit = skeleton_of(mol, own, all_carbon=True)
    wanted = skeleton_of(core, kept, all_carbon=True)
    turns = in_hit.GetSubstructMatches(wanted, uniquify=False, maxMatches=_MOST_TURNS)
    anchors = ({at: own[place] for at, place in zip(kept, turn, strict=True)} for turn in turns)
    return max(anchors, key=fit, default={})
