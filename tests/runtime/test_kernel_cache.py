"""A kernel is compiled once, and again only when its machine code would differ."""

import os
import sys
from importlib import import_module, invalidate_caches

import numba
import pytest

from chemsearch.runtime import kernel_cache

STEPS = """
from typing import NamedTuple
from chemsearch.runtime.compiling import step

OFFSET = 1

class Pair(NamedTuple):
    first: int
    second: int

@step
def scaled(number):
    return 10 * number
"""
KERNEL = """
from chemsearch.runtime.compiling import kernel
from cached_steps import OFFSET, Pair, scaled

@kernel
def answer(pair):
    return scaled(pair.first) + OFFSET
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Give a function that imports the kernel anew, and returns its answer and its compilations."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(kernel_cache, "_PACKAGE", tmp_path / "install")
    monkeypatch.setattr(kernel_cache, "user_cache_dir", lambda *_, **__: str(tmp_path / "home"))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))

    def run(steps=STEPS):
        (tmp_path / "cached_steps.py").write_text(steps)
        (tmp_path / "cached_kernel.py").write_text(KERNEL)
        invalidate_caches()
        sys.modules.pop("cached_kernel", None), sys.modules.pop("cached_steps", None)
        module = import_module("cached_kernel")
        return module.answer(module.Pair(2, 3)), len(module.answer.stats.cache_misses)

    return run


def kernels_in(folder):
    return list(folder.rglob("*.nbc"))


@pytest.mark.parametrize(
    "old, new, expected",
    [
        ("OFFSET = 1", "# A comment\nOFFSET = 1", (21, 0)),
        ("OFFSET = 1", "OFFSET = 5", (25, 1)),
        ("10 * number", "10 + number", (13, 1)),
        ("first: int\n    second", "second: int\n    first", (31, 1)),
    ],
)
def test_a_change_in_another_file_is_noticed(run, old, new, expected):
    assert run() == (21, 1)
    assert run(STEPS.replace(old, new)) == expected


def test_outdated_kernels_are_deleted(run, tmp_path):
    run(), run(STEPS.replace("10", "20"))
    assert len(kernels_in(tmp_path)) == 1


def test_code_with_and_without_bounds_checks_is_kept_apart(run, monkeypatch):
    run()
    monkeypatch.setattr(numba.config, "BOUNDSCHECK", not numba.config.BOUNDSCHECK)
    assert run() == (21, 1)


def test_a_damaged_kernel_is_compiled_again(run, tmp_path):
    run()
    (path,) = kernels_in(tmp_path)
    path.write_bytes(path.read_bytes()[:-9])
    assert [run(), run()] == [(21, 1), (21, 0)]


@pytest.mark.skipif(sys.platform == "win32", reason="every user has a home there")
@pytest.mark.parametrize(
    "closed, place", [(["install"], "home"), (["install", "home"], "chemsearch-")]
)
def test_a_read_only_install_compiles_once(run, tmp_path, closed, place):
    for name in closed:
        (tmp_path / name).touch()  # no folder can be made here, not even by root
    assert [run(), run()] == [(21, 1), (21, 0)]
    (path,) = kernels_in(tmp_path)
    assert path.relative_to(tmp_path).parts[0].startswith(place)


@pytest.mark.skipif(sys.platform == "win32", reason="every user has a home there")
def test_a_folder_that_others_can_write_is_not_trusted(run, tmp_path):
    (tmp_path / "install").touch(), (tmp_path / "home").touch()
    run()
    os.chmod(kernels_in(tmp_path)[0].parent, 0o777)
    assert [run(), run()] == [(21, 1), (21, 1)]
