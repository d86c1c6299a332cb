"""SDF records from their bytes, one at a time or as a run."""

from collections.abc import Iterator

import numpy as np

from chemsearch.formats import sdf
from chemsearch.formats import sdf_scanning as scanning
from chemsearch.formats import spans as texts
from chemsearch.formats.names import words
from chemsearch.formats.packing import pack_alike
from chemsearch.formats.record import Record
from chemsearch.formats.runs import TextRun
from chemsearch.formats.sdf_ids import IdRule
from chemsearch.formats.sdf_scanning import END, START, TABLE_END
from chemsearch.formats.spans import Spanned
from chemsearch.formats.splicing import compacted, spliced

# The claims of a record's title and fields to be its id, best first. Then come the rule's ranks.
_MAYBE_NAMED, _NAMED, _NAMED_LOOSELY, _TITLE, _MAYBE_RANKED = range(-5, 0)
_NO_CLAIM = 1 << 20


def sdf_record(raw: bytes, source: str, number: int, rule: IdRule, damage: str = "") -> Record:
    molfile, fields = sdf.parse(raw)
    name = rule.id_of(sdf.title_of(molfile), fields) or str(number)
    return Record(name, molfile, "molfile", fields, raw, source, number, damage)


class SdfRun(TextRun):
    def __init__(
        self, text: bytes, spans: np.ndarray, numbers: np.ndarray, source: str, rule: IdRule
    ) -> None:
        super().__init__(text, spans, numbers, source)
        self._rule = rule

    def __iter__(self) -> Iterator[Record]:
        for (start, _, end), n in zip(self._spans.tolist(), self._numbers.tolist(), strict=True):
            yield sdf_record(self._text[start:end], self.source, n, self._rule)

    def for_sdf(self) -> Iterator[Record]:
        for start, _, end in self._spans.tolist():
            yield Record("", "", "molfile", (), self._text[start:end], self.source, 0)

    def sizes(self) -> np.ndarray:
        return self._spans[:, END] - self._spans[:, START]

    def structures(self) -> tuple[Spanned, np.ndarray]:
        return (self._text, self._spans[:, [START, TABLE_END]]), np.ones(len(self), bool)

    def ids(self) -> Spanned:
        """Choose as `sdf_record` does, and leave to that the records where it takes care."""
        fields = scanning.fields_of(self._text, self._spans)
        _, first, name = np.unique(
            fields[:, scanning.NAME_HASH], return_index=True, return_inverse=True
        )
        claim = np.array([self._claim(field) for field in fields[first].tolist()])[name]
        values = fields[:, [scanning.VALUE_START, scanning.VALUE_END]]
        is_empty = texts.lengths_of(values) == 0
        claim[is_empty & (claim >= _TITLE)] = _NO_CLAIM
        if stock := {title.encode() for title in self._rule.stock_titles}:
            titles = np.flatnonzero((claim == _TITLE) & (values[:, 0] >= 0))
            is_stock = [self._text[start:end] in stock for start, end in values[titles].tolist()]
            claim[titles[np.array(is_stock, bool)]] = _NO_CLAIM
        order = np.lexsort((claim, fields[:, scanning.RECORD]))
        best = order[np.searchsorted(fields[:, scanning.RECORD], np.arange(len(self)))]

        unnamed = np.flatnonzero(claim[best] == _NO_CLAIM)
        is_odd = (claim[best] != _NO_CLAIM) & (is_empty[best] | (values[best, 0] < 0))
        odd = np.flatnonzero(is_odd)
        ids = compacted((self._text, np.where(values[best, :1] < 0, 0, values[best])))
        ids = texts.replaced(ids, unnamed, texts.numerals(self._numbers[unnamed]))
        return compacted(texts.replaced(ids, odd, texts.joined([r.id for r in self.take(odd)])))

    def _claim(self, field: list[int]) -> int:
        if field[scanning.NAME_HASH] == 0:
            return _TITLE
        if field[scanning.NAME_HASH] < 0:  # it may be a header, or a line of the value before
            return _MAYBE_RANKED if self._rule.asked is None else _MAYBE_NAMED
        name = self._text[field[scanning.NAME_START] : field[scanning.NAME_END]].decode()
        if self._rule.asked is not None and words(name) == words(self._rule.asked):
            return _NAMED if name == self._rule.asked else _NAMED_LOOSELY
        rank = self._rule.rank(name)
        return _NO_CLAIM if rank is None else rank

    def smiles(self) -> Spanned:
        return b"", np.zeros((len(self), 2), np.int64)

    def is_bare(self) -> np.ndarray:
        return np.zeros(len(self), bool)

    def packed_rest(self) -> bytes:
        raws = spliced(self._text, self._spans[:, None, [START, END]], [b"", b""])
        return pack_alike(
            "molfile", self.source, self._numbers, raw_lengths=self.sizes(), raws=raws
        )
