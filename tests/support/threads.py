"""Work for many threads at once, with bad records among the good."""

import time
from concurrent.futures import ThreadPoolExecutor
from random import Random

import openpyxl
from support.formats import WRITERS
from support.libraries import QUERIES, rows, write_smiles, written

from chemsearch import ChemsearchError, Library

BAD = ["C1CC", "C(C", "C(C)(C)(C)(C)C", "c1cccc1", "CC)C", "[Xx]"]


def sources_in(folder):
    """Return sources of several kinds. Each has faults that no other has."""
    sources = []
    for number in range(3):
        pairs = rows(300, f"s{number}-") + [(f"{'O' * number}{bad}", bad) for bad in BAD] * 3
        Random(number).shuffle(pairs)
        sources.append(write_smiles(folder / f"{number}.smi", pairs))
    (folder / "set").mkdir()
    book = openpyxl.Workbook()
    for row in [("smiles", "id"), *rows(40), ("CC(", "bad")]:
        book.active.append(row)
    book.save(folder / "set" / "a.xlsx")
    (folder / "set" / "b.inchi").write_text(WRITERS["InChI list"](QUERIES) + "InChI=1S/x\n")
    return [*sources, folder / "set"]


def jobs_on(sources, shared):
    def problems(library):
        return [(problem.record.id, problem.reason) for problem in library.problems]

    def build(source):
        library = Library.build(source, jobs=2)
        return library[:].ids, problems(library), library.search("NC=O").ids

    def refusal(text):
        try:
            return shared.search(smarts=text)
        except ChemsearchError as error:
            return str(error)

    return [
        *(lambda source=source: build(source) for source in sources),
        *(lambda query=query: shared.search(query).matches(1) for query in QUERIES[:4]),
        *(lambda text=text: refusal(text) for text in ("C(C", "[C;;]", "CC)C")),
        lambda: written(shared.search(smarts="[$(C=O)]N", ignore=["tautomers"])),
        lambda: shared.scan({query: query for query in QUERIES}).to_frame().to_csv(),
        lambda: [group.ids for group in shared.duplicates()],
        lambda: [group.ids for group in shared.duplicates(ignore=["salts", "tautomers"])],
        lambda: [
            hits.ids for hits in shared.exact([shared[0].structure, "CCO"], ignore=["stereo"])
        ],
        lambda: shared.search("c1ccncc1")[:2]._repr_html_().count("<svg"),
    ]


def differences(folder, seconds):
    """Return the jobs whose answer in one of eight threads was not that of one thread alone."""
    sources = sources_in(folder)
    Library.build(sources, folder / "all.csx")
    jobs = jobs_on(sources, Library.open(folder / "all.csx"))
    end = time.monotonic() + seconds

    def work(seed):
        found = []
        while not found or time.monotonic() < end:
            found += [(at, jobs[at]()) for at in Random(seed).sample(range(len(jobs)), len(jobs))]
        return found

    with ThreadPoolExecutor(8) as pool:
        found = [each for some in pool.map(work, range(8)) for each in some]
    expected = [job() for job in jobs_on(sources, Library.open(folder / "all.csx"))]
    return {at for at, answer in found if answer != expected[at]}
