"""The expressions of ``--where``, parsed into a tree. Nothing in one is ever run."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple, TypeAlias

from chemsearch.errors import ChemsearchError
from chemsearch.formats.text import printable, quoted

CONTAINS, IS_MISSING, IS_AMONG = "contains", "is missing", "in"

_TOKEN = re.compile(
    r"""\s*(?:
    (?P<name>`[^`]+`)
    | (?P<text>"[^"]*"|'[^']*'|[\u201c\u2018][^\u201d\u2019]*[\u201d\u2019])
    | (?P<number>\d{4}-\d\d-\d\d | [$€£¥]\d{1,3}(?:,\d{3})+(?:\.\d+)?
        | [$€£¥]?[-+\u2212]?(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][-+]?\d+)?)(?!\w)
    | (?P<word>\w+)
    | (?P<sign><=|>=|==|!=|<>|&&|\|\||\.\.|[<>=≤≥≠&|(),\[\]])
    | (?P<stray>\S)
    )""",
    re.VERBOSE,
)
_SPELLINGS = {"=": "==", "<>": "!=", "≠": "!=", "≤": "<=", "≥": ">="}
_SPELLINGS |= {"&&": "and", "&": "and", "||": "or", "|": "or"}
_KEYWORDS = {"and", "or", "not", "in", "between", "is", CONTAINS}
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==", "!=": "!="}
_DEEPEST = 50


class Variable(NamedTuple):
    name: str  # with any backticks


class Constant(NamedTuple):
    text: str
    is_quoted: bool


Operand: TypeAlias = Variable | Constant


class Relation(NamedTuple):
    name: str
    operator: str
    operands: tuple[Operand, ...]


class Negation(NamedTuple):
    part: "Expression"


class Junction(NamedTuple):
    needs_all: bool
    parts: tuple["Expression", ...]


Expression: TypeAlias = Relation | Negation | Junction


class _Lexeme(NamedTuple):
    kind: str  # a group of the pattern, or the sign or the keyword itself
    text: str
    start: int


def parse_expression(text: str) -> Expression:
    if not isinstance(text, str):
        raise ChemsearchError(
            f"an expression is text such as 'mw < 400', not {type(text).__name__}"
        )
    return _ExpressionParser(text).whole()


def relations_in(expression: Expression) -> Iterator[Relation]:
    if isinstance(expression, Relation):
        yield expression
        return
    for part in [expression.part] if isinstance(expression, Negation) else expression.parts:
        yield from relations_in(part)


def names_in(expression: Expression) -> Iterator[str]:
    for name, _, operands in relations_in(expression):
        yield name
        yield from (each.name for each in operands if isinstance(each, Variable))


def _lexemes(text: str) -> Iterator[_Lexeme]:
    for match in _TOKEN.finditer(text):
        kind = str(match.lastgroup)
        found, start = match[kind], match.start(kind)
        if kind == "sign" or (kind == "word" and found.lower() in _KEYWORDS):
            kind = _SPELLINGS.get(found, found.lower())
        yield _Lexeme(kind, found, start)
    yield _Lexeme("end", "", len(text))


class _ExpressionParser:
    """Recursive descent: ``or`` binds least, then ``and``, then ``not``."""

    def __init__(self, text: str) -> None:
        self._text, self._lexemes, self._at, self._depth = text, list(_lexemes(text)), 0, 0

    def whole(self) -> Expression:
        expression = self._junction(needs_all=False)
        self._expect("end", "'and' or 'or'")
        return expression

    def _junction(self, *, needs_all: bool) -> Expression:
        parts: list[Expression] = []
        while not parts or self._takes("and" if needs_all else "or"):
            parts.append(self._term() if needs_all else self._junction(needs_all=True))
        return parts[0] if len(parts) == 1 else Junction(needs_all, tuple(parts))

    def _term(self) -> Expression:
        self._depth += 1
        if self._depth > _DEEPEST:
            raise self._error(f"it is over {_DEEPEST} levels deep")
        if self._takes("not"):
            term: Expression = Negation(self._term())
        elif self._takes("("):
            term = self._junction(needs_all=False)
            self._expect(")", "')'")
        else:
            term = self._relation()
        self._depth -= 1
        return term

    def _relation(self) -> Expression:
        left = self._operand("a name")
        if self._next.kind in _MIRRORED:
            return self._comparisons(left)
        is_state = self._takes("is")
        is_negated = self._takes("not")
        if is_state:
            if self._next.text.lower() != "missing":
                raise self._unexpected("'missing'")
            self._at += 1
            relation: Expression = self._related(left, IS_MISSING)
        elif self._takes("between"):
            low = self._operand("a number")
            self._expect("and", "'and'")
            relation = self._range(left, low)
        elif self._takes(CONTAINS):
            relation = self._related(left, CONTAINS, self._operand("text in quotes"))
        elif self._takes("in"):
            relation = self._membership(left)
        else:
            raise self._unexpected("a comparison such as '< 400'")
        return Negation(relation) if is_negated else relation

    def _comparisons(self, left: Operand) -> Expression:
        """Read one, or a chain such as ``200 < mw <= 400``."""
        parts = []
        while (operator := self._next.kind) in _MIRRORED:
            self._at += 1
            right = self._operand("a number, text in quotes or a name")
            if isinstance(left, Constant) and isinstance(right, Variable):
                parts.append(self._related(right, _MIRRORED[operator], left))
            else:
                parts.append(self._related(left, operator, right))
            left = right
        return parts[0] if len(parts) == 1 else Junction(True, tuple(parts))

    def _membership(self, left: Operand) -> Expression:
        for opening, closing in "()", "[]":
            if self._takes(opening):
                items = [self._operand("a value")]
                while self._takes(",") and self._next.kind != closing:
                    items.append(self._operand("a value"))
                self._expect(closing, f"',' or '{closing}'")
                return self._related(left, IS_AMONG, *items)
        right = self._operand("a list in brackets")
        if isinstance(left, Constant):  # as in Python
            return self._related(right, CONTAINS, left)
        if not self._takes(".."):
            raise self._error("'in' takes a list such as (1, 2), or a range such as 200..400")
        return self._range(left, right)

    def _range(self, left: Operand, low: Operand) -> Expression:
        high = self._operand("a number")
        with suppress(ValueError):
            if isinstance(low, Constant) and isinstance(high, Constant):
                if float(low.text) > float(high.text):
                    raise self._error("a range starts with its lower end")
        return Junction(True, (self._related(left, ">=", low), self._related(left, "<=", high)))

    def _related(self, left: Operand, operator: str, *operands: Operand) -> Relation:
        if isinstance(left, Constant):
            hint = "; a field's name goes in backticks" if left.is_quoted else ""
            raise self._error(f"{quoted(left.text)} is compared with no property or field{hint}")
        return Relation(left.name, operator, operands)

    def _operand(self, wanted: str) -> Operand:
        kind, text, _ = self._next
        if kind not in ("name", "word", "number", "text"):
            raise self._unexpected(wanted)
        self._at += 1
        if kind == "text":
            return Constant(text[1:-1], True)
        return Constant(text, False) if kind == "number" else Variable(text)

    @property
    def _next(self) -> _Lexeme:
        return self._lexemes[self._at]

    def _takes(self, kind: str) -> bool:
        is_there = self._next.kind == kind
        self._at += is_there
        return is_there

    def _expect(self, kind: str, wanted: str) -> None:
        if not self._takes(kind):
            raise self._unexpected(wanted)

    def _unexpected(self, wanted: str) -> ChemsearchError:
        kind, text, start = self._next
        before = self._lexemes[self._at - 1].kind if self._at else ""
        if kind == "stray" and text in "`'\"":
            return self._error(f"the {text} at character {start + 1} is not closed")
        hint = ""
        if before == "word" and kind in ("word", "stray", "("):
            hint = "; a name with spaces or signs goes in backticks, and text in quotes"
        elif before == "number" and kind in ("word", "stray", "number", ","):
            hint = "; a value with a unit or other signs goes in quotes"
        place = "at its end" if kind == "end" else f"at {quoted(self._text[start:])}"
        return self._error(f"expected {wanted} {place}{hint}")

    def _error(self, reason: str) -> ChemsearchError:
        shown = printable(self._text if len(self._text) < 200 else self._text[:200] + "...")
        return ChemsearchError(f'cannot read the expression "{shown}": {reason}')
