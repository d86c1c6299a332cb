"""SMILES and SMARTS text as query molecules, with errors that show the place."""

import re
from collections.abc import Callable, Iterator

from rdkit import Chem

from chemsearch.chem.guarding import needs_own_process
from chemsearch.chem.isolation import logged_by
from chemsearch.chem.notations import without_drawing_fields
from chemsearch.chem.parsing import RDKIT_ERRORS, advice_on_names, parse_smiles
from chemsearch.chem.ring_centres import with_ring_centres
from chemsearch.chem.stereo_elements import bonds_of
from chemsearch.errors import ChemsearchError
from chemsearch.formats.limits import MAX_QUERY_NESTING, MAX_SMARTS_CHARACTERS
from chemsearch.query.rdkit_trees import Node, trees_of
from chemsearch.query.translating import WRITTEN_AS, Trees, exported, query_trees

SmartsCheck = Callable[[str], tuple[str, ...]]  # gives the warnings about a SMARTS, or raises

_SHOWN = 60  # characters of a query that a message repeats
_MADE_DATIVE = Chem.BondType.DATIVE, Chem.BondType.SINGLE

# What other toolkits read and RDKit does not, each with what to do instead.
_FOREIGN = (
    (r"(^|\.)\(", "RDKit has no component grouping; leave out the outer parentheses"),
    (r"(?<!-)>", "a reaction is not a query; search for one side of it"),
    (r"[@/\\]\?", "RDKit has no 'or unspecified' stereo; leave the stereo out or ignore it"),
)


def read_smarts(text: str) -> tuple[Chem.Mol, Trees]:
    """Return a SMARTS as a molecule, and its query trees."""
    if len(text) > MAX_SMARTS_CHARACTERS:
        raise ChemsearchError(f"the SMARTS is longer than {MAX_SMARTS_CHARACTERS:,} characters")
    if _nesting(text) > MAX_QUERY_NESTING:
        raise ChemsearchError(f"the SMARTS nests $(...) more than {MAX_QUERY_NESTING} deep")
    if (mol := _parsed(Chem.MolFromSmarts, text)) is None:
        raise _syntax_error("SMARTS", text)
    if not re.search(r"\$\(.*[@/\\]", text):
        return mol, query_trees(mol)
    return mol, trees_of(_with_recursive_stereo(text.split()[0]))


def read_smiles(text: str, warnings_of: SmartsCheck) -> Chem.Mol:
    """Return a SMILES as a molecule that keeps its hydrogens and only its declared radicals."""
    if not _stray_character(text) and needs_own_process(smiles := text.split()[0], "smiles"):
        parse_smiles(smiles)  # in a process of its own, in case it stalls or crashes RDKit
    if (mol := _parsed(_smiles_parser(sanitise=True), text)) is None:
        raise _smiles_error(text, warnings_of)
    declared = _smiles_parser(sanitise=False)(text)
    mol = with_ring_centres(mol, lambda: declared)
    for atom, written in zip(mol.GetAtoms(), declared.GetAtoms(), strict=True):
        atom.SetNumRadicalElectrons(written.GetNumRadicalElectrons())
    for bond, written in zip(bonds_of(mol), bonds_of(declared), strict=True):
        if (bond.GetBondType(), written.GetBondType()) == _MADE_DATIVE:
            bond.SetIntProp(WRITTEN_AS, 1)
    return mol


def _smiles_error(text: str, warnings_of: SmartsCheck) -> ChemsearchError:
    """Return the error for a query that is not SMILES, with what to give in its place."""
    if (mol := _parsed(_smiles_parser(sanitise=False), text)) is None:
        error = _syntax_error("SMILES", text)
    else:
        problems = Chem.DetectChemistryProblems(mol)
        reason = " ".join(problems[0].Message().split()) if problems else "RDKit rejects it"
        if "kekulize" in reason and re.search(r"n(?!H)", text):
            reason += "; an aromatic nitrogen with a hydrogen is written [nH]"
        error = ChemsearchError(f"the SMILES {shortened(text)} is not a molecule: {reason}")
    smarts = re.sub(r"\[R\d*'*]", "*", re.sub(r"\[R([1-9]\d*)]", r"[*:\1]", text))
    if "[Ar]" in text:
        smarts = smarts.replace("[Ar]", "c")
        advice = (
            f"[Ar] is argon. For any aryl group, give the SMARTS '{smarts}' (--smarts, smarts=)"
        )
    elif smarts != text:
        return ChemsearchError(f"{error}. For any substituent, write a star: '{smarts}'")
    else:
        advice = "It does read as SMARTS: use --smarts, smarts= or a .smarts file"
    try:
        faults = warnings_of(smarts)
    except ChemsearchError:
        return ChemsearchError(f"{error}{advice_on_names(text)}")
    if faults and smarts == text:
        return ChemsearchError(f"{error}. As SMARTS it is no better: {faults[0]}")
    return ChemsearchError(f"{error}. {advice}{f'. But {faults[0]}' if faults else ''}")


def shortened(text: str) -> str:
    return f"'{text}'" if len(text) <= _SHOWN else f"'{text[: _SHOWN - 3]}...'"


def _smiles_parser(*, sanitise: bool) -> Callable[[str], Chem.Mol]:
    options = Chem.SmilesParserParams()
    options.removeHs, options.sanitize = False, sanitise
    return lambda text: Chem.MolFromSmiles(without_drawing_fields(text), options)


def _parsed(parser: Callable[[str], Chem.Mol], text: str) -> Chem.Mol | None:
    try:
        return None if _stray_character(text) else parser(text)
    except RDKIT_ERRORS:
        return None


def _stray_character(text: str) -> re.Match | None:
    """RDKit drops what follows a line break, and some characters at the ends, without a word."""
    return re.search(r"[^\t -~]", text)


def _parse_aloud(language: str, text: str) -> None:
    _parsed(Chem.MolFromSmarts if language == "SMARTS" else _smiles_parser(sanitise=False), text)


def _syntax_error(language: str, text: str) -> ChemsearchError:
    messages = logged_by(_parse_aloud, language, text)
    stated = re.search(r"Parse Error: (.*?)(?: while parsing| for input|$)", messages, re.M)
    reason = stated[1] if stated else "RDKit rejects it"
    position = re.search(r"around position (\d+)", messages)
    place = int(position[1]) - 1 if position else None
    if stray := _stray_character(text):
        place, reason = stray.start(), f"{stray[0]!a} cannot be part of a query"
    elif (ring := _unclosed_ring(text)) is not None and (not stated or "unclosed ring" in reason):
        place, reason = ring, "unclosed ring"
    else:
        for shape, advice in _FOREIGN:
            if found := re.search(shape, text):
                place, reason = found.end() - 1, advice
    where = "" if place is None else f" at character {place + 1}, {shortened(text[place:][:12])}"
    return ChemsearchError(f"cannot read the {language} {shortened(text)}{where}: {reason}")


def _unclosed_ring(text: str) -> int | None:
    opened: dict[str, int] = {}
    depth = 0
    for token in re.finditer(r"[][]|%\d\d|%\(\d+\)|\d", text.split()[0]):
        depth += (token[0] == "[") - (token[0] == "]")
        if not depth and token[0] != "]" and opened.pop(token[0], None) is None:
            opened[token[0]] = token.start()
    return min(opened.values(), default=None)


def _nesting(text: str) -> int:
    deepest = depth = 0
    for bracket in re.findall(r"[][]", text):
        depth += 1 if bracket == "[" else -1
        deepest = max(deepest, depth)
    return deepest - 1


def _with_recursive_stereo(text: str) -> Node:
    """Export a SMARTS with each ``$(...)`` read as a SMARTS of its own.

    In place, RDKit neither sets the stereo of double bonds nor corrects centres for ring closures.
    """
    outer, inner, done = "", list[Node](), 0
    for start, end in _recursions(text):
        outer += f"{text[done:start]}[D{len(inner)}]"
        inner.append(_with_recursive_stereo(text[start:end]))
        done = end
    whole = exported(Chem.MolFromSmarts(outer + text[done:]))
    pending = list(trees_of(whole)[0])
    while pending:
        node = pending.pop()
        pending += node.get("children", ())
        if "subquery" in node:
            node["subquery"] = inner[trees_of(node["subquery"])[0][0]["val"]]
    return whole


def _recursions(text: str) -> Iterator[tuple[int, int]]:
    """Yield the span inside each outermost ``$(...)``."""
    brackets = depth = start = 0
    for at, character in enumerate(text):
        brackets += (character == "[") - (character == "]")
        if brackets and character == "(":
            start = start if depth else at + 1
            depth += 1
        elif brackets and character == ")":
            depth -= 1
            if not depth:
                yield start, at
