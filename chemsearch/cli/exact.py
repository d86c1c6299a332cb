"""``chemsearch exact``."""

from __future__ import annotations

import click

from chemsearch import api
from chemsearch.cli import identity_options, messages, options
from chemsearch.formats.printing import print_line
from chemsearch.formats.suffixes import is_picture
from chemsearch.runtime.progress import counted

MISSES_NAMED = 10


@click.command("exact")
@options.sources
@click.option("-s", "--smiles", metavar="TEXT", multiple=True, help="A compound to look up.")
@click.option("--smarts", multiple=True, hidden=True)
@click.option(
    "-q",
    "--query-file",
    "query_files",
    metavar="FILE",
    callback=options.paths,
    multiple=True,
    help="A molecule file or an index: each record is a compound to look up.",
)
@options.output
@identity_options.level
@click.option("--count", is_flag=True, help="Print only the number of hits.")
@click.option("--missing", metavar="FILE", help="Write the queries that found nothing here.")
@options.reading
def command(
    sources: tuple[str, ...],
    smiles: tuple[str, ...],
    smarts: tuple[str, ...],
    query_files: tuple[str, ...],
    output: str | None,
    ignore: tuple[str, ...],
    salts: str | None,
    count: bool,
    missing: str | None,
    reading: api.reading.Reading,
) -> None:
    """Find the records that hold these whole compounds.

    With several queries or a query file, each hit gets a field "query" with the ids of the queries
    that it answers.

    \b
    Examples:
      chemsearch exact stock.csx -s "CC(=O)Oc1ccccc1C(=O)O" --ignore salts
      chemsearch exact stock.csx -q wanted.sdf -o found.sdf --missing to-order.sdf
    """
    if smarts:
        raise click.UsageError("A SMARTS is a pattern, not a compound. Use -s, or 'search'.")
    if not smiles and not query_files:
        raise click.UsageError("Give a compound with -s, or a file of them with -q.")
    if count and output is not None:
        raise click.UsageError("--count prints a number, so it takes no --output.")
    identity_options.refuse_shared_outputs({"--output": output or "-", "--missing": missing})
    identity_options.refuse_second_reading(*sources, *query_files, salts or "")
    comparison = api.comparisons.comparison_of(ignore, salts, reading.jobs, reading.client)
    given, files = api.sources.resolve(sources), api.sources.resolve(query_files, may_be_empty=True)
    inputs = [*given.inputs, *files.inputs, *([salts] if salts else [])]
    for path in output, missing:
        api.export.check_output(path, inputs)

    queries = api.lookups.load_queries(smiles, files, reading)
    library = api.library.load(given, reading, keys=comparison.uses_stored_keys)
    found = api.lookups.BatchLookup(library, queries, comparison)

    is_batch = bool(query_files) or len(smiles) > 1
    if missing is not None:
        found.missing.write(missing)
    if count:
        print_line(len(found.hits))
    elif is_batch and not is_picture(output):
        found.write_with_queries(output)
    else:
        found.hits.write(output)

    hits = counted(len(found.hits), "hit")
    if not is_batch:
        unused = "" if ignore or salts or len(found.hits) else " --ignore looks more loosely."
        messages.say(f"{hits} in {counted(len(library), 'molecule')}.{unused}")
        return
    misses, unread = len(found.missing), api.state.unreadable_count(queries)
    if misses and missing is None:
        rest = f" and {misses - MISSES_NAMED:,} more, which --missing FILE saves"
        named = ", ".join(found.missing[:MISSES_NAMED].ids)
        messages.say(f"Not found: {named}{rest if misses > MISSES_NAMED else ''}")
    messages.say(
        f"{counted(len(queries) + unread, 'query', 'queries')}: {len(queries) - misses:,} found, "
        f"{misses:,} not found, {unread:,} unreadable. {hits}."
    )
