"""What the name of a column or of an SDF field says about its content."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from chemsearch.formats.text import quoted

_THING = "(?:compound|cpd|cmpd|comp|molecule|mol|structure|substance|chemical|sample|drug|ligand)"
_CATALOGUE = "(?:catalog|catalogue|cat|product|reg|registry|registration|vendor|supplier)"
_NUMBER = "(?:id|identifier|no|nr|num|number|code)"
# Columns that name something other than the compound.
_OTHER = re.compile(r"\b(?:assay|target|document|doc|plate|well|project|set|file|user|protein)\b")

# Best first. Each is matched against the name's words in lower case, with one space between them.
_ID_NAMES = tuple(
    re.compile(pattern)
    for pattern in (
        "id|identifier",
        f"{_THING} ?(?:chembl )?{_NUMBER}|id ?number",
        f"{_CATALOGUE} ?{_NUMBER}|(?:chembl|zinc|drugbank|chebi) ?id|(?:.* )?cid|molregno",
        "name|title",
        "(?:.* )?(?:id|sid|identifier)|id .*",
        f"(?:{_THING}|product|pref|preferred|common|generic) ?name|{_THING}|nom|nombre|nome",
        ".* name|cas(?: ?rn| no| number)?|code|label|description|reg ?id",
    )
)
CATALOGUE_RANK, QUALIFIED_ID_RANK, LAST_SURE_RANK = 2, 4, 5  # places among those


class Column(NamedTuple):
    """A column or an SDF field, with its cell in each of the first records."""

    name: str  # empty if the table has no header
    cells: list[str]


def name_of(columns: Sequence[Column], at: int) -> str:
    """A column as a message names it."""
    names = [column.name for column in columns]
    return quoted(names[at]) if names[at] and names.count(names[at]) == 1 else f"column {at + 1}"


@lru_cache(maxsize=4096)
def words(name: str) -> str:
    """A name as lower-case words: "Compound_ID", "compoundId" and "compound id" are the same."""
    spaced = re.sub(r"(?<=[a-z]{3})(?=I[Dd]\b)", " ", name)
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


@lru_cache(maxsize=4096)
def id_rank(name: str) -> int | None:
    """How surely a column of this name holds ids: 0 is surest, None is not at all."""
    text = words(name)
    if _OTHER.search(text):
        return None
    return next((rank for rank, pattern in enumerate(_ID_NAMES) if pattern.fullmatch(text)), None)
