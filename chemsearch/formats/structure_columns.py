"""Which column of a table holds the structures, judged by its name and its first cells."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from chemsearch.formats.languages import (
    EXACT,
    MENTIONED,
    QUALIFIED,
    VAGUE,
    Language,
    heavy_atoms,
    is_inchi,
)
from chemsearch.formats.names import Column, name_of, words

_WORDS_SPELLED_LIKE_SMILES = {"N", "NO", "F", "OFF", "ON", "I", "In", "No", "on", "no", "so", "So"}
_ONE_ATOM = {*"BCFINOPSbcnops", "Cl", "Br"}
_PART = re.compile(
    "scaffold|murcko|framework|counter ?ion|substituent|substructure|warhead|linker|solv[ae]"
    r"|\b(?:core|frag|fragments?|salts?|ions?|anion|cation|addend|mcs|r ?group|r\d+)\b"
)
_WHOLE = re.compile(r"\b(?:no|with|without|wo|free|stripped|largest|main|major)\b")
_CODES = re.compile("hazard|class|code|country|origin|state|grade|categ|flag|type|symbol|status")
_COMPOUNDS = re.compile("compound|molecule|substance|chemical|salt|solvent|ion|query|drawing")
_STEREO_OR_ISOTOPE = re.compile(r"@+|[/\\]|\[\d")
_STEREO_LAYER = re.compile(r"/[tb][^/]*\d[+-](?![\d])")


class StructureChoice(NamedTuple):
    columns: list[int]  # none if there are no structures, several if the user must choose
    spare: int | None = None  # it gives the structure where the chosen column is empty
    remark: str = ""  # what the user should hear of the choice


def choose_structures(
    columns: Sequence[Column], language: Language, *, is_line_file: bool, is_whole: bool
) -> StructureChoice:
    """`is_whole` says that the cells are all of the table's, and not only its first."""
    ranks = {
        at: rank
        for at, column in enumerate(columns)
        if (rank := language.name_rank(column.name)) is not None
    }
    usable = [
        at for at in range(len(columns)) if at in ranks or not _holds_codes(columns, at, language)
    ]
    filled = [at for at in usable if _is_mostly_structures(columns[at].cells, language)]
    inchis = [at for at in filled if any(map(is_inchi, columns[at].cells))]
    wholes = [
        at for at in filled if not any(is_part(columns, at, other, ranks) for other in filled)
    ]
    # An InChI has lost the tautomer, so any SMILES or molfile that is there comes first.
    drawn = [
        at for at in wholes if at not in inchis and (at in ranks or _has_molecules(columns[at]))
    ]
    drawn += [at for at in ranks if ranks[at] <= QUALIFIED and any(columns[at].cells)]
    if inchis and not drawn:
        best = [at for at in inchis if at in ranks][:1] or inchis[:1]
    else:
        wholes = [at for at in wholes if at not in inchis]
        best = _best(columns, ranks, wholes, filled, is_line_file) or [
            at for at in usable if at < 2 and is_partly_structures(columns[at].cells, language)
        ]
    best = [at for at in best if all(columns[at].cells != columns[b].cells for b in best if b < at)]
    spellings = [at for at in wholes if ranks.get(at, VAGUE) <= MENTIONED]
    choice = with_stereo(columns, best, spellings, is_whole=is_whole)
    if len(choice.columns) != 1 or (is_line_file and choice.columns == [0]):
        return choice
    return choice._replace(remark=_remark(columns, choice.columns[0], filled, inchis, ranks))


def _best(
    columns: Sequence[Column],
    ranks: dict[int, int],
    wholes: list[int],
    filled: list[int],
    is_line_file: bool,
) -> list[int]:
    weights = {at: sum(map(len, columns[at].cells)) for at in wholes}
    by_content = [at for at in wholes if 3 * weights[at] > max(weights.values())]
    if is_line_file and 0 in wholes:
        cells = columns[0].cells
        is_label = len(set(cells)) < min(len(cells), 3) or weights[0] <= len(cells)
        by_content = by_content if is_label and 0 not in by_content else [0]
    named = [at for at in ranks if ranks[at] <= MENTIONED and (at in wholes or at not in filled)]
    return (
        [at for at in named if ranks[at] == EXACT]
        or [at for at in named if at in wholes]
        or [at for at in named if ranks[at] == QUALIFIED]
        or [at for at in wholes if at in ranks]
        or by_content
        or named
        or [at for at in ranks if not columns[at].cells][:1]
    )


def is_part(columns: Sequence[Column], at: int, other: int, ranks: dict[int, int]) -> bool:
    """Whether a column holds only a part of another's molecules: a scaffold, a counter-ion."""
    is_called_so = _names_a_part(columns[at].name)
    may_be = ranks.get(at) == MENTIONED and other in ranks
    if at == other or not (is_called_so or may_be) or _names_a_part(columns[other].name):
        return False
    if any(map(is_inchi, columns[other].cells)):
        return is_called_so
    pairs = [
        pair for pair in zip(columns[at].cells, columns[other].cells, strict=True) if all(pair)
    ]
    gaps = [len(heavy_atoms(whole)) - len(heavy_atoms(part)) for part, whole in pairs]
    if is_called_so:
        # A counter-ion may outweigh its compound. But a whole salt has all of that one's atoms.
        is_whole_salt = sum(gaps) < 0 and all(_has_atoms_of(*pair) for pair in pairs)
        return sum(gaps) > 0 or (other in ranks and not is_whole_salt)
    repeats = len({part for part, _ in pairs}) < len({whole for _, whole in pairs})
    return repeats and min(gaps) >= 0 and 2 * sum(map(bool, gaps)) > len(gaps)


def _has_atoms_of(one: str, other: str) -> bool:
    return "." in one and Counter(heavy_atoms(one)) >= Counter(heavy_atoms(other))


def with_stereo(
    columns: Sequence[Column], best: list[int], spellings: list[int], *, is_whole: bool
) -> StructureChoice:
    """Of several spellings of the same compounds, take the one that has their stereo."""
    alike = [at for at in spellings if best and _spell_alike(columns[at], columns[best[0]])]
    if len(alike) < 2 or not set(best) <= set(alike):
        return StructureChoice(best)

    def claim(at: int) -> tuple[int, bool, bool]:
        marks = sum(bool(_STEREO_OR_ISOTOPE.search(cell)) for cell in columns[at].cells)
        # Stereo may yet come in the rows that were not seen.
        may_come = not marks and (not is_whole or len(best) > 1)
        return marks, may_come and bool(re.search(r"\biso", words(columns[at].name))), at in best

    first, second, *_ = sorted(alike, key=claim, reverse=True)
    if claim(first) == claim(second) and first in best:
        return StructureChoice(best)
    return StructureChoice([first], next((at for at in best if at != first), None))


def _spell_alike(one: Column, other: Column) -> bool:
    if one is other:
        return True
    pairs = [pair for pair in zip(one.cells, other.cells, strict=True) if all(pair)]
    same = sum(heavy_atoms(left) == heavy_atoms(right) for left, right in pairs)
    return 10 * same >= 9 * len(pairs) > 0


def _remark(
    columns: Sequence[Column], at: int, filled: list[int], inchis: list[int], ranks: dict[int, int]
) -> str:
    chosen = columns[at]

    def is_rival(other: int) -> bool:
        column = columns[other]
        if other in inchis and at not in inchis:
            is_flat = not any(_STEREO_OR_ISOTOPE.search(c) or "\n" in c for c in chosen.cells)
            return is_flat and any(map(_STEREO_LAYER.search, column.cells))
        is_notable = other in ranks or _names_a_part(column.name) or _has_molecules(column)
        return is_notable and column.cells != chosen.cells

    said = f"read structures from {name_of(columns, at)}"
    if rivals := [name_of(columns, other) for other in filled if is_rival(other)]:
        return f"{said}, not from {' or '.join(rivals[:5])}"
    if _names_a_part(chosen.name) and len(set(chosen.cells)) < len(chosen.cells):
        return f"{said}, which may hold only a part of each compound"
    return ""


def _names_a_part(name: str) -> bool:
    text = words(name[:200])
    return _PART.search(text) is not None and not _WHOLE.search(text)


def _has_molecules(column: Column) -> bool:
    return any(len(cell) > 3 for cell in column.cells)


def _holds_codes(columns: Sequence[Column], at: int, language: Language) -> bool:
    """Whether a column's C, F and O are hazard classes or the like, rather than molecules."""
    name, cells = words(columns[at].name[:200]), columns[at].cells
    if _CODES.search(name):
        return not _has_molecules(columns[at])
    if any(cell not in _ONE_ATOM and language.could_be(cell) for cell in cells):
        return False
    is_a_list = at == 0 or len(columns) == 2
    return not is_a_list if not name else not (_COMPOUNDS.search(name) and is_a_list)


def _is_mostly_structures(cells: list[str], language: Language) -> bool:
    likely = [cell for cell in cells if language.is_likely(cell)]
    filled = len(cells) - cells.count("")
    is_words = set(likely) <= _WORDS_SPELLED_LIKE_SMILES and filled > len(set(likely))
    return 2 * len(likely) >= filled > 0 and not is_words


def is_partly_structures(cells: list[str], language: Language) -> bool:
    cells = [cell for cell in cells if cell]
    found = [cell for cell in cells if language.could_be(cell)]
    if len(found) < len(cells) or not any(map(language.is_likely, found)):
        found = [cell for cell in found if len(cell) > 1 and cell not in _WORDS_SPELLED_LIKE_SMILES]
    return 4 * len(found) >= len(cells) > 0
