"""Named patterns from a file or from Python."""

import os
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from rdkit import Chem

from chemsearch.chem.parsing import guarded
from chemsearch.chem.sketches import query_molfile
from chemsearch.chem.writing import smiles_of
from chemsearch.errors import ChemsearchError
from chemsearch.formats.folders import expand_sources
from chemsearch.formats.languages import PATTERNS
from chemsearch.formats.layout import Wanted
from chemsearch.formats.paths import with_home
from chemsearch.formats.reading import read_patterns
from chemsearch.formats.record import Record
from chemsearch.formats.suffixes import SMILES_SUFFIXES, split_suffixes
from chemsearch.query.compiling import compile_query
from chemsearch.query.patterns import Language, Pattern
from chemsearch.runtime.progress import counted

_SMILES_LISTS = set(SMILES_SUFFIXES) - {".smarts", ".sma"}


class Written(NamedTuple):
    """A pattern before it is compiled."""

    name: str
    language: Language
    source: str | Chem.Mol
    place: str  # where it came from, for messages
    damage: str = ""


def in_file(path: str | os.PathLike[str]) -> Iterator[Written]:
    """Yield a file's patterns. Text is SMARTS, unless its column or the suffix says SMILES."""
    for file in expand_sources([path], Wanted(PATTERNS)):
        records, column = read_patterns(file)
        if not records:
            raise ChemsearchError(f"{file} holds no query")
        is_smiles = "smarts" not in column and (
            "smiles" in column or split_suffixes(file)[0] in _SMILES_LISTS
        )
        for record in records:
            if record.notation == "pdb":
                raise ChemsearchError(
                    f"{file} is a PDB file; a query is SMILES, SMARTS or a drawing"
                )
            place = f"{record.source}, query {record.number}"
            try:
                language, text = _as_query(record, "smiles" if is_smiles else "smarts")
                yield Written(_name_of(record), language, text, place, record.damage)
            except ChemsearchError as error:
                yield Written(_name_of(record), "molfile", "", place, str(error))


def _as_query(record: Record, of_text: Language) -> tuple[Language, str]:
    if record.notation in ("cdxml", "mrv"):
        return "molfile", guarded(query_molfile, record)
    if record.notation == "molfile":
        return "molfile", record.structure
    return of_text if record.notation == "smiles" else "smiles", smiles_of(record)


def _name_of(record: Record) -> str:
    """Return a pattern's id, with its description if the id is a mere number."""
    described = (value for name, value in record.fields if name.lower() == "description" and value)
    description = next(described, None) if record.id.isdigit() else None
    return record.id if description is None else f"{record.id}: {description}"


def given(patterns: object) -> Iterator[Written]:
    """Yield the patterns of a path, a mapping from names, or a list of SMARTS, Mols or pairs."""
    if isinstance(patterns, str | os.PathLike):
        is_file = patterns == "-" or os.path.lexists(with_home(patterns))
        if isinstance(patterns, str) and not is_file:
            raise ChemsearchError(f"there is no file {patterns}; give SMARTS text in a list")
        yield from in_file(patterns)
        return
    if not isinstance(patterns, Iterable) or hasattr(patterns, "columns"):
        raise ChemsearchError(
            f"patterns are a path, a dict or a list, not {type(patterns).__name__}"
        )
    items = patterns.items() if hasattr(patterns, "items") else patterns  # a dict or a Series
    for number, item in enumerate(items, 1):
        is_pair = isinstance(item, tuple | list) and len(item) == 2
        name, source = item if is_pair else (None, item)
        place = f"pattern {number}"
        if isinstance(source, str):
            yield Written(source if name is None else str(name), "smarts", source, place)
        elif isinstance(source, Chem.Mol):
            title = source.GetProp("_Name") if source.HasProp("_Name") else ""
            yield Written(str((title or number) if name is None else name), "mol", source, place)
        else:
            damage = f"a pattern is SMARTS text or a Mol, not {type(source).__name__}"
            yield Written(str(number if name is None else name), "mol", source, place, damage)


def compiled(
    written: Iterable[Written],
    ignore: tuple[str, ...],
    *,
    skip_bad: bool = False,
    advice: str = "",
    is_core: bool = False,
) -> tuple[list[tuple[Written, Pattern]], list[str]]:
    """Return the patterns and the warnings about them. One that cannot be used is an error."""
    patterns, failures, warned = [], [], dict[str, list[str]]()
    for each in written:
        label = (
            each.place if each.place.endswith(f" {each.name}") else f"{each.place} ({each.name})"
        )
        try:
            if each.damage:
                raise ChemsearchError(each.damage)
            pattern = compile_query(each.language, each.source, ignore, is_core=is_core)
        except ChemsearchError as error:
            failures.append(f"{label}: {error}")
            continue
        patterns.append((each, pattern))
        for warning in pattern.warnings:
            warned.setdefault(warning, []).append(label)
    if failures and not (skip_bad and patterns):
        message, *more = failures
        if more:
            message += f" (and {counted(len(more), 'more bad pattern')})"
        raise ChemsearchError(f"{message}; {advice}" if advice and patterns else message)
    if not patterns:
        raise ChemsearchError("no pattern was given")
    warnings = [
        f"{first} and {len(others):,} more: {warning}" if others else f"{first}: {warning}"
        for warning, (first, *others) in warned.items()
    ]
    return patterns, [f"skipped {failure}" for failure in failures] + warnings
