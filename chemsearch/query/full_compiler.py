"""The whole way from a query's text to its forms: read, translate, loosen, settle hydrogens."""

import re
from collections.abc import Collection, Iterator

from rdkit import Chem

from chemsearch.chem.stereo_elements import bonds_of
from chemsearch.chem.switches import our_perception, quiet
from chemsearch.errors import ChemsearchError
from chemsearch.formats.limits import MAX_ATOMS
from chemsearch.query import drawings, mistakes, smarts
from chemsearch.query.forms import loosened, settled
from chemsearch.query.idle_stereo import without_geometry_of_imines, without_stereo_of_some_readings
from chemsearch.query.logic import only_value, tests_in
from chemsearch.query.metals import with_dative_bonds
from chemsearch.query.patterns import Form, Language, Pattern
from chemsearch.query.positions import with_room_for_hydrogens
from chemsearch.query.predicates import Query, Recursive
from chemsearch.query.readings import aromatic_readings, kekule_reading, plain_readings
from chemsearch.query.tautomers import TOO_MANY, TOO_VAGUE, Tautomers, tautomers_of
from chemsearch.query.translating import Translator, Trees, query_trees, split_by_bond_order

_STEREO = re.compile(r"[@/\\|]")
_FEW_READINGS, _MOST_READINGS = 8, 64
TOO_MANY_READINGS = (
    "the drawing has too many lists and query bonds to try the charges and tautomers of each "
    "reading, so hits may be missed"
)


def compile_in_full(
    language: Language,
    source: str | Chem.Mol,
    ignore: tuple[str, ...],
    in_a_hurry: bool,
    is_core: bool,
) -> Pattern:
    """Compile any query."""
    try:
        with our_perception(), quiet():
            return _compile(language, source, ignore, in_a_hurry, is_core)
    except RecursionError:
        raise ChemsearchError("the query has too many alternatives or levels on an atom") from None


def _compile(
    language: Language,
    source: str | Chem.Mol,
    ignore: tuple[str, ...],
    in_a_hurry: bool,
    is_core: bool,
) -> Pattern:
    mol, trees, warnings = _read(language, source)
    if is_core and language == "mol":
        mol = drawings.with_open_positions(mol)
    is_flat = language in ("smiles", "smarts") and not _STEREO.search(source)
    is_drawn = mol.HasProp("_MolFileInfo")
    translator = Translator(may_have_stereo=not is_flat)
    forms: list[Form] = []
    templates: list[Query] = []
    structures = drawings.enumerated(mol)
    for structure in structures:
        own_trees = trees if trees and structure is mol else query_trees(structure)
        as_written = translator.translate(structure, own_trees)
        parents: list[Query] = []
        if is_core:
            as_written, *parents = with_room_for_hydrogens(structure, as_written)
        readings = _readings(structure, as_written, language, is_drawn)
        warnings += mistakes.warnings_about_structure(language, structure, readings[0], ignore)
        warnings += [] if is_flat else mistakes.warnings_about_stereo(structure)
        if "stereo" not in ignore:
            warnings += mistakes.warnings_about_wedges(as_written, readings)
        own, own_templates = _forms_of(structure, readings, is_drawn, ignore, in_a_hurry, warnings)
        forms += own
        templates += own_templates if len(structures) == 1 and not parents else []
        for parent in parents:
            readings = _readings(structure, parent, language, is_drawn)
            forms += _forms_of(structure, readings, is_drawn, ignore, in_a_hurry, warnings)[0]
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
        not {TOO_MANY, TOO_MANY_READINGS} & {*warnings},
        is_core,
    )
    if pattern.left_to_rdkit:
        _check_that_rdkit_can_decide(pattern, len(structures) > 1, translator.has_recursive_stereo)
    return pattern


def _read(language: Language, source: str | Chem.Mol) -> tuple[Chem.Mol, Trees | None, list[str]]:
    trees, warnings = None, list[str]()
    if language == "mol":
        mol = drawings.ready_to_match(Chem.Mol(source))
    elif not source.strip():
        raise ChemsearchError("the query is empty")
    elif language == "molfile":
        mol, warnings = drawings.read_molfile(source)
    else:
        text = source.strip()
        if language == "smarts":
            mol, trees = smarts.read_smarts(text)
        else:
            mol = smarts.read_smiles(text, _warnings_about_smarts)
        warnings = mistakes.warnings_about_text(language, text)
    if not 0 < mol.GetNumAtoms() <= MAX_ATOMS:
        raise ChemsearchError(f"the query must have from 1 to {MAX_ATOMS:,} atoms")
    if language != "smarts" or "|" in source:
        drawings.refuse_what_cannot_be_honoured(mol)
    if language in ("smiles", "molfile"):
        mol = drawings.with_open_positions(mol)
    return mol, trees, warnings


def _warnings_about_smarts(text: str) -> tuple[str, ...]:
    return _compile("smarts", text, (), in_a_hurry=True, is_core=False).warnings


def _readings(mol: Chem.Mol, query: Query, language: Language, is_drawn: bool) -> list[Query]:
    """Return what a structure asks for, where that is more or less than it is to RDKit."""
    query = with_dative_bonds(query, in_smarts=not is_drawn and language != "smiles")
    query = without_geometry_of_imines(query, is_drawn=is_drawn)
    if is_drawn or language == "smiles" or (language == "mol" and _has_plain_bond(mol)):
        query = query._replace(is_smarts=False)
    if not is_drawn:
        return [query]
    readings = aromatic_readings(mol, drawings.with_drawn_valences(mol, query))
    return list(map(without_stereo_of_some_readings, readings)) if mol.HasQuery() else readings


def _has_plain_bond(mol: Chem.Mol) -> bool:
    return not all(bond.HasQuery() for bond in bonds_of(mol))


def _forms_of(
    mol: Chem.Mol,
    readings: list[Query],
    is_drawn: bool,
    ignore: tuple[str, ...],
    in_a_hurry: bool,
    warnings: list[str],
) -> tuple[list[Form], list[Query]]:
    """Return the forms of one structure under the words, and the templates of its tautomers."""
    molecules = {readings[0]: mol}
    if is_drawn and mol.HasQuery() and {"charges", "tautomers"} & {*ignore}:
        plain = plain_readings(mol, readings[-1], _FEW_READINGS if in_a_hurry else _MOST_READINGS)
        warnings += [TOO_MANY_READINGS] if plain is None else []
        molecules = plain or molecules
    kekule = [kekule_reading(mol, readings[0])] if "aromaticity" in ignore else []
    readings = list(dict.fromkeys([*readings, *kekule, *molecules]))
    forms = _forms([loosened(each, ignore) for each in readings], (), ignore)
    templates: list[Form] = []
    for reading, molecule in molecules.items() if "tautomers" in ignore else ():
        for found in _tautomers(molecule, loosened(reading, ignore), ignore, in_a_hurry, warnings):
            forms += _forms(found.queries, found.mobile_hydrogens, ignore)
            templates += settled(found.template, found.mobile_hydrogens, ignore)
    return forms, [each.query for each in templates if len(readings) == 1]


def _forms(queries: list[Query], mobile: Collection[int], ignore: tuple[str, ...]) -> list[Form]:
    halves = (half for query in queries for half in split_by_bond_order(query))
    return [form for half in halves for form in settled(half, mobile, ignore)]


def _tautomers(
    mol: Chem.Mol, drawn: Query, ignore: tuple[str, ...], in_a_hurry: bool, warnings: list[str]
) -> Iterator[Tautomers]:
    is_charged = any(only_value(atom, "charge") for atom in drawn.atoms)
    for neutral in (False, True) if is_charged and "charges" in ignore else (False,):
        if (found := tautomers_of(mol, drawn, neutral=neutral, in_a_hurry=in_a_hurry)) is None:
            warnings.append(TOO_VAGUE)
            continue
        if not found.complete:
            warnings.append(TOO_MANY)
        if len(found.queries) > 1:
            yield found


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
