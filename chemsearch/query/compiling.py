"""A query as a chemist gives it, compiled to the forms that the index searches for."""

import re
from typing import TYPE_CHECKING

from rdkit import Chem

from chemsearch.chem.binary import binary_of, decode
from chemsearch.chem.labels import ELEMENT
from chemsearch.chem.parsing import guarded, read_drawn, read_prepared
from chemsearch.errors import ChemsearchError
from chemsearch.formats.record import Record
from chemsearch.query.hydrogens import merge_hydrogens, opened
from chemsearch.query.patterns import Form, Language, Pattern
from chemsearch.query.plain import query_of_molecule
from chemsearch.runtime.lazy import LazyModule

if TYPE_CHECKING:
    from chemsearch.query import full_compiler
else:  # a plain SMILES, the commonest query, needs none of it
    full_compiler = LazyModule("chemsearch.query.full_compiler")

# A query bond, an atomic number, rare stereo, a name or an extension.
_NEEDS_A_CLOSER_LOOK = re.compile(r"[^!-{}]|\[\d*#|@[A-GI-Z]|@]=")
_STAR_OR_HYDROGEN = re.compile(r"\*|\[\d*H[^a-z]")


def compile_query(
    language: Language, source: str | Chem.Mol, ignore: tuple[str, ...] = ()
) -> Pattern:
    """Compile text in the given language, or a Mol."""
    if language == "smiles" and source and not _NEEDS_A_CLOSER_LOOK.search(source):
        if pattern := _plain_pattern(source, ignore):
            return pattern
    return full_compiler.compile_in_full(language, source, ignore)


def _plain_pattern(smiles: str, ignore: tuple[str, ...]) -> Pattern | None:
    """Read a SMILES as the index reads molecules, which is several times faster than its trees."""
    is_open = _STAR_OR_HYDROGEN.search(smiles)
    if "tautomers" in ignore or (is_open and "charges" in ignore):
        return None
    try:
        mol = guarded(
            read_drawn if is_open else read_prepared, Record("", smiles, "smiles", (), b"", "", 1)
        )
    except ChemsearchError:
        return None
    molecules = decode([binary_of(mol)])
    if not len(molecules.traits):
        return None  # the decoder declined it
    drawn = query_of_molecule(molecules, 0, ignore)
    if not is_open:
        return Pattern("smiles", smiles, mol, (Form(drawn, drawn),), ignore)
    drawn = opened(drawn, ELEMENT.read(molecules.graphs.vertex_label).tolist())
    query, merged = merge_hydrogens(drawn)
    return Pattern("smiles", smiles, mol, (Form(query, drawn, merged),), ignore)
