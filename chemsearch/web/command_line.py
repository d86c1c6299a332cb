"""The command that gives the same hits as a request."""

import os
import re
import shlex
from collections.abc import Sequence

from chemsearch.api.asking import Asked

DRAWING = "query.mol"  # the page offers the drawing under this name

_QUERY_FLAGS = {"smiles": "-s", "smarts": "--smarts", "molfile": "-q"}


def command_for(asked: Asked, sources: Sequence[str]) -> str:
    """``sources`` are those of the server, with its options for reading them."""
    if asked.text is None:
        words = ["export", *sources]
    else:
        query = DRAWING if asked.language == "molfile" else asked.text.strip()
        name: str = asked.mode if asked.mode in ("exact", "similar") else "search"
        words = [name, *sources, _QUERY_FLAGS[asked.language], query]
        words += ["--superstructure"] if asked.mode == "superstructure" else []
        words += ["--ignore", ",".join(asked.ignore)] if asked.ignore else []
        words += [] if asked.threshold is None else ["--threshold", str(asked.threshold)]
    words += ["--where", asked.where.strip()] if asked.where.strip() else []
    for flag, names in ("--sort", asked.sort), ("--with", asked.properties):
        for name in names:
            words += [flag, _with_commas_kept(name)]
    return " ".join(map(_quoted, ["chemsearch", *words]))


def _with_commas_kept(name: str) -> str:
    """On the command line a comma separates names, except between backticks."""
    if "," not in name or "`" in name:
        return name
    return re.sub(r"(?is)^(.*?)(:(asc|desc))?$", r"`\1`\2", name, count=1)


def _quoted(word: str) -> str:
    if os.name != "nt":
        return shlex.quote(word)
    return word if re.fullmatch(r"[\w./:\\-]+", word) else '"' + word.replace('"', '""') + '"'
