"""Reads the t/v/e text formats: gSpan's, and those of the subgraph matching benchmarks."""

import io
import os
import re
from array import array
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from chemsearch.errors import ChemsearchError
from chemsearch.formats.paths import with_home
from chemsearch.formats.record import STANDARD_INPUT
from chemsearch.formats.streams import as_file, open_streams
from chemsearch.graph.building import LabelCodes, from_edges
from chemsearch.graph.labelled import Graphs

_INTEGER = re.compile(r"[-+]?[0-9]{1,100}")
_DECIMAL = re.compile(r"[-+]?([0-9]+\.[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_COMMENT = ("#", "%", "//")
_NO_DEGREE = -1


class GraphFile(NamedTuple):
    """The graphs of one file."""

    graphs: Graphs
    codes: LabelCodes
    ids: list[str]
    vertices: list[Sequence[Hashable]]  # each graph's own names for its vertices


class _Header(NamedTuple):
    line: int
    words: list[str]  # after the "t"
    first_vertex: int
    first_edge: int


def read(path: str | os.PathLike[str]) -> GraphFile:
    """Read a file, or standard input for "-". Errors name the line."""
    name = with_home(path)
    reader = _Reader(STANDARD_INPUT if name == "-" else name)
    for number, stream in enumerate(open_streams(name, lambda done: None)):
        if number:
            raise ChemsearchError(f"{reader.name}: holds several files; unpack it first")
        # A stray byte does no harm in a comment. Anywhere else it is reported with its line.
        reader.read(io.TextIOWrapper(as_file(stream.chunks), "utf-8-sig", "surrogateescape"))
    return reader.finish()


class _Malformed(Exception):
    """What is wrong with the line being read."""


def _value(word: str) -> Hashable:
    """Return a number for a word that spells one, so that 7 means the same here and in Python."""
    if _INTEGER.fullmatch(word):
        return int(word)
    return float(word) if _DECIMAL.fullmatch(word) else _text(word)


def _text(word: str) -> str:
    if not word.isprintable():
        raise _Malformed(f"{word[:40]!a} is not printable text; save the file as UTF-8")
    return word


class _WordCodes(dict[str, int]):
    """The label code of each word, worked out once."""

    def __init__(self) -> None:
        self.codes = LabelCodes()

    def __missing__(self, word: str) -> int:
        self[word] = self.codes[_value(word)]
        return self[word]


class _Reader:
    """Gathers the lines of a file in flat arrays, then checks what the file says of itself."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.headers: list[_Header] = []
        self.vertices: list[Sequence[Hashable]] = []
        self.declared: dict[str, int] = {}  # the current graph's vertices, numbered over the file
        self.labels = _WordCodes()
        self.vertex_rows = array("q")  # line, label, degree
        self.edge_rows = array("q")  # line, label, one end, the other

    def error(self, line: int, reason: object) -> ChemsearchError:
        return ChemsearchError(f"{self.name}, line {line}: {reason}")

    def read(self, lines: Iterable[str]) -> None:
        handlers = {"t": self.start_graph, "v": self.add_vertex, "e": self.add_edge}
        handlers |= {kind.upper(): handler for kind, handler in handlers.items()}
        for number, line in enumerate(lines, 1):
            words = line.split()
            try:
                if words and words[0] in handlers:
                    handlers[words[0]](number, words)
                # Files joined end to end have byte-order marks in the middle.
                elif (words := line.lstrip("\ufeff\x1a").split()) and words[0] in handlers:
                    handlers[words[0]](number, words)
                elif words and not words[0].startswith(_COMMENT):
                    raise _Malformed(
                        f"expected a line that starts with t, v or e and a space, "
                        f"not {line.strip()[:40]!a}"
                    )
            except _Malformed as reason:
                raise self.error(number, reason) from None

    def start_graph(self, line: int, words: list[str]) -> None:
        self.end_graph()
        counts = len(self.vertex_rows) // 3, len(self.edge_rows) // 4
        words = [_text(word) for word in _without_comment(words, 3)[1:]]
        self.headers.append(_Header(line, words, *counts))

    def end_graph(self) -> None:
        if not self.headers:
            return
        if self.headers[-1].words == ["#", "-1"] and not self.declared:  # gSpan's end mark
            self.headers.pop()
            return
        usual = range(len(self.declared))
        if list(self.declared) == list(map(str, usual)):
            self.vertices.append(usual)
        else:
            self.vertices.append([_vertex_name(word) for word in self.declared])
        self.declared = {}

    def add_vertex(self, line: int, words: list[str]) -> None:
        if len(words) != 3 or words[2].startswith(_COMMENT):
            words = _fields(words, 2, "v ID [LABEL [DEGREE]]")
        if not self.headers:
            self.start_graph(line, ["t"])
        if _text(words[1]) in self.declared:
            raise _Malformed(f"vertex {words[1]} is declared twice; is a t line missing?")
        degree = _NO_DEGREE
        if len(words) == 4:
            if not (words[3].isascii() and words[3].isdigit() and len(words[3]) < 19):
                raise _Malformed(f"the degree must be a whole number, not {words[3][:40]!a}")
            degree = int(words[3])
        self.declared[words[1]] = len(self.vertex_rows) // 3
        self.vertex_rows.extend((line, self.labels[words[2] if len(words) > 2 else "0"], degree))

    def add_edge(self, line: int, words: list[str]) -> None:
        if not 3 <= len(words) <= 4 or words[-1].startswith(_COMMENT):
            words = _fields(words, 3, "e ID ID [LABEL]")
        label = self.labels[words[3] if len(words) == 4 else "0"]
        try:
            self.edge_rows.extend((line, label, self.declared[words[1]], self.declared[words[2]]))
        except KeyError as missing:
            raise _Malformed(
                f"no v line of this graph has declared vertex {missing.args[0][:40]!a}"
            ) from None

    def finish(self) -> GraphFile:
        self.end_graph()
        if not self.headers:
            raise ChemsearchError(f"{self.name}: holds no graph")
        line, label, degree = np.array(self.vertex_rows, np.int64).reshape(-1, 3).T
        edges = np.array(self.edge_rows, np.int64).reshape(-1, 4)
        graphs = from_edges(
            np.array([header.first_vertex for header in self.headers] + [len(label)], np.int64),
            label.copy(),
            edges[:, 2:],
            edges[:, 1],
            lambda edge: f"{self.name}, line {edges[edge, 0]}",
        )
        sizes = zip(
            np.diff(graphs.vertex_start).tolist(),
            (np.diff(graphs.edge_start[graphs.vertex_start]) // 2).tolist(),
            np.diff([header.first_edge for header in self.headers] + [len(edges)]).tolist(),
            strict=True,
        )
        ids = [self.id_of(position, *size) for position, size in enumerate(sizes)]
        actual = np.diff(graphs.edge_start)
        if len(wrong := np.flatnonzero((degree != _NO_DEGREE) & (degree != actual))):
            vertex = wrong[0]
            raise self.error(
                line[vertex],
                f"the degree column says {degree[vertex]}, but the e lines give {actual[vertex]}",
            )
        return GraphFile(graphs, self.labels.codes, ids, self.vertices)

    def id_of(self, position: int, vertices: int, edges: int, edge_lines: int) -> str:
        """Return a graph's id. Counts in its t line must be right, which shows a cut file."""
        header = self.headers[position]
        words = header.words
        if words and words[0].startswith("#"):
            # gSpan writes "t # ID * SUPPORT".
            return " ".join(words)[1:].split(" * ")[0].strip() or str(position)
        if len(words) not in (2, 3) or not all(map(_INTEGER.fullmatch, words[1:])):
            return " ".join(words) or str(position)
        *_, before_last, last = map(_value, words)
        if before_last == vertices and last in (edges, edge_lines):
            return words[0] if len(words) == 3 else str(position)
        if len(words) == 2 and last == vertices:
            return words[0]
        raise self.error(
            header.line,
            f"'t {' '.join(words)}' does not fit the {vertices} vertices and {edges} edges that "
            "follow; expected 't VERTICES EDGES', 't ID VERTICES' or 't ID VERTICES EDGES'",
        )


def _vertex_name(word: str) -> Hashable:
    """Return an id as a number only if that spells it the same, so that 1 and 01 stay apart."""
    return int(word) if _INTEGER.fullmatch(word) and str(int(word)) == word else word


def _without_comment(words: list[str], fewest: int) -> list[str]:
    """Drop a closing comment. A lone # at the end is a label: a triple bond, for one."""
    for at in range(fewest, len(words)):
        if words[at].startswith(_COMMENT) and words[at:] != ["#"]:
            return words[:at]
    return words


def _fields(words: list[str], fewest: int, form: str) -> list[str]:
    """Return the words of a v or e line, if there are as many as its form has."""
    words = _without_comment(words, fewest)
    if not fewest <= len(words) <= 4:
        raise _Malformed(f"expected '{form}', not {' '.join(words)[:60]!a}")
    return words
