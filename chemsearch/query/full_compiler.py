"""The whole way from a query's text to its forms: read, translate, loosen, settle hydrogens."""

import re
from collections.abc import Collection

from rdkit import Chem

from chemsearch.chem.switches import new_stereo, quiet
from chemsearch.errors import ChemsearchError
from chemsearch.formats.limits import MAX_ATOMS
from chemsearch.query import drawings, ignoring, mistakes, smarts
from chemsearch.query.hydrogens import merge_hydrogens
from chemsearch.query.logic import only_value, tests_in, without_atoms
from chemsearch.query.patterns import Form, Language, Pattern
from chemsearch.query.predicates import Query, Recursive
from chemsearch.query.tautomers import TOO_MANY, tautomers_of
from chemsearch.query.translating import Translator, Trees, query_trees, split_by_bond_order

_STEREO = re.compile(r"[@/\\|]")


def compile_in_full(language: Language, source: str | Chem.Mol, ignore: tuple[str, ...]) -> Pattern:
    """Compile any query."""
    try:
        with new_stereo(), quiet():
            return _compile(language, source, ignore)
    except RecursionError:
        raise ChemsearchError("the query has too many alternatives or levels on an atom") from None


def _compile(language: Language, source: str | Chem.Mol, ignore: tuple[str, ...]) -> Pattern:
    mol, trees, warnings = _read(language, source)
    is_flat = language in ("smiles", "smarts") and not _STEREO.search(source)
    translator = Translator(may_have_stereo=not is_flat)
    forms: list[Form] = []
    templates = []
    structures = drawings.enumerated(mol)
    for structure in structures:
        own_trees = trees if trees and structure is mol else query_trees(structure)
        drawn = translator.translate(structure, own_trees)
        warnings += mistakes.warnings_about_structure(language, structure, drawn)
        warnings += [] if is_flat else mistakes.warnings_about_stereo(structure)
        if "stereo" in ignore:
            drawn = ignoring.without_stereo(drawn)
        if "isotopes" in ignore:
            drawn = ignoring.without_isotopes(drawn)
        forms += [_form(query, (), ignore) for query in split_by_bond_order(drawn)]
        if "tautomers" in ignore:
            is_charged = any(only_value(atom, "charge") for atom in drawn.atoms)
            for neutral in (False, True) if is_charged and "charges" in ignore else (False,):
                tautomers, template = _tautomer_forms(structure, drawn, neutral, ignore, warnings)
                forms += tautomers
                templates.append(template)
    if translator.has_recursive_stereo and language == "mol" and "stereo" not in ignore:
        warnings.append("RDKit can misread stereo inside $(...); give the query as smarts= text")
    distinct: dict[Query, Form] = {}
    for form in forms:
        distinct.setdefault(form.query, form)
    pattern = Pattern(
        language,
        mol if language == "mol" else source,
        mol,
        tuple(distinct.values()),
        ignore,
        templates[0] if len(templates) == 1 else None,
        tuple(sorted(translator.left_over)),
        tuple(dict.fromkeys(warnings)),
    )
    if pattern.left_to_rdkit:
        _check_that_rdkit_can_decide(pattern, len(structures) > 1, translator.has_recursive_stereo)
    return pattern


def _read(language: Language, source: str | Chem.Mol) -> tuple[Chem.Mol, Trees | None, list[str]]:
    trees, warnings = None, list[str]()
    if language == "mol":
        mol = Chem.Mol(source)
    elif not source.strip():
        raise ChemsearchError("the query is empty")
    elif language == "molfile":
        mol, warnings = drawings.read_molfile(source)
    else:
        text = source.strip()
        if language == "smarts":
            mol, trees = smarts.read_smarts(text)
        else:
            mol = smarts.read_smiles(text)
        warnings = mistakes.warnings_about_text(language, text)
    if not 0 < mol.GetNumAtoms() <= MAX_ATOMS:
        raise ChemsearchError(f"the query must have from 1 to {MAX_ATOMS:,} atoms")
    if language != "smarts" or "|" in source:
        drawings.refuse_what_cannot_be_honoured(mol)
    if language in ("smiles", "molfile"):
        mol = drawings.with_open_positions(mol)
    return mol, trees, warnings


def _form(drawn: Query, mobile_hydrogens: Collection[int], ignore: tuple[str, ...]) -> Form:
    kept = [atom for atom in range(len(drawn.atoms)) if atom not in mobile_hydrogens]
    query, merged = merge_hydrogens(without_atoms(drawn, mobile_hydrogens))
    if "charges" in ignore:
        query = ignoring.without_charges(query)
    return Form(query, drawn, {*mobile_hydrogens, *(kept[atom] for atom in merged)})


def _tautomer_forms(
    mol: Chem.Mol, drawn: Query, neutral: bool, ignore: tuple[str, ...], warnings: list[str]
) -> tuple[list[Form], Query | None]:
    if (found := tautomers_of(mol, drawn, neutral=neutral)) is None:
        warnings.append("the query is too vague or too large to have tautomers; it is used as is")
        return [], None
    if not found.complete:
        warnings.append(TOO_MANY)
    if len(found.queries) < 2:
        return [], None
    forms = [
        _form(query, found.mobile_hydrogens, ignore)
        for tautomer in found.queries
        for query in split_by_bond_order(tautomer)
    ]
    return forms, _form(found.template, found.mobile_hydrogens, ignore).query


def _check_that_rdkit_can_decide(pattern: Pattern, is_enumerated: bool, has_stereo: bool) -> None:
    """RDKit's matcher knows none of our additions, so it must not be asked about them."""
    obstacles = [f"ignoring {word}" for word in pattern.ignore if word != "stereo"]
    if _has_hydrogen_site(pattern.forms[0].query):
        obstacles.append("a hydrogen that is one of several alternatives")
    if is_enumerated:
        obstacles.append("link nodes or variable attachments")
    if has_stereo:
        obstacles.append("stereo inside $(...)")
    if obstacles:
        raise ChemsearchError(
            f"only RDKit's matcher can test {pattern.left_to_rdkit[0]}, "
            f"and that cannot be combined with {obstacles[0]}"
        )


def _has_hydrogen_site(query: Query) -> bool:
    return bool(query.hydrogen_sites) or any(
        isinstance(test, Recursive) and _has_hydrogen_site(test.query)
        for atom in query.atoms
        for test in tests_in(atom)
    )
