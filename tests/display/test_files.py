from xml.etree import ElementTree

import pytest
from click.testing import CliRunner
from PIL import Image, ImageColor
from rdkit import Chem
from support.libraries import SAMPLE
from support.pages import MARKUP, Page

from chemsearch import ChemsearchError, Library
from chemsearch.cli import main
from chemsearch.display import files
from chemsearch.display.tiles import MATCH

DRUGS, ALERTS = str(SAMPLE / "drugs.sdf"), str(SAMPLE / "alerts.csv")


def texts_of(path):
    return [text.text for text in ElementTree.parse(path).iterfind("{*}text")]


def test_a_grid_is_the_same_as_svg_and_png(drugs, tmp_path):
    hits = drugs.search("O=C1CCN1")
    hits.write(tmp_path / "hits.svg")
    hits.write(tmp_path / "hits.PNG")
    expected = ["2 hits in 100 molecules", "SMILES O=C1CCN1", "penicillin G", "amoxicillin"]
    assert texts_of(tmp_path / "hits.svg") == expected
    svg = ElementTree.parse(tmp_path / "hits.svg").getroot()
    with Image.open(tmp_path / "hits.PNG") as png:
        assert png.size == (2 * int(svg.get("width")), 2 * int(svg.get("height")))
        for left in 0, png.width // 2:
            half = png.crop((left, 0, left + png.width // 2, png.height))
            assert ImageColor.getrgb(MATCH) in [colour for _, colour in half.getcolors(1 << 20)]


def test_a_file_that_draws_only_some_says_so(drugs, tmp_path, monkeypatch):
    for limit in "MOST_IN_REPORT", "MOST_IN_GRID", "MOST_GROUPS":
        monkeypatch.setattr(files, limit, 2)
    hits = drugs.search("NCCc1ccccc1")
    hits.write(tmp_path / "hits.svg")
    assert "Only the first 2 of 17 are drawn." in texts_of(tmp_path / "hits.svg")
    for result, notice in [
        (hits, "Only the first 2 of 17"),
        (drugs.duplicates(), "Only the first 2 of 3 groups"),
        (drugs.scan(ALERTS), "Only 2 of the 28"),
    ]:
        result.write(tmp_path / "report.html")
        assert notice in Page((tmp_path / "report.html").read_text("utf-8")).text


def test_a_shortened_scan_has_an_example_of_a_rare_pattern(drugs, tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MOST_IN_GRID", 3)
    drugs.scan({"carbon": "C", "lactam": "O=C1CCN1"}).write(tmp_path / "scan.svg")
    assert texts_of(tmp_path / "scan.svg")[-2:] == ["penicillin G", "carbon, lactam"]


@pytest.mark.parametrize("suffix", [".svg", ".png", ".html"])
def test_odd_ids_and_no_hits_still_make_a_file(suffix, tmp_path):
    ids = ["<b>&", "nul\0 \ufffe\nline", "W" * 5000, "阿司匹林"]
    library = Library.from_mols(map(Chem.MolFromSmiles, ["O", "OO", "CO", "C" * 450 + "O"]), ids)
    for query in "[U]", "O":
        path = tmp_path / f"{len(query)}{suffix}"
        library.search(query).write(path)
        assert path.stat().st_size > 200
    if suffix == ".svg":
        assert {"<b>&", "阿司匹林", "451 heavy atoms: too large to draw"} < set(texts_of(path))


def test_markup_in_a_grid_stays_text(marked_up, tmp_path):
    marked_up.search("O").write(tmp_path / "hits.svg")
    assert texts_of(tmp_path / "hits.svg")[2].startswith(f"a {MARKUP[:20]}")


def test_a_report_names_no_folder_and_replaces_no_input(tmp_path):
    source = tmp_path / "private" / "odd.html"
    source.parent.mkdir()
    source.write_text("CCO a\nOCC b\n")
    library = Library.build(source)
    for result in library[:], library.duplicates():
        result.write(tmp_path / "report.html")
        assert "private" not in (tmp_path / "report.html").read_text("utf-8")
        with pytest.raises(ChemsearchError, match="would replace an input"):
            result.write(source)
        with pytest.raises(ChemsearchError, match="folder does not exist"):
            result.write(tmp_path / "nowhere" / "report.html")


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["search", DRUGS, "-s", "O=C1CCN1", "-o"], "SMILES O=C1CCN1"),
        (["search", DRUGS, "-s", "[Li+]", "-s", "[Na+]", "--any", "-o"], "lithium carbonate"),
        (["search", DRUGS, "--smarts", "[!#1;!#6]", "--invert", "-o"], "0 hits"),
        (["exact", DRUGS, "-s", "CCCC(CCC)C(=O)O", "-o"], "valproic acid"),
        (["scan", DRUGS, "-q", ALERTS, "-o"], "Michael acceptor"),
        (["dedupe", DRUGS, "--report"], "acetaminophen"),
    ],
)
def test_commands_write_reports(arguments, said, tmp_path):
    result = CliRunner().invoke(main, [*arguments, str(tmp_path / "out.html")])
    assert result.exit_code == 0, result.output
    assert said in Page((tmp_path / "out.html").read_text("utf-8")).text
