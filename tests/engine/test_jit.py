"""How kernels call each other, and when they are compiled."""

import os
import subprocess
import sys

import numba
import numpy as np
import pytest

from quakewall.engine.jit import allocating, kernel, part, small_part


@small_part
def _half(x):
    return 0.5 * x


@part
def _checked(values, i):
    if i >= values.size:
        raise IndexError("no such place")
    return _half(values[i])


@allocating
def _halves(values, count):
    found = np.empty(count)
    for i in range(count):
        found[i] = _checked(values, i)
    return found


@kernel
def _factorial(n):
    return 1 if n < 2 else n * _factorial(n - 1)


@kernel(forceinline=True)
def _top(values, count):
    return _halves(values, count)[_factorial(2)]


def test_parts_serve_kernels_plain_numba_and_python_alike():
    values = np.array([2.0, 4.0, 6.0])
    assert _top(values, 3) == numba.njit(lambda x: _top(x, 3))(values) == _top.py_func(values, 3) == 3.0
    assert _factorial(np.int32(4)) == 24
    with pytest.raises(IndexError, match="no such place"):
        _top(values, 4)


@kernel
def _cancel(x):
    return (x + 1e30) - 1e30


def test_a_called_kernel_takes_each_callers_own_arithmetic():
    loose, strict = (numba.njit(fastmath=each)(lambda x: _cancel(x)) for each in (True, False))
    assert (loose(1.0), strict(1.0)) == (1.0, 0.0)  # reordered, and rounded as written


TOP = """
from numba.core import event
from quakewall.engine.compiler.notice import announced
from quakewall.engine.jit import kernel
from lower import factor

@kernel
def scaled(x):
    return factor() * x

with announced(), event.install_recorder("numba:compile") as recorder:
    print(scaled(21), len(recorder.buffer) > 0)
"""


def test_one_process_compiles_and_says_so_until_a_called_function_changes(tmp_path):
    def at_once(count, factor):
        lower = f"from quakewall.engine.jit import part\n@part\ndef factor():\n    return {factor}\n"
        (tmp_path / "lower.py").write_text(lower)
        options = {"cwd": tmp_path, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        started = [
            subprocess.Popen([sys.executable, "top.py"], env=environment, **options) for _ in range(count)
        ]
        return sorted(each.communicate() for each in started)

    (tmp_path / "top.py").write_text(TOP)
    waited, compiled = at_once(2, 2)
    assert (waited[0], compiled[0]) == ("42 False\n", "42 True\n")
    assert compiled[1].startswith("Compiling for this processor")
    assert at_once(1, 2) == [("42 False\n", "")]
    assert at_once(1, 30)[0][0] == "630 True\n"
