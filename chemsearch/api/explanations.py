"""Why something is or is not a hit, or a duplicate, in words and pictures."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from rdkit import Chem

from chemsearch import display
from chemsearch.api.comparisons import comparison_of
from chemsearch.api.hits import positions_with_id
from chemsearch.api.queries import molecule_of
from chemsearch.api.state import LibraryState
from chemsearch.duplicates.compounds import Compound
from chemsearch.duplicates.differences import Words
from chemsearch.duplicates.explaining import compare_pair
from chemsearch.errors import ChemsearchError, warn
from chemsearch.formats.record import Record
from chemsearch.formats.targets import Target
from chemsearch.formats.text import quoted, some_of
from chemsearch.identity.standardising.salt_list import Salts
from chemsearch.index.snapshot import Snapshot
from chemsearch.ingest.given_mols import shards_of_mols
from chemsearch.ingest.reading import Reading
from chemsearch.ingest.source_names import all_meant_by, no_such_ids
from chemsearch.query.patterns import Pattern
from chemsearch.search import explaining


@dataclass(frozen=True, repr=False)
class Explanation:
    """What ``Library.explain`` found. Printing it gives the reasons in words.

    For a query alone, ``stages`` says how many molecules each stage of the search left. With a
    molecule, ``is_hit`` is the verdict (None if it takes too long), and ``mapping`` takes query
    atoms to the molecule's: those of the first match, or for a miss of the nearest fit.
    """

    lines: tuple[str, ...]
    _query: Chem.Mol
    stages: dict[str, int] = field(default_factory=dict)
    is_hit: bool | None = None
    mapping: dict[int, int] = field(default_factory=dict)
    _mol: Chem.Mol | None = None
    _blamed: tuple[int, ...] = ()

    def __repr__(self) -> str:
        return "\n".join(self.lines)

    def _repr_html_(self) -> str:
        return display.notebook.explanation_html(repr(self), self._tiles())

    def _tiles(self) -> list[display.tiles.Tile]:
        title = "a hit" if self.is_hit else "not a hit"
        return display.contrast.fit_tiles(self._query, self._mol, title, self.mapping, self._blamed)


@dataclass(frozen=True, repr=False)
class PairExplanation:
    """The verdict on two molecules. Printing it gives the reasons in words."""

    same: bool  # under the words that were ignored
    joined_by: Words | None  # the fewest words that join the two, or None if no words do
    mapping: dict[int, int] | None  # the first's atoms to the second's, if no word is needed
    lines: tuple[str, ...]
    mols: tuple[Chem.Mol, Chem.Mol] = field(compare=False)  # as drawn, and as the lines count atoms

    def __repr__(self) -> str:
        return "\n".join(self.lines)

    def _repr_html_(self) -> str:
        return display.notebook.explanation_html(repr(self), self._tiles())

    def _tiles(self) -> list[display.tiles.Tile]:
        return display.contrast.pair_tiles(*self.mols)


def explain_query(pattern: Pattern, library: LibraryState | None, jobs: int = 1) -> Explanation:
    account = explaining.of_query(pattern, None if library is None else library._snapshot, jobs)
    return Explanation(tuple(account.lines), pattern.mol, account.stages)


def explain_molecule(pattern: Pattern, molecule: Compound) -> Explanation:
    mol = molecule_of(molecule)
    alone = Snapshot(shards_of_mols([mol], None, Reading(strict=True)))
    name = "The molecule" if isinstance(molecule, Chem.Mol) else mol.GetProp("_Name")
    lines, stages, is_hit, mapping, blamed = explaining.of_molecule(pattern, mol, alone, name)
    drawn = None if is_hit is None else mol
    return Explanation(tuple(lines), pattern.mol, stages, is_hit, mapping, drawn, tuple(blamed))


def explain_pair(
    first: Compound, second: Compound, *, ignore: Iterable[str] = (), salts: Salts = None
) -> PairExplanation:
    """Compare two compounds, each given as SMILES, as a ``Mol`` or as a record."""
    return PairExplanation(*compare_pair(first, second, comparison_of(ignore, salts).level))


def records_named(library: LibraryState, ids: Sequence[str], source: str | None) -> list[Record]:
    """Return a record for each id: the first with it, or the next if the id is given again."""
    snapshot, chosen, asked = library._snapshot, [], Counter[str]()
    names = [] if source is None else [source]
    meant = all_meant_by(names, snapshot.sources()) if names else None
    for id in ids:
        found = snapshot.records(positions_with_id(snapshot, id))
        if not (found := [each for each in found if meant is None or each.source in meant]):
            raise ChemsearchError(no_such_ids([id], names))
        chosen.append(record := found[min(asked[id], len(found) - 1)])
        if not asked[id] and len(found) > ids.count(id):
            places = some_of([f"{each.source} (record {each.number})" for each in found])
            can_choose = len({each.source for each in found}) > 1
            warn(
                f"{len(found):,} records share the id {quoted(id)}: {places}. This is about the "
                f"first, in {record.source}" + ("; --from chooses a source" if can_choose else "")
            )
        asked[id] += 1
    return chosen


def text_of(explanations: Sequence[Explanation | PairExplanation]) -> str:
    return "\n\n".join(map(repr, explanations))


def draw(explanations: Sequence[Explanation | PairExplanation], target: Target) -> None:
    """Write explanations as one page or picture."""
    tiles = [tile for explanation in explanations for tile in explanation._tiles()]
    display.files.write_explanation(text_of(explanations), tiles, target)
