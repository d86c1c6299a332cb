"""``--where``: an expression tried on records.

A comparison with a value that a record lacks is neither true nor false, as in SQL. Nor is one
that a bound such as ">100" leaves open. A record whose fate hangs on one is left out, and counted.
"""

from collections.abc import Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from rdkit import Chem

from chemsearch.chem.parsing import call_rdkit, parse_smiles
from chemsearch.errors import ChemsearchError, warn
from chemsearch.formats import amounts
from chemsearch.formats.fields import SOURCE
from chemsearch.formats.record import STANDARD_INPUT
from chemsearch.formats.text import quoted, some_of
from chemsearch.runtime.progress import counted
from chemsearch.search import values
from chemsearch.search.bounds import Bounds, bounds_of, compared
from chemsearch.search.expressions import (
    CONTAINS,
    IS_AMONG,
    IS_MISSING,
    Constant,
    Expression,
    Junction,
    Negation,
    Operand,
    Relation,
    Variable,
    names_in,
    parse_expression,
    relations_in,
)
from chemsearch.search.field_numbers import FieldNumbers, plain_unit
from chemsearch.search.selection import Selection
from chemsearch.search.value_names import ID, ValueName, name_of

_EQUALITIES = "==", "!=", IS_AMONG
_OWN_UNITS = {"mw": ("Da", "g/mol"), "exact_mass": ("Da",), "tpsa": ("Å²",)}
_DATE_LENGTH = len("2024-03-01")
_WITH_UNIT = "give the number its unit, as in {name} < '100 {unit}'"


class Truth(NamedTuple):
    """For each record. Where neither holds, a value is lacking."""

    is_true: np.ndarray
    is_false: np.ndarray

    def opposite(self) -> "Truth":
        return Truth(self.is_false, self.is_true)


class Filter:
    """Expressions that must all hold. It checks them at once, and keeps count over many calls."""

    def __init__(self, texts: Sequence[str], jobs: int | None = 1) -> None:
        self._expression, self._jobs = Junction(True, tuple(map(parse_expression, texts))), jobs
        self.names = list(map(name_of, names_in(self._expression)))
        relations = list(relations_in(self._expression))
        self.compared = [
            name_of(each.name)
            for relation in relations
            for each in relation.operands
            if isinstance(each, Variable) and each.name[0] != "`"
            if relation.operator in (*_EQUALITIES, CONTAINS)
        ]
        for relation in relations:
            _check(relation)
        self._numbers = cache(FieldNumbers)
        self._left_out = 0
        self._lacking: dict[str, str] = {}  # the names, each with a text that was no number
        self._units: dict[str, str] = {}  # words for the unit that some records of a name lacked
        self._as_numbers_too = {
            name_of(relation.name)
            for relation in relations
            for each in relation.operands
            if not _is_textual(name_of(relation.name), relation.operator, each)
        }
        self._wanted_sources = [
            each.text.strip()
            for relation in relations
            for each in relation.operands
            if name_of(relation.name) == ValueName(SOURCE, False)
            and relation.operator in _EQUALITIES
            if isinstance(each, Constant)
        ]
        self._sources: dict[str, None] = {}

    def passing(self, selection: Selection, wanted: int | None = None) -> np.ndarray:
        """Return the indices of the records that pass, or of the first so many."""
        columns = _ColumnCache(selection, self._jobs)
        if self._wanted_sources:
            self._sources |= dict.fromkeys(selection.snapshot.source_runs().names)
        is_true, is_false = self._truth(self._expression, columns, np.arange(selection.size))
        passed = np.flatnonzero(is_true)[:wanted]
        end = passed[-1] if wanted and len(passed) == wanted else selection.size
        undecided = np.flatnonzero(~(is_true | is_false)[:end])
        self._left_out += len(undecided)
        for name, at in columns.lacking:
            if len(culprits := np.intersect1d(at, undecided)):
                texts = columns.of(name, culprits) if name.within(selection).is_field else ()
                self._lacking[name.text] = self._lacking.get(name.text) or next(
                    filter(None, texts), ""
                )
        return passed

    def warn_of_lacking(self) -> None:
        if self._sources and STANDARD_INPUT not in self._sources:
            for text in dict.fromkeys(self._wanted_sources):
                if text not in self._sources:
                    warn(f"no source is {quoted(text)}; they are {some_of(list(self._sources))}")
        if self._left_out:
            example = next(filter(None, self._lacking.values()), "")
            warn(
                f"left out {counted(self._left_out, 'record')} with no value for "
                + " or ".join(name + self._units.get(name, "") for name in self._lacking)
                + (f", such as {quoted(example)}" if example else "")
            )

    def _truth(self, expression: Expression, columns: "_ColumnCache", at: np.ndarray) -> Truth:
        if isinstance(expression, Relation):
            return self._relation(expression, columns, at)
        if isinstance(expression, Negation):
            return self._truth(expression.part, columns, at).opposite()
        # One false part settles an "and", and one true part an "or". The costly ones go last.
        is_settled, is_unanimous = np.zeros(len(at), bool), np.ones(len(at), bool)
        for part in sorted(expression.parts, key=_cost):
            left = np.flatnonzero(~is_settled)
            truth = self._truth(part, columns, at[left])
            agrees, settles = truth if expression.needs_all else truth.opposite()
            is_settled[left] = settles
            is_unanimous[left] &= agrees
        whole = Truth(is_unanimous, is_settled)
        return whole if expression.needs_all else whole.opposite()

    def _relation(self, relation: Relation, columns: "_ColumnCache", at: np.ndarray) -> Truth:
        name, sign = name_of(relation.name), relation.operator
        if sign == IS_MISSING:
            own = columns.of(name, at)
            if own.dtype == object and name in self._as_numbers_too:  # so is "on request"
                own = self._numbers(name).read(columns.selection.take(at), own).numbers
            is_missing = own == "" if own.dtype == object else np.isnan(own)
            return Truth(is_missing, ~is_missing)
        is_true, is_false = np.zeros(len(at), bool), np.ones(len(at), bool)
        for operand in relation.operands:
            compare = self._as_text if _is_textual(name, sign, operand) else self._as_numbers
            holds, is_known = compare(name, sign, operand, columns, at)
            is_true |= holds & is_known
            is_false &= ~holds & is_known
        return Truth(is_true, is_false)

    def _as_text(
        self, name: ValueName, sign: str, operand: Operand, columns: "_ColumnCache", at: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        def texts(each: ValueName) -> np.ndarray:
            found = np.array([text.strip() for text in columns.of(each, at)], object)
            # The scaffold of a chain is empty, and so is the list of a clean compound's alerts.
            is_computed = each.text == "scaffold" and not each.is_field
            if not (is_computed or values.is_added(columns.selection, each.text)):
                is_known[found == ""] = False
                columns.lacking.append((each, at[found == ""]))
            return found

        is_known = np.ones(len(at), bool)
        own = texts(name)
        if isinstance(operand, Variable):
            others = texts(name_of(operand.name))
        else:
            others = np.full(len(at), _text_for(name, sign, operand), object)
        if sign != CONTAINS:
            return own != others if sign == "!=" else own == others, is_known
        fold = str if name.text in ("formula", "scaffold") and not name.is_field else str.casefold
        holds = [fold(part) in fold(whole) for whole, part in zip(own, others, strict=True)]
        return np.array(holds, bool), is_known

    def _as_numbers(
        self, name: ValueName, sign: str, operand: Operand, columns: "_ColumnCache", at: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        def numbers(each: ValueName, unit: str) -> Bounds:
            found = columns.of(each, at)
            bounds = Bounds(found, found)
            if found.dtype == object:
                texts = found
                found, units = self._numbers(each).read(columns.selection.take(at), texts)
                if isinstance(operand, Constant):
                    _require_dates_on_both_sides(each, texts[~np.isnan(found)], operand)
                if unit:
                    others = [
                        own for own in set(units) if plain_unit(own) not in ("", plain_unit(unit))
                    ]
                    found[is_other := np.isin(units, others)] = np.nan
                    if is_other.any():
                        self._units[each.text] = f" in {unit}"
                else:
                    self._numbers(each).require_one_unit(units, _WITH_UNIT)
                bounds = bounds_of(found, texts)
            columns.lacking.append((each, at[bounds.least != bounds.most]))  # true of NaN too
            return bounds

        if isinstance(operand, Variable):
            others, unit = numbers(name_of(operand.name), ""), ""
        else:
            number, unit = _amount_for(name, operand)
            others = Bounds(np.array(number), np.array(number))
        holds, fails = compared(numbers(name, unit), sign, others)
        return holds, holds | fails


class _ColumnCache:
    """The values of a selection, each worked out when it is first asked for."""

    def __init__(self, selection: Selection, jobs: int | None) -> None:
        self.selection, self._jobs = selection, jobs
        self.lacking: list[tuple[ValueName, np.ndarray]] = []
        self._known: dict[ValueName, tuple[np.ndarray, np.ndarray]] = {}

    def of(self, name: ValueName, at: np.ndarray) -> np.ndarray:
        size = self.selection.size
        new = at[~self._known[name][1][at]] if name in self._known else at
        found = values.column(self.selection.take(new), name, self._jobs)
        if name not in self._known:
            self._known[name] = np.empty(size, found.dtype), np.zeros(size, bool)
        column, is_known = self._known[name]
        column[new], is_known[new] = found, True
        return column[at]


def _cost(expression: Expression) -> int:
    return max(values.cost(name_of(name)) for name in names_in(expression))


def _is_textual(name: ValueName, sign: str, operand: Operand) -> bool:
    if sign not in _EQUALITIES:
        return sign == CONTAINS
    if isinstance(operand, Constant):
        return name.kind is str or (name.is_field and operand.is_quoted)
    return not {name.kind, name_of(operand.name).kind} & {int, float}


def _check(relation: Relation) -> None:
    """Raise for a comparison that makes no sense, whatever the records."""
    name, sign = name_of(relation.name), relation.operator
    for operand in relation.operands:
        is_textual = _is_textual(name, sign, operand)
        for each in [name, *([name_of(operand.name)] if isinstance(operand, Variable) else [])]:
            if is_textual and each.kind in (int, float):
                raise ChemsearchError(f"{each.text} is a number, so it contains no text")
            if not is_textual and each.kind is str and each.text != ID:
                raise ChemsearchError(f"{each.text} is text, so it takes ==, !=, in or contains")
        if isinstance(operand, Constant) and is_textual:
            _text_for(name, sign, operand)
        elif isinstance(operand, Constant):
            _amount_for(name, operand)


def _text_for(name: ValueName, sign: str, constant: Constant) -> str:
    text = constant.text if sign == CONTAINS else constant.text.strip()
    if name != ValueName("scaffold", False):
        if not text:
            raise ChemsearchError(
                f"for records with no {name.text}, write '{name.text} is missing'"
            )
        return text
    if not text or sign == CONTAINS:
        return text
    try:
        return call_rdkit(partial(Chem.MolToSmiles, isomericSmiles=False), parse_smiles(text))
    except ChemsearchError as error:
        raise ChemsearchError(f"cannot read the scaffold {quoted(text)}: {error}") from None


def _amount_for(name: ValueName, constant: Constant) -> tuple[float, str]:
    try:
        number, unit = amounts.amount_of(constant.text, ".")
    except ValueError:
        number, unit = np.nan, ""
    if np.isnan(number):
        raise ChemsearchError(f"{name.text} is compared with {quoted(constant.text)}, not a number")
    if unit and not name.is_field and unit not in _OWN_UNITS.get(name.text, ()):
        raise ChemsearchError(f"{name.text} takes a bare number, not {quoted(constant.text)}")
    return number, unit


def _require_dates_on_both_sides(name: ValueName, texts: np.ndarray, constant: Constant) -> None:
    is_date = amounts.is_date(constant.text.strip())
    for text in dict.fromkeys(texts):
        if amounts.is_date(text.strip()[:_DATE_LENGTH]) != is_date:
            raise ChemsearchError(
                f"cannot compare {name.text}, which holds {quoted(text)}, with "
                f"{quoted(constant.text)}; a date is written as 2024-03-01"
            )
