"""Which column of a table holds the ids: one that is named so, and that tells the records apart."""

import re
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from chemsearch.formats.names import (
    LAST_SURE_RANK,
    QUALIFIED_ID_RANK,
    Column,
    id_rank,
    name_of,
    words,
)

_CODE = re.compile(r"0\d+|(?=.*\d)[A-Za-z][\w:.-]*")
_NEVER_IDS = re.compile(r"formula|inchi|smiles|plate|well|note|comment|activity|class|date|target")
_NO_VALUE = {"", "-", "--", "na", "n/a", "#n/a", "nan", "none", "null"}
_FEWEST_UNDER_ONE_ID = 3  # compounds; two vendors' records may well share a number


class IdChoice(NamedTuple):
    column: int | None  # None for the records' numbers
    remark: str = ""  # what the user should hear of the choice


def choose_ids(
    columns: Sequence[Column],
    among: Sequence[int],
    compounds: Sequence[Hashable],
    *,
    by_content: bool = True,
) -> IdChoice:
    """`compounds` has for each record something that is equal only for the same compound."""
    used = [at for at in among if any(columns[at].cells)]
    ranks = {at: rank for at in among if (rank := id_rank(columns[at].name)) is not None}
    coded = [at for at in used if by_content and holds_codes(columns[at], is_alone=len(used) == 1)]
    ranks = {at: rank for at, rank in ranks.items() if at in used} or ranks
    if not ranks:
        return _first_full(columns, coded)

    telling = [at for at in ranks if tells_apart(columns[at], compounds)]
    top = min(ranks, key=ranks.__getitem__)
    rank = min((ranks[at] for at in telling), default=None)
    best = [at for at in telling if ranks[at] == rank]
    if rank == ranks[top]:
        return _first_full(columns, best if ranks[top] <= LAST_SURE_RANK else best[:1])
    better = _first_full(columns, best or coded).column
    if better is None and not is_useless(columns[top], compounds):
        return IdChoice(top)
    why = "is mostly empty" if _is_mostly_empty(columns[top]) else "does not tell the records apart"
    taken = (
        "numbered the records" if better is None else f"took ids from {name_of(columns, better)}"
    )
    return IdChoice(better, f"{taken}, since {name_of(columns, top)} {why}")


def choose_unnamed_ids(
    columns: Sequence[Column], among: Sequence[int], compounds: Sequence[Hashable]
) -> IdChoice:
    """With no header the first column with anything in it has the ids, if it has any."""
    used = [at for at in among if any(columns[at].cells)]
    if used and is_useless(columns[used[0]], compounds):
        for at in used[1:]:
            if holds_codes(columns[at]):
                why = f"column {used[0] + 1} does not tell the records apart"
                return IdChoice(at, f"took ids from column {at + 1}, since {why}")
    return IdChoice(used[0] if used else None)


def _first_full(columns: Sequence[Column], tied: list[int]) -> IdChoice:
    if not tied:
        return IdChoice(None)
    first = max(tied, key=lambda at: len(_values(columns[at])))
    others = [name_of(columns, at) for at in tied if columns[at].cells != columns[first].cells]
    said = f"took ids from {name_of(columns, first)}, not from {' or '.join(others[:5])}"
    return IdChoice(first, said if others else "")


def tells_apart(column: Column, compounds: Sequence[Hashable]) -> bool:
    """Salts and tautomers may share their compound's id. An id of something else must do better."""
    ids, kinds = _counts(column, compounds)
    least = 0.9 if id_rank(column.name) == QUALIFIED_ID_RANK else 0.5
    return not _is_mostly_empty(column) and ids > least * kinds


def is_useless(column: Column, compounds: Sequence[Hashable]) -> bool:
    """Whether the records' numbers would serve better."""
    ids, kinds = _counts(column, compounds)
    is_anothers = id_rank(column.name) in (None, QUALIFIED_ID_RANK)
    return kinds >= _FEWEST_UNDER_ONE_ID and (ids == 1 or (is_anothers and 2 * ids <= kinds))


def holds_codes(column: Column, *, is_alone: bool = False) -> bool:
    """Whether a column looks like ids whatever its name, with another code in each row."""
    name, cells = column
    if _NEVER_IDS.search(words(name)) or "" in cells or len(set(cells)) < len(cells):
        return False
    if all(_CODE.fullmatch(cell[:200]) for cell in cells):
        return True
    return is_alone and not any(re.match(r"[<>=~ ]*[-+]?[\d.]", cell) for cell in cells)


def _counts(column: Column, compounds: Sequence[Hashable]) -> tuple[int, int]:
    """How many different ids there are, and how many different compounds have one."""
    pairs = [pair for pair in zip(column.cells, compounds, strict=True) if pair[0]]
    return len({id for id, _ in pairs}), len({compound for _, compound in pairs})


def _values(column: Column) -> list[str]:
    return [cell for cell in column.cells if cell[:5].lower() not in _NO_VALUE]


def _is_mostly_empty(column: Column) -> bool:
    return 2 * len(_values(column)) < len(column.cells)
