"""What a shell offers for an argument when Tab is pressed."""

from collections.abc import Callable, Iterable

import click

# It checks nothing: the readers and writers have their own messages.
FILE = click.Path(readable=False)


def words(
    known: Callable[[], Iterable[str]],
) -> Callable[[click.Context, click.Parameter, str], list[str]]:
    """Complete one of some words, also after a comma."""

    def complete(_: click.Context, __: click.Parameter, typed: str) -> list[str]:
        earlier, comma, start = typed.rpartition(",")
        return [
            earlier + comma + word for word in known() if word.lower().startswith(start.lower())
        ]

    return complete
