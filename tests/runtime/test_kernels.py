"""A kernel is compiled once, and again only when its machine code would differ."""

import os
import subprocess
import sys
from importlib import import_module, invalidate_caches
from typing import NamedTuple
from unittest.mock import Mock

import numpy as np
import pytest
from support.encoding import SAMPLE
from support.libraries import run as run_command

from chemsearch.api import preparing
from chemsearch.runtime import bits
from chemsearch.runtime.arrays import Int32s, Int64Matrix, Int64s
from chemsearch.runtime.compiling import kernel
from chemsearch.runtime.kernels import cache, compiler
from chemsearch.runtime.kernels import kernel as kernels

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
def answer(pair: Pair):
    return scaled(pair.first) + OFFSET
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Give a function that imports the kernel anew, and returns its answer and its compilations."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr(cache, "_PACKAGE", tmp_path / "install")
    monkeypatch.setattr(cache, "BUILT_WITH_PACKAGE", tmp_path / "shipped")
    monkeypatch.setattr(cache, "_user_cache", lambda: str(tmp_path / "home"))
    compiled, machine_code = [], compiler.machine_code
    monkeypatch.setattr(
        compiler, "machine_code", lambda *all: compiled.append(1) or machine_code(*all)
    )
    kernels._say_once.cache_clear()
    monkeypatch.setattr(kernels, "_reasons", [])
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))

    def run(steps=STEPS):
        (tmp_path / "cached_steps.py").write_text(steps)
        (tmp_path / "cached_kernel.py").write_text(KERNEL)
        invalidate_caches()
        sys.modules.pop("cached_kernel", None), sys.modules.pop("cached_steps", None)
        module = import_module("cached_kernel")
        compiled.clear()
        return module.answer(module.Pair(2, 3)), len(compiled)

    return run


def kernels_in(folder):
    return list(folder.rglob("*.kernel"))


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
    monkeypatch.setenv("NUMBA_BOUNDSCHECK", "0" if kernels.checks_bounds() else "1")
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


def test_kernels_that_came_with_the_package_are_used(run, tmp_path):
    run()
    (tmp_path / "install" / "__pycache__").rename(tmp_path / "shipped")
    assert run() == (21, 0)


def test_compiling_is_announced_once(run, capsys):
    run(), run(STEPS.replace("10", "20"))
    assert capsys.readouterr().err.count("Compiling") == 1
    kernels._say_once.cache_clear()
    run(STEPS.replace("10", "20"))
    assert not capsys.readouterr().err


def test_a_numba_that_defeats_the_cache_is_told_of_once(run, monkeypatch, capsys):
    monkeypatch.setenv("NUMBA_BOUNDSCHECK", "0")
    monkeypatch.delattr(compiler.nrtdynmod, "_meminfo_struct_type")
    monkeypatch.setattr(compiler, "dispatcher", lambda function, _: function)  # nor would Numba run
    assert [run()[0], run()[0]] == [21, 21]
    assert capsys.readouterr().err.count("each run compiles it again") == 1


def test_an_interrupted_compilation_can_be_repeated(run, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(compiler, "introduce", Mock(side_effect=KeyboardInterrupt))
        run()
    module = sys.modules["cached_kernel"]
    assert module.answer(module.Pair(2, 3)) == 21


def test_a_user_who_has_turned_numba_off_keeps_it_off(run, monkeypatch):
    monkeypatch.setattr(compiler.numba.config, "DISABLE_JIT", True)
    assert [run(), run()] == [(21, 1), (21, 0)] and compiler.numba.config.DISABLE_JIT


def test_having_nowhere_to_save_is_told(run, tmp_path, monkeypatch, capsys):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file"))
    assert [run(), run()] == [(21, 1), (21, 1)]
    assert capsys.readouterr().err.count("cannot be saved") == 1


class Inputs(NamedTuple):
    small: Int32s
    matrix: Int64Matrix


@kernel
def summed(inputs: Inputs, factor: float, is_negative: bool, room: int, out: Int64s):
    scratch = np.zeros(room, np.int64)
    scratch[0] = inputs.small[1] + inputs.matrix[1, 2] * factor
    out[0] = -scratch[0] if is_negative else scratch[0]
    return len(scratch), inputs.matrix.shape[1]


INPUTS = Inputs(np.array([1, 2], np.int32), np.arange(6).reshape(2, 3))


def test_each_kind_of_argument_arrives():
    out = np.zeros(1, np.int64)
    assert summed(INPUTS, 2.0, np.True_, np.int32(7), out) == (7, 3) and out[0] == -12
    with pytest.raises(MemoryError):
        summed(INPUTS, 2.0, False, 1 << 58, out)
    with pytest.raises(TypeError):
        summed(INPUTS, "2", False, 1, out)


@pytest.mark.parametrize(
    "changed",
    [
        {"small": np.array([1, 2], np.int64)},
        {"small": np.array([1, 9, 2, 9], np.int32)[::2]},
        {"matrix": np.asfortranarray(INPUTS.matrix)},
    ],
)
def test_undeclared_types_never_reach_the_code_but_are_answered(changed, monkeypatch):
    inputs, out = INPUTS._replace(**changed), np.zeros(1, np.int64)
    summed(INPUTS, 1.0, False, 1, out)
    monkeypatch.setenv("NUMBA_BOUNDSCHECK", "1")
    with pytest.raises(TypeError, match="other types than it declares"):
        summed(inputs, 2.0, False, 1, out)
    monkeypatch.setenv("NUMBA_BOUNDSCHECK", "0")
    assert summed(inputs, 2.0, False, 1, out) == (1, 3) and out[0] == 12


@kernel
def instructions(word: int):
    return bits.lowest_bit(word), bits.highest_bit(word), bits.count_bits(word)


@pytest.mark.parametrize("word", [1, 12, -1, -(1 << 63), (1 << 62) + 4])
def test_an_instruction_does_what_its_python_says(word):
    assert instructions(word) == instructions.__wrapped__(word)


WORK = """
import sys
from chemsearch import Library
library = Library.build(sys.argv[1])
assert library.search("C[C@H](N)C=O") and library.similar("CCO", top=1)[:1].where("mw > 0")
library.duplicates(ignore=["salts", "tautomers"])
assert "numba" not in sys.modules
"""


def test_after_the_command_nothing_needs_the_compiler():
    assert run_command("compile").exit_code == 0
    assert all(each.stored() for each in preparing.all_kernels())
    assert "; 0 had to be compiled" in run_command("compile").stderr
    subprocess.run([sys.executable, "-c", WORK, SAMPLE / "drugs.sdf"], check=True)
