"""Reports as a colleague meets them: opened from a file, in Chromium."""

import io

import numpy as np
import pytest
from PIL import Image
from support.browser import needs_chromium
from support.libraries import SAMPLE
from support.pages import MARKUP

from chemsearch import Library, display
from chemsearch.display import drawing, grids, views
from chemsearch.formats.targets import target_of

pytestmark = needs_chromium


@pytest.fixture
def opened(browser, tmp_path):
    """Open the page that a function writes. Any message or request fails the test."""
    page, events, path = browser.new_page(), [], tmp_path / "report.html"
    page.on("console", lambda message: events.append(message.text))
    page.on("pageerror", lambda error: events.append(error.message))
    page.on("request", lambda request: events.append(request.url))

    def open_page(write):
        write(path)
        page.goto(path.as_uri())
        return page

    yield open_page
    are_drawn = page.evaluate(
        "Promise.all([...document.images].map(image => image.decode().then(() => 1, () => 0)))"
    )
    page.close()
    assert all(are_drawn)
    assert {event for event in events if not event.startswith("data:")} == {path.as_uri()}


def names(page):
    return page.locator("td.name:visible").all_inner_texts()


def test_hits_are_paged_sorted_and_filtered(opened, drugs):
    hits = drugs.search("c1ccccc1")
    weight = {record.id: float(dict(record.fields)["weight"]) for record in hits}
    page = opened(hits.write)
    assert "SMILES c1ccccc1" in page.inner_text("header")
    assert names(page) == hits.ids[:30] and page.is_disabled(".previous")
    page.click(".next")
    assert names(page) == hits.ids[30:60]
    assert page.inner_text(".status").split()[-2:] == ["of", str(len(hits))]

    page.select_option(".sort", label="weight")
    assert names(page) == sorted(weight, key=weight.get)[:30]
    page.click(".switch")
    page.click("th:has-text('weight')")
    assert names(page) == sorted(weight, key=weight.get, reverse=True)[:30]

    page.fill(".filter", "SODIUM naprox")
    assert names(page) == ["naproxen sodium"] and page.is_disabled(".next")
    page.fill(".filter", "weight >= 300 weight<320")
    assert set(names(page)) == {id for id in weight if 300 <= weight[id] < 320} != set()
    page.fill(".filter", "(nothing[")
    assert names(page) == [] and "Nothing matches" in page.inner_text(".status")


def test_numbers_sort_by_value_with_blanks_last(opened, tmp_path):
    rows = ["C,a,10", "C,b,", "C,c,-2.5", "C,d,n/a", "C,e,9", "C,f,1e-3"]
    (tmp_path / "t.csv").write_text("\n".join(["smiles,id,IC50 (nM)", *rows]))
    page = opened(Library.build(tmp_path / "t.csv")[:].write)
    page.select_option(".sort", label="IC50 (nM)")
    assert names(page) == list("cfeadb")
    page.click(".reverse")
    assert names(page) == list("daefcb")
    page.fill(".filter", "ic50 (nm) < 9.5")
    assert names(page) == list("efc")


def test_groups_are_paged_sorted_and_filtered(opened, drugs):
    groups = Library.build([drugs[:].library, SAMPLE / "drugs.smi"]).duplicates(ignore=["salts"])
    survivors = [group.ids[0] for group in groups]
    page = opened(groups.write)
    assert names(page) == survivors[:20]
    page.click(".next")
    assert names(page) == survivors[20:40]
    page.click("th:has-text('survivor')")
    assert names(page) == sorted(survivors)[:20]
    page.fill(".filter", "records > 2 salt form")
    assert names(page) == ["diclofenac", "fluoxetine", "imatinib", "metformin", "naproxen"]
    first = page.locator("tbody tr").first
    assert first.locator(".chip").all_inner_texts() == ["kept", "dropped", "dropped", "dropped"]
    assert "C14H10Cl2NNaO2" in first.locator("mark").all_inner_texts()


def test_a_scan_is_paged_sorted_and_filtered(opened, drugs):
    table = drugs.scan(SAMPLE / "alerts.csv")
    fired = {name: count for name, count in table.counts.items() if count}
    page = opened(table.write)

    def listed():
        cells = (page.locator(f"#patterns td:nth-child({n})").all_inner_texts() for n in (3, 5))
        return {name: int(count) for name, count in zip(*cells, strict=True)}

    first = listed()
    page.click("#patterns .next")
    assert len(first) == 8 and first | listed() == fired
    page.click("#patterns th:has-text('pattern')")
    assert list(listed()) == sorted(fired, key=str.lower)[:8]
    page.fill("#patterns .filter", "molecules > 4")
    assert list(listed()) == ["aniline", "Michael acceptor"]
    page.click("#patterns button.chip:has-text('aniline')")
    assert names(page) == table["aniline"].ids
    page.click("#molecules .chosen")
    assert names(page) == table.flagged.ids


@pytest.mark.parametrize("kind", ["hits", "groups", "scan", "explanation"])
def test_markup_shows_as_text(opened, marked_up, kind):
    tiles = [display.tiles.Tile(marked_up[:].mols()[0], f"a {MARKUP}")]
    text = f"name {MARKUP}\nvalue 1 {MARKUP}"
    writers = {
        "hits": marked_up.search("O").write,
        "groups": marked_up.duplicates().write,
        "scan": marked_up.scan({MARKUP: "O", f"silent {MARKUP}": "N"}).write,
        "explanation": lambda path: display.files.write_explanation(text, tiles, target_of(path)),
    }
    page = opened(writers[kind])
    if kind == "scan":
        page.click("#patterns button.chip")
    if kind in ("hits", "scan"):
        page.click(".switch")
    for expected in f"a {MARKUP}", f"name {MARKUP}", f"value 1 {MARKUP}":
        assert expected in page.inner_text("body")
    assert page.locator("blink, [onclick]").count() == 0


def test_shrinking_a_drawing_does_not_change_how_it_looks(browser, drugs, monkeypatch):
    tiles = [card.tile for card in views.hits_view(drugs.search("NCCc1ccccc1")._shown(12)).cards]
    page = browser.new_page()

    def rendered():
        svg = grids.FORMATS[".svg"](grids.sheet_of([], tiles)).decode()
        page.set_content(svg)
        return len(svg), np.asarray(Image.open(io.BytesIO(page.screenshot())).convert("L"), int)

    small_size, small = rendered()
    monkeypatch.setattr(drawing, "shrunk", str)
    size, original = rendered()
    page.close()
    assert small_size < size / 2.5
    # Only the smoothing of edges may differ, where separate lines became one path.
    assert (np.abs(small - original) > 80).sum() < (original < 128).sum() / 100
