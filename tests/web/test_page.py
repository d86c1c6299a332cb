"""The page as a chemist meets it, in Chromium."""

import csv
import json
import re
import shlex

import pytest
from playwright.sync_api import expect
from rdkit import Chem
from support.browser import needs_chromium
from support.libraries import SAMPLE, run
from support.pages import MARKUP
from support.serving import serving

pytestmark = [needs_chromium, pytest.mark.filterwarnings("ignore::chemsearch.ChemsearchWarning")]

PATIENCE = 60_000  # ms
BOND = 40  # pixels
REFUSED = "status of 422"  # the browser's own line for a query that is told its fault
expect.set_options(timeout=PATIENCE)


class Visit:
    def __init__(self, browser, address):
        self.page, self.address = browser.new_page(viewport={"width": 1366, "height": 768}), address
        self.errors, self.requests = [], []
        self.page.set_default_timeout(PATIENCE)
        self.page.on("console", lambda line: line.type == "error" and self.errors.append(line.text))
        self.page.on("pageerror", lambda error: self.errors.append(error.message))
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.sketcher = self.page.frame_locator("iframe")

    def __getitem__(self, selector):
        return self.page.locator(selector)

    def tool(self, *names):
        self.sketcher.locator(" ".join(f"[data-testid='{n}']:visible" for n in names)).click()

    def click(self, right=0, down=0, **options):
        box = self["#sketcher"].bounding_box()
        x, y = box["x"] + box["width"] / 2 + right, box["y"] + box["height"] / 2 + down
        self.page.mouse.move(x, y, steps=3)
        self.page.mouse.click(x, y, **options)

    def open_molfile(self, molfile):
        self.tool("open-file-button")
        self.sketcher.get_by_text("Paste from clipboard").click()
        self.sketcher.get_by_test_id("open-structure-textarea").fill(molfile)
        self.sketcher.get_by_text("Open as New Project").click()

    def shows(self, hits, page=1):
        expect(self["#count"]).to_have_text(f"{len(hits)} hit{'s' * (len(hits) != 1)}")
        expect(self["#hits .id"]).to_have_text(hits.ids[24 * (page - 1) : 24 * page])

    def saved(self, selector, folder):
        with self.page.expect_download() as download:
            self[selector].click()
        download.value.save_as(path := folder / download.value.suggested_filename)
        return path

    def check(self, *, allows_refusals=False):
        own = self.address, "data:", f"blob:{self.address}"
        assert [url for url in self.requests if not url.startswith(own)] == []
        assert [text for text in self.errors if not (allows_refusals and REFUSED in text)] == []


def sends_molfile(request):
    return "M  END" in (request.post_data or "")


def smiles_sent_by(request):
    return Chem.MolToSmiles(Chem.MolFromMolBlock(request.post_data_json["molfile"]))


@pytest.fixture(scope="module")
def loaded(browser, server):
    """The sketcher is slow to load, so the tests that draw share a page."""
    visit = Visit(browser, server.address)
    visit.page.goto(server.address)
    visit.page.wait_for_selector("body.sketching")
    yield visit
    visit.page.close()


@pytest.fixture
def drawing(loaded):
    loaded.page.evaluate("location.hash = 'mode=substructure'")
    expect(loaded["#count"]).to_have_text("111 molecules")
    loaded.errors.clear()
    yield loaded
    loaded.page.evaluate("history.replaceState(null, '', '#other')")


@pytest.fixture
def typing(browser, server):
    """A page whose sketcher is still on its way."""
    visit = Visit(browser, server.address)
    visit.page.route("**/ketcher/widget.js", lambda route: None)
    visit.page.goto(server.address, wait_until="domcontentloaded")
    expect(visit["#count"]).to_have_text("111 molecules")
    yield visit
    visit.page.close()


def test_draw_switch_filter_page_and_download(drawing, library, tmp_path):
    drawing.tool("template-0")
    drawing.click()
    benzenes = library.search("c1ccccc1")
    drawing.shows(benzenes)
    expect(drawing["#hits img[src]:not(.old)"]).to_have_count(24)

    drawing["#next"].click()
    drawing.shows(benzenes, page=2)

    drawing.tool("clear-canvas")
    drawing.tool("template-2")
    drawing.click()
    drawing.shows(library.search("C1CCCCC1"))

    drawing["#text"].fill(acid := "C(=O)[OX2H]")
    strict, loose = library.search(smarts=acid), library.search(smarts=acid, ignore=["charges"])
    drawing.shows(strict)
    switch = drawing["#switches label:has([value=charges])"]
    expect(switch.locator("output")).to_have_text(f"+{len(loose) - len(strict)}")
    switch.click()
    drawing.shows(loose)

    drawing["#where"].fill("mw < 300")
    drawing["#sort"].select_option("id")
    drawing["#descending"].click()
    light = loose.where("mw < 300").sort("id", descending=True)
    drawing.shows(light)
    assert 1 < len(light) < len(strict) < len(loose)

    drawing["#downloads summary"].click()
    with open(drawing.saved("[data-format=csv]", tmp_path), encoding="utf-8-sig") as file:
        assert [row["id"] for row in csv.DictReader(file)] == light.ids
    drawing.check()


def test_a_drawn_list_and_any_bond_give_the_hits_of_the_command_line(drawing, library, tmp_path):
    drawing.tool("template-0")
    drawing.click()
    drawing.shows(library.search("c1ccccc1"))
    drawing.tool("bonds-drop-down-button", "dropdown-expand")
    drawing.tool("bond-any")
    drawing.click(down=-BOND)
    drawing.shows(library.search(smarts="c1ccccc1~[#6]"))
    drawing.tool("period-table")
    for name in "list-radio-button", "N-button", "O-button", "OK":
        drawing.tool("period-table-dialog", name)
    drawing.click(down=-2 * BOND)
    hits = library.search(smarts="c1ccccc1~[#7,#8]")
    drawing.shows(hits)

    drawing["#share"].click()
    saved = drawing.saved("#save-drawing", tmp_path)
    words = shlex.split(drawing["#command"].input_value())
    drawing["#sharing .close"].click()
    query = Chem.MolFromMolFile(saved)
    assert "~" in Chem.MolToSmarts(query) and "[#7,#8]" in Chem.MolToSmarts(query)
    written = run(*(saved if word == saved.name else word for word in words[1:])).stdout
    assert [line.split("\t")[1] for line in written.splitlines()] == hits.ids
    drawing.check()


def test_a_hit_opens_and_loads_into_the_sketcher(drawing, library):
    drawing["#text"].fill("[Se]")
    drawing.shows(library.search("[Se]"))
    drawing["#hits .card"].click()
    expect(drawing["#record-id"]).to_have_text(f"a {MARKUP}")
    for text in f"note {MARKUP}", f"value {MARKUP}", "odd ones.csv":
        expect(drawing["#record-fields"]).to_contain_text(text)
    assert drawing["blink"].count() == 0

    drawing["#record-load"].click()
    expect(drawing["#text"]).to_have_value("")
    drawing["#modes label:has([value=exact])"].click()
    drawing.shows(library.exact("C[Se]c1ccccc1"))
    drawing.check()


@pytest.mark.parametrize("id", ["naproxen", "quinine", "epimers", "racemate", "one epimer"])
def test_a_loaded_hit_keeps_its_stereo(id, drawing, library):
    drawing["#where"].fill(f"id == '{id}'")
    expect(drawing["#hits .id"]).to_have_text([id])
    drawing["#modes label:has([value=exact])"].click()
    with drawing.page.expect_request(sends_molfile):
        drawing["#hits .load"].click()
    drawing["#where"].fill("")
    drawing.shows(library.exact(library[id]))


def test_wedges_in_an_opened_molfile_need_no_chiral_flag(drawing, library):
    molfile = library["naproxen"].structure
    assert molfile.splitlines()[3][12:15] == "  0"
    drawing.open_molfile(molfile)
    drawing.shows(library.search(library["naproxen"].mol))


def test_a_drawing_keeps_more_charges_isotopes_and_radicals_than_fit_on_a_line(drawing):
    smiles = "C" + "[13CH]([O-])[CH]" * 9 + "C"
    drawing["#modes label:has([value=exact])"].click()
    drawing["#text"].fill(smiles)
    with drawing.page.expect_request(sends_molfile) as sent:
        drawing["#draw"].click()
    assert smiles_sent_by(sent.value) == Chem.CanonSmiles(smiles)


def test_an_opened_molfile_keeps_charges_that_have_a_line_each(drawing):
    salt = Chem.MolFromSmiles("CC(=O)[O-].[Ca+2].CC(=O)[O-]")
    lines = "M  CHG  1   4  -1\nM  CHG  1   5   2\nM  CHG  1   9  -1"
    with drawing.page.expect_request(sends_molfile) as sent:
        drawing.open_molfile(re.sub("M  CHG.*", lines, Chem.MolToMolBlock(salt)))
    assert smiles_sent_by(sent.value) == Chem.MolToSmiles(salt)


@pytest.mark.parametrize("smiles", ["C1CCC/C=C/CC1", "C[N+]", "CC=CC", "C[C@H](N)C=O"])
def test_a_typed_query_keeps_its_hits_when_it_is_drawn(smiles, drawing, library):
    drawing["#text"].fill(smiles)
    with drawing.page.expect_response(lambda answer: sends_molfile(answer.request)):
        drawing["#draw"].click()
    expect(drawing["#answer"]).to_have_attribute("aria-busy", "false")
    drawing.shows(library.search(smiles))


def test_nothing_is_taken_away_while_the_answer_is_old(typing):
    held = []
    typing.page.route("**/api/search", lambda route: held.append(route), times=1)
    with typing.page.expect_request("**/api/search"):
        typing["#where"].fill("mw < 200")
    expect(typing["#taking"]).to_have_js_property("inert", True)


def ket(atom, bond):
    atoms = [{"label": "C", "location": [0, 0, 0], **atom}, {"label": "O", "location": [1, 0, 0]}]
    bonds = [{"type": 1, "atoms": [0, 1], **bond}]
    molecule = {"type": "molecule", "atoms": atoms, "bonds": bonds}
    return json.dumps({"root": {"nodes": [{"$ref": "mol0"}]}, "mol0": molecule})


@pytest.mark.parametrize(
    ("structure", "fault"),
    [
        ("CC>>CO", "reaction"),
        ("[#6]-,=[#7]", "custom query"),
        (ket({"queryProperties": {"customQuery": "$(C=O)"}}, {}), "custom query"),
        (ket({"queryProperties": {"chirality": "clockwise"}}, {}), "wedge"),
        (ket({"implicitHCount": 3}, {}), "implicit H count"),
        (ket({}, {"type": 10}), "hydrogen bond"),
    ],
    ids=range(6),
)
def test_what_a_molfile_would_lose_is_refused(structure, fault, drawing):
    drawing.page.frames[1].evaluate("structure => ketcher.setMolecule(structure)", structure)
    expect(drawing["#query-messages"]).to_contain_text(fault)
    expect(drawing["#hits li"]).to_have_count(0)


def test_a_link_restores_a_drawn_search(drawing, typing, library):
    drawing["#text"].fill("Cc1cc[nH]c1")
    drawing["#draw"].click()
    expect(drawing["#text"]).to_have_value("")
    drawing["#switches [value=charges]"].check()
    drawing["#where"].fill("logp > 1")
    drawing["#sort"].select_option("`weight`")
    hits = library.search("Cc1cc[nH]c1", ignore=["charges"]).where("logp > 1").sort("`weight`")
    drawing.shows(hits)
    drawing["#share"].click()
    expect(drawing["#sharing"]).to_be_visible()
    link = drawing["#link"].input_value()
    drawing["#sharing .close"].click()

    typing.page.goto(link, wait_until="commit")
    typing.shows(hits)
    expect(typing["#switches [value=charges]"]).to_be_checked()
    typing.page.goto(link.replace("molfile=", "molfile=AAAA"), wait_until="commit")
    expect(typing["#query-messages"]).to_contain_text("damaged")


def test_a_link_is_followed_even_if_the_last_search_is_just_being_remembered(typing, library):
    typing.page.evaluate("location.hash = 'smiles=Cl'; history.replaceState(null, '', '#smiles=S')")
    typing.shows(library.search("Cl"))


def test_the_sketcher_does_not_take_the_keyboard_as_it_arrives(browser, server, library):
    visit = Visit(browser, server.address)
    visit.page.goto(server.address, wait_until="domcontentloaded")
    visit["#text"].press_sequentially("c1cc")
    visit.page.wait_for_selector("body.sketching")
    visit.page.keyboard.type("ncc1", delay=100)
    visit.shows(library.search("c1ccncc1"))
    visit.check(allows_refusals=True)
    visit.page.close()


def test_typed_queries_are_told_apart_warned_of_and_refused(typing, library):
    for text, language in ("[OH]C=O", "smiles"), ("[OX2H]C=O", "smarts"), ("[NH2]c", "smarts"):
        typing["#text"].fill(text)
        typing.shows(library.search(text) if language == "smiles" else library.search(smarts=text))
        expect(typing["#language option"].first).to_have_text(f"Auto: {language.upper()}")
    typing["#text"].fill("C(=O)[OH]")
    expect(typing["#query-messages .notice"]).to_contain_text("choose that beside the box")
    typing["#text"].fill(f"C1CC{MARKUP}")
    expect(typing["#query-messages .error"]).to_contain_text("Cannot read")
    typing["#text"].fill("[U]")
    expect(typing["#count"]).to_have_text("No hits")
    typing["#where"].fill("mw <")
    expect(typing["#answer-messages .error"]).to_be_visible()
    assert typing["blink"].count() == 0
    typing.check(allows_refusals=True)


def test_an_older_answer_never_replaces_a_newer(typing, library):
    held = []
    typing.page.route("**/api/search", lambda route: held.append(route), times=1)
    with typing.page.expect_request("**/api/search"):
        typing["#text"].fill("Cl")
    typing["#text"].fill("C#N")
    typing.shows(library.search("C#N"))
    held[0].continue_()
    expect(typing["#switches output"].first).to_have_text("+0")  # which is asked for last
    typing.shows(library.search("C#N"))


def test_it_works_without_the_sketchers_package(browser):
    missing = "import sys; sys.modules['ipyketcher'] = None"
    with serving(SAMPLE / "drugs.smi", before=missing) as server:
        visit = Visit(browser, server.address)
        visit.page.goto(server.address)
        expect(visit["#sketcher-note"]).to_contain_text("chemsearch[web]")
        visit["#text"].fill("CC(=O)Oc1ccccc1C(=O)O")
        expect(visit["#hits .id"]).to_have_text(["aspirin", "acetylsalicylic acid"])
        visit.check()
        visit.page.close()
        assert "there is no sketcher" in server.said()
