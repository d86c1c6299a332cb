"""A tile's molecule as SVG or PNG, drawn by RDKit. Captions are not drawn here."""

import re
from typing import Any

from rdkit import Chem
from rdkit.Chem.Draw import rdMolDraw2D

from chemsearch.chem.parsing import RDKIT_ERRORS
from chemsearch.display.layout import BOND
from chemsearch.display.svg_shrinking import shrunk
from chemsearch.display.tiles import Tile
from chemsearch.errors import ChemsearchError

Size = tuple[int, int]
Colour = tuple[float, ...]

CAN_DRAW_PNG = hasattr(rdMolDraw2D, "MolDraw2DCairo")

_BOND_PIXELS = 24  # at most; a molecule that is too large for that is scaled to fit
# Darker than RDKit's own, so that labels stay readable on a highlight and on a projector.
_ELEMENTS = {7: "#1d3fd1", 8: "#d81e1e", 9: "#0a8f8f", 15: "#d96a00", 16: "#a88400", 17: "#128a2b"}

_BODY = re.compile(r"<!-- END OF HEADER -->(.*)</svg>", re.DOTALL)


def svg(tile: Tile, size: Size) -> str:
    """Return a drawing as RDKit writes it, or nothing if the tile has an excuse."""
    return tile.tried(_draw, tile, rdMolDraw2D.MolDraw2DSVG(*size), 1) or ""


def svg_shapes(tile: Tile, size: Size) -> str:
    """Return only its elements, made small. That takes longer than drawing them."""
    body = _BODY.search(svg(tile, size))
    return shrunk(body[1]) if body else ""


def png(tile: Tile, size: Size, zoom: int) -> bytes | None:
    """Return a drawing with ``zoom`` pixels for each of an SVG's, or None as above."""
    if not CAN_DRAW_PNG:
        raise ChemsearchError("this build of RDKit cannot draw PNG; write .svg instead")
    return tile.tried(_draw, tile, rdMolDraw2D.MolDraw2DCairo(size[0] * zoom, size[1] * zoom), zoom)


def _draw(tile: Tile, drawer: rdMolDraw2D.MolDraw2D, zoom: int) -> Any:
    mol = _with_wedges(tile.mol)
    is_roomy = tile.is_query or drawer.Width() > 300 * zoom
    options = drawer.drawOptions()
    options.prepareMolsBeforeDrawing = options.includeMetadata = options.clearBackground = False
    options.fixedBondLength = _BOND_PIXELS * zoom / BOND * (1.5 if is_roomy else 1)
    options.bondLineWidth = (1.4 if mol.GetNumAtoms() < 60 else 1.0) * zoom
    options.minFontSize, options.maxFontSize = 6 * zoom, 15 * zoom
    options.baseFontSize, options.annotationFontScale = 0.8, 0.7
    options.padding, options.highlightRadius = 0.04, 0.42
    options.highlightBondWidthMultiplier = 28 // zoom  # RDKit scales this twice
    options.addStereoAnnotation = tile.shows_stereo_labels or any(
        group.GetGroupType() != Chem.StereoGroupType.STEREO_ABSOLUTE
        for group in mol.GetStereoGroups()
    )
    options.updateAtomPalette({element: _rgb(colour) for element, colour in _ELEMENTS.items()})
    if hasattr(options, "setBondNoteColour"):
        options.setBondNoteColour((0, 0, 0))
    options.flagCloseContactsDist = -1
    if hasattr(options, "standardColoursForHighlightedAtoms"):
        options.standardColoursForHighlightedAtoms = True
    atoms, bonds = _colours(tile)
    drawer.DrawMolecule(mol, list(atoms), list(bonds), atoms, bonds)
    drawer.FinishDrawing()
    return drawer.GetDrawingText()


def _with_wedges(mol: Chem.Mol) -> Chem.Mol:
    """Return a copy in Kekule form where it has one, with wedges that suit its coordinates."""
    mol = Chem.Mol(mol)
    for bond in mol.GetBonds():
        if bond.GetBondDir() in (Chem.BondDir.BEGINWEDGE, Chem.BondDir.BEGINDASH):
            bond.SetBondDir(Chem.BondDir.NONE)
    try:
        return rdMolDraw2D.PrepareMolForDrawing(mol, kekulize=not mol.HasQuery())
    except RDKIT_ERRORS:
        return rdMolDraw2D.PrepareMolForDrawing(mol, kekulize=False, addChiralHs=False)


def _colours(tile: Tile) -> tuple[dict[int, Colour], dict[int, Colour]]:
    """Return the colour of each highlighted atom and bond. Where two overlap, the last wins."""
    atoms, bonds = {}, {}
    for highlight in tile.highlights:
        colour, index_of = _rgb(highlight.colour), tile.index_of
        coloured = {index_of[atom] for atom in highlight.atoms if atom in index_of}
        atoms.update(dict.fromkeys(coloured, colour))
        if highlight.bonds is None:
            around = ((a, tile.mol.GetAtomWithIdx(a).GetNeighbors()) for a in coloured)
            pairs = [(a, b.GetIdx()) for a, others in around for b in others]
        else:
            pairs = [(index_of.get(a, -1), index_of.get(b, -1)) for a, b in highlight.bonds]
        for pair in pairs:
            if coloured.issuperset(pair) and (bond := tile.mol.GetBondBetweenAtoms(*pair)):
                bonds[bond.GetIdx()] = colour
    return atoms, bonds


def _rgb(colour: str) -> Colour:
    return tuple(part / 255 for part in bytes.fromhex(colour[1:]))
