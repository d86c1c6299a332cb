"""Search and scan beside the peers: each in turn, in a process of its own, with hits compared."""

import functools
import random
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import peers
from common import COMMON_GROUPS
from compare_queries import queries_in, query_oracle
from rdkit import Chem
from rdkit.Chem import FilterCatalog
from report import Row, duration, note, race

from chemsearch import Library

BINGO = "Bingo NoSQL"
PEERS = (*peers.HOLDERS, BINGO)
TURNS = 12  # a peer answers a share of the queries in each, and we answer them all
REPEATS = 3  # of the common groups in each turn
CHECKED_PER_QUERY = 200


class Timed(NamedTuple):
    seconds: np.ndarray
    hits: list[np.ndarray]


def timed(search: Callable[[str], Any], queries: list[str], repeats: int = 1) -> Timed:
    seconds, hits = np.zeros(len(queries)), [np.empty(0)] * len(queries)
    for _ in range(repeats):
        for number, query in enumerate(queries):
            start = time.perf_counter()
            found = search(query)
            seconds[number] += (time.perf_counter() - start) / repeats
            hits[number] = np.sort(np.array(found, np.int32))
    return Timed(seconds, hits)


def side_by_side(work: Callable[[], object]) -> tuple[float, float]:
    """Return the seconds of some work alone, and of two threads that each do all of it."""
    start = time.perf_counter()
    work()
    middle, other = time.perf_counter(), threading.Thread(target=work)
    other.start()
    work()
    other.join()
    return middle - start, time.perf_counter() - middle


@functools.cache
def peer_search(name: str, source: Path, folder: Path) -> peers.Search:
    peers.use_reference_settings()
    is_bingo = name == BINGO
    search = (
        peers.bingo(source, folder) if is_bingo else peers.substruct_library(source, name, folder)
    )
    search("c1ccsc1")
    return search


def run_peer(name: str, source: Path, folder: Path, queries: list[str]) -> Timed:
    return timed(peer_search(name, source, folder), queries)


def in_turns(name: str, source: Path, folder: Path, queries: list[str], between: Callable) -> Timed:
    """Time a peer, and call ``between`` now and then, so that both sides meet the same noise."""
    whole = Timed(np.zeros(len(queries)), [np.empty(0)] * len(queries))
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        for turn in range(TURNS):
            share = pool.submit(run_peer, name, source, folder, queries[turn::TURNS]).result()
            whole.seconds[turn::TURNS], whole.hits[turn::TURNS] = share
            between()
    return whole


def search_rows(
    library: Library,
    source: Path,
    queries: list[str],
    stalling: list[str],
    cache: Path,
    names: tuple[str, ...],
) -> Iterator[Row]:
    groups = list(peers.smiles_in(COMMON_GROUPS))

    def ours(jobs: int) -> Callable[[str], np.ndarray]:
        return lambda query: library.search(query, jobs=jobs).positions

    timed(ours(1), ["C[C@H](N)C=O", "[H]C=O", "*C=O"])  # loads the kernels
    # The peers' indexes are loaded before they are timed. Ours loads itself, part by part.
    loading = timed(ours(1), queries).seconds.sum()
    slow, passes, ceilings = timed(ours(1), stalling), [], []

    def our_turn() -> None:
        ceilings.append(side_by_side(lambda: timed(ours(1), groups, REPEATS)))
        passes.append([timed(ours(1), queries), *(timed(ours(n), groups, REPEATS) for n in (1, 2))])
        if len(passes) > 1:  # the hits are those of the first
            passes[-1] = [each._replace(hits=[]) for each in passes[-1]]

    results, group_results = {}, {}
    for name in dict.fromkeys(["MolHolder", *names]):
        seconds, hits = in_turns(name, source, cache, queries + groups, our_turn)
        results[name] = theirs = Timed(seconds[: len(queries)], hits[: len(queries)])
        group_results[name] = their_groups = Timed(seconds[len(queries) :], hits[len(queries) :])
        own, own_groups, two_threads = (
            Timed(np.mean([each.seconds for each in kind], axis=0), kind[0].hits)
            for kind in zip(*passes, strict=True)
        )
        note(
            f"{name}: {duration(theirs.seconds.sum())} in all, median "
            f"{duration(np.median(theirs.seconds))}, groups {duration(their_groups.seconds.sum())}"
        )
        if name == "MolHolder":
            check_hits(library, queries + groups, own.hits + own_groups.hits, theirs, their_groups)
        elif name != BINGO:
            pairs = zip(theirs.hits, results["MolHolder"].hits, strict=True)
            note(
                f"  differs from MolHolder on {sum(not np.array_equal(*p) for p in pairs)} queries"
            )

    totals = {name: result.seconds.sum() for name, result in results.items()}
    medians = {name: float(np.median(result.seconds)) for name, result in results.items()}
    median, group_time = float(np.median(own.seconds)), own_groups.seconds.sum()
    yield race(f"{len(queries):,} queries, total time", own.seconds.sum(), totals)
    yield race("The same, beside MolHolder", own.seconds.sum(), {"MolHolder": totals["MolHolder"]})
    yield race("The same while the index loads", loading, {"MolHolder": totals["MolHolder"]})
    yield race("Median query", median, medians)
    yield race(
        "The same, beside RDKit", median, {name: medians[name] for name in medians.keys() - {BINGO}}
    )
    group_totals = {name: result.seconds.sum() for name, result in group_results.items()}
    yield race(f"{len(groups)} common groups, all hits", group_time, group_totals)
    yield race("The same on two threads", two_threads.seconds.sum(), {"one thread": group_time})
    alone, together = np.mean(ceilings, axis=0)
    yield race("The most that two cores give here", together / 2, {"one thread": alone})
    if stalling:
        work = f"The slowest of {len(stalling)} queries that stall RDKit"
        yield Row(work, duration(slow.seconds.max()), "", "")
    note(f"Our passes took {', '.join(duration(each[0].seconds.sum()) for each in passes)}")
    slowest = np.sort(own.seconds)[-(len(queries) // 100 + 1) :].sum()
    note(f"The slowest hundredth of the queries take {slowest / own.seconds.sum():.0%} of our time")


def check_hits(library: Library, queries: list[str], ours: list[np.ndarray], *peer: Timed) -> None:
    """Stop unless each query has RDKit's hits, or follows a rule by which the manual departs."""
    theirs, departing = [hits for part in peer for hits in part.hits], 0
    for query, one, other in zip(queries, ours, theirs, strict=True):
        if np.array_equal(one, other):
            continue
        departing += 1
        reference, choose = query_oracle.reference("smiles", query), random.Random(query)
        for rows in (
            np.setdiff1d(one, other),
            np.setdiff1d(other, one),
            np.intersect1d(one, other),
        ):
            for row in choose.sample(rows.tolist(), min(len(rows), CHECKED_PER_QUERY)):
                mol = Chem.MolFromSmiles(library[row].structure)
                target = query_oracle.with_hydrogens(mol) if reference.needs_hydrogens else mol
                if reference.fits(target) != (row in one):
                    raise SystemExit(f"{query} is answered wrongly for {library[row].structure}")
    note(f"  {len(queries) - departing:,} queries have the same hits; {departing} are departures")


def scan_row(library: Library, pattern_file: Path, peer_sample: int) -> Row:
    """We scan the whole library. FilterCatalog has no index, so a parsed sample does for it."""
    patterns = [text for _, text in queries_in(pattern_file)]
    library.scan(patterns[:20])
    start = time.perf_counter()
    table = library.scan(list(enumerate(patterns)))
    ours = (time.perf_counter() - start) / len(library)

    catalog = FilterCatalog.FilterCatalog()
    for number, text in enumerate(patterns):
        pattern = Chem.MolFromSmarts(text, mergeHs=True)  # as RDKit's own catalogues are read
        matcher = FilterCatalog.SmartsMatcher(str(number), pattern)
        catalog.AddEntry(FilterCatalog.FilterCatalogEntry(str(number), matcher))
    mols = [Chem.MolFromSmiles(library[row].structure) for row in range(len(library))[:peer_sample]]
    start = time.perf_counter()
    found = [catalog.GetMatches(mol) for mol in mols]
    theirs = (time.perf_counter() - start) / len(mols)

    expected = {(row, entry.GetDescription()) for row, some in enumerate(found) for entry in some}
    pairs = {(row, name) for name in table for row in table[name].positions if row < len(mols)}
    for row, name in pairs ^ expected:
        reference = query_oracle.reference("smarts", patterns[int(name)])
        target = query_oracle.with_hydrogens(mols[row]) if reference.needs_hydrogens else mols[row]
        if reference.fits(target) != ((row, name) in pairs):
            raise SystemExit(f"{patterns[int(name)]} is answered wrongly for {library[row].id}")
    note(f"{pattern_file.name}: {len(pairs):,} matches; {len(pairs ^ expected)} are departures")
    return race(f"`scan`, {len(patterns):,} patterns, a molecule", ours, {"FilterCatalog": theirs})
