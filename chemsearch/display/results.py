"""Results as the plain data that is drawn: their counts, and the few molecules that are shown."""

from collections.abc import Iterable
from typing import NamedTuple

from rdkit import Chem

from chemsearch.duplicates.members import Member
from chemsearch.formats.fields import Fields
from chemsearch.formats.record import Record
from chemsearch.search.rgroups import Pieces

Matches = list[tuple[int, ...]]  # each gives the molecule's atom for each atom of the query


class Hit(NamedTuple):
    record: Record
    mol: Chem.Mol
    matches: Matches
    caption: Fields  # what is shown of it besides its own fields
    pieces: Pieces | None = None  # in place of matches, if its R groups are shown


class Subject(NamedTuple):
    """What some hits have in common, and are lined up by."""

    query: Chem.Mol | None = None  # if there is just one
    resembled: Chem.Mol | None = None  # the query of a similarity search
    rgroups: list[str] | None = None  # their names, if they are shown


class HitList(NamedTuple):
    first: list[Hit]
    size: int
    found: int  # by the search, if these are a slice of its hits
    library_size: int
    complete: bool
    is_limited: bool  # whether the search stopped at its limit
    question: str | None  # in words; None for records that no search chose
    subject: Subject
    near_misses: dict[str, int]  # by word, as far as there was time to count them


class GroupList(NamedTuple):
    first: Iterable[list[Member]]  # each with its survivor first
    shown: int  # how many those are
    size: int
    dropped: int
    library_size: int
    ignore: tuple[str, ...]
    sources: list[str]  # of the library, and of the one that it was compared against


class PatternCount(NamedTuple):
    name: str
    text: str
    query: Chem.Mol
    hits: int


class Flagged(NamedTuple):
    record: Record
    mol: Chem.Mol
    matches: dict[str, Matches]  # by the name of each pattern that it holds
    caption: Fields


class ScanSummary(NamedTuple):
    patterns: list[PatternCount]  # the commonest first
    examples: list[Flagged]
    flagged: int
    library_size: int
    complete: bool
    chosen_by: str = ""  # in words, if these are not all the molecules in their order
