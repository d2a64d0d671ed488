"""The objects that stand for a compiled function: one for Python to call, and one for kernels."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from numba import types
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.core.targetconfig import ConfigStack

from .cache import Cache, fingerprint
from .libraries import KernelCompiler, PartCompiler
from .notice import compiling

_COMMON = {"nopython": True, "no_cfunc_wrapper": True}


class Part(CPUDispatcher):
    """A function as kernels call it. It has no entry for Python, no machine code and no cache of its own."""

    _type: Any

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        super().__init__(function, {}, {**options, **_COMMON, "no_cpython_wrapper": True}, PartCompiler)

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """numba would compile it anew for each integer constant among the arguments."""
        plain = types.unliteral
        return super().get_call_template(tuple(map(plain, args)), {key: plain(kws[key]) for key in kws})

    def add_overload(self, result: Any) -> None:
        """Callers find it by its description, where others have an address."""
        self.overloads[tuple(result.signature.args)] = result._replace(entry_point=result.fndesc)
        self.targetctx.insert_user_function(result.fndesc, result.fndesc, [result.library])


class Kernel(CPUDispatcher):
    """A function as Python calls it. To another kernel it is a `Part`."""

    _type: Any

    def __init__(self, function: Callable[..., Any], locals: Any, options: dict[str, Any]) -> None:
        super().__init__(function, locals, {**options, **_COMMON}, KernelCompiler)
        self._fingerprint = fingerprint(function)
        self._parts: dict[tuple[Any, ...], Part] = {}
        with suppress(RuntimeError):  # no folder can be written
            self._cache = Cache(function)

    @property
    def _numba_type_(self) -> Any:
        """numba would pass on the options of whichever caller came first. Here each caller passes its own."""
        forms: list[Any] = [self, *self._parts.values()]
        if recursing := [each for each in forms if each.is_compiling]:
            return recursing[0]._type
        options = dict(self.targetoptions)
        if (caller := ConfigStack.top_or_none()) is not None:
            fastmath = caller.fastmath.flags if caller.fastmath else set()
            options = {"fastmath": fastmath, "_nrt": caller.nrt, "forceinline": caller.forceinline} | options
        fastmath = options.get("fastmath")
        key = (
            frozenset(fastmath) if isinstance(fastmath, set) else fastmath,
            options.get("_nrt"),
            options.get("forceinline"),
        )
        if key not in self._parts:
            self._parts[key] = Part(self.py_func, options)
        return self._parts[key]._type

    @global_compiler_lock  # type: ignore[untyped-decorator]
    def compile(self, signature: Any) -> Any:
        if not isinstance(self._cache, Cache):
            compiling()
        elif not self._cache.holds(signature, self.targetctx):
            compiling()
            with self._cache.turn():
                return super().compile(signature)
        return super().compile(signature)
