"""What a file's name says. Content decides how a file is read; its name only settles doubts."""

import os
from pathlib import Path
from typing import TypeGuard, TypeVar

Name = TypeVar("Name", bound=str | os.PathLike[str])

SDF_SUFFIXES = (".sdf", ".sd", ".mol")
SMILES_SUFFIXES = (".smi", ".smiles", ".cxsmiles", ".cxsmi", ".ism", ".can", ".smarts", ".sma")
EXCEL_CSV = ".excel.csv"
_PAGE_SUFFIXES = (".html", ".htm")
COMPRESSIONS = {
    ".gz": "gzip",
    ".gzip": "gzip",
    ".bz2": "bzip2",
    ".xz": "xz",
    ".zst": "zstd",
    ".zstd": "zstd",
    ".zip": "zip",
}


def split_suffixes(path: str) -> tuple[str, str]:
    """The suffixes of format and of compression in lower case, such as (".sdf", ".gz")."""
    stem, compression = os.path.splitext(path.lower())
    if compression not in COMPRESSIONS:
        stem, compression = path.lower(), ""
    return EXCEL_CSV if stem.endswith(EXCEL_CSV) else os.path.splitext(stem)[1], compression


def is_picture(path: Name | None) -> TypeGuard[Name]:
    """Tell whether an output is drawn, rather than written as records."""
    return path is not None and Path(path).suffix.lower() in (*_PAGE_SUFFIXES, ".png", ".svg")


def is_page(path: str | os.PathLike[str]) -> bool:
    """Tell whether an output is a web page."""
    return Path(path).suffix.lower() in _PAGE_SUFFIXES
