"""``chemsearch explain``."""

from __future__ import annotations

import click

from chemsearch import api
from chemsearch.cli import clashes, messages, options, query_options
from chemsearch.cli.completion import FILE
from chemsearch.cli.topics import ByTopic
from chemsearch.formats.printing import print_line
from chemsearch.formats.record import Record
from chemsearch.formats.targets import target_of

_WHAT_TO_GIVE = "Give a query with -s, --smarts, -q or --group, or two molecules with -m or --id."


@click.command("explain", cls=ByTopic)
@click.argument("sources", metavar="[SOURCE]...", type=FILE, nargs=-1, callback=options.paths)
@query_options.queries
@query_options.groups
@click.option(
    "-m", "--molecule", "typed", metavar="SMILES", multiple=True, help="A molecule to ask about."
)
@click.option("--id", "ids", metavar="ID", multiple=True, help="A record of SOURCE to ask about.")
@click.option("--from", "source", metavar="LABEL", help="Take the ids from this source only.")
@options.ignore(*dict.fromkeys([*options.COMPOUND_WORDS, *options.SUBSTRUCTURE_WORDS]))
@options.salts
@click.option(
    "-o", "--output", metavar="FILE", type=FILE, help="Also draw it, as .html, .png or .svg."
)
@options.reading
def command(
    sources: tuple[str, ...],
    smiles: tuple[str, ...],
    smarts: tuple[str, ...],
    query_files: tuple[str, ...],
    groups: tuple[str, ...],
    typed: tuple[str, ...],
    ids: tuple[str, ...],
    source: str | None,
    ignore: tuple[str, ...],
    salts: str | None,
    output: str | None,
    reading: api.reading.Reading,
) -> None:
    """Tell why something is or is not a hit, or a duplicate.

    With a query, it tells how the query was understood and what each stage left of SOURCE. With a
    query and a molecule, where it matches or why it does not. With two molecules and no query,
    whether they are the same compound. A SOURCE of one or two records needs no --id.

    \b
    Examples:
      chemsearch explain vendor.csx --smarts "C1=CC=NC=C1"
      chemsearch explain vendor.csx -s "C[C@H](N)C(=O)O" --id V-1042
      chemsearch explain -m "CC(=O)O" -m "CC(=O)[O-].[Na+]"
    """
    has_query = bool(smiles or smarts or query_files or groups)
    if ids and not sources:
        raise click.UsageError("--id names a record, so it needs a SOURCE.")
    if source is not None and not ids:
        raise click.UsageError("--from says whose --id is meant, so it needs one.")
    if has_query and salts is not None:
        raise click.UsageError("--salts is for two molecules; a query is found in any salt.")
    if not has_query and "aromaticity" in ignore:
        raise click.UsageError("--ignore aromaticity is for a query, not for two molecules.")
    if output is not None and not target_of(output).is_picture:
        raise click.UsageError("--output takes a name that ends in .html, .png or .svg.")
    if not (has_query or sources or typed):
        raise click.UsageError(_WHAT_TO_GIVE)
    clashes.refuse_second_reading(*sources, *query_files, salts or "")
    # An explanation holds the warnings about its query, so they are not printed twice.
    patterns: list[api.queries.Pattern] = []
    if has_query:
        patterns, _ = api.queries.patterns_of(smiles, smarts, query_files, ignore, groups=groups)
    given = api.sources.resolve(sources, reading, may_be_empty=True)
    api.export.check_output(output, [*given.inputs, *query_files])
    library = (
        api.library.load(given, reading, screen=has_query and not (ids or typed))
        if sources
        else None
    )
    molecules: list[str | Record] = []
    if library is not None:
        molecules += api.explanations.records_named(library, ids, source)
        molecules += list(library) if len(library) <= 2 and not ids else []
    molecules += typed

    explanations = api.explanations
    found: list[api.explanations.Explanation | api.explanations.PairExplanation]
    if has_query and molecules:
        found = [explanations.explain_molecule(each, one) for each in patterns for one in molecules]
    elif has_query:
        found = [explanations.explain_query(each, library, reading.jobs) for each in patterns]
    elif len(molecules) == 2:
        found = [explanations.explain_pair(*molecules, ignore=ignore, salts=salts)]
    else:
        raise click.UsageError(_WHAT_TO_GIVE)
    if output is not None:
        explanations.draw(found, target_of(output))
    print_line(messages.printable_lines(explanations.text_of(found)))
