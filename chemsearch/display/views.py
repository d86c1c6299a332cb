"""The part of a result that gets drawn, and the words that go with it, for any medium."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from rdkit import Chem

from chemsearch.chem.parsing import mol_of
from chemsearch.display import rgroups
from chemsearch.display.contrast import contrast
from chemsearch.display.layout import has_drawing
from chemsearch.display.results import (
    Flagged,
    GroupList,
    Hit,
    HitList,
    Matches,
    ScanSummary,
    Subject,
)
from chemsearch.display.scaffolds import scaffold_anchors
from chemsearch.display.source_names import shortened
from chemsearch.display.tiles import MATCH, NOTE_SEPARATOR, PALETTE, Highlight, Tile, arrange
from chemsearch.duplicates.members import Member
from chemsearch.formats.fields import Fields
from chemsearch.formats.figures import Figure, rounded
from chemsearch.formats.record import Record
from chemsearch.runtime import progress
from chemsearch.runtime.progress import counted
from chemsearch.search import near_misses

INCOMPLETE = "A timeout cut this short, so there may be more."
LIMITED = "The search stopped at its limit, so there may be more."

_NUMBER = re.compile(r"[-+<>]?[\d.,]+")


class Card(NamedTuple):
    record: Record
    tile: Tile
    caption: Fields
    patterns: tuple[Fired, ...] = ()
    groups: Sequence[rgroups.GroupCell] = ()


class HitsView(NamedTuple):
    headline: str
    query_text: str
    query: Tile | None
    cards: list[Card]
    notices: list[str]
    positions: dict[str, str] | None = None  # each R group's colour, if those are shown


class Group(NamedTuple):
    size: int
    members: list[tuple[Member, Tile]]  # the survivor, and as many others as are drawn
    differences: list[str]


class GroupsView(NamedTuple):
    headline: str
    rule: str
    groups: list[Group]
    notices: list[str]
    sources: dict[str, str]  # the name to show for each


class Fired(NamedTuple):
    """A pattern that matched something."""

    name: str
    text: str
    query: Chem.Mol
    hits: int
    share: float  # of the library
    colour: str


class ScanView(NamedTuple):
    headline: str
    fired: list[Fired]  # the commonest first
    silent: list[str]
    cards: list[Card]
    notices: list[str]


def cards_of(
    hits: Sequence[Hit], subject: Subject
) -> tuple[Tile | None, list[Card], dict[str, str] | None]:
    """Lay hits out. Return what they line up with, their cards, and the colours of any R groups."""
    if subject.rgroups is not None:
        return _rgroup_cards(hits, subject.rgroups)
    if subject.query is None and subject.resembled is not None:
        leader, tiles = _analogue_tiles(hits, subject.resembled)
    else:
        leader, tiles = _matched_tiles(hits, subject.query)
    cards = [Card(hit.record, tile, hit.caption) for hit, tile in zip(hits, tiles, strict=True)]
    return leader, cards, None


def hits_view(hits: HitList) -> HitsView:
    leader, cards, positions = cards_of(hits.first, hits.subject)
    notices = [] if hits.complete else [INCOMPLETE]
    if hits.is_limited:
        notices.append(LIMITED)
    if len(cards) < hits.size:
        notices.append(f"Only the first {len(cards):,} of {hits.size:,} are drawn.")
    if hits.near_misses:
        notices.append(near_misses.in_words(hits.near_misses))
    text = hits.question or ""
    return HitsView(_headline(hits), text, leader, cards, notices, positions)


def groups_view(groups: GroupList, most_in_one: int) -> GroupsView:
    shown = []
    with progress.Bar("Comparing", groups.shown, "groups") as bar:
        for members in groups.first:
            # Where a group is cut short, a differing record says more than another copy.
            survivor, *others = members
            if len(members) > most_in_one:
                others.sort(key=lambda member: member.difference == "same")
            drawn = [survivor, *others[: most_in_one - 1]]
            tiles = contrast([Tile(mol_of(member.record), member.record.id) for member in drawn])
            arrange(tiles)
            differences = list(dict.fromkeys(member.difference for member in members[1:]))
            shown.append(Group(len(members), list(zip(drawn, tiles, strict=True)), differences))
            bar.update()
    notices = []
    if len(shown) < groups.size:
        notices.append(f"Only the first {len(shown):,} of {groups.size:,} groups are drawn.")
    dropped, size = groups.dropped, groups.library_size
    headline = f"{counted(groups.size, 'group')} of duplicates in {counted(size, 'molecule')}"
    outcome = f"{ignored_in_words(groups.ignore)}: {size - dropped:,} kept, {dropped:,} dropped"
    return GroupsView(headline, outcome, shown, notices, shortened(groups.sources))


def scan_view(scan: ScanSummary) -> ScanView:
    fired = [
        Fired(name, text, query, hits, hits / scan.library_size, PALETTE[n % len(PALETTE)])
        for n, (name, text, query, hits) in enumerate(scan.patterns)
        if hits
    ]
    cards = [_flagged_card(example, fired) for example in scan.examples]
    arrange([card.tile for card in cards])
    notices = [] if scan.complete else [INCOMPLETE]
    if len(cards) < scan.flagged:
        notices.append(
            f"Only {len(cards):,} of the {scan.flagged:,} flagged molecules are drawn, "
            "chosen to show many patterns. The counts cover them all."
        )
    headline = (
        f"{scan.flagged:,} of {counted(scan.library_size, 'molecule')} flagged, "
        f"by {len(fired):,} of {counted(len(scan.patterns), 'pattern')}"
    )
    headline += f", {scan.chosen_by}" if scan.chosen_by else ""
    silent = [pattern.name for pattern in scan.patterns if not pattern.hits]
    return ScanView(headline, fired, silent, cards, notices)


def ignored_in_words(ignore: Sequence[str]) -> str:
    return f"Ignoring {', '.join(ignore)}" if ignore else "Nothing ignored"


def pattern_tile(fired: Fired) -> Tile:
    tile = Tile(fired.query, fired.name, is_query=True)
    arrange([tile])
    return tile


def _rgroup_cards(
    hits: Sequence[Hit], names: list[str]
) -> tuple[Tile | None, list[Card], dict[str, str]]:
    core, colours, tiles, cells = rgroups.drawn(hits, names, [_note(hit.caption) for hit in hits])
    rows = zip(hits, tiles, cells, strict=True)
    return core, [Card(hit.record, tile, hit.caption, (), own) for hit, tile, own in rows], colours


def _analogue_tiles(hits: Sequence[Hit], resembled: Chem.Mol) -> tuple[Tile | None, list[Tile]]:
    anchor_of, leader = scaffold_anchors(resembled), Tile(resembled, "query")
    tiles = [
        Tile(hit.mol, hit.record.id, _note(hit.caption), anchor=anchor_of(hit.mol)) for hit in hits
    ]
    arrange([leader, *tiles], may_turn=not has_drawing(resembled))
    return leader, tiles


def _matched_tiles(hits: Sequence[Hit], query: Chem.Mol | None) -> tuple[Tile | None, list[Tile]]:
    tiles = []
    with progress.Bar("Highlighting", len(hits)) as bar:
        for record, mol, matches, caption, _ in hits:
            anchor = dict(enumerate(matches[0])) if matches and query is not None else None
            highlights = _highlights(query, matches, MATCH)
            tiles.append(Tile(mol, record.id, _note(caption), highlights, anchor=anchor))
            bar.update()
    if query is None:
        arrange(tiles)
        return None, tiles
    # A query that someone drew keeps its orientation, and the hits follow it.
    leader = Tile(query, "query", is_query=True)
    arrange([leader, *tiles], may_turn=not has_drawing(query))
    return leader, tiles


def _headline(hits: HitList) -> str:
    size = counted(hits.library_size, "molecule")
    if hits.question is None:
        return f"{hits.size:,} of {size}"
    part = f"{hits.size:,} of " if hits.size < hits.found else ""
    return f"{part}{counted(hits.found, 'hit')} in {size}"


def _highlights(query: Chem.Mol | None, matches: Matches, colour: str) -> list[Highlight]:
    """Colour each match's atoms, and only those bonds between them that the query has."""
    if query is None:
        return [Highlight(match, colour=colour) for match in matches]
    ends = [(bond.GetBeginAtomIdx(), bond.GetEndAtomIdx()) for bond in query.GetBonds()]
    return [Highlight(match, [(match[a], match[b]) for a, b in ends], colour) for match in matches]


def _flagged_card(flagged: Flagged, fired: list[Fired]) -> Card:
    record, mol, matches, caption = flagged
    patterns = tuple(pattern for pattern in fired if pattern.name in matches)
    highlights = [
        highlight for p in patterns for highlight in _highlights(p.query, matches[p.name], p.colour)
    ]
    note = _note([*caption, ("matched", ", ".join(pattern.name for pattern in patterns))])
    return Card(record, Tile(mol, record.id, note, highlights), caption, patterns)


def _note(caption: Fields) -> str:
    """A number means nothing without its name."""
    parts = (
        f"{name} {rounded(value)}"
        if isinstance(value, Figure) or _NUMBER.fullmatch(value)
        else value
        for name, value in caption
        if value
    )
    return NOTE_SEPARATOR.join(parts)
