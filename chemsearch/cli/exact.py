"""``chemsearch exact``."""

from __future__ import annotations

import click

from chemsearch import api
from chemsearch.cli import identity_options, messages, options
from chemsearch.formats.printing import print_line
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
@options.destination
@identity_options.level
@click.option("--count", is_flag=True, help="Print only the number of hits.")
@click.option(
    "--query-fields",
    is_flag=True,
    help="Write the hits of each query in turn, with the query's own fields beside them.",
)
@click.option(
    "--missing", metavar="FILE", help="Write the queries that found nothing, or are unreadable."
)
@options.reading
def command(
    sources: tuple[str, ...],
    smiles: tuple[str, ...],
    smarts: tuple[str, ...],
    query_files: tuple[str, ...],
    destination: api.export.Destination,
    ignore: tuple[str, ...],
    salts: str | None,
    count: bool,
    query_fields: bool,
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
      chemsearch exact vendors.csx -q wishes.csv --query-fields --with source -o offers.csv
    """
    if smarts:
        raise click.UsageError("A SMARTS is a pattern, not a compound. Use -s, or 'search'.")
    if not smiles and not query_files:
        raise click.UsageError("Give a compound with -s, or a file of them with -q.")
    target, flags = destination.target, options.given_for(destination)
    for flag, is_given in (flags | {"--query-fields": query_fields}).items():
        if count and is_given:
            raise click.UsageError(f"--count prints a number, so it takes no {flag}.")
    if query_fields and target.is_picture:
        raise click.UsageError("--query-fields needs a molecule file or a table, not a picture.")
    identity_options.refuse_shared_outputs({"--output": target.path or "-", "--missing": missing})
    identity_options.refuse_second_reading(*sources, *query_files, salts or "")
    comparison = api.comparisons.comparison_of(ignore, salts, reading.jobs, reading.client)
    given, files = api.sources.resolve(sources), api.sources.resolve(query_files, may_be_empty=True)
    inputs = [*given.inputs, *files.inputs, *([salts] if salts else [])]
    for path in target, missing:
        api.export.check_output(path, inputs)

    queries = api.lookups.load_queries(smiles, files, given, reading)
    reading = reading._replace(columns=reading.columns._replace(may_be_others=bool(query_files)))
    library = api.library.load(given, reading, keys=comparison.uses_stored_keys)
    found = api.lookups.BatchLookup(library, queries, comparison)

    is_batch = bool(query_files) or len(smiles) > 1
    if missing is not None:
        found.write_missing(missing)
    misses, unread = len(found.missing), api.state.unreadable_count(queries)
    files.require_molecules(len(queries), unread)
    if count:
        print_line(len(found.hits))
    elif query_fields:
        found.write_with_query_fields(destination)
    elif is_batch and not target.is_picture:
        found.write_with_queries(destination)
    else:
        found.hits.write(destination)

    hits = counted(len(found.hits), "hit")
    if not is_batch:
        unused = "" if ignore or salts or len(found.hits) else " --ignore looks more loosely."
        messages.say(f"{hits} in {counted(len(library), 'molecule')}.{unused}")
        return
    if query_fields and found.pairs != len(found.hits):
        hits += f" in {counted(found.pairs, 'row')}"
    if misses and missing is None:
        rest = f" and {misses - MISSES_NAMED:,} more, which --missing FILE saves"
        named = ", ".join(found.missing[:MISSES_NAMED].ids)
        messages.say(f"Not found: {named}{rest if misses > MISSES_NAMED else ''}")
    messages.say(
        f"{counted(len(queries) + unread, 'query', 'queries')}: {len(queries) - misses:,} found, "
        f"{misses:,} not found, {unread:,} unreadable. {hits}."
    )
