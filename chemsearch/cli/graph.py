"""``chemsearch graph``: match, search and compare plain labelled graphs."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence

import click

from chemsearch import graph
from chemsearch.cli import messages, options
from chemsearch.cli.completion import FILE
from chemsearch.errors import ChemsearchError, UndecidedError
from chemsearch.formats.printing import print_line
from chemsearch.formats.writing import check_output, write_table
from chemsearch.runtime import progress

Row = tuple[str, object]


_queries = click.argument(
    "queries", metavar="QUERY...", type=FILE, nargs=-1, required=True, callback=options.paths
)
_count = click.option("--count", is_flag=True, help="Print only how many each query has.")
_limit = options.limit("Stop each query after N answers.")
_timeout = options.timeout("Stop each query after this long, and exit with status 3.")


@click.group()
def command() -> None:
    """Match, search and compare plain labelled graphs.

    \b
    Files are in the t/v/e text format, compressed or not; - is standard input:
      t # path      a graph starts
      v 0 C         a vertex and its label
      v 1 O
      e 0 1 2       an edge and its label (0 if there is none)

    \b
    Example:
      chemsearch graph match network.graph triangle.graph --count
    """


@command.command()
@click.argument("data", type=FILE, callback=options.path)
@_queries
@_count
@_limit
@_timeout
@options.output
@options.quiet
def match(
    data: str,
    queries: tuple[str, ...],
    count: bool,
    limit: int | None,
    timeout: float | None,
    output: str | None,
) -> None:
    """Find every embedding of each query in one large graph.

    Prints the query's file, a tab, and the data vertex that each of its vertices maps to.

    \b
    Examples:
      chemsearch graph match network.graph triangle.graph --limit 10
      chemsearch graph match network.graph queries/*.graph --count
    """
    run = _Answers(data, queries, output)
    network = graph.Graph.read(data)
    names = [] if count else [str(vertex) for vertex in network.vertices]

    def rows() -> Iterator[Row]:
        for name, query in run.each_query():
            embeddings = network.match(query, limit=limit, timeout=timeout)
            found = 0
            if count:
                found = embeddings.count()
                yield name, found
            else:
                for batch in embeddings.arrays():
                    found += len(batch)
                    for row in batch.tolist():
                        yield name, " ".join(map(names.__getitem__, row))
            run.tally(name, found, embeddings.complete)

    write_table(output, ["query", "embeddings" if count else "embedding"], rows())
    run.finish("embedding")


@command.command()
@click.argument("collection", type=FILE, callback=options.path)
@_queries
@click.option("--exact", is_flag=True, help="Find the graphs that are the same as the query.")
@_count
@_limit
@_timeout
@options.output
@options.quiet
def search(
    collection: str,
    queries: tuple[str, ...],
    exact: bool,
    count: bool,
    limit: int | None,
    timeout: float | None,
    output: str | None,
) -> None:
    """Find the graphs of a collection that contain each query.

    Prints the query's file, a tab, and the id of a graph.

    \b
    Examples:
      chemsearch graph search compounds.data fragments.data --count
      chemsearch graph search compounds.data wanted.graph --exact
    """
    if exact and timeout is not None:
        raise click.UsageError("--timeout does not work with --exact.")
    run = _Answers(collection, queries, output)
    graphs = graph.Collection.read(collection)

    def rows() -> Iterator[Row]:
        for name, query in run.each_query():
            found = (
                graphs.exact(query) if exact else graphs.search(query, limit=limit, timeout=timeout)
            )
            ids = found.ids[:limit]
            yield from [(name, len(ids))] if count else ((name, one) for one in ids)
            run.tally(name, len(ids), found.complete)

    write_table(output, ["query", "graphs" if count else "graph"], rows())
    run.finish("hit")


@command.command()
@click.argument("first", type=FILE, callback=options.path)
@click.argument("second", type=FILE, callback=options.path)
@click.option("--mapping", is_flag=True, help="Also print each vertex of FIRST with its image.")
@options.timeout('Print "undecided" after this long, and exit with status 3.')
@options.quiet
def iso(first: str, second: str, mapping: bool, timeout: float | None) -> None:
    """Tell whether two graphs are isomorphic.

    Prints "isomorphic" or "not isomorphic". Either is an answer, and exits with status 0.

    \b
    Example:
      chemsearch graph iso before.graph after.graph --mapping
    """
    try:
        images = graph.Graph.read(first).isomorphism(graph.Graph.read(second), timeout=timeout)
    except UndecidedError as error:
        print_line("undecided")
        messages.say(f"Incomplete: {error}.")
        click.get_current_context().exit(messages.INCOMPLETE)
    print_line("not isomorphic" if images is None else "isomorphic")
    if mapping and images is not None:
        write_table(None, ["first", "second"], images.items())


class _Answers:
    """The queries of one command, all read before any is searched for, and how they fared."""

    def __init__(self, data: str, files: Sequence[str], output: str | None) -> None:
        check_output(output, [data, *files], table=True)
        self._queries: list[tuple[str, graph.Graph]] = []
        self._found = self._cut_short = 0
        # A bar would be torn by the answers on the same screen.
        self._shows_bar = output not in (None, "-") or not sys.stdout.isatty()
        for file in files:
            graphs = graph.Collection.read(file)
            for own_id, query in zip(graphs.ids, graphs, strict=True):
                name = file if len(graphs) == 1 else f"{file}#{own_id}"
                if not len(query):
                    raise ChemsearchError(f"{name}: the query has no vertices")
                self._queries.append((name, query))

    def each_query(self) -> Iterator[tuple[str, graph.Graph]]:
        with progress.Bar("Searching", len(self._queries), "queries") as bar:
            for named in self._queries:
                yield named
                if self._shows_bar:
                    bar.update()

    def tally(self, name: str, found: int, complete: bool) -> None:
        self._found += found
        if not complete:
            self._cut_short += 1
            messages.warn(f"{name}: --timeout cut the answer short")

    def finish(self, noun: str) -> None:
        asked = progress.counted(len(self._queries), "query", "queries")
        messages.say(f"{progress.counted(self._found, noun)} for {asked}.")
        if self._cut_short:
            click.get_current_context().exit(messages.INCOMPLETE)
