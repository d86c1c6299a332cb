"""A level of identity, from the words and the salt list that a user gives."""

from collections.abc import Iterable
from typing import NamedTuple

from chemsearch.errors import ChemsearchError
from chemsearch.identity.standardising.salt_list import SaltList, Salts, read_salt_list

WORDS = ("stereo", "isotopes", "charges", "salts", "tautomers")


class Level(NamedTuple):
    """Which differences do not count."""

    words: tuple[str, ...] = ()  # in the order of WORDS
    salts: SaltList | None = None  # None for the built-in list


def level_of(ignore: str | Iterable[str] | None = (), salts: Salts = None) -> Level:
    """Check the ``ignore`` and ``salts`` arguments. A salt list implies the word "salts"."""
    if ignore is None:
        ignore = ()
    elif isinstance(ignore, str):
        ignore = ignore.split(",")
    elif not isinstance(ignore, Iterable):
        raise ChemsearchError(f"ignore takes a list of words, not {ignore!r}")
    given = {str(word).strip().lower() for word in ignore} - {""}
    if unknown := sorted(given - set(WORDS)):
        raise ChemsearchError(f"cannot ignore {unknown[0]!r}; the words are {', '.join(WORDS)}")
    if salts is not None:
        given.add("salts")
    words = tuple(word for word in WORDS if word in given)
    return Level(words, None if salts is None else read_salt_list(salts))
