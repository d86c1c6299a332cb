"""Imports the optional libraries, and says how to get one that is missing."""

from importlib import import_module
from types import ModuleType

from chemsearch.errors import ChemsearchError

_FILES_OF = {"openpyxl": "Excel", "pyarrow": "Parquet", "inflate64": "Deflate64 zip"}


def require(module: str) -> ModuleType:
    package = module.partition(".")[0]
    try:
        return import_module(module)
    except ImportError as error:
        kind = _FILES_OF.get(package, "These")
        raise ChemsearchError(f"{kind} files need {package}: pip install {package}") from error
