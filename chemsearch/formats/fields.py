"""Fields by name. `Price` and `PRICE` are one field, unless a record has both."""

from collections import defaultdict
from collections.abc import Sequence

Fields = Sequence[tuple[str, str]]

OWN_COLUMNS = ["smiles", "id"]  # the first of each table that we write
SOURCE = "source"  # the field that ``--with source`` writes

_MOST_REMEMBERED = 1024  # orders of names


def field_key(name: str) -> str:
    return name.strip().casefold()


def values_of(fields: Fields, name: str) -> list[str]:
    """Return a record's values under any spelling of a name, those under this one first."""
    key = field_key(name)
    alike = [field for field in fields if field_key(field[0]) == key]
    return [value for _, value in sorted(alike, key=lambda field: field[0] != name)]


class FieldColumns:
    """Gives each field of many records its column, which is named as the field first came.

    What we add to a record never shares a column with its own fields.
    """

    def __init__(self) -> None:
        self.names: list[str] = []
        self._columns: dict[tuple[str, bool], list[int]] = defaultdict(list)
        self._places: dict[tuple[tuple[str, ...], int], list[int]] = {}

    def place(self, fields: Fields, added: Fields = ()) -> list[tuple[int, str]]:
        """Return the column and the value of each field of one record."""
        if not (fields or added):
            return []
        names, values = zip(*fields, *added, strict=True)
        places = self._places.get((names, len(fields))) or self._find(names, len(fields))
        return list(zip(places, values, strict=True))

    def _find(self, names: tuple[str, ...], own: int) -> list[int]:
        kinds = [self._columns[field_key(name), at >= own] for at, name in enumerate(names)]
        places: dict[int, int] = {}
        taken: set[int] = set()
        for is_exact in True, False:
            for at, (name, columns) in enumerate(zip(names, kinds, strict=True)):
                free = (c for c in columns if c not in taken)
                column = next((c for c in free if not is_exact or self.names[c] == name), None)
                if at in places or (column is None and is_exact):
                    continue
                if column is None:
                    columns.append(column := len(self.names))
                    self.names.append(name)
                places[at] = column
                taken.add(column)
        if len(self._places) == _MOST_REMEMBERED:
            self._places.clear()
        self._places[names, own] = found = [places[at] for at in range(len(names))]
        return found
