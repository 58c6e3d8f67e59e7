"""The decorators that compile hot loops, and an account of the time spent compiling.

Kernels compile on their first call, are cached on disk and release the GIL.
"""

import functools
import hashlib
import logging
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path
from types import FunctionType
from typing import Any, ParamSpec, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_kernel_modules: set[str] = set()


def kernel(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Compile `function` with numba on its first call."""
    return _compile(function)


def borrowing_kernel(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Compile a kernel that neither allocates nor returns an array.

    It counts no references, so it compiles sooner and passes arrays to helpers for free.
    """
    return _compile(function, _nrt=False)


def inlined(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Compile `function` into the kernels that call it; it stays plain Python elsewhere."""
    vars(function)["inlined"] = True
    register_jitable(_nrt=False, forceinline=True, error_model="numpy")(function)
    return function


def _compile(function: Callable[Arguments, Result], **options: Any) -> Callable[Arguments, Result]:
    _kernel_modules.add(function.__module__)
    # numba names a cache entry after the function and checks that function's file alone. With the
    # digest in the name, a change to a callee in another file cannot leave stale machine code.
    function.__qualname__ += "_" + _source_digest(function.__module__)
    options.update(nogil=True, error_model="numpy", no_cfunc_wrapper=True)
    try:
        compiled = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # No directory is writable: compile anew in each process.
        compiled = numba.njit(**options)(function)
    return cast("Callable[Arguments, Result]", compiled)


@functools.cache
def _source_digest(module_name: str) -> str:
    """Hash a module's source, and that of the modules whose kernels or named tuples it imports."""
    module = sys.modules[module_name]
    digest = hashlib.sha256(Path(str(module.__file__)).read_bytes())
    providers = {value.__module__ for value in vars(module).values() if _is_compiled_in(value)}
    for provider in sorted(providers - {module_name}):
        digest.update(_source_digest(provider).encode())
    return digest.hexdigest()[:8]


def _is_compiled_in(value: object) -> bool:
    """Tell whether `value` is a kernel, an inlined function or a named tuple's class."""
    if isinstance(value, type):
        return issubclass(value, tuple)
    if isinstance(value, FunctionType):
        return hasattr(value, "inlined")
    return hasattr(type(value), "nopython_signatures")


class _CompileWatch(event.Listener):  # type: ignore[misc]
    """Announces the first compilation of one of our kernels, and times them all."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._depth = 0  # Compilations nest: a kernel compiles its callees.
        self._began = 0.0
        self._finished_seconds = 0.0
        self._announced = False

    def on_start(self, compilation: Any) -> None:
        with self._lock:
            if self._depth == 0:
                self._began = time.perf_counter()
            self._depth += 1
        ours = compilation.data["dispatcher"].py_func.__module__ in _kernel_modules
        if ours and not self._announced:
            self._announced = True
            logging.getLogger("minlatency").warning(
                "minlatency: compiling for first use; later runs load the result from a cache"
            )

    def on_end(self, compilation: Any) -> None:
        with self._lock:
            self._depth -= 1
            if self._depth == 0:
                self._finished_seconds += time.perf_counter() - self._began

    def seconds(self) -> float:
        with self._lock:
            under_way = time.perf_counter() - self._began if self._depth else 0.0
            return self._finished_seconds + under_way


_watch = _CompileWatch()
event.register("numba:compile", _watch)


def compile_seconds() -> float:
    """Return the wall time that this process has spent compiling."""
    return _watch.seconds()
