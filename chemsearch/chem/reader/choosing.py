"""When the compiled reader is used, and when RDKit reads every record."""

import os
from functools import cache
from typing import TYPE_CHECKING

from rdkit import rdBase

from chemsearch.errors import ChemsearchError
from chemsearch.runtime import progress
from chemsearch.runtime.kernels.kernel import is_stored, remembered
from chemsearch.runtime.lazy import LazyModule
from chemsearch.runtime.locks import ForkSafeLock

if TYPE_CHECKING:
    from chemsearch.chem.reader import agreement, reading
else:  # a few records need no reader
    agreement = LazyModule("chemsearch.chem.reader.agreement")
    reading = LazyModule("chemsearch.chem.reader.reading")

VARIABLE = "CHEMSEARCH_READER"
WRITTEN_FOR = "2026.09"  # the release of RDKit whose rules the reader follows
FEWEST = 256  # records; RDKit reads fewer before the reader is loaded, let alone compiled

_DECIDING = ForkSafeLock()


def setting() -> str:
    value = os.environ.get(VARIABLE, "").strip().lower()
    if value not in ("", "rdkit", "compiled"):
        raise ChemsearchError(f"{VARIABLE} must be rdkit, compiled or empty, not {value!r}")
    return value


def is_off() -> bool:
    return setting() == "rdkit"


def uses_reader(records: int) -> bool:
    chosen = setting()
    if chosen == "rdkit" or not records:
        return False
    if _is_trusted.cache_info().currsize:
        return _is_trusted()
    with _DECIDING:
        return (records >= FEWEST or chosen == "compiled") and _is_trusted()


@cache
def reads_queries() -> bool:
    """Say whether the reader is at hand. A few queries are not worth compiling it."""
    return not is_off() and is_stored(reading.read_texts) and uses_reader(FEWEST)


@cache
def _is_trusted() -> bool:
    """Another RDKit may perceive otherwise, so the two are compared once for each release of it."""
    version = rdBase.rdkitVersion
    agrees = remembered(reading.read_texts, version, lambda: agreement.passes_probes())
    if not agrees:
        progress.note(
            f"RDKit {version} reads some molecules otherwise than chemsearch's own reader does, "
            f"so it reads them all. That changes no answer, but RDKit {WRITTEN_FOR} would be "
            "many times faster."
        )
    return agrees
