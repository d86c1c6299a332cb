"""Why two molecules are, or are not, the same compound."""

from collections import Counter
from contextlib import suppress
from typing import NamedTuple

from rdkit import Chem
from rdkit.Chem.rdMolDescriptors import CalcMolFormula

from chemsearch.chem.labels import ATROPISOMER, DOUBLE_BOND
from chemsearch.chem.molecules import Molecules
from chemsearch.chem.parsing import RDKIT_ERRORS, own_numbering
from chemsearch.chem.rdkit_encoding import encode
from chemsearch.chem.switches import our_perception, quiet
from chemsearch.duplicates.beyond_graph import Original, allene_graphs, as_drawn
from chemsearch.duplicates.compounds import Compound, original_of, prepared_compound
from chemsearch.duplicates.differences import Words, joining_words, named
from chemsearch.identity import equivalence
from chemsearch.identity.standardising.level import WORDS, Level
from chemsearch.identity.stereo import mirrored

_MOST_LISTED = 8  # atoms or bonds named in one line


class Verdict(NamedTuple):
    """How two molecules compare, as plain data."""

    same: bool  # under the words that were ignored
    joined_by: Words | None  # the fewest words that join the two, or None if no words do
    mapping: dict[int, int] | None  # the first's atoms to the second's, if no word is needed
    lines: tuple[str, ...]
    mols: tuple[Chem.Mol, Chem.Mol]  # as drawn, and as the lines count atoms


def compare_pair(first: Compound, second: Compound, level: Level) -> Verdict:
    mols = prepared_compound(first), prepared_compound(second)
    originals = original_of(first), original_of(second)
    drawn = as_drawn(originals[0]), as_drawn(originals[1])
    a, b = encode(mols[:1]), encode(mols[1:])
    loosest = level._replace(words=WORDS)
    (within,) = joining_words(a, b, level, {0: originals})
    (words,) = [within] if within is not None else joining_words(a, b, loosest, {0: originals})
    if words is None and joining_words(a, b, loosest, {}) != [None]:
        reason = (
            "A record with S-groups, query features or labelled or numbered dummy atoms is the "
            "same only as one that agrees with it in full. No --ignore word loosens that."
        )
        return Verdict(False, None, None, ("Different compounds.", reason), drawn)
    if words is None:
        lines = "Different compounds, whatever is ignored.", _constitution(*mols)
        return Verdict(False, None, None, lines, drawn)

    numbers = _own_numbers(drawn[0], mols[0]), _own_numbers(drawn[1], mols[1])
    if not words:
        found = equivalence.mapping(a, 0, b, 0)
        assert found is not None
        mapping = {numbers[0][n]: numbers[1][m] for n, m in enumerate(found.tolist()) if m >= 0}
        pairs = " ".join(f"{one}-{other}" for one, other in mapping.items())
        lines = "The same compound.", f"Atoms, counted from 0, first to second: {pairs}"
        return Verdict(True, words, mapping, lines, drawn)

    # The words that name the difference best need not be those that were given.
    flag = f"--ignore {','.join(words)}"
    if within is None:
        verdict = f"Different compounds. They would be the same with {flag}."
    elif {*words} <= {*level.words}:
        verdict = f"The same compound with {flag}."
    else:  # the words that name the difference best are not those that were given
        verdict = f"The same compound with --ignore {','.join(level.words)}, and with {flag}."
    details = [f"They differ in: {named(words)}."]
    if words == ("stereo",):
        details.append(_stereo(originals, mols, (a, b), numbers))
    elif (formulas := [_formula(mol) for mol in mols])[0] != formulas[1]:
        details.append(f"The first is {formulas[0]} and the second is {formulas[1]}.")
    return Verdict(within is not None, words, None, (verdict, *details), drawn)


def _own_numbers(drawn: Chem.Mol, prepared: Chem.Mol) -> list[int]:
    """Return each prepared atom's number as the user drew it, with any hydrogens counted."""
    numbers = own_numbering(drawn)
    return (
        numbers if len(numbers) == prepared.GetNumAtoms() else list(range(prepared.GetNumAtoms()))
    )


def _formula(mol: Chem.Mol) -> str:
    parts = Counter(
        CalcMolFormula(part, separateIsotopes=True) for part in Chem.GetMolFrags(mol, asMols=True)
    )
    return " . ".join(f"{count} {part}" if count > 1 else part for part, count in parts.items())


def _constitution(first: Chem.Mol, second: Chem.Mol) -> str:
    if CalcMolFormula(first) != CalcMolFormula(second):
        return f"The first is {_formula(first)} and the second is {_formula(second)}."
    return f"Both are {CalcMolFormula(first)}, but the atoms or the bonds are arranged differently."


def _stereo(
    originals: tuple[Original, Original],
    mols: tuple[Chem.Mol, Chem.Mol],
    graphs: tuple[Molecules, Molecules],
    numbers: tuple[list[int], list[int]],
) -> str:
    """Say how two stereo forms are related, and name the descriptors of each."""
    a, b = graphs
    if equivalence.mapping(a, 0, b, 0) is not None:
        return "The chirality of an allene differs, or only one of them specifies it."
    one, other = map(_with_allenes, originals, graphs)
    if equivalence.mapping(mirrored(one), 0, other, 0) is not None:
        relation = "They are mirror images."
    elif len(a.stereo) != len(b.stereo):
        relation = "One specifies more stereo than the other."
    elif a.stereo["group"].any() or b.stereo["group"].any():
        relation = "They differ in their stereo marks or in their AND and OR groups."
    else:
        relation = "They are stereoisomers, or specify different centres."
    first, second = (_descriptors(*side) for side in zip(mols, graphs, numbers, strict=True))
    return f"{relation} By atom, counted from 0, the first has {first}; the second has {second}."


def _with_allenes(original: Original, graph: Molecules) -> Molecules:
    chiral_and_plain = allene_graphs(original)
    return chiral_and_plain[0] if chiral_and_plain else graph


def _descriptors(mol: Chem.Mol, graph: Molecules, numbers: list[int]) -> str:
    """Name stereo elements by their CIP labels, which serve only the reader."""
    mol = Chem.Mol(mol)
    with suppress(*RDKIT_ERRORS), our_perception(), quiet():
        Chem.AssignCIPLabels(mol, maxRecursiveIterations=1_000_000)
    names = []
    for atom, other, group, geometry, _ in graph.stereo[:_MOST_LISTED].tolist():
        if geometry in (DOUBLE_BOND, ATROPISOMER):
            item, place = mol.GetBondBetweenAtoms(atom, other), f"{numbers[atom]}-{numbers[other]}"
        else:
            item, place = mol.GetAtomWithIdx(atom), str(numbers[atom])
        label = item.GetProp("_CIPCode") if item.HasProp("_CIPCode") else "a mark"
        grouped = f" ({'AND' if group > 0 else 'OR'} {abs(group)})" if group else ""
        names.append(f"{label} at {place}{grouped}")
    if len(graph.stereo) > _MOST_LISTED:
        names.append(f"{len(graph.stereo) - _MOST_LISTED} more")
    return ", ".join(names) or "no stereo"
