"""The columns that the user named, of which each file takes the first that it has."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from chemsearch.errors import warn
from chemsearch.formats.text import quoted
from chemsearch.runtime.checks import listed

Names = str | int | Iterable[str | int] | None  # a column's name, or its number from 1; or several


class Columns(NamedTuple):
    structure: tuple[str, ...] = ()
    id: tuple[str, ...] = ()
    may_be_others: bool = False  # whether even a single name may be meant for another file
    are_optional: bool = False  # whether any file may lack them all
    are_only_offered: bool = False  # whether that needs no word either

    @staticmethod
    def of(structure: Names, id: Names) -> "Columns":
        return Columns(_texts(structure), _texts(id))

    def excuses(self, names: Sequence[str], source: str, *, could_be_named: bool) -> bool:
        """Say whether a file that has none of these names is read as if none had been given.

        The user can add the name that a header has, but not one for titles, or for a bare list.
        """
        if not names or self.are_only_offered:
            return True
        is_spared = not could_be_named and (self.may_be_others or len(names) > 1)
        if not (is_spared or self.are_optional):
            return False
        warn(f"{source} has no {' or '.join(map(quoted, names))}, so it was read as usual")
        return True


NO_COLUMNS = Columns()


def _texts(names: Names) -> tuple[str, ...]:
    return () if names is None else tuple(map(str, listed(names)))
