"""A compiled query: the forms that the index searches for, and what they came from."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, fields
from typing import Any, Literal, NamedTuple

from rdkit import Chem

from chemsearch.errors import ChemsearchError
from chemsearch.query.plain import PlainQuery
from chemsearch.query.predicates import Query
from chemsearch.runtime.checks import listed

Language = Literal["smiles", "smarts", "molfile", "mol"]

IGNORABLE = ("stereo", "charges", "isotopes", "tautomers", "aromaticity")


class Form(NamedTuple):
    """One structure that a query stands for."""

    query: Query  # what the index searches for
    drawn: Query  # the same, with the hydrogens that ``query`` counts or leaves free
    left_out: Collection[int] = ()  # those hydrogens

    @property
    def kept(self) -> list[int]:
        """For each atom of ``query``, its number in ``drawn``."""
        return [atom for atom in range(len(self.drawn.atoms)) if atom not in self.left_out]


@dataclass
class Pattern:
    """A compiled query. A molecule is a hit if it holds any of the forms."""

    language: Language
    source: str | Chem.Mol  # as it was given
    mol: Chem.Mol
    forms: tuple[Form, ...]
    ignore: tuple[str, ...] = ()
    template: Query | None = None  # every hit holds this too, if there are several forms
    left_to_rdkit: tuple[str, ...] = ()  # if any, the forms are loose and ``mol`` decides
    warnings: tuple[str, ...] = ()
    is_whole: bool = True  # false if it has too many tautomers or readings to try them all
    is_core: bool = False  # whether its numbered positions may hold hydrogen
    title: str = ""  # if it was asked for by name

    @property
    def queries(self) -> Sequence[Query | PlainQuery]:
        """What the index searches for."""
        return [form.query for form in self.forms]

    def changed(self, **changes: Any) -> "Pattern":
        """Return a copy. ``dataclasses.replace`` could not make one of a ``PlainPattern``."""
        return Pattern(**{each.name: getattr(self, each.name) for each in fields(self)} | changes)


def ignored(words: object) -> tuple[str, ...]:
    """Check an ``ignore`` argument: some words, or text with commas between them."""
    if not (len(words) if isinstance(words, Collection) else words):  # an array has no truth
        return ()
    if isinstance(words, str):
        words = [word.strip() for word in words.split(",")]
    given = listed(words)
    for word in given:
        if word not in IGNORABLE:
            advice = "; a substructure is found in any salt already" if word == "salts" else ""
            raise ChemsearchError(
                f"a search cannot ignore {word!r}, only {', '.join(IGNORABLE)}{advice}"
            )
    return tuple(word for word in IGNORABLE if word in given)
