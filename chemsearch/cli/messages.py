"""What the commands say on standard error."""

import click

from chemsearch.formats.text import printable
from chemsearch.runtime import progress

INCOMPLETE = 3  # the exit status of an answer that --timeout cut short


def say(message: object) -> None:
    """Print a note or the closing counts, unless --quiet was given."""
    progress.note(printable_lines(message))


def warn(message: object) -> None:
    """Print a warning, unless --quiet was given."""
    say(f"Warning: {message}")


def failure(message: object) -> click.ClickException:
    """Return the exception that prints an error and exits with status 1."""
    return click.ClickException(printable_lines(message))


def printable_lines(message: object) -> str:
    """Keep control characters from the terminal, but for the breaks between lines."""
    return "\n".join(map(printable, str(message).split("\n")))


def left_out(rejected: int) -> str:
    """Return the clause of a closing line that counts what --where kept back, if it kept any."""
    return f"; {rejected:,} left out by --where" if rejected else ""
