"""The records of tidy lines of a table, as a run."""

from collections.abc import Iterator
from itertools import repeat

import numpy as np

from chemsearch.formats import spans as texts
from chemsearch.formats.layout import Layout
from chemsearch.formats.packing import pack_alike
from chemsearch.formats.record import Record, records_from_columns
from chemsearch.formats.runs import ListedRun, TextRun
from chemsearch.formats.spans import Spanned
from chemsearch.formats.splicing import compacted, spliced

_JSON_QUOTE = b"\x01"  # stands for a quote of JSON's own; no tidy line holds it


class TableRun(TextRun):
    def __init__(
        self, text: bytes, spans: np.ndarray, numbers: np.ndarray, source: str, layout: Layout
    ) -> None:
        super().__init__(text, spans, numbers, source)
        self._layout = layout
        self._names = {column: layout.name(column) for column in layout.field_columns()}

    def __iter__(self) -> Iterator[Record]:
        layout, numbers = self._layout, self._numbers.tolist()
        ids = [""] * len(self) if layout.id is None else self._column(layout.id)
        pairs = [zip(repeat(name), self._column(at)) for at, name in self._names.items()]
        return records_from_columns(
            ids if all(ids) else [id or str(n) for id, n in zip(ids, numbers, strict=True)],
            self._column(layout.structure),
            repeat("smiles"),
            zip(*pairs, strict=True) if pairs else repeat(()),
            repeat(b""),
            repeat(self.source),
            numbers,
            repeat(""),
        )

    def _column(self, at: int) -> list[str]:
        return spliced(self._text, self._spans[:, at, None], [b"", b"\n"]).decode().split("\n")[:-1]

    def sizes(self) -> np.ndarray:
        return texts.lengths_of(self._spans).sum(axis=1)

    def structures(self) -> tuple[Spanned, np.ndarray]:
        return (self._text, self._spans[:, self._layout.structure]), np.zeros(len(self), bool)

    def ids(self) -> Spanned:
        if self._layout.id is None:
            return compacted(texts.numerals(self._numbers))
        given = self._spans[:, self._layout.id]
        rows = np.flatnonzero(texts.lengths_of(given) == 0)
        numbers = texts.numerals(self._numbers[rows])
        return compacted(texts.replaced((self._text, given), rows, numbers))

    def smiles(self) -> Spanned:
        return compacted(self.structures()[0])

    def is_bare(self) -> np.ndarray:
        return np.full(len(self), not self._names)

    def packed_rest(self) -> bytes:
        if not self._names:
            return pack_alike("smiles", self.source, self._numbers)
        if not all(map(str.isprintable, self._names.values())):
            return ListedRun(list(self)).packed_rest()
        quote = _JSON_QUOTE
        starts = [
            b"[%b,%b" % (quote + name.encode() + quote, quote) for name in self._names.values()
        ]
        glue = [b"[" + starts[0], *(quote + b"]," + start for start in starts[1:]), quote + b"]],"]
        fields = spliced(self._text, self._spans[:, list(self._names)], glue)[:-1]
        fields = fields.replace(b"\\", b"\\\\").replace(b'"', b'\\"').replace(quote, b'"')
        return pack_alike("smiles", self.source, self._numbers, fields=fields)
