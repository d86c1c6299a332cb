"""Substructure queries as users give them, checked and compiled."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

from rdkit import Chem

from chemsearch.chem.parsing import mol_of, typed_record
from chemsearch.errors import ChemsearchError, warn
from chemsearch.formats.record import Record
from chemsearch.query.compiling import compile_query
from chemsearch.query.patterns import Language, Pattern, ignored
from chemsearch.runtime.checks import listed
from chemsearch.runtime.lazy import LazyModule
from chemsearch.search.conditions import Condition
from chemsearch.search.question import Question

if TYPE_CHECKING:
    from chemsearch.formats import reading
    from chemsearch.query import named_patterns, pattern_lists
    from chemsearch.search import containing, rgroups
else:  # most searches have no file of queries, and are not for superstructures
    reading = LazyModule("chemsearch.formats.reading")
    pattern_lists = LazyModule("chemsearch.query.pattern_lists")
    named_patterns = LazyModule("chemsearch.query.named_patterns")
    rgroups = LazyModule("chemsearch.search.rgroups")
    containing = LazyModule("chemsearch.search.containing")


def pattern_of(
    query: object, smarts: object, ignore: object, group: object = None, *, is_core: bool = False
) -> Pattern:
    """Compile the one query that was given: SMILES, a Mol, a path, SMARTS or a group's name."""
    if group is not None:
        if query is not None or smarts is not None:
            raise ChemsearchError("give one query: SMILES text, a Mol, smarts= or group=")
        name, text = named_patterns.group_named(group)
        pattern = compile_query("smarts", text, ignored(ignore))
        return pattern.changed(warnings=(), title=f"the group {name}")
    if isinstance(smarts, bool):
        raise ChemsearchError("smarts= takes the query itself, as in smarts='[CX3]=O'")
    if (query is None) == (smarts is None):
        hint = "" if smarts is not None else " (RDKit gives None for text that it cannot read)"
        raise ChemsearchError(f"give one query: SMILES text, a Mol, or smarts={hint}")
    source = query if smarts is None else smarts
    if isinstance(source, str):
        language: Language = "smiles" if smarts is None else "smarts"
        return _typed(language, source, ignored(ignore), is_core, "as a pathlib.Path")
    if isinstance(source, Chem.Mol):
        return compile_query("mol", source, ignored(ignore), is_core=is_core)
    if isinstance(query, os.PathLike):
        return _only_query_in(query, ignored(ignore), is_core)
    raise ChemsearchError(f"a query is text, an RDKit Mol or a Path, not {type(source).__name__}")


def _typed(
    language: Language, text: str, ignore: tuple[str, ...], is_core: bool, way_for_files: str
) -> Pattern:
    try:
        return compile_query(language, text, ignore, is_core=is_core)
    except ChemsearchError:
        if not os.path.isfile(text):
            raise
        raise ChemsearchError(
            f"{text} is a file, not a {language.upper()}; give a file of queries {way_for_files}"
        ) from None


def _only_query_in(path: os.PathLike[str], ignore: tuple[str, ...], is_core: bool) -> Pattern:
    written = list(pattern_lists.in_file(path))
    if len(written) > 1:
        raise ChemsearchError(
            f"{os.fspath(path)} holds {len(written):,} queries, not one; scan() takes many"
        )
    ((_, pattern),), _ = pattern_lists.compiled(written, ignore, is_core=is_core)
    return pattern


def one_by_one(query: object, smarts: object) -> list[tuple[object, object]]:
    """Return the two arguments for each query of whichever is a list."""
    if isinstance(query, list):
        return [(each, smarts) for each in query]
    return [(query, each) for each in listed(smarts)]


def molecule_of(molecule: object) -> Chem.Mol:
    """Return SMILES text, a Mol or a record as a molecule that keeps its drawn hydrogens."""
    if isinstance(molecule, Chem.Mol):
        return molecule
    if isinstance(molecule, str):
        molecule = typed_record(molecule)
    if not isinstance(molecule, Record):
        raise ChemsearchError(f"a molecule is SMILES text or a Mol, not {type(molecule).__name__}")
    try:
        return mol_of(molecule)
    except ChemsearchError as error:
        raise ChemsearchError(f"cannot read the molecule {molecule.id}: {error}") from None


def single_question(
    query: object,
    smarts: object,
    ignore: object,
    group: object,
    min_matches: int,
    max_matches: int | None,
    wants_rgroups: bool,
) -> Question:
    """Return a search with one query, and warn of its faults."""
    pattern = pattern_of(query, smarts, ignore, group, is_core=wants_rgroups)
    if pattern.warnings:
        warn(*pattern.warnings)
    return Question(
        [pattern], pattern.ignore, min_matches, max_matches, wants_rgroups=wants_rgroups
    )


def patterns_of(
    smiles: Sequence[str],
    smarts: Sequence[str],
    files: Sequence[str],
    ignore: object,
    *,
    groups: Sequence[str] = (),
    is_core: bool = False,
) -> tuple[list[Pattern], list[str]]:
    """Compile typed queries, files of them and named groups. Also returns their warnings."""
    words = ignored(ignore)
    patterns = [_typed("smiles", text, words, is_core, "with -q") for text in smiles]
    patterns += [_typed("smarts", text, words, is_core, "with -q") for text in smarts]
    warnings = [warning for pattern in patterns for warning in pattern.warnings]
    for file in files:
        named, more = pattern_lists.compiled(pattern_lists.in_file(file), words, is_core=is_core)
        patterns += [pattern for _, pattern in named]
        warnings += more
    patterns += [pattern_of(None, None, ignore, name) for name in groups]
    return patterns, warnings


def container_of(molecule: object, ignore: object) -> Condition:
    """Return the condition of being a part of a molecule."""
    condition, warnings = containing.contained_in(molecule_of(molecule), ignored(ignore))
    warn(*warnings)
    return condition


def combined_question(
    smiles: Sequence[str],
    smarts: Sequence[str],
    files: Sequence[str],
    *,
    groups: Sequence[str] = (),
    exclude: Sequence[str] = (),
    exclude_smarts: Sequence[str] = (),
    ignore: tuple[str, ...] = (),
    needs_all: bool = True,
    invert: bool = False,
    superstructure: bool = False,
    min_matches: int = 1,
    max_matches: int | None = None,
    wants_rgroups: bool = False,
) -> Question:
    """Compile a search with any number of queries and exclusions, and warn of their faults."""
    if superstructure:
        containers = [
            container_of(each, ignore) for each in [*smiles, *reading.read_records(files)]
        ]
        if not containers:
            raise ChemsearchError(f"{files[0]} holds no molecule")
        question = Question([], ignore, containers=containers, container_names=[*smiles, *files])
    else:
        patterns, warnings = patterns_of(
            smiles, smarts, files, ignore, groups=groups, is_core=wants_rgroups
        )
        warn(*warnings)
        question = Question(patterns, ignore, min_matches, max_matches)
    question.condition()  # impossible bounds are refused before any source is read
    if wants_rgroups:
        rgroups.require_core(question)
    excluded, warnings = patterns_of(exclude, exclude_smarts, (), ignore)
    warn(*warnings)
    return question._replace(
        excluded=excluded, needs_all=needs_all, invert=invert, wants_rgroups=wants_rgroups
    )
