"""Kernels are compiled once, and called through machine code that is cached."""

import importlib
import json
import os
import subprocess
import sys
from typing import NamedTuple

import numpy as np
import pytest

from corpusdb.native import compiling
from corpusdb.native.compiling import kernel
from corpusdb.native.machine_code import ahead, compiler
from tests.conftest import ROOT


class Inner(NamedTuple):
    factor: np.float32
    is_added: bool


class Outer(NamedTuple):
    matrix: np.ndarray
    inner: Inner
    big: np.uint64


def sum_up(outer, step, out):
    """The stand-in for any kernel: it has each kind of argument and of result."""
    total = 0.0
    for row in range(outer.matrix.shape[0]):
        for column in range(outer.matrix.shape[1]):
            out[row] += outer.matrix[row, column] * (column + 1)
        total += out[row] * outer.inner.factor
    return np.int8(step), total, outer.inner.is_added, outer.big


def overflow(values):
    if values[0] > 0:
        raise ValueError


def doubled(values):
    return values * 2


def total_of_doubled(values):
    return (values * 2).sum()


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("CORPUSDB_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(compiling, "loaded", [])
    return tmp_path / "cache"


@pytest.mark.parametrize("view", [lambda m: m, np.transpose, lambda m: m[::-1, ::2]], ids=["C", "F", "strided"])
def test_a_kernel_does_what_its_python_does(view):
    outer = Outer(view(np.arange(16, dtype=np.int16).reshape(4, 4)), Inner(np.float32(0.5), True), np.uint64(2**64 - 1))
    expected_out, out = np.zeros((2, 4))
    assert kernel()(sum_up)(outer, out=out, step=-3) == sum_up(outer, -3, expected_out)
    assert out.tolist() == expected_out.tolist()


def test_a_kernel_that_allocates_can_be_cached(monkeypatch):
    assert kernel(allocates=True)(total_of_doubled)(np.arange(4)) == 12
    monkeypatch.delattr(compiler, "compile_for")
    assert kernel(allocates=True)(total_of_doubled)(np.arange(5)) == 20


def test_what_a_kernel_cannot_do_is_an_error():
    assert kernel()(overflow)(np.zeros(1)) is None
    with pytest.raises(RuntimeError, match="overflow raised"):
        kernel()(overflow)(np.ones(1))
    with pytest.raises(TypeError, match="and no list"):
        kernel()(overflow)([1])
    with pytest.raises(TypeError, match="can return numbers"):
        kernel(allocates=True)(doubled)(np.ones(1))


@pytest.mark.parametrize("damage", [lambda data: b"", lambda data: data[:-9], lambda data: data[:-1] + b"?"])
def test_damaged_machine_code_is_compiled_again(cache, damage):
    kernel()(overflow)(np.zeros(1))
    [path] = [path for path in cache.glob("kernels/*") if path.suffix != ".lock"]
    whole = path.read_bytes()
    path.write_bytes(damage(whole))
    assert kernel()(overflow)(np.zeros(1)) is None
    assert path.read_bytes() == whole


def test_a_change_in_what_a_kernel_names_is_noticed(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    start = "from corpusdb.native.compiling import kernel\n"
    caller = "from called import STEP, inner\n@kernel()\ndef outer(n): return inner(n) + STEP\n"
    (tmp_path / "caller.py").write_text(start + caller)

    def result(step, factor):
        (tmp_path / "called.py").write_text(f"{start}STEP = {step}\n@kernel()\ndef inner(n): return {factor} * n\n")
        importlib.invalidate_caches()
        try:
            return importlib.import_module("caller").outer(10)
        finally:
            del sys.modules["caller"], sys.modules["called"]

    assert [result(1, 2), result(1, 3), result(4, 3)] == [21, 31, 34]


def in_new_process(program, **environment):
    command = [sys.executable, "-c", program]
    return subprocess.run(command, cwd=ROOT, env=os.environ | environment, capture_output=True, text=True, check=True)


@pytest.mark.slow
def test_the_list_of_kernels_is_current_and_a_second_run_needs_no_numba():
    program = "from shipped.kernel_list import *; print(json.dumps(kernels_of_a_first_run()))"
    called = json.loads(in_new_process(program).stdout)
    assert sorted(called, key=str) == sorted(json.loads(ahead.LIST.read_text()), key=str), "run `make kernels`"
    again = in_new_process(program + "; import sys; print('numba' in sys.modules)")
    assert again.stdout.splitlines()[-1] == "False"
