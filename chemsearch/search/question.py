"""A whole search as it was asked: its queries, how they combine, and how to say it in words."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from rdkit import Chem

from chemsearch.chem.parsing import RDKIT_ERRORS, prepare
from chemsearch.chem.switches import quiet
from chemsearch.errors import ChemsearchError
from chemsearch.index.snapshot import Snapshot
from chemsearch.query.patterns import Pattern
from chemsearch.query.positions import is_star
from chemsearch.search.conditions import Condition, Contains, Either, Every, Without, occurring
from chemsearch.search.matching import AtomMapping, count_matches, mappings_at


class Question(NamedTuple):
    """A hit holds the patterns, or lies within the containers, and holds nothing excluded."""

    patterns: Sequence[Pattern]
    ignore: tuple[str, ...] = ()
    min_matches: int = 1
    max_matches: int | None = None
    containers: Sequence[Condition] = ()
    container_names: Sequence[str] = ()
    excluded: Sequence[Pattern] = ()
    needs_all: bool = True  # of the patterns or containers, rather than one
    invert: bool = False
    wants_rgroups: bool = False  # whether the hits are written and drawn with their R groups

    def condition(self) -> Condition:
        """Return what the search tests, or raise if the bounds on the matches make no sense."""
        if len(self.patterns) == 1 and not (self.containers or self.excluded or self.invert):
            return occurring(self.patterns[0], self.min_matches, self.max_matches)
        parts = [occurring(each, self.min_matches, self.max_matches) for each in self.patterns]
        parts += self.containers
        if not self.needs_all and len(parts) > 1:
            parts = [Either(tuple(parts))]
        parts += [Without(Contains(pattern)) for pattern in self.excluded]
        whole = parts[0] if len(parts) == 1 else Every(tuple(parts))
        return Without(whole) if self.invert else whole

    def description(self) -> str:
        """Return the search in words, for a heading."""
        wanted = [*map(_text_of, self.patterns), *(f"a part of {n}" for n in self.container_names)]
        parts = [(" and " if self.needs_all else " or ").join(wanted)] if wanted else []
        if self.min_matches != 1:
            parts.append(f"at least {self.min_matches} times")
        if self.max_matches is not None:
            parts.append(f"at most {self.max_matches} times")
        parts += [f"without {_text_of(pattern)}" for pattern in self.excluded]
        if self.ignore:
            parts.append(f"ignoring {' and '.join(self.ignore)}")
        text = ", ".join(parts)
        return f"all but the hits of {text}" if self.invert else text

    @property
    def query_mol(self) -> Chem.Mol | None:
        """The query that the hits line up with, if there is just one."""
        return self._matched[0].mol if len(self._matched) == 1 else None

    def whole_molecules(self) -> list[Chem.Mol]:
        """Return the queries that are molecules, with hydrogens in place of any stars."""
        found = (_molecule_of(each.mol) for each in self.patterns if each.language != "smarts")
        return [mol for mol in found if mol is not None]

    def matches(
        self, snapshot: Snapshot, positions: np.ndarray, limit: int | None
    ) -> list[list[AtomMapping]]:
        """Return, for each position, the matches of each pattern in turn."""
        found: list[list[AtomMapping]] = [[] for _ in positions]
        for pattern in self._matched:
            more, _ = mappings_at(pattern, snapshot, positions, limit)
            for own, mappings in zip(found, more, strict=True):
                own += mappings
        return found

    def match_counts(self, snapshot: Snapshot, positions: np.ndarray) -> np.ndarray:
        counts = np.zeros(len(positions), np.int64)
        for _, shard, rows, where in snapshot.split(positions):
            for pattern in self._matched:
                counts[where] += count_matches(pattern, shard, rows)[0]
        return counts

    @property
    def _matched(self) -> Sequence[Pattern]:
        return () if self.invert else self.patterns


def question_of(pattern: Pattern, least: int = 1) -> Question:
    """Return the search for one pattern."""
    return Question([pattern], pattern.ignore, least)


def _molecule_of(query: Chem.Mol) -> Chem.Mol | None:
    capped = Chem.RWMol(query)
    for atom in query.GetAtoms():
        if is_star(atom):
            capped.ReplaceAtom(atom.GetIdx(), Chem.Atom(1))
    with suppress(ChemsearchError):
        return None if capped.HasQuery() else prepare(capped.GetMol())
    return None


def _text_of(pattern: Pattern) -> str:
    """Return a query as it was typed, or as SMARTS if it was drawn."""
    if pattern.title:
        return pattern.title
    if pattern.language in ("smiles", "smarts"):
        return f"{pattern.language.upper()} {pattern.source.strip()}"
    text = "a drawing" if pattern.language == "molfile" else "a Mol"
    with quiet(), suppress(*RDKIT_ERRORS):
        text += f" of {Chem.MolToSmarts(pattern.mol)}"
    return text
