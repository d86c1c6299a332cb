from pathlib import Path

import networkx as nx
import pytest
from click.testing import CliRunner
from support.networks import as_text

from chemsearch.cli import main
from chemsearch.graph import Graph


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shapes = {"path": nx.path_graph(3), "ring": nx.cycle_graph(3), "star": nx.star_graph(3)}
    for name, shape in shapes.items():
        Path(name).write_text(as_text(shape))
    Path("all").write_text("".join(as_text(shape, name) for name, shape in shapes.items()))
    Path("acid").write_text("v 1 C\nv 2 O\nv 3 O\ne 1 2 2\ne 1 3 1\n")
    Path("carbonyl").write_text("v a O\nv b C\ne a b 2\n")


def run(line, status=0, **options):
    result = CliRunner().invoke(main, ["graph", *line.split()], catch_exceptions=False, **options)
    assert result.exit_code == status, result.stderr
    return result


def test_match_counts_each_query():
    result = run("match ring path star all --count")
    assert result.stdout == "path\t6\nstar\t0\nall#path\t6\nall#ring\t6\nall#star\t0\n"
    assert "18 embeddings for 5 queries." in result.stderr


def test_match_lists_the_files_own_vertex_ids():
    assert run("match acid carbonyl").stdout == "carbonyl\t2 1\n"
    assert len(set(run("match ring path --limit 4").stdout.splitlines())) == 4


def test_standard_input_and_quiet():
    result = run("match - path --count --quiet", input=Path("star").read_text())
    assert (result.stdout, result.stderr) == ("path\t6\n", "")


def test_output_file():
    assert run("match ring path --count -o out.tsv").stdout == ""
    assert Path("out.tsv").read_text() == "query\tembeddings\npath\t6\n"


def test_an_input_is_not_overwritten():
    Path("data.txt").write_text(Path("ring").read_text())
    assert "would replace an input" in run("match data.txt path -o data.txt", 1).stderr


@pytest.mark.parametrize("line", ["match ring path --count", "match ring path", "search all path"])
def test_timeout_exits_with_3(line):
    assert "path: --timeout cut the answer short" in run(f"{line} --timeout 0", 3).stderr


def test_search():
    assert run("search all path ring").stdout == "path\tpath\npath\tring\npath\tstar\nring\tring\n"
    assert run("search all path acid --count").stdout == "path\t3\nacid\t0\n"
    assert run("search all path --limit 1").stdout == "path\tpath\n"
    assert run("search all path --exact").stdout == "path\tpath\n"


def test_iso():
    Path("same").write_text("v x O\nv y O\nv z C\ne z y 2\ne z x 1\n")
    assert run("iso acid same").stdout == "isomorphic\n"
    assert run("iso acid same --mapping").stdout == "isomorphic\n1\tz\n2\ty\n3\tx\n"
    assert run("iso path ring --mapping").stdout == "not isomorphic\n"


def test_a_bad_query_stops_the_run_before_any_answer():
    Path("bad").write_text("t # 0\nv 0 0\ne 0 1\n")
    result = run("match ring path bad", 1)
    assert result.stdout == ""
    assert "bad, line 3: " in result.stderr


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("match all path", 1, "holds 3 graphs"),
        ("match ring empty", 1, "empty: the query has no vertices"),
        ("iso ring missing", 1, "cannot read missing: No such file"),
        ("match ring", 2, "QUERY"),
        ("match ring path --timeout nan", 2, "nan"),
        ("search all path --exact --timeout 1", 2, "--exact"),
    ],
)
def test_mistakes(line, status, message):
    Path("empty").write_text("t # 0\n")
    assert message in run(line, status).stderr


def test_iso_that_runs_out_of_time_is_undecided_and_not_different():
    for name, seed in ("one", 1), ("other", 2):
        Path(name).write_text(as_text(nx.random_regular_graph(3, 400, seed)))
    assert run("iso one other --timeout 0", 3).stdout == "undecided\n"
    assert run("iso one other --timeout 600").stdout == "not isomorphic\n"
    with pytest.raises(TimeoutError):
        Graph.read("one").isomorphism(Graph.read("other"), timeout=0)
