"""The last steps from any query to its forms: ignoring differences, and settling hydrogens."""

from collections.abc import Collection

from chemsearch.query import ignoring
from chemsearch.query.hydrogens import merge_hydrogens
from chemsearch.query.kekule import without_aromaticity
from chemsearch.query.logic import is_recursive, without_atoms
from chemsearch.query.patterns import Form
from chemsearch.query.predicates import Query


def forms_of(drawn: Query, ignore: Collection[str]) -> tuple[Form, ...]:
    """Return the forms of a query whose tautomers do not count."""
    return settled(loosened(drawn, ignore), (), ignore)


def loosened(drawn: Query, ignore: Collection[str]) -> Query:
    """Follow the words that must come before hydrogens are counted, or tautomers made."""
    if "stereo" in ignore:
        drawn = ignoring.without_stereo(drawn)
    return ignoring.without_isotopes(drawn) if "isotopes" in ignore else drawn


def settled(
    drawn: Query, mobile_hydrogens: Collection[int], ignore: Collection[str]
) -> tuple[Form, ...]:
    """Count the drawn hydrogens, and follow the remaining words."""
    query, left_out = without_atoms(drawn, mobile_hydrogens), {*mobile_hydrogens}
    if query.hydrogen_sites or any(map(is_recursive, query.atoms)):
        kept = [atom for atom in range(len(drawn.atoms)) if atom not in mobile_hydrogens]
        query, merged = merge_hydrogens(query)
        left_out.update(kept[atom] for atom in merged)
    if "charges" in ignore:
        query = ignoring.without_charges(query)
    queries = without_aromaticity(query) if "aromaticity" in ignore else [query]
    return tuple(Form(each, drawn, left_out) for each in queries)
