"""``df.chem`` and ``series.chem``. Importing this registers them, and loads nothing heavy."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Literal, TypeAlias, TypeVar

import numpy as np
import pandas as pd

from chemsearch import api
from chemsearch.errors import ChemsearchError

if TYPE_CHECKING:
    from chemsearch.api.comparisons import Salts
    from chemsearch.api.library import Patterns, Query

Keep: TypeAlias = str | Literal[False]
Subset: TypeAlias = Hashable | Iterable[Hashable]
Labelled = TypeVar("Labelled", pd.Series, pd.DataFrame)


@pd.api.extensions.register_dataframe_accessor("chem")
@pd.api.extensions.register_series_accessor("chem")
class Chem:
    """Chemistry on a column of SMILES or of RDKit molecules.

    >>> df[df.chem.contains("c1ccncc1")]
    >>> df.chem.drop_duplicates(ignore=["salts"])

    The column is found by its name or its content, unless ``column`` names it. It is indexed on
    first use. After that only new values are, however the rows are sorted or filtered.
    """

    def __init__(self, data: pd.DataFrame | pd.Series) -> None:
        self._data = data

    def contains(
        self,
        query: Query | None = None,
        *,
        smarts: str | None = None,
        group: str | None = None,
        column: Hashable = None,
        ignore: Iterable[str] = (),
        na: object = False,
    ) -> pd.Series:
        """Tell which rows contain a query, a ``smarts`` or a ``group``.

        Missing and unreadable values give ``na``: False, True or ``pd.NA``.
        """
        structures = self._structures(column)
        indexed = api.columns.IndexedColumn(structures)
        mask = indexed.contains(query, smarts, group, ignore)
        return _filled(pd.Series(mask, structures.index, name=structures.name), indexed, na)

    def search(
        self,
        query: Query | None = None,
        *,
        smarts: str | None = None,
        group: str | None = None,
        column: Hashable = None,
        ignore: Iterable[str] = (),
    ) -> pd.DataFrame | pd.Series:
        """Return the rows that contain a query, a ``smarts`` or a ``group``."""
        mask = api.columns.IndexedColumn(self._structures(column)).contains(
            query, smarts, group, ignore
        )
        return self._data.take(np.flatnonzero(mask))

    def scan(
        self,
        patterns: Patterns | None = None,
        *,
        alerts: Iterable[str] | str = (),
        column: Hashable = None,
        ignore: Iterable[str] = (),
        na: object = False,
    ) -> pd.DataFrame:
        """Return a Boolean column for each pattern: of a file, a dict, a list or ``alerts``."""
        indexed = api.columns.IndexedColumn(self._structures(column))
        return _filled(
            pd.DataFrame(indexed.scan(patterns, alerts, ignore), self._data.index), indexed, na
        )

    def isin(
        self,
        other: object,
        *,
        column: Hashable = None,
        ignore: Iterable[str] = (),
        salts: Salts = None,
    ) -> pd.Series:
        """Tell which rows hold a compound that ``other`` has too.

        That is a frame, a series or a list of structures, a ``Library``, ``Hits``, or a path.
        """
        structures = self._structures(column)
        mask = api.columns.IndexedColumn(structures).is_in(other, column, ignore, salts)
        return pd.Series(mask, structures.index, name=structures.name)

    def ngroup(
        self, *, column: Hashable = None, ignore: Iterable[str] = (), salts: Salts = None
    ) -> pd.Series:
        """Number the compounds from 0 as they first come, for ``groupby`` or ``merge``.

        Each missing or unreadable value has a number of its own.
        """
        numbers = api.columns.IndexedColumn(self._structures(column)).compounds(ignore, salts)
        return pd.Series(numbers, self._data.index)

    def freeze(self, *, column: Hashable = None) -> pd.DataFrame | pd.Series:
        """Promise that the column's ``Mol`` objects are not edited in place, and return the data.

        Later calls need not look inside them, which otherwise takes most of their time. After
        an edit, call this again.
        """
        api.column_cache.freeze(self._structures(column))
        return self._data

    def duplicated(
        self,
        subset: Subset = None,
        keep: Keep = "first",
        *,
        column: Hashable = None,
        ignore: Iterable[str] = (),
        salts: Salts = None,
    ) -> pd.Series:
        """Tell which rows repeat a compound, and also agree in the columns of any ``subset``.

        ``keep`` is "first", "last" or False, as in pandas, or "min:COLUMN" or "max:COLUMN".
        Missing and unreadable values are never duplicates.
        """
        structures, others = self._compared(subset, column)
        compounds = api.columns.IndexedColumn(structures).compounds(ignore, salts)
        return self._repeats(compounds, others, keep)

    def drop_duplicates(
        self,
        subset: Subset = None,
        *,
        keep: Keep = "first",
        ignore_index: bool = False,
        column: Hashable = None,
        ignore: Iterable[str] = (),
        salts: Salts = None,
    ) -> pd.DataFrame | pd.Series:
        """Return the rows that ``duplicated`` does not mark."""
        is_repeat = self.duplicated(subset, keep, column=column, ignore=ignore, salts=salts)
        kept = self._data.take(np.flatnonzero(~is_repeat))
        return kept.reset_index(drop=True) if ignore_index else kept

    def _structures(self, column: Hashable) -> pd.Series:
        if isinstance(self._data, pd.DataFrame):
            return self._data.iloc[:, api.frames.structure_place(self._data, column)]
        if column is not None:
            raise ChemsearchError("a Series has no columns to choose from")
        return self._data

    def _compared(self, subset: Subset, column: Hashable) -> tuple[pd.Series, list[pd.Series]]:
        """Return the structures, and the other columns in which duplicates must agree."""
        data = self._data
        if subset is None:
            return self._structures(column), []
        if isinstance(data, pd.Series):
            raise ChemsearchError("a Series has no subset of columns; give keep= by name")
        is_one = not pd.api.types.is_list_like(subset) or (
            isinstance(subset, tuple) and subset in data.columns
        )
        names = subset if isinstance(subset, Iterable) and not is_one else [subset]
        places = [api.frames.place_of(data, name) for name in names]
        named = api.frames.structure_places(data.iloc[:, places]) if column is None else []
        place = places[named[0]] if len(named) == 1 else api.frames.structure_place(data, column)
        return data.iloc[:, place], [data.iloc[:, other] for other in places if other != place]

    def _repeats(self, compounds: np.ndarray, others: list[pd.Series], keep: Keep) -> pd.Series:
        keys = pd.DataFrame(dict(enumerate([compounds, *(other.array for other in others)])))
        if keep is False or keep in ("first", "last"):
            repeats = keys.duplicated(keep=keep).to_numpy()
        elif isinstance(keep, str) and ":" in keep:
            groups = keys.groupby(list(keys), sort=False, dropna=False, observed=True).ngroup()
            repeats = api.columns.outranked(self._data, groups.to_numpy(), keep)
        else:
            raise ChemsearchError(
                f'keep must be "first", "last", False, "min:COLUMN" or "max:COLUMN", not {keep!r}'
            )
        name = self._data.name if isinstance(self._data, pd.Series) else None
        return pd.Series(repeats, self._data.index, name=name)


def _filled(answer: Labelled, indexed: api.columns.IndexedColumn, na: object) -> Labelled:
    """Put ``na`` in the rows that hold no molecule."""
    if api.frames.is_missing(na):
        answer, na = answer.astype("boolean"), pd.NA
    elif not isinstance(na, bool | np.bool_):
        raise ChemsearchError(f"na must be False, True or pd.NA, not {na!r}")
    if na is not False:
        answer.iloc[~indexed.has_molecule] = na
    return answer
