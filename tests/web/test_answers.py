"""The JSON interface gives the answers of the Python interface, and of its own command lines."""

import csv
import io
import shlex
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest
from rdkit import Chem
from support.libraries import run
from support.pages import MARKUP
from support.searching import molfile

from chemsearch.web import schemas

pytestmark = pytest.mark.filterwarnings("ignore::chemsearch.ChemsearchWarning")

INDOLE = (Path(__file__).parents[1] / "cases/queries/indole-any-bond.mol").read_text()
ASPIRIN = "CC(=O)Oc1ccccc1C(=O)O"
NAPROXEN = "COc1ccc2cc([C@H](C)C(=O)O)ccc2c1"
DRAWN_ASPIRIN = Chem.MolToMolBlock(Chem.MolFromSmiles(ASPIRIN))

SEARCHES = {
    "smiles": ({"smiles": "c1ccncc1"}, lambda lib: lib.search("c1ccncc1")),
    "smarts": ({"smarts": "[F,Cl]c"}, lambda lib: lib.search(smarts="[F,Cl]c")),
    "drawing": (
        {"molfile": INDOLE},
        lambda lib: lib.search(Chem.MolFromMolBlock(INDOLE, sanitize=False)),
    ),
    "ignoring": (
        {"smiles": "Oc1ccccn1", "ignore": ["tautomers", "stereo"]},
        lambda lib: lib.search("Oc1ccccn1", ignore=["tautomers", "stereo"]),
    ),
    "exact": ({"smiles": ASPIRIN, "mode": "exact"}, lambda lib: lib.exact(ASPIRIN)),
    "exact drawing": ({"molfile": DRAWN_ASPIRIN, "mode": "exact"}, lambda lib: lib.exact(ASPIRIN)),
    "across salts": (
        {"smiles": NAPROXEN, "mode": "exact", "ignore": ["salts"]},
        lambda lib: lib.exact(NAPROXEN, ignore=["salts"]),
    ),
    "similar": (
        {"molfile": DRAWN_ASPIRIN, "mode": "similar", "threshold": 0.2},
        lambda lib: lib.similar(ASPIRIN, 0.2),
    ),
    "superstructure": (
        {"smiles": ASPIRIN + ".Oc1ccccn1", "mode": "superstructure"},
        lambda lib: lib.superstructure(ASPIRIN + ".Oc1ccccn1"),
    ),
    "filtered and ordered": (
        {"smiles": "c1ccccc1", "where": "mw < 300", "sort": "logp:desc", "properties": ["logp"]},
        lambda lib: lib.search("c1ccccc1").where("mw < 300").sort("logp", descending=True),
    ),
    "ordered by a field with a comma": (
        {"smiles": "c1ccncc1", "sort": "price, EUR:desc"},
        lambda lib: lib.search("c1ccncc1").sort("price, EUR", descending=True),
    ),
    "no query": (
        {"where": "class == 'analgesic'"},
        lambda lib: lib[:].where("class == 'analgesic'"),
    ),
}


@pytest.mark.parametrize("name", SEARCHES)
def test_a_search_and_its_command_line_give_the_librarys_hits(name, server, library, tmp_path):
    body, search = SEARCHES[name]
    expected = search(library)
    answer = schemas.SearchAnswer(**server.ask("search", **body, limit=1000))
    assert answer.complete and answer.count == len(expected) > 0
    assert [hit.position for hit in answer.hits] == expected.positions.tolist()
    assert [hit.id for hit in answer.hits] == expected.ids

    (drawing := tmp_path / "query.mol").write_text(body.get("molfile", ""))
    words = [drawing if word == "query.mol" else word for word in shlex.split(answer.command)]
    written = run(*words[1:]).stdout.splitlines()
    assert [line.split("\t")[1] for line in written] == expected.ids


def test_pages_hold_every_hit_once(server, library):
    pages = [server.ask("search", smiles="c1ccccc1", offset=at) for at in range(0, 120, 24)]
    expected = library.search("c1ccccc1").ids
    assert [hit["id"] for page in pages for hit in page["hits"]] == expected
    assert {page["count"] for page in pages} == {len(expected)}
    assert len(pages[0]["hits"]) == 24 and pages[-1]["hits"] == []


def test_a_hit_has_its_fields_its_source_and_its_score(server, library):
    body = {"smiles": ASPIRIN, "mode": "similar", "threshold": 0.3, "properties": ["mw"]}
    first, *_, last = server.ask("search", **body)["hits"]
    assert first["fields"] == {"class": "analgesic", "formula": "C9H8O4", "weight": "180.16"}
    assert first["source"].endswith("drugs.sdf")
    assert Chem.CanonSmiles(first["smiles"]) == ASPIRIN
    assert first["properties"] == {"similarity": 1, "mw": pytest.approx(180.16, abs=0.01)}
    assert last["properties"]["similarity"] == pytest.approx(
        library.similar(ASPIRIN, 0.3).scores[-1], abs=1e-3
    )


def test_the_library_is_described(server, library):
    about = schemas.LibraryAnswer(**server.ask("library"))
    assert (about.molecules, about.unreadable) == (len(library), 1)
    assert about.sources == library.sources
    assert {"class", "weight", "price, EUR"} < set(about.fields)


def test_a_record_comes_with_a_drawing_of_itself(server):
    record = schemas.RecordAnswer(**server.ask("records/100"))
    assert record.id == f"a {MARKUP}" and record.fields[f"note {MARKUP}"] == f"value {MARKUP}"
    assert Chem.MolToSmiles(Chem.MolFromMolBlock(record.molfile)) == "C[Se]c1ccccc1"
    assert record.properties["heavy_atoms"] == 8


@pytest.mark.parametrize(
    ("body", "word"),
    [
        ({"smiles": "O=c1cccc[nH]1"}, "tautomers"),
        ({"smarts": "C(=O)[O-]", "where": "mw < 300", "ignore": ["stereo"]}, "charges"),
        ({"smiles": NAPROXEN, "mode": "exact"}, "salts"),
    ],
)
def test_each_switch_tells_what_it_would_add(body, word, server):
    more, ignored = server.ask("near-misses", **body)["more"], body.get("ignore", [])
    assert more[word] > 0 and not set(more) & set(ignored)
    for each, gain in more.items():
        looser = server.ids(**{**body, "ignore": [*ignored, each]})
        assert len(looser) == len(server.ids(**body)) + gain


def test_pictures_are_highlighted_for_a_substructure(server):
    def colours(**body):
        (picture,) = server.ask("pictures", positions=[0], **body)["pictures"]
        shapes = ElementTree.fromstring(picture["svg"]).iter()
        return {value for shape in shapes for value in shape.attrib.values() if "#" in value}

    assert colours(smiles="C(=O)O") - colours()
    assert colours(smiles=ASPIRIN, mode="similar") == colours()


@pytest.mark.parametrize(
    "smiles", ["C[N+]", "N[O]", "C[C@@](N)C=O", "C[C@](N)C=O", "CC=CC", "[H]OC=O", "c1cc[nH]c1"]
)
def test_the_drawing_of_a_smiles_has_its_hits(smiles, server):
    drawing = schemas.DrawingAnswer(**server.ask("drawing", smiles=smiles))
    assert server.ids(molfile=drawing.molfile) == server.ids(smiles=smiles) != []
    assert drawing.warnings == []


def test_a_drawing_that_has_other_hits_gets_a_warning(server):
    (warning,) = server.ask("drawing", smiles="C/C=N/O")["warnings"]  # a layout asks nothing here
    assert "it finds 2 hits, and the SMILES 1" in warning


def test_a_filter_tells_of_a_field_that_it_does_not_mean(server):
    (note,) = server.ask("search", where="formula == 'C9H8O4'", sort="formula")["notes"]
    assert "write it in backticks" in note


def test_a_warning_about_the_query_comes_with_its_answer(server):
    (warning,) = server.ask("search", smarts="C1=CC=CC=C1")["warnings"]
    assert "aromatic" in warning
    assert server.ask("search", smiles="CCO")["warnings"] == []


@pytest.mark.parametrize("mode", ["exact", "similar", "superstructure"])
def test_a_drawn_pattern_in_place_of_a_compound_gets_a_warning(mode, server):
    pattern = molfile(["C", "Q"], [(1, 2, 1)])
    (warning,) = server.ask("search", molfile=pattern, mode=mode)["warnings"]
    assert "only work in a substructure search" in warning
    assert server.ask("search", molfile=DRAWN_ASPIRIN, mode=mode)["warnings"] == []


@pytest.mark.parametrize("format", ["sdf", "csv"])
def test_a_download_is_what_the_library_writes(format, server, library, tmp_path):
    body = {"smiles": "C", "sort": "mw", "properties": ["mw"]}
    answer = server.request("/api/export", {**body, "format": format})
    hits = library.search("C").sort("mw")
    hits.write(tmp_path / f"hits.{format}", properties=["mw"])
    assert answer.body == (tmp_path / f"hits.{format}").read_bytes()
    assert answer.headers["X-Hit-Count"] == str(len(hits))
    assert answer.headers["Transfer-Encoding"] == "chunked"


def test_a_sheet_can_be_downloaded(server):
    answer = server.request("/api/export", {"smiles": "c1ccncc1", "format": "xlsx"})
    header, *rows = openpyxl.load_workbook(io.BytesIO(answer.body)).worksheets[0].values
    assert [row[header.index("id")] for row in rows] == server.ids(smiles="c1ccncc1")


def test_a_download_of_no_hits_is_a_file_with_no_rows(server):
    assert server.request("/api/export", {"smiles": "[U]", "format": "sdf"})[::2] == (200, b"")
    table = server.request("/api/export", {"smiles": "[U]", "format": "csv"}).body.decode()
    assert list(csv.DictReader(io.StringIO(table))) == []


def test_eight_clients_at_once_get_their_own_answers(server, library):
    queries = ["c1ccncc1", "C(=O)O", "Cl", "C#N", "S", "C=C", "c1ccccc1O", "CN(C)C"] * 12
    with ThreadPoolExecutor(8) as clients:
        found = list(clients.map(lambda query: server.ids(smiles=query), queries))
    assert found == [library.search(query).ids for query in queries]


def test_openapi_and_the_reference_describe_every_route(server):
    described = server.ask("openapi.json")
    reference = (Path(__file__).parents[2] / "docs/reference.md").read_text("utf-8")
    assert len(described["paths"]) == 7
    assert [path for path in described["paths"] if path not in reference] == []
    keys = {
        key
        for schema in described["components"]["schemas"].values()
        for key in schema["properties"]
    }
    assert [key for key in sorted(keys) if f"`{key}`" not in reference] == []
