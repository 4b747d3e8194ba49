"""Compilation of small array functions with numba, cached on disk."""

import contextlib
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numba.extending
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numpy.typing import NDArray

from .sources import source_digest

Function = TypeVar("Function", bound=Callable[..., Any])


@cache
def _cache_folder() -> Path | None:
    """A writable folder outside the installation, named after all compiled source.

    numba renews a cached function only when that function's own file changes, so a loop would go
    on running the old form of a rule from another file. A constant that compiled code reads must
    therefore stand in a file that also has a compiled function.
    """
    with contextlib.suppress(OSError, RuntimeError):
        base = numba.config.CACHE_DIR or os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
        folder = Path(base) / "coordlab" / source_digest(b"\n@compiled")[:16]
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        return folder
    return None


def compiled(function: Function) -> Function:
    """Compile a function that allocates nothing. It can still be called from Python.

    Without numba's reference counting (`_nrt`), handing arrays on to other functions is free.
    """
    dispatcher = numba.njit(function, _nrt=False, forceinline=True, error_model="numpy")
    folder = _cache_folder()
    if folder is not None and not numba.config.DISABLE_JIT:
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            dispatcher.enable_caching()
        finally:
            numba.config.CACHE_DIR = usual
    return cast(Function, dispatcher)


@compiled
def uniform_at(key: int, count: int) -> float:
    """Draw number `count`, in [0, 1), of the stream with this key (SplitMix64).

    A stream is then two integers, so thousands of them fit in an array that both Python and a
    compiled loop draw from.
    """
    bits = np.uint64(key) + np.uint64(count + 1) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    bits = bits ^ (bits >> np.uint64(31))
    return float(bits >> np.uint64(11)) * 2.0**-53


@compiled
def pick(chances: NDArray[np.float64], uniform: float) -> int:
    """The outcome that a uniform draw falls on. Rounding never selects one without a chance."""
    chosen = 0
    for outcome in range(len(chances)):
        if chances[outcome] > 0:
            chosen = outcome
            uniform -= chances[outcome]
            if uniform < 0:
                break
    return chosen


def _prefetch(typing_context: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        first = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(first, [arguments[1]]), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, *map(cgutils.int32_t, (0, 3, 1))])

    return numba.void(array, numba.intp), generate


def _do_nothing(array: NDArray[Any], index: int) -> None:
    """In compiled code, asks the processor to load an entry that will be needed soon."""


prefetch: Callable[[NDArray[Any], int], None] = (
    _do_nothing if numba.config.DISABLE_JIT else numba.extending.intrinsic(_prefetch)
)
