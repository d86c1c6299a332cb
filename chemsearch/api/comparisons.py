"""How whole compounds are compared, from a user's arguments."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from chemsearch.duplicates import grouping
from chemsearch.duplicates.comparison import Comparison
from chemsearch.duplicates.survivors import Keep
from chemsearch.errors import ChemsearchError
from chemsearch.identity.standardising.level import level_of
from chemsearch.identity.standardising.salt_list import Salts
from chemsearch.index.snapshot import Snapshot
from chemsearch.runtime import workers

if TYPE_CHECKING:
    import numpy as np
    from distributed import Client


def comparison_of(
    ignore: Iterable[str], salts: Salts, jobs: int | None = 1, client: Client | None = None
) -> Comparison:
    """Check the arguments, and read any salt list."""
    return Comparison(level_of(ignore, salts), workers.job_count(jobs), client)


def keep_of(text: str) -> Keep:
    """Check a ``keep`` argument."""
    rule, _, field = (part.strip() for part in str(text).partition(":"))
    if rule.lower() not in (("min", "max") if field else ("first", "last")):
        raise ChemsearchError(f"keep takes first, last, min:FIELD or max:FIELD, not {text!r}")
    return Keep(rule.lower(), field)


def repeats(comparison: Comparison, new: Snapshot, known: Snapshot) -> np.ndarray:
    """Return the positions of the new records that are known, or that repeat an earlier one."""
    return grouping.group(new, known, comparison, Keep("first")).dropped()
