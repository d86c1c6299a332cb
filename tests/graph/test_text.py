import bz2
import gzip
import lzma
import random
import zipfile
from contextlib import suppress

import pytest
import zstandard

from chemsearch import ChemsearchError, ChemsearchWarning
from chemsearch.graph import Collection, Graph

BODY = "v 0 7\nv 1 8\nv 2 9\ne 0 1\ne 1 2\n"
TEXT = "t # 0\n" + BODY
PATH = Graph([(0, 1), (1, 2)], [7, 8, 9])


@pytest.fixture
def file(tmp_path):
    def write(content):
        path = tmp_path / "in.graph"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.mark.parametrize(
    "content",
    [
        BODY,
        TEXT.upper(),
        TEXT.rstrip(),
        TEXT + "t # -1\n",
        TEXT + "\x1a",
        TEXT + "e 1 0\ne 2 1\n",
        "t 3 4\n" + BODY + "e 1 0\ne 2 1\n",
        "t 3 2\nv 0 7 1\nv 1 8 2\nv 2 9 1\ne 0 1\ne 1 2\n",
        "t 0 3\nv 0 7\nv 1 8\nv 2 9\ne 0 1 0\ne 2 1 0\n",
        "v 0 7\nv 1 8\ne 0 1\nv 2 +9\ne 1 2 0.0\n",
        "# made up\n% by me\n\n" + TEXT.replace("\n", "  \n\n"),
        "t 3 2 # a path\n" + BODY.replace("\n", " # a remark\n"),
        "t 3 2\n" + BODY.replace("\n", " #remark\n"),
        TEXT.replace(" ", "\t"),
        TEXT.replace(" ", "\xa0"),
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("\n", "\r"),
        b"# caf\xe9\n" + TEXT.encode(),
        *(TEXT.encode(codec) for codec in ("utf-8-sig", "utf-16", "utf-32")),
        ("\ufeff" + TEXT).encode("utf-16-be"),
        *(module.compress(TEXT.encode("utf-16")) for module in (bz2, lzma)),
        gzip.compress(TEXT.encode(), mtime=0),
        zstandard.compress(TEXT.encode()),
    ],
    ids=lambda content: ascii(content)[:30],
)
def test_dialects(file, content):
    assert Graph.read(file(content)).isomorphism(PATH) == {0: 0, 1: 1, 2: 2}


def test_ids_of_graphs(file):
    headers = ["t # a b", "t #7", "t # 4 * 12", "t", "t 3 2", "t 9 3", "t x 3 2", "\ufefft name"]
    collection = Collection.read(file("".join(f"{header}\n{BODY}" for header in headers)))
    assert collection.ids == ["a b", "7", "4", "3", "4", "9", "x", "name"]
    assert len(collection.exact(PATH)) == len(headers)


def test_vertices_keep_their_own_ids(file):
    graph = Graph.read(file("v 10 C\nv x é\nv 010 1.5\ne x 10 =\ne x 010 -\n"))
    query = Graph([(0, 1), (1, 2)], ["C", "é", 1.5], "=-")
    assert list(graph.match(query)) == [{0: 10, 1: "x", 2: "010"}]


def test_a_hash_sign_alone_is_a_label(file):
    graph = Graph.read(file("v 0 C\nv 1 N\ne 0 1 #\n"))
    assert graph.isomorphism(Graph([(0, 1)], "CN", "#")) is not None


def test_an_empty_graph_keeps_its_place(file):
    assert [len(graph) for graph in Collection.read(file("t # a\n" + TEXT))] == [0, 3]


def test_a_repeated_edge_is_reported(file):
    with pytest.warns(ChemsearchWarning, match="line 7: the edge was given before") as raised:
        assert Graph.read(file(TEXT + "e 0 1\n")).isomorphism(PATH) is not None
    assert [warning.filename for warning in raised] == [__file__]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "holds no graph"),
        ("t # -1\n", "holds no graph"),
        (TEXT * 2, "holds 2 graphs"),
        ("0 1\n", "line 1: expected a line that starts with t, v or e"),
        (TEXT + "v\n", "line 7: expected 'v ID"),
        (TEXT + "v 3 1 0 0\n", "line 7: expected 'v ID"),
        (TEXT + "v 3 1 x\n", "line 7: the degree must be"),
        (TEXT + "v 3 1 2\n", "line 7: the degree column says 2, but the e lines give 0"),
        (TEXT + "v 2 1\n", "line 7: vertex 2 is declared twice"),
        (TEXT + "e 0\n", "line 7: expected 'e ID ID"),
        (TEXT + "e 0 2 1 1\n", "line 7: expected 'e ID ID"),
        (TEXT + "e 0 3\n", "line 7: no v line .* '3'"),
        (TEXT + "t # 1\ne 0 1\n", "line 8: no v line"),
        (TEXT + "e 2 2\n", "line 7: .* to itself"),
        (TEXT + "e 1 0 5\n", "line 7: .* another label"),
        ("t 3 5\n" + BODY, "line 1: 't 3 5' does not fit the 3 vertices and 2 edges"),
        ("t 0 4\n" + BODY, "line 1: .* does not fit"),
        ("t 0 3 3\n" + BODY, "line 1: .* does not fit"),
        (b"v 0 caf\xe9\n", "line 1: .* UTF-8"),
        ("v 0 \x1b[2J\n", r"line 1: '\\x1b\[2J' is not printable"),
        (gzip.compress(TEXT.encode(), mtime=0)[:-9], "the gzip data ends early"),
        (TEXT.encode("utf-16")[:-1], "the UTF-16 text is damaged or truncated"),
    ],
    ids=lambda content: ascii(content)[-30:],
)
def test_malformed_files(file, content, message):
    with pytest.raises(ChemsearchError, match=f"in.graph.*({message})"):
        Graph.read(file(content))


def test_a_file_of_many_chunks_is_read_whole(file):
    size = 50_000
    lines = [*(f"v {n} é" for n in range(size)), *(f"e {n} {n + 1}" for n in range(size - 1))]
    graph = Graph.read(file(gzip.compress("\r\n".join(lines).encode())))
    assert graph.match(Graph([(0, 1)], "éé")).count() == 2 * (size - 1)


def test_an_archive_of_several_files_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "two.zip", "w") as archive:
        archive.writestr("a.graph", TEXT)
        archive.writestr("b.graph", TEXT)
    with pytest.raises(ChemsearchError, match=r"two\.zip: holds several files"):
        Collection.read(tmp_path / "two.zip")


def test_missing_files_and_folders(tmp_path):
    for path in tmp_path / "missing", tmp_path:
        with pytest.raises(ChemsearchError, match=f"cannot read .*{path.name}"):
            Graph.read(path)


@pytest.mark.filterwarnings("ignore::chemsearch.ChemsearchWarning")
def test_damaged_files_are_refused_or_give_sound_graphs(file):
    rng = random.Random(1)
    survivors = 0
    for _ in range(500):
        content = bytearray(f"t 3 2\n{BODY}{TEXT}".encode())
        for _ in range(rng.randint(1, 3)):
            content[rng.randrange(len(content))] = rng.choice(b"tve012-# \n\x00\xff")
        with suppress(ChemsearchError):
            for graph in Collection.read(file(bytes(content))):
                assert not len(graph) or graph.match(graph).count() >= 1
                survivors += 1
    assert survivors
