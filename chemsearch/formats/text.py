"""Text from files, made safe for a terminal or a message."""

import re
from collections.abc import Collection
from itertools import islice

# C0 and C1 controls, line separators, overrides of text direction, and lone surrogates.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_BREAKS = re.compile("\r\n|[\t\n\r]")


def printable(text: str) -> str:
    """One line that is safe for a terminal: tabs and line ends are spaces, controls are escaped."""
    if text.isprintable():
        return text
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], _BREAKS.sub(" ", text))


def quoted(text: str) -> str:
    """Text from a file, as a message shows it: in quotes, printable, and cut if it is long."""
    return f"'{printable(text[:60])}{'...' if len(text) > 60 else ''}'"


def some_of(names: Collection[str], most: int = 5) -> str:
    """The first few names, as a message lists them."""
    listed = ", ".join(map(printable, islice(names, most)))
    return f"{listed} and {len(names) - most:,} more" if len(names) > most else listed
