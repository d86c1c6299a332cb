"""Records to labelled graphs: by the compiled reader, and by RDKit for what that declines."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from chemsearch.chem import molecules
from chemsearch.chem.molecules import Molecules
from chemsearch.chem.rdkit_encoding import encode_by_rdkit
from chemsearch.chem.reader import choosing
from chemsearch.formats import runs, spans
from chemsearch.formats.record import Problem, Record
from chemsearch.formats.runs import ListedRun, Run


class Encoded(NamedTuple):
    molecules: Molecules  # of the readable records
    readable: Sequence[Run]
    problems: list[Problem]
    problem_rows: np.ndarray  # for each problem, how many readable records came before it
    by_rdkit: int  # how many records RDKit had to read


def encode_runs(batch: Sequence[Run]) -> Encoded:
    count = sum(map(len, batch))
    graphs, left = None, np.arange(count)
    if choosing.uses_reader(count):
        texts, is_molfile = zip(*(run.structures() for run in batch), strict=True)
        graphs, causes = choosing.reading.read(*spans.concatenated(texts), np.hstack(is_molfile))
        left = np.flatnonzero(causes)
        if not len(left):
            return Encoded(graphs, batch, [], left, 0)
    records = runs.records_at(batch, left)
    others, reasons = encode_by_rdkit(records)
    graphs = others if graphs is None else molecules.filled(graphs, left, others)
    unreadable = left[sorted(reasons)]
    if reasons:
        graphs = molecules.without_empty(graphs)
        batch = runs.take(batch, np.delete(np.arange(count), unreadable))
    problems = [Problem(records[index], reasons[index]) for index in sorted(reasons)]
    return Encoded(graphs, batch, problems, unreadable - np.arange(len(reasons)), len(left))


def encode_records(records: Sequence[Record]) -> Encoded:
    return encode_runs([ListedRun(records)])
