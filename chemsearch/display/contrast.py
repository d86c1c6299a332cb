"""Where two forms of a compound, or a query and a molecule, differ. This only guides the eye."""

from collections import Counter, defaultdict
from collections.abc import Collection
from contextlib import suppress
from typing import NamedTuple

from rdkit import Chem

from chemsearch.chem.parsing import RDKIT_ERRORS
from chemsearch.display.parts import skeleton_of
from chemsearch.display.tiles import FAULT, MATCH, Highlight, Tile

Site = tuple[str, int]  # a component's skeleton, and a rank among its atoms


class _Atom(NamedTuple):
    site: Site  # one to each atom of a component
    kind: Site  # shared by atoms that the skeleton cannot tell apart
    state: tuple[object, ...]  # charge, isotope, radicals and hydrogens
    stereo: tuple[object, ...]


def contrast(tiles: list[Tile]) -> list[Tile]:
    """Anchor tiles to the first, and highlight what each has that the first has not.

    In the first, highlight the components that another lacks.
    """
    first, *others = (tile.tried(_atoms, tile) or {} for tile in tiles)
    theirs = {atom.site: number for number, atom in reversed(first.items())}
    for tile, atoms in zip(tiles[1:], others, strict=True):
        own = {atom.site: number for number, atom in reversed(atoms.items())}
        tile.anchor = {theirs[site]: own[site] for site in own if site in theirs}
        if not tile.anchor:
            continue
        changed = _surplus(atoms, first, ("kind", "state"))
        if not changed and not _surplus(first, atoms, ("kind", "state")):
            changed = _surplus(atoms, first, ("kind", "state", "stereo"))
            if changed:
                tile.shows_stereo_labels = tiles[0].shows_stereo_labels = True
        tile.highlights.append(Highlight(changed, colour=FAULT))
        lacking = [number for number, atom in first.items() if atom.site not in own]
        tiles[0].highlights.append(Highlight(lacking, colour=FAULT))
    return tiles


def pair_tiles(first: Chem.Mol, second: Chem.Mol) -> list[Tile]:
    """Return tiles that show how two molecules differ."""
    return contrast([Tile(first, "first", numbered=True), Tile(second, "second", numbered=True)])


def fit_tiles(
    query: Chem.Mol,
    mol: Chem.Mol | None,
    title: str,
    mapping: dict[int, int],
    blamed: Collection[int],
) -> list[Tile]:
    """Return tiles that show a query, and where it fits any molecule and where it does not."""
    first = Tile(query, "query", numbered=True, is_query=True)
    if mol is None:
        return [first]
    fitting = [atom for atom in mapping.values() if atom not in blamed]
    highlights = Highlight(fitting, colour=MATCH), Highlight(blamed, colour=FAULT)
    return [first, Tile(mol, title, highlights=highlights, numbered=True, anchor=mapping)]


def _surplus(own: dict[int, _Atom], theirs: dict[int, _Atom], parts: tuple[str, ...]) -> list[int]:
    def keys(atoms: dict[int, _Atom]) -> list[tuple[object, ...]]:
        return [tuple(getattr(atom, part) for part in parts) for atom in atoms.values()]

    extra = Counter(keys(own)) - Counter(keys(theirs))
    return [number for number, key in zip(own, keys(own), strict=True) if key in extra]


def _atoms(tile: Tile) -> dict[int, _Atom]:
    """Describe a tile's atoms, by their numbers as given."""
    mol = tile.mol
    with suppress(*RDKIT_ERRORS):
        Chem.AssignCIPLabels(mol, maxRecursiveIterations=100_000)
    grouped = {a.GetIdx(): g.GetGroupType() for g in mol.GetStereoGroups() for a in g.GetAtoms()}
    given = {index: number for number, index in tile.index_of.items()}
    described = {}
    for part in Chem.GetMolFrags(mol):
        indices = [index for index in part if not _is_bound_hydrogen(mol.GetAtomWithIdx(index))]
        skeleton = skeleton_of(mol, indices)
        name = Chem.MolToSmiles(skeleton)
        kinds = list(Chem.CanonicalRankAtoms(skeleton, breakTies=False))
        sites = _sites(skeleton, kinds, [mol.GetAtomWithIdx(index) for index in indices])
        for index, site, kind in zip(indices, sites, kinds, strict=True):
            atom = mol.GetAtomWithIdx(index)
            heavy = sorted(a.GetIsotope() for a in atom.GetNeighbors() if _is_bound_hydrogen(a))
            state = atom.GetFormalCharge(), atom.GetIsotope(), atom.GetNumRadicalElectrons()
            state += atom.GetTotalNumHs(), *heavy
            labels = sorted(filter(None, map(_cip_label, [atom, *atom.GetBonds()])))
            stereo = *labels, grouped.get(index)
            described[given[index]] = _Atom((name, site), (name, kind), state, stereo)
    return described


def _sites(skeleton: Chem.Mol, kinds: list[int], atoms: list[Chem.Atom]) -> list[int]:
    """Rank a skeleton's atoms. Twins at an end, like an acid's oxygens, go by their bonds."""
    sites, twins = list(Chem.CanonicalRankAtoms(skeleton)), defaultdict(list)
    for atom in skeleton.GetAtoms():
        if atom.GetDegree() == 1:
            twins[atom.GetNeighbors()[0].GetIdx(), kinds[atom.GetIdx()]].append(atom.GetIdx())
    for some in twins.values():
        some.sort(key=lambda n: sum(bond.GetBondTypeAsDouble() for bond in atoms[n].GetBonds()))
        for number, site in zip(some, sorted(sites[n] for n in some), strict=True):
            sites[number] = site
    return sites


def _is_bound_hydrogen(atom: Chem.Atom) -> bool:
    return atom.GetAtomicNum() == 1 and any(a.GetAtomicNum() > 1 for a in atom.GetNeighbors())


def _cip_label(item: Chem.Atom | Chem.Bond) -> str:
    return item.GetProp("_CIPCode") if item.HasProp("_CIPCode") else ""
