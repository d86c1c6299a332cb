"""The ``chemsearch`` command: finds the subcommand, and turns failures into one clear line."""

import gc
import io
import os
import sys
import warnings
from importlib import import_module
from typing import TYPE_CHECKING, Any

import click

from chemsearch.errors import ChemsearchError, ChemsearchWarning
from chemsearch.runtime.lazy import LazyModule
from chemsearch.version import __version__

if TYPE_CHECKING:
    import difflib

    from chemsearch.cli import messages
    from chemsearch.formats import printing
    from chemsearch.runtime import tuning
else:  # --help needs none of these
    difflib = LazyModule("difflib")
    messages = LazyModule("chemsearch.cli.messages")
    printing = LazyModule("chemsearch.formats.printing")
    tuning = LazyModule("chemsearch.runtime.tuning")

# Each is ``command`` in the module of its name. The summaries are here so that --help loads none.
BY_PURPOSE = {
    "Find compounds": {
        "search": "Find the molecules that contain a substructure.",
        "similar": "Find the compounds that are most like a query.",
        "exact": "Look whole compounds up.",
        "serve": "Search as you draw, in a web browser.",
        "explain": "Tell why something is or is not a hit, or a duplicate.",
    },
    "Clean, compare and convert libraries": {
        "scan": "Flag or remove PAINS and other alerts.",
        "dedupe": "Drop duplicate compounds.",
        "compare": "Count the compounds that sources share.",
        "export": "Write records in any format, all or some.",
    },
    "Keep an index": {
        "index": "Build an index, for searching a library many times.",
        "add": "Add molecules to an index.",
        "remove": "Remove records from an index, by id or by source.",
        "info": "Describe an index, or check it for damage.",
    },
    "Other": {
        "graph": "Match, search and compare plain labelled graphs.",
        "compile": "Compile all the code now, as for a container or a cluster.",
    },
}
SUMMARIES = {name: summary for some in BY_PURPOSE.values() for name, summary in some.items()}
INTERRUPTED = 130
OBJECTS_PER_COLLECTION = 200_000


class Commands(click.Group):
    """Loads a subcommand only when it is called."""

    _owns_process = False

    def __call__(self, *args: Any, **kwargs: Any) -> object:
        """Run as the whole process."""
        # Nothing here multiplies matrices, and starting a BLAS thread for each core delays NumPy.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        # Importing makes many objects and no garbage, and there is no need to tidy up at the end.
        gc.set_threshold(OBJECTS_PER_COLLECTION)
        self._owns_process = True
        for stream in (sys.stdout, sys.stderr):  # Windows would write its code page to a file
            if isinstance(stream, io.TextIOWrapper) and not stream.isatty():
                stream.reconfigure(encoding="utf-8", errors="backslashreplace")
        try:
            return super().__call__(*args, **kwargs)
        finally:
            gc.freeze()

    def main(self, *args: Any, **kwargs: Any) -> Any:  # type: ignore[override]
        # Click would take a SMARTS such as *[!#1] for a wildcard. ``options`` expands the paths.
        kwargs["windows_expand_args"] = False
        return super().main(*args, **kwargs)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(SUMMARIES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in SUMMARIES:
            return None
        return import_module(f"{__name__}.{cmd_name}").command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        # Click suggests only among commands that are loaded, and none is.
        if args[0] not in SUMMARIES and args[0].isalpha() and not ctx.resilient_parsing:
            if close := difflib.get_close_matches(args[0].lower(), SUMMARIES, n=1):
                ctx.fail(f"No such command {args[0]!r}. Did you mean {close[0]!r}?")
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, SUMMARIES))
        for purpose, some in BY_PURPOSE.items():
            with formatter.section(purpose):
                formatter.write_dl([(name.ljust(width), text) for name, text in some.items()])

    def invoke(self, ctx: click.Context) -> object:
        if self._owns_process:
            tuning.tune_for_batches()
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("always", ChemsearchWarning)
                warnings.showwarning = lambda message, *_, **__: messages.warn(message)
                try:
                    return super().invoke(ctx)
                finally:
                    printing.flush()
        except BrokenPipeError:
            _drop_output()
            ctx.exit(0)
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            ctx.exit(INTERRUPTED)
        except ChemsearchError as error:
            raise messages.failure(error) from error
        except OSError as error:
            _drop_output()
            place = f"{error.filename}: " if error.filename else ""
            raise messages.failure(f"{place}{error.strerror or error}") from error
        except MemoryError as error:
            raise messages.failure("out of memory") from error


def _drop_output() -> None:
    """Keep Python from failing again, with a traceback, when it flushes on the way out."""
    if (stream := sys.__stdout__) and stream is sys.stdout:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="chemsearch")
def main() -> None:
    """Search and de-duplicate compound libraries.

    \b
    Examples:
      chemsearch search vendor.sdf -s "c1ccncc1" -o pyridines.sdf
      chemsearch index vendor.sdf -o vendor.csx
      chemsearch dedupe vendor.csx -o unique.sdf

    'chemsearch COMMAND --help' has more examples, and lists the options.
    """
