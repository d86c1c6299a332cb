"""Tells structures from other text by spelling alone, to find the column that holds them."""

import re
from collections import Counter
from typing import NamedTuple

from chemsearch.formats.names import words

EXTENSION = r"\|(?![\s|])[^|\t\n]*\|"  # the CXSMILES block
_BRACKETS = re.compile(r"\[[^\[\]]*\]")
_RING_CLOSURE = re.compile(r"%\(\d+\)|%\d\d|\d")
_INCHI = re.compile(r"InChI=1S?/[\w/()+,;.*?-]+")
_MOLFILE_ATOM = re.compile(r"(?m)^(?:[ \d.-]{30} |M  V30 \d+ )([A-GI-Z][a-z]?|H[a-z]) ")
_MOL2_ATOM = re.compile(r"(?m)^ *\d+ +\S+(?: +-?\d+\.\d+){3} +([A-GI-Z][a-z]?)")
_SMILES_ATOM = re.compile(r"\[\d*([A-Za-z*][a-z]?)[^\]]*\]|(Cl|Br|[A-Za-z*])")
_ENOUGH = 2000  # characters of a cell that are looked at; a longer one is judged by its start

_QUALIFIER = (
    "(?:canonical|canon|can|isomeric|iso|absolute|connectivity|standard|standardi[sz]ed|std|cx"
    "|rdkit|openeye|pubchem|parent|clean|cleaned|original|input|compound|molecule|mol|ligand|drug)"
)


class Language(NamedTuple):
    name: str
    spelling: re.Pattern[str]  # of a structure whose bracket atoms were each replaced by `*`
    needs_ring: re.Pattern[str]  # atoms that cannot stand outside a ring
    column_names: tuple[re.Pattern[str], ...]  # one for each of the ranks below

    def could_be(self, cell: str) -> bool:
        """Whether a cell is spelled like a structure, be it a faulty one."""
        if is_molfile(cell) or is_inchi(cell):
            return True
        return self.spelling.fullmatch(_skeleton(cell)) is not None

    def is_likely(self, cell: str) -> bool:
        """Whether a cell is a structure whose branches and rings close, unlike the id `C12`."""
        if is_molfile(cell) or _INCHI.fullmatch(cell[:_ENOUGH]):
            return True
        skeleton = _skeleton(cell)
        if not self.spelling.fullmatch(skeleton):
            return False
        if len(cell) > _ENOUGH:
            return True
        rings = Counter(_RING_CLOSURE.findall(skeleton))
        return (
            skeleton.count("(") == skeleton.count(")")
            and not any(uses % 2 for uses in rings.values())
            and not re.search(r"(?<![%\d(])(\d)\1|[-=#:/\\.]$", skeleton)
            and bool(rings or not self.needs_ring.search(skeleton))
        )

    def name_rank(self, name: str) -> int | None:
        """How surely a column of this name holds structures, as one of the ranks below."""
        text = words(name[:200])
        ranks = (rank for rank, known in enumerate(self.column_names) if known.fullmatch(text))
        return next(ranks, None)


EXACT, QUALIFIED, MENTIONED, VAGUE = range(4)

_VAGUE_NAMES = (
    "structures?|struktur|mol|molecule|mol ?(?:file|block)|ctab|romol"
    "|(?:standard |std ?|iupac )?inchi(?: string| code)?"
)

SMILES = Language(
    "SMILES",
    re.compile(r"(?=[A-Za-z*])(?:Cl|Br|->|<-|[BCNOPSFIbcnops*\d()%.=#$:/\\~-])+"),
    re.compile("[bcnops]"),
    (
        re.compile("smiles"),
        re.compile(f"(?:{_QUALIFIER} ?)*(?:smiles?|smi)(?: ?(?:{_QUALIFIER}|string|code))?"),
        re.compile(".*smiles.*"),
        re.compile(_VAGUE_NAMES),
    ),
)

PATTERNS = Language(
    "SMARTS or SMILES",
    re.compile(
        r"(?=[A-Za-z*(])"
        r"(?:Cl|Br|->|<-|[BCNOPSFIAabcnops*\d()%.=#$:/\\~@!-]|(?<=[-=#:~@/\\])[,;&](?=[-=#:~@/\\!]))+"
    ),
    re.compile("(?!)"),
    (
        re.compile("smarts"),
        re.compile(f"smarts? (?:pattern|string|query)|{SMILES.column_names[QUALIFIED].pattern}"),
        re.compile(".*(?:smarts|smiles).*"),
        re.compile(f"patterns?|query|substructure|{_VAGUE_NAMES}"),
    ),
)


def is_molfile(cell: str) -> bool:
    return "\nM  END" in cell and cell.count("\n") > 3


def is_inchi(cell: str) -> bool:
    return cell.startswith("InChI=")


def heavy_atoms(cell: str) -> list[str]:
    """The sorted elements in a SMILES, molfile or MOL2, which no other spelling changes."""
    if "\n" in cell:
        return sorted((_MOL2_ATOM if cell.startswith("@") else _MOLFILE_ATOM).findall(cell))
    atoms = _SMILES_ATOM.findall(cell[:_ENOUGH].partition(" ")[0])
    return sorted((inner or bare).capitalize() for inner, bare in atoms if inner != "H")


def _skeleton(cell: str) -> str:
    text = re.sub(rf"\s+{EXTENSION}$", "", cell[:_ENOUGH], count=1) if "|" in cell else cell
    text = text[:_ENOUGH]
    replaced = "[" in text
    while replaced:  # recursive SMARTS has brackets within brackets
        text, replaced = _BRACKETS.subn("*", text)  # type: ignore[assignment]
    return re.split(r"\[| \|", text)[0] if len(cell) > _ENOUGH else text
