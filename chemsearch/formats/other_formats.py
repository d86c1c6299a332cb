"""Formats that chemsearch knows and does not read: what each is called, and the way out."""

import re
from typing import NoReturn

from chemsearch.formats.record import NoMoleculesError

_TO_SDF = "convert it to SDF"
_TO_CSV = "save the table as CSV"
_ANYWHERE = rb"(?s:.*?)(?<![^\r\n])"
_COORDINATES = rb"[ \t]*[A-Z][a-z]?\d*(?:[ \t]+-?\d+\.\d{3,}\S*){3}[^\r\n]*[\r\n]+"

_BY_CONTENT = (
    (rb"\xd0\xcf\x11\xe0", "an old or password-protected Excel file; save it as .xlsx or CSV"),
    (rb"7z\xbc\xaf|Rar!\x1a", "a 7z or RAR archive; unpack it first"),
    (rb"\x04\x22\x4d\x18|\x1f\x9d|LZIP", "packed with lz4, compress or lzip; unpack it first"),
    (rb"VjCD0100", "a binary ChemDraw file (CDX); save it as CDXML or SDF"),
    (rb"SQLite format 3\0", f"an SQLite database; {_TO_CSV}"),
    (rb"ARROW1\0|FEA1", "an Arrow or Feather file; save it as Parquet or CSV"),
    (rb"\x89HDF", f"an HDF5 file; {_TO_CSV}"),
    (rb"\x93NUMPY", f"a NumPy file; {_TO_CSV}"),
    (rb"\x80[\x02-\x05][\x95}\]c(]", f"a Python pickle, which could run code; {_TO_CSV}"),
    (rb"(?:RDX[23]\n)?X\n\0\0\0", f"an R data file; {_TO_CSV}"),
    (rb"%PDF-|\x89PNG|\xff\xd8\xff|GIF8|\{\\rtf", "a document or a picture, not a molecule file"),
    (rb"version https://git-lfs", "a Git LFS pointer; fetch the file with 'git lfs pull'"),
    (rb"(?:\s*#.*[\r\n])*\s*data_\S+\s+(?:#|_|loop_)", "a CIF file; convert it to PDB or SDF"),
    (rb"\s*\{\s*s_m_m2io_version", f"a Maestro file; {_TO_SDF}"),
    (rb'\s*\{\s*"(?:ket_version|root"\s*:\s*\{\s*"nodes)', "Ketcher's KET; save it as a molfile"),
    (rb'\s*\{\s*"PC_(?:Compounds|Substances)"', "PubChem's full JSON record; download the SDF"),
    (rb"PC-(?:Compound|Substance)s? ::=", "PubChem's ASN.1; download the SDF"),
    (
        _ANYWHERE + rb"(?:ROOT|TORSDOF \d+)[\r\n]+(?:ATOM  |HETATM|ENDMDL|\Z)",
        f"a PDBQT file; {_TO_SDF}",
    ),
    (
        rb"\s*(?:%(?i:chk|mem|nproc)|#[A-Za-z]? +\S+/\S+)" + _ANYWHERE + _COORDINATES,
        f"a Gaussian input; {_TO_SDF}",
    ),
    (
        rb"\s*(?:\d+[ \t]*\r?\n.*\n)(?:%s)|(?:%s){3}" % (_COORDINATES, _COORDINATES),
        f"an XYZ file, which has no bonds; {_TO_SDF}",
    ),
    (rb">.*[\r\n]+[A-Za-z*-]{10,}\s", "a FASTA file of sequences, not of structures"),
    (rb"(?:PEPTIDE|RNA|CHEM)\d+\{", f"HELM; {_TO_SDF}"),
    (
        rb"(?:(?:InChIKey=)?[A-Z]{14}-[A-Z]{10}-[A-Z]\s*)+[\w=-]{0,40}\Z",
        "a list of InChIKeys, which hold no structures",
    ),
    (rb"(?i)\s*(?:<\?xml[^>]*>\s*)?<(?:cml|molecule)\b", f"CML; {_TO_SDF}"),
    (rb"(?i)\s*<(?:\?xml|!doctype|html|svg)", "XML or a web page, not a molecule file"),
)
# For those with no signature in them, once they have proved to hold no table of structures.
_BY_SUFFIX = {
    ".dwar": "a DataWarrior file with structures only in its own code; save it as SDF",
    ".skc": f"an ISIS/Draw sketch; {_TO_SDF}",
    ".sk2": f"a ChemSketch file; {_TO_SDF}",
    ".c3d": f"a Chem3D file; {_TO_SDF}",
    ".cfx": f"a ChemFinder database; {_TO_SDF}",
    ".oeb": f"an OpenEye binary file; {_TO_SDF}",
    ".oez": f"an OpenEye binary file; {_TO_SDF}",
    ".moe": f"a MOE file; {_TO_SDF}",
    ".mdb": f"a MOE or Access database; {_TO_SDF} or CSV",
    ".sln": f"Sybyl line notation; {_TO_SDF}",
    ".gro": f"a GROMACS file, which has no bonds; {_TO_SDF}",
    ".selfies": "SELFIES; convert it to SMILES",
}


def refuse_if_other(name: str, head: bytes) -> None:
    for start, what in _BY_CONTENT:
        if re.match(start, head):
            refuse(name, what)


def refuse_by_suffix(name: str, suffix: str) -> None:
    if what := _BY_SUFFIX.get(suffix):
        refuse(name, what)


def refuse(name: str, what: str) -> NoReturn:
    raise NoMoleculesError(f"{name} is {what}") from None
