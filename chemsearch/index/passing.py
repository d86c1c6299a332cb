"""Shards of a file that is passing through a search. They store nothing, and are soon let go."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from chemsearch.formats import runs
from chemsearch.formats.record import Problem, Record
from chemsearch.formats.runs import Run
from chemsearch.formats.spans import concatenated
from chemsearch.formats.splicing import printable_lines
from chemsearch.index import format_1, strings
from chemsearch.index.array_file import MemoryArrays
from chemsearch.index.manifest import Contents
from chemsearch.index.shard import Shard
from chemsearch.index.source_runs import SourceRuns
from chemsearch.substructure.packed import PackedGraphs, merge
from chemsearch.substructure.screen import Screen, build_screen
from chemsearch.substructure.substructure_index import SubstructureIndex


class PassingShard(Shard):
    """Graphs, and their records in the bytes that they came in. It has no keys."""

    def __init__(
        self,
        graphs: PackedGraphs,
        records: Sequence[Run],
        problems: list[Problem],
        screen: Screen | None = None,
    ) -> None:
        contents = Contents(
            rows=len(graphs.annotated),
            removed=0,
            problems=len(problems),
            atoms=len(graphs.atoms) + len(graphs.wide_class),
            classes=len(graphs.class_label),
            text_bytes=sum(int(run.sizes().sum()) for run in records),
            rdkit=(),
        )
        super().__init__(MemoryArrays(format_1.arrays_of_graphs(graphs)), contents)
        self._records, self._problems, self._screen = records, problems, screen

    def __reduce__(self) -> tuple[object, ...]:
        return PassingShard, (self.graphs, self._records, self._problems, self._screen)

    @staticmethod
    def screened(group: Sequence["PassingShard"], jobs: int) -> "PassingShard":
        """Join some under one screen, which pays once they are to be searched many times."""
        graphs = merge([shard.graphs for shard in group])
        records = [run for shard in group for run in shard._records]
        problems = [problem for shard in group for problem in shard._problems]
        return PassingShard(graphs, records, problems, build_screen(graphs, jobs))

    @cached_property
    def substructure_index(self) -> SubstructureIndex:
        return SubstructureIndex(self.graphs, self._screen)

    def records(self, rows: np.ndarray, *, for_sdf: bool = False) -> list[Record]:
        return runs.records_at(self._records, rows, for_sdf=for_sdf)

    def brief_records(self, rows: np.ndarray, *, with_fields: bool) -> list[Record]:
        return self.records(rows)

    @cached_property
    def record_sources(self) -> SourceRuns:
        return SourceRuns.of(each for run in self._records for each in run.sources())

    @cached_property
    def problem_sources(self) -> SourceRuns:
        return SourceRuns.of((problem.record.source, 1) for problem in self._problems)

    def ids(self, rows: np.ndarray) -> list[str]:
        texts = concatenated([run.ids() for run in self._records])
        return strings.texts_at(strings.of_spans(texts), rows)

    def rows_with_ids(self, ids: set[str], hashes: np.ndarray) -> np.ndarray:
        return np.flatnonzero([id in ids for id in self.ids(np.arange(self.size))])

    def is_bare(self, rows: np.ndarray) -> np.ndarray:
        return np.concatenate([run.is_bare() for run in self._records])[rows]

    def bare_lines(self, rows: np.ndarray, with_fields: bool) -> str:
        chosen = runs.take(self._records, rows)
        if (np.diff(rows) <= 0).any() or (
            with_fields and not all(r.is_bare().all() for r in chosen)
        ):
            return ""
        smiles = concatenated([run.smiles() for run in chosen])
        return printable_lines(smiles, concatenated([r.ids() for r in chosen])) if smiles[0] else ""

    def problems(self) -> list[Problem]:
        return [Problem(record._replace(damage=why), why) for record, why in self._problems]
