"""What a file's name says. Content decides how a file is read; its name only settles doubts."""

import os

SDF_SUFFIXES = (".sdf", ".sd", ".mol")
SMILES_SUFFIXES = (".smi", ".smiles", ".cxsmiles", ".cxsmi", ".ism", ".can", ".smarts", ".sma")
EXCEL_CSV = ".excel.csv"
TABLE_SUFFIXES = (
    *(".csv", EXCEL_CSV, ".tsv", ".tab", ".txt"),
    *(".xlsx", ".parquet", ".pq", ".json", ".jsonl"),
)
LINE_SUFFIXES = (*SMILES_SUFFIXES, ".txt")  # records are written to these with no header
PAGE_SUFFIXES = (".html", ".htm")
PICTURE_SUFFIXES = (*PAGE_SUFFIXES, ".png", ".svg")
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
