"""The one way a kernel is compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast, overload

from numba import config
from numba.extending import intrinsic

from .compiler.cache import fingerprint
from .compiler.dispatchers import Kernel, Part

_Function = TypeVar("_Function", bound=Callable[..., Any])


@overload
def kernel(function: _Function, /) -> _Function: ...
@overload
def kernel(**options: Any) -> Callable[[_Function], _Function]: ...
def kernel(function: Any = None, /, **options: Any) -> Any:
    """Compile with numba on first use: GIL released, division unchecked, machine code cached on disk.

    The cache is beside the source, else in the user's cache folder. Where neither can be written, the kernel
    is compiled anew in each process. An edit to the kernel's file, or to that of a function it calls,
    compiles it again. An edit to a constant in any other file does not.

    `options` are those of `numba.njit`. A kernel that another calls is compiled into that one, and takes its
    `fastmath`, `_nrt` and `forceinline` unless it has its own. `forceinline=True` compiles sooner than
    `inline="always"`, which only a function that takes another as an argument needs.
    """
    options = {"nogil": True, "error_model": "numpy", **options}
    variables = options.pop("locals", {})

    def compile_lazily(function: _Function) -> _Function:
        disabled = vars(config)["DISABLE_JIT"]
        return function if disabled else cast(_Function, Kernel(function, variables, options))

    return compile_lazily if function is None else compile_lazily(function)


@intrinsic
def _multiply_add(_: Any, a: Any, b: Any, c: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        from llvmlite import ir

        kind = values[0].type
        function = builder.module.declare_intrinsic("llvm.fmuladd", [kind], ir.FunctionType(kind, [kind] * 3))
        return builder.call(function, values)

    return a(a, a, a), generate


multiply_add = cast(Callable[[float, float, float], float], _multiply_add)
"""a b + c in a kernel, in the precision of a, and as one instruction where the processor has it."""


@kernel(inline="always")
def larger(one: float, other: float) -> float:
    """Unlike `max`, this is one vector instruction."""
    return one if one > other else other


def _as_part(function: _Function, **options: Any) -> _Function:
    """It stays a plain function to Python."""
    defaults = {"error_model": "numpy", "fastmath": False, "_nrt": False, "forceinline": False}
    compiled = Part(function, defaults | options)
    vars(function).update(_part=compiled, _numba_type_=compiled._type, _fingerprint=fingerprint(function))
    return function


def part(function: _Function) -> _Function:
    """A function that only kernels call. It makes no array, so it need not count references."""
    return _as_part(function)


def small_part(function: _Function) -> _Function:
    """A `part` that is inlined into each of its callers."""
    return _as_part(function, forceinline=True)


def allocating(function: _Function) -> _Function:
    """A `part` that makes arrays."""
    return _as_part(function, _nrt=True)


@small_part
def rewritten(value: float) -> float:
    """For a store that may put back what was there. Masked, as it would be, it is slow on AMD's cores."""
    return value + type(value)(0)
