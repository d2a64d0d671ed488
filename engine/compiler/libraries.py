"""A kernel and all that it calls, optimised together and turned into machine code once.

Left alone, numba optimises each function and makes its machine code, and then does both again inside each of
its callers, so the cost grows with the depth of the calls. Here a called function stays as LLVM's text until
the kernel that Python calls takes it in.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary, RuntimeLinker
from numba.core.compiler import Compiler
from numba.core.environment import lookup_environment

_ENTRY, _RUNTIME, _ENVIRONMENT = "_ZN7cpython", "NRT_", "_ZN08NumbaEnv"
"""How numba's names begin: Python's way in, its reference counting, and a function's Python objects."""


def _defined(module: Any) -> list[Any]:
    return [each for each in module.functions if not each.is_declaration]


class _Library(JITCodeLibrary):
    _linking_libraries: list[Any]

    def _optimize_functions(self, module: Any) -> None:
        """This early pass is worth its time only where it can stop counting references in a loop."""
        if any(each.name == "NRT_incref" for each in module.functions):
            super()._optimize_functions(module)

    def _take_in(self, module: Any) -> None:
        """Link into the module all that it calls, however deep."""
        found: list[Any] = [self]
        for caller in found:
            if isinstance(caller, _Library):
                found += [each for each in dict.fromkeys(caller._linking_libraries) if each not in found]
        for part in (each for each in found[1:] if isinstance(each, _Library)):
            module.link_in(part._final_module, preserve=True)
        # numba's own come last, since the linker drops whatever of theirs nothing has called yet.
        for library in (each for each in found[1:] if not isinstance(each, _Library)):
            module.link_in(library._get_module_for_linking(), preserve=True)


class _PartLibrary(_Library):
    def finalize(self) -> None:
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        """For a caller that plain numba compiles."""
        module = self._final_module.clone()
        self._take_in(module)
        for function in _defined(module):
            function.linkage = "linkonce_odr"
        return module


class _KernelLibrary(_Library):
    def add_ir_module(self, module: Any) -> None:
        """Inlined into Python's way in, the whole kernel would be simplified once more."""
        for function in _defined(module):
            is_kernel = function.name.startswith("_ZN") and not function.name.startswith(_ENTRY)
            if is_kernel and "alwaysinline" not in function.attributes:
                function.attributes.add("noinline")
        super().add_ir_module(module)

    def finalize(self) -> None:
        module = self._final_module
        own = {each.name for each in (*_defined(module), *module.global_variables)}
        self._take_in(module)
        self._linking_libraries = []
        # Private copies: what is inlined everywhere is dropped, and no kernel runs another's copy.
        # numba finds a function that recurses through another by its name.
        public = own | {each.name.removeprefix(RuntimeLinker.PREFIX) for each in module.global_variables}
        for function in _defined(module):
            if function.name not in public and not function.name.startswith(_RUNTIME):
                function.linkage = "private"  # an "internal" one would still answer to its name
        for variable in self._environments(own):
            variable.linkage = "linkonce_odr"
        super().finalize()
        for variable in self._environments(own):
            self.codegen.set_env(variable.name, lookup_environment(variable.name))

    def _environments(self, own: set[str]) -> list[Any]:
        """Those of the parts. Loading a kernel imports the module of each, so only those in use may stay."""
        variables = self._final_module.global_variables
        return [each for each in variables if each.name.startswith(_ENVIRONMENT) and each.name not in own]


class KernelCompiler(Compiler):
    library: type[_Library] = _KernelLibrary

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self.library(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        self.state.flags.no_compile = self.library is _PartLibrary
        return super().compile_extra(function)


class PartCompiler(KernelCompiler):
    library = _PartLibrary
