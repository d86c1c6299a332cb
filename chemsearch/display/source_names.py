"""Names for sources in a report. Their folders mean nothing to whoever gets it."""

from collections import Counter
from collections.abc import Iterable
from pathlib import PurePath

from chemsearch.formats.text import some_of

_MOST_NAMED = 3


def shortened(sources: Iterable[str]) -> dict[str, str]:
    """Return for each source the shortest end of its path that tells it from the others."""
    left = {source: PurePath(source).parts for source in sources}
    names: dict[str, str] = {}
    for length in range(1, max(map(len, left.values()), default=0) + 1):
        ends = Counter(parts[-length:] for parts in left.values())
        for source, parts in list(left.items()):
            if parts and ends[parts[-length:]] == 1:
                names[source] = PurePath(*left.pop(source)[-length:]).as_posix()
    return names | {source: source for source in left}


def files_named(paths: Iterable[str]) -> str:
    """Name a library's files."""
    names = ("standard input" if path == "-" else PurePath(path).name for path in paths)
    return some_of(dict.fromkeys(names), _MOST_NAMED)
