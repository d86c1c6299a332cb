"""A query as a chemist gives it, compiled to the forms that the index searches for."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from rdkit import Chem

from chemsearch.chem.binary import binary_of, decode
from chemsearch.chem.labels import ELEMENT
from chemsearch.chem.parsing import guarded, read_drawn, read_prepared
from chemsearch.chem.reader import choosing
from chemsearch.errors import ChemsearchError
from chemsearch.formats.record import Record
from chemsearch.query.forms import forms_of
from chemsearch.query.metals import METALS
from chemsearch.query.patterns import Language, Pattern
from chemsearch.query.plain import PlainQuery, query_of_molecule
from chemsearch.runtime.lazy import LazyModule

if TYPE_CHECKING:
    from chemsearch.query import full_compiler
else:  # a plain SMILES, the commonest query, needs none of it
    full_compiler = LazyModule("chemsearch.query.full_compiler")

# A query bond, an atomic number, rare stereo, a name, an extension, or what gets a warning.
_NEEDS_A_CLOSER_LOOK = re.compile(r"[^!-{}]|\[\d*#|@[A-GI-Z]|@]=|\[(([A-Z][a-z]?|c)H\d?|Ar)]")
_STEREO_MARK = re.compile(r"@(?!@)|[/\\]")
_STAR_OR_HYDROGEN = re.compile(r"\*|\[\d*H[^a-z]")


def compile_query(
    language: Language,
    source: str | Chem.Mol,
    ignore: tuple[str, ...] = (),
    *,
    in_a_hurry: bool = False,
    is_core: bool = False,
) -> Pattern:
    """Compile text in the given language, or a Mol. A hurry lowers the limit on tautomers."""
    if language == "smiles" and source and not is_core and not _NEEDS_A_CLOSER_LOOK.search(source):
        if pattern := (not ignore and _read_plainly(source)) or _plain_pattern(source, ignore):
            return pattern
    return full_compiler.compile_in_full(language, source, ignore, in_a_hurry, is_core)


class PlainPattern(Pattern):
    """A SMILES that the compiled reader has read. RDKit reads it only if more is asked."""

    language = "smiles"

    def __init__(self, smiles: str, query: PlainQuery) -> None:
        self.source, self._query = smiles, query

    def __reduce__(self) -> tuple[object, ...]:
        return PlainPattern, (self.source, self._query)

    def __getattr__(self, name: str) -> Any:
        if name not in ("mol", "forms"):
            raise AttributeError(name)
        full = _plain_pattern(self.source, ()) or full_compiler.compile_in_full(
            "smiles", self.source, (), False, False
        )
        self.mol, self.forms = full.mol, full.forms
        return getattr(full, name)

    @property
    def queries(self) -> Sequence[PlainQuery]:
        return (self._query,)


def _read_plainly(smiles: str) -> Pattern | None:
    # A map number on a hydrogen may make a stereocentre of its atom.
    if "*" in smiles or "[H:" in smiles or not choosing.reads_queries():
        return None
    if (read := choosing.reading.read_smiles(smiles.encode())) is None:
        return None
    query = PlainQuery(read[0], read[1] if "H" in smiles else None)
    # The reader drops a mark whose ligands differ only in their drawn hydrogens. A query keeps it.
    if "[H" in smiles and _STEREO_MARK.findall(smiles) != ["@"] * len(query.stereo):
        return None
    return PlainPattern(smiles, query) if "[" not in smiles or query.says_it_all else None


def _plain_pattern(smiles: str, ignore: tuple[str, ...]) -> Pattern | None:
    """Read a SMILES as the index reads molecules, which is far faster than the full compiler."""
    if "tautomers" in ignore or "aromaticity" in ignore:
        return None
    read = read_drawn if _STAR_OR_HYDROGEN.search(smiles) else read_prepared
    try:
        mol = guarded(read, Record("", smiles, "smiles", (), b"", "", 1))
    except ChemsearchError:
        return None
    molecules = decode([binary_of(mol)])
    if not len(molecules.traits):
        return None  # the decoder declined it
    if "[" in smiles and not METALS.isdisjoint(
        ELEMENT.read(molecules.graphs.vertex_label).tolist()
    ):
        return None
    return Pattern("smiles", smiles, mol, forms_of(query_of_molecule(molecules, 0), ignore), ignore)
