"""--where, --sort and --with in each command, ``similar``, and the whole question."""

import io
import json
import zipfile

import openpyxl
import pandas as pd
import pytest
from PIL import Image, ImageChops
from rdkit import Chem, DataStructs
from rdkit.Chem import Descriptors, FilterCatalog
from support.encoding import SAMPLE
from support.libraries import run, use_small_shards
from support.rdkit_properties import CATALOGUES, MORGAN

from chemsearch import ChemsearchWarning, Library
from chemsearch.api import pictures

SERIES, DRUGS = SAMPLE / "quinazolines.csv", SAMPLE / "drugs.sdf"
HIT = "COc1cc2ncnc(Nc3cccc(Br)c3)c2cc1OC"
ROWS = pd.read_csv(SERIES).set_axis(["smiles", "id", "price"], axis=1)
ROWS["mol"] = ROWS["smiles"].map(Chem.MolFromSmiles)
ROWS["mw"] = ROWS["mol"].map(Descriptors.MolWt).round(9)
ROWS["price"] = pd.to_numeric(ROWS["price"].str.replace("[$,]", "", regex=True), errors="coerce")


def scores(query):
    fingerprint = MORGAN.GetFingerprint(Chem.MolFromSmiles(query))
    return ROWS["mol"].map(
        lambda mol: DataStructs.TanimotoSimilarity(fingerprint, MORGAN.GetFingerprint(mol))
    )


def done(*arguments, **options):
    result = run(*arguments, **options)
    assert result.exit_code == 0, result.stderr
    return result


def ids(result):
    return [line.split("\t")[1] for line in result.stdout.splitlines()]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(params=["file", "batches", "index"])
def source(request, monkeypatch):
    if request.param != "file":
        use_small_shards(monkeypatch, shard=10, batch=5)
    return Library.build(SERIES, "a.csx").path if request.param == "index" else SERIES


def test_analogues_under_400_with_no_pains_cheapest_first_in_a_sheet():
    pains = FilterCatalog.FilterCatalog(CATALOGUES.PAINS)
    rows = ROWS.assign(score=scores(HIT)).sort_values("score", ascending=False, kind="stable")
    near = rows[rows["score"] >= 0.5]
    light = near[near["mw"] < 400]
    wanted = light[~light["mol"].map(pains.HasMatch)].sort_values("price", kind="stable")
    assert len(ROWS) > len(near) > len(light) > len(wanted) > 10

    clean = done("scan", SERIES, "--alerts", "pains", "--clean", "--format", "csv")
    options = ["--threshold", 0.5, "--where", "mw < 400", "--sort", "Price", "--with", "mw"]
    said = done("similar", "-", "-s", HIT, *options, "-o", "cli.xlsx", input=clean.stdout).stderr
    assert "1 record with no value for Price sorted last" in said and "Warning" not in clean.stderr
    library = Library.build(SERIES)
    with pytest.warns(ChemsearchWarning, match="sorted last"):
        hits = library.similar(HIT, threshold=0.5) & library.scan(alerts="pains").clean
        hits.where("mw < 400").sort("Price").write("python.xlsx", properties=["mw"])

    for name in "cli.xlsx", "python.xlsx":
        sheet = openpyxl.load_workbook(name).active
        header, *cells = sheet.values
        assert header == ("smiles", "id", "Price", "similarity", "mw")
        assert [row[1] for row in cells] == list(wanted["id"]) and cells[-2][2] == "$1,200.00"
        assert [row[3] for row in cells] == pytest.approx(list(wanted["score"]), abs=1e-15)
        assert [row[4] for row in cells] == list(wanted["mw"])
        assert [image.anchor._from.row for image in sheet._images] == list(range(1, len(cells) + 1))
        assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("C2", f"A1:E{len(cells) + 1}")
        assert Library.build(name)[:].ids == list(wanted["id"])


@pytest.mark.parametrize(
    "command",
    [
        ["export"],
        ["search", "-s", "c1ncncc1"],
        ["search", "-s", "c1ncncc1", "--matches"],
        ["search", "-s", "c1ncncc1", "--rgroups"],
        ["scan", "--smarts", "Br"],
        ["scan", "--smarts", "[Se]", "--clean"],
        ["scan", "--smarts", "Br", "--table"],
        ["dedupe"],
        ["dedupe", "--merge", "ids", "--merge", "fields"],
        ["exact", "-q", SERIES],
        ["exact", "-q", SERIES, "--query-fields"],
        ["similar", "-s", HIT, "--threshold", 0],
    ],
    ids=lambda command: " ".join(map(str, command[:1] + command[3:] or command)),
)
def test_each_command_filters_then_sorts_and_adds_numbers(source, command):
    options = [
        "--where",
        "mw < 350",
        "--where",
        "Price > 30",
        "--sort",
        "price:desc",
        "--with",
        "mw,hbd",
    ]
    result = done(command[0], source, *command[1:], *options, "--format", "jsonl")
    rows = list(map(json.loads, result.stdout.splitlines()))
    wanted = ROWS[(ROWS["mw"] < 350) & (ROWS["price"] > 30)].sort_values("price", ascending=False)
    assert [(row["id"], row["mw"]) for row in rows] == list(
        zip(wanted["id"], wanted["mw"], strict=True)
    )
    assert {type(row["hbd"]) for row in rows} == {int}
    assert "left out 1 record with no value for Price" in result.stderr
    assert f"{len(ROWS) - len(wanted)} left out by --where" in result.stderr
    if "--table" in command:
        assert [row["Br"] for row in rows] == [int("Br" in text) for text in wanted["smiles"]]
    if "--query-fields" in command:
        assert all(row["query"] == row["id"] and row["query_Price"] == row["Price"] for row in rows)


@pytest.mark.parametrize("command", [["export"], ["search", "-s", "N"]])
def test_the_limit_comes_last(source, command):
    heavy = ROWS[ROWS["mw"] > 370]
    arguments = [command[0], source, *command[1:], "--where", "mw > 370", "--limit", 4]
    assert ids(done(*arguments)) == list(heavy["id"][:4])
    assert ids(done(*arguments, "--sort", "mw")) == list(heavy.sort_values("mw")["id"][:4])


def test_counts_follow_the_filter(source):
    light = ROWS[ROWS["mw"] < 320]
    bromides = light["smiles"].str.contains("Br").sum()
    where = ["--where", "mw < 320", "--count"]
    assert done("search", source, "-s", "Br", *where).stdout == f"{bromides}\n"
    assert done("scan", source, "-s", "Br", *where).stdout == f"Br\t{bromides}\n"
    assert done("exact", source, "-q", SERIES, *where).stdout == f"{len(light)}\n"


def test_what_a_command_adds_can_be_filtered_and_sorted_by():
    by_matches = done(
        "search", DRUGS, "--smarts", "[OX2H]", "--matches", "--sort", "match_count:desc"
    )
    counts = [int(line.split("\t")[2]) for line in by_matches.stdout.splitlines()]
    assert counts == sorted(counts, reverse=True) and counts[0] > counts[-1]
    flagged = done(
        "scan", SERIES, "--alerts", "pains", "--flagged", "--where", "matched contains 'azo'"
    )
    assert ids(flagged) == ["Q-15"]


def test_merged_fields_are_filtered_as_they_are_written(tmp_path):
    (tmp_path / "a.csv").write_text("smiles,id,note\nCO,a,\nN,b,dry\nOC,c,toxic\n")
    assert ids(done("dedupe", "a.csv", "--merge", "fields", "--where", "note == 'toxic'")) == ["a"]


@pytest.mark.parametrize(
    "where", [[], ["--where", "mw < 320"], ["--where", "mw < 320 and similarity < 1"]]
)
@pytest.mark.parametrize("queries", [[HIT], [HIT, ROWS["smiles"][0]]])
def test_the_top_few_are_the_best_of_those_that_pass(source, where, queries):
    typed = [word for query in queries for word in ("-s", query)]
    result = done("similar", source, *typed, "--top", 3, *where, "--format", "csv")
    frame, wanted = pd.read_csv(io.StringIO(result.stdout), float_precision="round_trip"), []
    for query in queries:
        rows = ROWS.assign(similarity=scores(query)).sort_values(
            "similarity", ascending=False, kind="stable"
        )
        rows = rows.query(where[1]) if where else rows
        wanted += [(query, row.id, row.similarity) for row in rows[:3].itertuples()]
    assert ("query" in frame) == (len(queries) > 1)
    assert [
        (row.get("query", HIT), row["id"], row["similarity"]) for row in frame.to_dict("records")
    ] == wanted


def test_similar_prints_scores_and_tells_how_to_get_more():
    assert done("similar", SERIES, "-s", HIT, "--top", 2).stdout.split()[1::3] == ["Q-02", "Q-21"]
    assert done("similar", SERIES, "-s", HIT, "--top", 2).stdout.split()[2::3] == ["1.0", "0.8222"]
    assert done("similar", SERIES, "-s", HIT, "--count").stdout == f"{(scores(HIT) >= 0.7).sum()}\n"
    assert "--top 10" in done("similar", SERIES, "-s", "CCO").stderr


def test_scores_that_came_through_a_pipe_are_a_field():
    near = done("similar", SERIES, "-s", HIT, "--format", "csv").stdout
    assert ids(done("export", "-", "--sort", "similarity", input=near))[-1] == "Q-02"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["export", "--where", "mw <"], "cannot read the expression"),
        (
            ["export", "--where", "prise < 4 or mw > 0"],
            "no field or property 'prise'; did you mean 'Price'?",
        ),
        (["search", "-s", "N", "--sort", "prise"], "did you mean 'Price'?"),
        (["search", "-s", "N", "--with", "lop", "--limit", 1], "did you mean 'logp'?"),
        (["search", "-s", "[Se]", "--with", "prise", "-o", "a.csv"], "did you mean 'Price'?"),
        (["scan", "-s", "N", "--table", "--with", "prise"], "did you mean 'Price'?"),
        (["similar", "-s", "N", "--where", "prise < 4"], "did you mean 'Price'?"),
        (["similar", "-s", "N", "--threshold", 7], "a threshold is a number from 0 to 1, not 7"),
        (["export", "--with", "similarity"], "needs a query that is a molecule"),
        (["export", "-o", "a.jpg"], ".html, .png or .svg"),
    ],
)
def test_a_mistake_gets_one_line_and_nothing_is_written(arguments, message, tmp_path):
    result = run(arguments[0], SERIES, *arguments[1:])
    assert (result.exit_code, result.stdout, list(tmp_path.iterdir())) == (1, "", [])
    assert message in result.stderr and result.stderr.count("\n") == 1


def test_a_field_may_be_in_a_later_source_and_an_empty_pipe_lacks_none():
    both = done("export", SAMPLE / "drugs.smi", SERIES, "--where", "Price < 20")
    assert ids(both) == ["Q-01"] and "left out 101 records" in both.stderr
    assert done("export", "-", "--sort", "Price", input="").stdout == ""


def test_each_format_has_computed_values_and_a_field_of_that_name_gives_way(tmp_path):
    (tmp_path / "a.csv").write_text("smiles,id,mw\n*C,007,heavy\nC[O-],8,light\n")
    for suffix in "csv", "parquet", "xlsx", "sdf":
        done("export", "a.csv", "--with", "mw,charge,inchikey", "-o", f"b.{suffix}")
    assert (tmp_path / "b.csv").read_text().splitlines()[:2] == [
        "smiles,id,mw_2,mw,charge,inchikey",
        "*C,007,heavy,15.035,0,",
    ]
    expected = ["C[O-]", "8", "light", 31.034, -1, Chem.MolToInchiKey(Chem.MolFromSmiles("C[O-]"))]
    assert pd.read_parquet("b.parquet").iloc[1].tolist() == expected
    assert list(list(openpyxl.load_workbook("b.xlsx").active.values)[2]) == expected
    assert list(Chem.SDMolSupplier("b.sdf"))[1].GetProp("charge") == "-1"


def pictures_in(path):
    with zipfile.ZipFile(path) as book:
        names = [name for name in book.namelist() if name.endswith(".png")]
        return [Image.open(io.BytesIO(book.read(name))).convert("RGB") for name in names]


def has_highlight(picture):
    blue = Image.new("RGB", picture.size, "#a9d8ff")
    return sum(ImageChops.difference(picture, blue).convert("L").histogram()[:6]) > 500


def test_a_sheet_highlights_the_match_and_draws_only_its_first_rows(monkeypatch, source):
    monkeypatch.setattr(pictures, "SHEET_PICTURES", 7)
    for command, is_highlighted in [(["search", "-s", "c1ncncc1"], True), (["export"], False)]:
        said = done(command[0], source, *command[1:], "-o", "a.xlsx").stderr
        assert "Only the first 7 rows of the sheet have a picture" in said
        assert list(map(has_highlight, pictures_in("a.xlsx"))) == [is_highlighted] * 7
        assert openpyxl.load_workbook("a.xlsx").active.max_row == len(ROWS) + 1


def test_pictures_show_what_was_named_and_how_it_was_chosen(tmp_path):
    options = [
        "--where",
        "mw < 290",
        "--sort",
        "mw:desc",
        "--with",
        "mw,logp,tpsa,hbd,formula,Price",
    ]
    for command in (
        ["search", "-s", "N"],
        ["export"],
        ["scan", "-s", "N"],
        ["similar", "-s", HIT, "--top", 9],
    ):
        done(command[0], SERIES, *command[1:], *options, "-o", "a.svg")
        text = (tmp_path / "a.svg").read_text("utf-8")
        assert all(
            part in text
            for part in [
                "mw 281.3",
                "logp 3.39",
                "hbd 1",
                "C16H15N3O2",
                "$39.00",
                "where mw &lt; 290",
            ]
        )
        assert text.index("Q-07") < text.index("Q-01") and "Q-02" not in text


def test_a_clean_compound_has_matched_no_alert():
    clean = done("scan", SERIES, "--alerts", "pains", "--clean")
    kept = done(
        "scan", SERIES, "--alerts", "pains,brenk", "--where", "not matched contains 'PAINS'"
    )
    assert ids(kept) == ids(clean) and "no value" not in kept.stderr


def test_a_second_search_through_an_sdf_sorts_by_its_own_scores():
    other = "c1ccc(Nc2ncnc3ccccc23)cc1"
    done("similar", SERIES, "-s", HIT, "--threshold", "0.1", "-o", "first.sdf")
    done("similar", "first.sdf", "-s", other, "--threshold", "0.1", "-o", "second.sdf")
    ordered = ids(done("export", "second.sdf", "--sort", "similarity:desc"))
    expected = dict(zip(ROWS["id"], scores(other), strict=True))
    assert len(ordered) > 10 and ordered == sorted(ordered, key=lambda id: -expected[id])


def test_a_field_that_equals_its_property_keeps_its_cell(tmp_path):
    (tmp_path / "a.csv").write_text("smiles,id,hbd\nCO,a,1\nCN,b,5\n")
    written = pd.read_csv(
        io.StringIO(done("export", "a.csv", "--with", "hbd", "--format", "csv").stdout)
    )
    assert written[["hbd", "hbd_2"]].values.tolist() == [[1, 1], [1, 5]]
