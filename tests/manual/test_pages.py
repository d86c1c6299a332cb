"""The pages of the manual hang together."""

import re

import pytest
from support.manual import DOCS, PAGES, ROOT


@pytest.mark.parametrize("page", [*PAGES, ROOT / "sample_data/README.md"], ids=lambda p: p.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text("utf-8"), flags=re.S)
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            text = re.sub(r"```.*?```", "", linked.read_text("utf-8"), flags=re.S)
            headings = re.findall(r"^#+ (.*)", text, re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    paths = [page.relative_to(ROOT).as_posix() for page in PAGES[1:]]
    assert [path for path in paths if f"]({path}) |" not in readme] == []


def test_the_architecture_names_real_files():
    named = re.findall(r"`([\w/]+\.(?:py|js))`", (DOCS / "architecture.md").read_text("utf-8"))
    folders = [ROOT / name for name in ("chemsearch", "tests", "benchmarks")]
    files = [ROOT / "hatch_build.py", *(path for each in folders for path in each.rglob("*.*"))]
    paths = [path.as_posix() for path in files]
    assert named
    assert [name for name in named if not any(path.endswith(f"/{name}") for path in paths)] == []
