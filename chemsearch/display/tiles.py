"""A tile: one molecule as it will be shown, with its caption and its highlighted atoms."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from rdkit import Chem

from chemsearch.chem.parsing import Result, call_rdkit, own_numbering, prepare
from chemsearch.display import layout
from chemsearch.display.query_sketch import sketch_of
from chemsearch.errors import ChemsearchError
from chemsearch.runtime import progress

MOST_ATOMS = 400  # more would be slow to lay out and too small to see
_CONSULTED = 12  # hits that have a say in the shape of the query

NOTE_SEPARATOR = " \N{MIDDLE DOT} "

MATCH = "#a9d8ff"
FAULT = "#ffc48a"
PALETTE = (FAULT, MATCH, "#b5e8b0", "#f9c0dd", "#f5e27d", "#d3c5ff", "#9fe6df", "#d9cbb8")


class Highlight(NamedTuple):
    """Atoms in one colour, numbered as in the molecule given."""

    atoms: Collection[int]
    bonds: Collection[tuple[int, int]] | None = None  # None for all between those atoms
    colour: str = MATCH


class Tile:
    """A molecule made ready for drawing. If it cannot be drawn, ``excuse`` says why.

    ``anchor`` takes atoms of the tile that this one lines up with to its own.
    """

    def __init__(
        self,
        given: Chem.Mol,
        title: str = "",
        note: str = "",
        highlights: Iterable[Highlight] = (),
        *,
        anchor: Mapping[int, int] | None = None,
        is_query: bool = False,
        numbered: bool = False,
    ) -> None:
        self.title, self.note, self.highlights, self.excuse = title, note, list(highlights), ""
        self.anchor, self.is_query = anchor or {}, is_query
        self.mol = Chem.Mol()
        self.index_of: dict[int, int] = {}  # from the atoms given to those drawn
        self.shows_stereo_labels = False
        if given.GetNumHeavyAtoms() > MOST_ATOMS:
            self.excuse = f"{given.GetNumHeavyAtoms():,} heavy atoms: too large to draw"
        prepared = self.tried(_query_copy if is_query else _molecule_copy, given)
        if prepared is None:
            return
        self.mol, own = prepared
        self.index_of = {atom: index for index, atom in enumerate(own)}
        for atom, index in self.index_of.items() if numbered else ():
            drawn = self.mol.GetAtomWithIdx(index)
            said = f": {drawn.GetProp('atomNote')}" if drawn.HasProp("atomNote") else ""
            drawn.SetProp("atomNote", f"{atom}{said}")

    def tried(self, step: Callable[..., Result], *arguments: object) -> Result | None:
        """Return what a step of drawing gives, or None if it or an earlier one failed."""
        if self.excuse:
            return None
        try:
            return call_rdkit(step, *arguments)
        except ChemsearchError as error:
            self.excuse = f"cannot be drawn: {error}"
            return None


def arrange(tiles: Sequence[Tile], *, may_turn: bool = True) -> None:
    """Lay tiles out so that they line up with the first, and then turn them all to fit best."""
    ready: list[tuple[Tile, np.ndarray]] = []
    leading: dict[int, np.ndarray] = {}
    with progress.Bar("Laying out", len(tiles)) as bar:
        for tile in tiles:
            template = {
                tile.index_of[own]: leading[theirs]
                for theirs, own in tile.anchor.items()
                if theirs in leading and own in tile.index_of
            }
            if (points := tile.tried(layout.lay_out, tile.mol, template)) is not None:
                if tile is tiles[0]:
                    if tile.is_query and may_turn:
                        points = _usual_shape(tile, points, tiles[1 : 1 + _CONSULTED])
                    leading = {atom: points[index] for atom, index in tile.index_of.items()}
                ready.append((tile, points))
            bar.update()
    aligned = [(t, points) for t, points in ready if t.anchor or t is tiles[0]]
    turn = np.eye(2)
    if may_turn and len(aligned) > 1:
        turn = layout.best_turn([points[layout.largest_part(t.mol)] for t, points in aligned])
    for tile, points in ready:
        layout.place(tile.mol, points @ turn if tile.anchor or tile is tiles[0] else points)


def _usual_shape(query: Tile, points: np.ndarray, hits: Sequence[Tile]) -> np.ndarray:
    """Return a query's atoms as most hits would draw them. A chain can be drawn in many ways."""
    shapes = [points]
    for hit in hits if len(Chem.GetMolFrags(query.mol)) == 1 else ():
        atoms = [hit.index_of.get(hit.anchor.get(atom, -1)) for atom in query.index_of]
        if None not in atoms and (own := hit.tried(layout.lay_out, hit.mol)) is not None:
            shapes.append(own[np.array(atoms)])
    return layout.commonest(query.mol, shapes)


def _molecule_copy(mol: Chem.Mol) -> tuple[Chem.Mol, Sequence[int]]:
    return prepare(mol), own_numbering(mol)


def _query_copy(query: Chem.Mol) -> tuple[Chem.Mol, Sequence[int]]:
    return sketch_of(query), range(query.GetNumAtoms())
