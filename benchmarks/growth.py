"""How building and searching grow with the library, as rows and as a plot."""

import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from building import build, facts_of, file_commands, write_molecules
from report import Row, duration, figure
from whole_process import QUERIES, timed

from chemsearch import Library


class Point(NamedTuple):
    molecules: int
    building: float  # seconds on all cores
    peak: float  # megabytes of all the processes of the build
    size: int  # bytes
    query: float  # mean seconds on one thread, in a process that has the index open
    command: float  # seconds from start to exit
    dedupe: float  # of the plain file, on all cores
    dedupe_peak: float
    search: float
    search_peak: float


def measure(library: Path, size: int, queries: Sequence[str], folder: Path) -> tuple[Point, Path]:
    source, index = write_molecules(library, size, folder / "grown.smi"), folder / f"{size}.csx"
    building, peak = build(source, index)
    plain = file_commands(source, folder)
    source.unlink()
    opened = Library.open(index)
    for query in queries:  # loads the shards
        opened.search(query)
    start = time.perf_counter()
    for query in queries:
        opened.search(query)
    mean = (time.perf_counter() - start) / len(queries)
    command = ["-m", "chemsearch", "search", index, "-s", QUERIES["indole"], "--count", "--quiet"]
    facts = facts_of(index)
    searching = mean, timed(command, 3)[0], *plain["dedupe"], *plain["search"]
    return Point(len(opened), building, peak, facts["bytes"], *searching), index


def growth_rows(points: Sequence[Point]) -> Iterator[Row]:
    for before, point in zip([None, *points], points, strict=False):
        work = f"{point.molecules:,} molecules"
        ours = (
            f"build {duration(point.building)} in {point.peak:,.0f} MB of memory, "
            f"index {point.size / 1e6:,.0f} MB, mean query {duration(point.query)}, "
            f"search command {duration(point.command)}, "
            f"dedupe {duration(point.dedupe)} in {point.dedupe_peak:,.0f} MB, "
            f"search of the file {duration(point.search)} in {point.search_peak:,.0f} MB"
        )
        if before is None:
            yield Row(work, ours, "", "")
            continue
        times = Point(*np.divide(point, before))
        growth = (
            f"{figure(times.building)} times the build time, {figure(times.peak)} times the "
            f"memory, {figure(times.query)} times the query time, "
            f"{figure(times.dedupe)} for dedupe, {figure(times.search)} for the file's search"
        )
        yield Row(work, ours, f"{before.molecules:,} molecules", growth)


def plot(points: Sequence[Point], path: Path) -> None:
    from matplotlib.figure import Figure

    drawing = Figure(figsize=(6.4, 4), layout="constrained")
    axes = drawing.subplots()
    for field, label in [
        ("building", "Building the index, all cores"),
        ("command", "One search command, start to exit"),
        ("query", "Mean query, one thread"),
    ]:
        times = [getattr(point, field) for point in points]
        axes.loglog([point.molecules for point in points], times, "o-", label=label)
    axes.set(xlabel="Molecules", ylabel="Seconds")
    axes.grid(alpha=0.3)
    drawing.legend(loc="outside upper center", ncols=2, frameon=False)
    drawing.savefig(path, dpi=130)
