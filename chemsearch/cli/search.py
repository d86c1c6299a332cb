"""``chemsearch search``."""

from __future__ import annotations

import click

from chemsearch import api
from chemsearch.cli import clashes, messages, options, query_options
from chemsearch.cli.topics import ByTopic
from chemsearch.formats.printing import print_line
from chemsearch.runtime import progress
from chemsearch.runtime.progress import counted

_NUMBER = click.IntRange(min=0)


@click.command("search", cls=ByTopic)
@options.sources
@query_options.queries
@query_options.groups
@query_options.listing(
    "--list-groups", lambda: api.named.list_groups(), "List their names, and exit."
)
@click.option("--any", "any_query", is_flag=True, help="A hit needs one of the queries, not all.")
@click.option("--exclude", metavar="SMILES", multiple=True, help="Drop the hits that contain this.")
@click.option("--exclude-smarts", metavar="TEXT", multiple=True, help="The same, with a SMARTS.")
@click.option("--invert", is_flag=True, help="Give the molecules that are not hits.")
@click.option(
    "--superstructure", is_flag=True, help="Find the molecules that the query contains instead."
)
@click.option(
    "--min-matches", metavar="N", type=_NUMBER, help="A query must occur at least N times."
)
@click.option("--max-matches", metavar="N", type=_NUMBER, help="A query may occur at most N times.")
@options.ignore(*options.SUBSTRUCTURE_WORDS)
@options.destination
@click.option("--matches", is_flag=True, help="Add fields with the number and atoms of matches.")
@click.option("--rgroups", is_flag=True, help="Add what each hit has at each position: R1, R2...")
@click.option("--count", is_flag=True, help="Print only the number of hits.")
@options.limit("Stop after the first N hits.")
@query_options.timeout
@options.reading
def command(
    sources: tuple[str, ...],
    smiles: tuple[str, ...],
    smarts: tuple[str, ...],
    query_files: tuple[str, ...],
    groups: tuple[str, ...],
    any_query: bool,
    exclude: tuple[str, ...],
    exclude_smarts: tuple[str, ...],
    invert: bool,
    superstructure: bool,
    min_matches: int | None,
    max_matches: int | None,
    ignore: tuple[str, ...],
    destination: api.export.Destination,
    chooser: api.export.Chooser,
    matches: bool,
    rgroups: bool,
    count: bool,
    timeout: float | None,
    reading: api.reading.Reading,
) -> None:
    """Find the molecules that contain a substructure.

    A SOURCE is a molecule file, an index, or - for standard input. With several queries, a hit
    contains all of them.

    \b
    Examples:
      chemsearch search vendor.sdf -s "c1ccncc1" -o pyridines.sdf
      chemsearch search vendor.csx --smarts "[CX3](=O)[OX2H1]" --exclude "C#N" --count
      chemsearch search vendor.csx -q drawn.mol --ignore stereo,tautomers -o hits.html
      chemsearch search vendor.csx --group Amine.Primary --where "mw < 200" --sort Price
      chemsearch search series.sdf -s "[*:1]c1ccc([*:2])nc1" --rgroups -o table.xlsx
    """
    has_query = bool(smiles or smarts or query_files or groups)
    if not (has_query or exclude or exclude_smarts):
        raise click.UsageError(
            "Give a query with -s SMILES, --smarts TEXT, -q FILE or --group NAME."
        )
    _refuse_clashes(
        {
            "--count": count,
            **clashes.given_for(destination),
            "--matches": matches,
            "--rgroups": rgroups,
            "--group": bool(groups),
            "--invert": invert,
            "--superstructure": superstructure,
            "--smarts": bool(smarts),
            "--min-matches": min_matches is not None,
            "--max-matches": max_matches is not None,
            "a picture or a report": destination.target.is_picture,
            "only --exclude": not has_query,
        }
    )
    clashes.refuse_second_reading(*sources, *query_files)
    question = api.queries.combined_question(
        smiles,
        smarts,
        query_files,
        groups=groups,
        exclude=exclude,
        exclude_smarts=exclude_smarts,
        ignore=ignore,
        needs_all=not any_query,
        invert=invert,
        superstructure=superstructure,
        min_matches=1 if min_matches is None else min_matches,
        max_matches=max_matches,
        wants_rgroups=rgroups,
    )
    given = api.sources.resolve(sources, reading)
    api.export.check_output(destination.target, [*given.inputs, *query_files])
    search = api.searching.StreamedSearch(
        given,
        question,
        reading,
        destination,
        chooser,
        timeout=timeout,
        with_near_misses=not progress.is_silent(),
    )
    if count:
        print_line(search.count())
    else:
        search.write(with_matches=matches)

    found = chooser.chosen + chooser.cut
    summary = f"{counted(found, 'hit')} in {counted(search.stream.molecules, 'molecule')}"
    summary += messages.left_out(chooser.rejected)
    if unreadable := search.stream.unreadable:
        summary += f"; {counted(unreadable, 'record')} could not be read"
    if not search.complete:
        messages.say(f"{summary}. Incomplete: the time ran out after {timeout:g} s.")
        click.get_current_context().exit(messages.INCOMPLETE)
    elif chooser.cut:
        messages.say(f"{summary}. --limit kept the first {chooser.chosen:,}.")
    elif chooser.is_full and not (chooser.sorts and found):
        messages.say(f"{summary}. Stopped at --limit; there may be more.")
    else:
        sentences = [f"{summary}.", search.near_misses]
        has_none = search.stream.molecules and not (found or chooser.rejected)
        if has_none and not invert and question.patterns:
            sentences.append(_NEEDS_ALL if len(question.patterns) > 1 and not any_query else _WHY)
        messages.say(" ".join(filter(None, sentences)))


_NEEDS_ALL = "A hit needs all the queries unless --any is given; 'chemsearch explain' tries each."
_WHY = "'chemsearch explain' with the same source and query tells why."
_CLASHES = {
    "--count": ("--output", "--format", "--with", "--sort", "--matches", "--rgroups"),
    "--rgroups": ("--invert", "--superstructure"),
    "--matches": ("--invert", "a picture or a report"),
    "--superstructure": ("--smarts", "--group", "--matches", "--min-matches", "--max-matches"),
    "only --exclude": ("--superstructure", "--matches", "--min-matches", "--max-matches"),
}


def _refuse_clashes(given: dict[str, bool]) -> None:
    for one, others in _CLASHES.items():
        for other in others:
            if given[one] and given[other]:
                raise click.UsageError(f"{other} cannot be used with {one}.")
