"""How fast ``chemsearch serve`` answers, and whether it lasts. Run nothing else meanwhile.

LIBRARY and QUERIES are SMILES files. The strokes are drawn in Chromium, which must be on PATH.
"""

import json
import shutil
import signal
import statistics
import subprocess
import tempfile
import time
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from itertools import chain, cycle, islice
from pathlib import Path
from urllib.parse import urlsplit

import click
import peers
import psutil
from building import own_megabytes
from common import CHEMSEARCH, existing
from playwright.sync_api import Page, sync_playwright
from report import Row, duration, figure, print_table

from chemsearch import ChemsearchError, Library

PAGE, CLIENTS, REQUESTS, DRAWINGS = 24, 8, 10_000, 5

# A tool of Ketcher's, and where to click with it, in pixels from the ring's middle.
STROKES = [
    ("template-0", 0, 0),
    ("N-button", 0, -40),
    ("bonds", 35, 20),
    ("O-button", 69, 40),
    ("bonds", -35, 20),
]

# Notes when the button is let go, and the first frames that show the count and all the pictures.
WATCH = """() => {
  window.times = {};
  const note = (name) =>
    requestAnimationFrame(() => (times[name] ??= performance.now() - times.stroke));
  document.querySelector("iframe").contentWindow.addEventListener(
    "mouseup", () => (window.times = { stroke: performance.now() }), true);
  new MutationObserver(() => note("count"))
    .observe(document.getElementById("count"), { childList: true });
  new MutationObserver(async () => {
    const images = [...document.querySelectorAll("#hits img")];
    if (!images.every((image) => image.src && !image.className)) return;
    await Promise.all(images.map((image) => image.decode()));
    note("pictures");
  }).observe(document.getElementById("hits"), { subtree: true, attributeFilter: ["src"] });
}"""


@contextmanager
def served(index: Path) -> Iterator[tuple[psutil.Process, str]]:
    command = [*CHEMSEARCH, "serve", str(index), "--port", "0", "--no-browser", "--quiet"]
    with psutil.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process, process.stdout.readline().strip()
        finally:
            process.send_signal(signal.SIGTERM)


def answers(address: str, queries: Sequence[str]) -> list[tuple[float, tuple[int, list[int]]]]:
    """Ask as one client. Return the seconds, the count and the first page for each query."""
    found = []
    with closing(HTTPConnection(urlsplit(address).netloc)) as connection:
        for query in queries:
            start, body = time.perf_counter(), json.dumps({"smiles": query, "limit": PAGE})
            connection.request("POST", "/api/search", body, {"Content-Type": "application/json"})
            answer = json.load(connection.getresponse())
            page = [hit["position"] for hit in answer["hits"]]
            found.append((time.perf_counter() - start, (answer["count"], page)))
    return found


def request_rows(
    server: psutil.Process, address: str, expected: dict[str, tuple[int, list[int]]]
) -> Iterator[Row]:
    full = [query for query, (count, _) in expected.items() if count >= PAGE]
    seconds = [each for each, _ in answers(address, full)]
    slowest = duration(statistics.quantiles(seconds, n=100)[-1])
    work = f"The median of {len(full):,} searches that fill a page"
    yield Row(work, duration(statistics.median(seconds)), "", f"99% within {slowest}")

    queries, memory = cycle(expected), []
    start = time.perf_counter()
    with ThreadPoolExecutor(CLIENTS) as clients:
        for _ in range(10):
            share = REQUESTS // 10 // CLIENTS
            shares = [list(islice(queries, share)) for _ in range(CLIENTS)]
            answered = clients.map(answers, [address] * CLIENTS, shares)
            for query, (_, answer) in zip(chain(*shares), chain(*answered), strict=True):
                if answer != expected[query]:
                    raise click.ClickException(f"{query} got a wrong answer")
            memory.append(own_megabytes(server))
    rate = f"{figure(REQUESTS / (time.perf_counter() - start))} a second"
    yield Row(f"{REQUESTS:,} searches from {CLIENTS} clients", rate, "the library", "all the same")
    yield Row("MB of memory after each tenth", ", ".join(map(figure, memory)), "", "")


def stroke_times(page: Page) -> Iterator[dict[str, float]]:
    box = page.locator("#sketcher").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    sketcher = page.frame_locator("iframe")
    for tool, right, down in STROKES:
        sketcher.locator(f"[data-testid={tool}]:visible").click()
        page.mouse.move(x + right, y + down, steps=3)
        page.wait_for_timeout(300)
        page.mouse.click(x + right, y + down)
        page.wait_for_function("() => times.pictures")
        yield page.evaluate("times")
        page.evaluate("window.times = {}")
        page.wait_for_timeout(1000)  # as a chemist looks at the hits
    sketcher.locator("[data-testid=clear-canvas]:visible").click()
    page.wait_for_timeout(1000)


def stroke_rows(address: str) -> Iterator[Row]:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page, start = browser.new_page(viewport={"width": 1366, "height": 768}), time.perf_counter()
        page.goto(address)
        page.wait_for_selector("body.sketching")
        yield Row("Loading the sketcher", duration(time.perf_counter() - start), "", "")
        page.evaluate(WATCH)
        times = [each for _ in range(DRAWINGS) for each in stroke_times(page)]
    for shown in "count", "pictures":
        seconds = [each[shown] / 1000 for each in times]
        work = f"From a stroke to the {shown}, the median of {len(seconds)}"
        yield Row(
            work, duration(statistics.median(seconds)), "", f"at most {duration(max(seconds))}"
        )


@click.command(help=__doc__)
@click.argument("library", type=existing)
@click.argument("queries", type=existing)
@click.option("--only", type=click.Choice(["requests", "strokes"]))
def main(library: Path, queries: Path, only: str | None) -> None:
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as scratch:
        index, expected = Library.build(library, Path(scratch, "library.csx")), {}
        for query in peers.smiles_in(queries):
            try:
                hits = index.search(query)
            except ChemsearchError:
                continue
            expected[query] = len(hits), hits.positions[:PAGE].tolist()
        with served(index.path) as (server, address):
            strokes = stroke_rows(address) if only != "requests" else []
            requests = request_rows(server, address, expected) if only != "strokes" else []
            print_table(chain(strokes, requests))


if __name__ == "__main__":
    main()
