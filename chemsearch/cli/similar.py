"""``chemsearch similar``."""

from __future__ import annotations

import click

from chemsearch import api
from chemsearch.cli import clashes, messages, options
from chemsearch.cli.topics import ByTopic
from chemsearch.formats.printing import print_line
from chemsearch.runtime.progress import counted


@click.command("similar", cls=ByTopic)
@options.sources
@options.compounds("find the neighbours of")
@click.option(
    "--threshold",
    metavar="T",
    type=float,
    help="The least similarity of a hit, from 0 to 1.  [default: 0.7, or 0 with --top]",
)
@click.option(
    "--top",
    metavar="K",
    type=click.IntRange(min=0),
    help="Only the K nearest to each query, of those that pass --where.",
)
@options.destination
@click.option("--count", is_flag=True, help="Print only the number of hits.")
@options.limit("Write only the first N hits.")
@options.reading
def command(
    sources: tuple[str, ...],
    smiles: tuple[str, ...],
    query_files: tuple[str, ...],
    threshold: float | None,
    top: int | None,
    destination: api.export.Destination,
    chooser: api.export.Chooser,
    count: bool,
    reading: api.reading.Reading,
) -> None:
    """Find the compounds that are most like a query, best first.

    Each hit gets a field "similarity": Tanimoto's, on Morgan fingerprints of radius 2 and 2,048
    bits. With several queries or a query file, the hits of each come in turn, with a field "query".

    \b
    Examples:
      chemsearch similar vendor.csx -s "CC(=O)Nc1ccc(O)cc1" --top 10
      chemsearch similar vendor.sdf -q hit.mol --threshold 0.4 --where "mw < 400" -o like.xlsx
      chemsearch similar vendor.csx -q actives.sdf --top 5 --with source -o neighbours.csv
    """
    clashes.refuse_beside_count(count, clashes.given_for(destination))
    clashes.refuse_second_reading(*sources, *query_files)
    wanted = api.similarity.wanted_of(threshold, top)
    given, files = (
        api.sources.resolve(sources, reading),
        api.sources.resolve(query_files, reading, may_be_empty=True),
    )
    api.export.check_output(destination.target, [*given.inputs, *files.inputs])

    queries = api.compounds.load_queries(smiles, files, given, reading, keys=False)
    files.require_molecules(len(queries), unread := api.state.unreadable_count(queries))
    reading = reading._replace(columns=reading.columns._replace(may_be_others=bool(query_files)))
    library = api.library.load(given, reading)
    is_batch = bool(query_files) or len(smiles) > 1
    hits = api.similarity.chosen_neighbours(
        library, queries, wanted, chooser, reading, names_queries=is_batch
    )
    if count:
        print_line(len(hits))
    else:
        hits.write(destination)

    summary = f"{counted(len(hits) + chooser.cut, 'hit')} in {counted(len(library), 'molecule')}"
    summary += f" for {counted(len(queries), 'query', 'queries')}" if is_batch else ""
    summary += f", at similarity {wanted.threshold:g} or more" if wanted.threshold else ""
    summary += messages.left_out(chooser.rejected)
    if unreadable := unread + api.state.unreadable_count(library):
        summary += f"; {counted(unreadable, 'record')} could not be read"
    if chooser.cut:
        summary += f". --limit kept the first {len(hits):,}"
    elif len(library) and wanted.threshold and not (len(hits) or chooser.rejected):
        summary += ". A lower --threshold gives more, and --top 10 without one the nearest"
    messages.say(f"{summary}.")
