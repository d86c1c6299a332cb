"""Compiling every kernel ahead of its first use: when the package is built, or on request."""

import re
from collections.abc import Iterator
from contextlib import closing
from importlib import import_module
from pathlib import Path

from chemsearch.chem.reader import choosing
from chemsearch.errors import ChemsearchError
from chemsearch.runtime import progress, workers
from chemsearch.runtime.kernels import cache
from chemsearch.runtime.kernels.kernel import ALL, Kernel

_PACKAGE = Path(__file__).parents[1]
_KERNEL = re.compile(rb"^@(bare_)?kernel\b", re.MULTILINE)


def all_kernels() -> list[Kernel]:
    for module in _modules_with_kernels():
        import_module(module)
    return [kernel for kernel in ALL if kernel.name.startswith(f"{_PACKAGE.name}.")]


def compile_all(jobs: int | None = None) -> int:
    """Compile those that are not yet saved, and return their number."""
    missing = [kernel for kernel in all_kernels() if kernel.stored() is None]
    if missing and not cache.can_save():
        raise ChemsearchError(
            "there is no folder for the compiled code; "
            "set NUMBA_CACHE_DIR to one that you can write to"
        )
    missing.sort(key=lambda kernel: -kernel.size)  # so that no core is left with a long one
    done = workers.ordered_map(_compile, missing, jobs=jobs, ahead=len(missing))
    with closing(done), progress.Bar("Compiling", len(missing), "kernels") as bar:
        for _ in done:
            bar.update()
    choosing.uses_reader(choosing.FEWEST)  # which compares it with this RDKit, once
    return len(missing)


def _compile(kernel: Kernel) -> None:
    try:
        kernel.compile()
    except Exception as error:
        raise ChemsearchError(f"cannot save {kernel.name} with this Numba: {error}") from None


def _modules_with_kernels() -> Iterator[str]:
    for path in sorted(_PACKAGE.rglob("*.py")):
        if _KERNEL.search(path.read_bytes()):
            yield ".".join(path.relative_to(_PACKAGE.parent).with_suffix("").parts)
