"""How the kernel is compiled and cached."""

import hashlib
import logging
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
from numba.core import cgutils
from numba.extending import intrinsic

from skerry.dispatch.kernel.lanes import Index, Memory, writing
from skerry.dispatch.kernel.layout import Layout
from skerry.dispatch.kernel.loop import Arrays, run_blocks

_F = TypeVar("_F", bound=Callable[..., Any])
# Read as the kernel is imported, so that a later edit does not name the code that is running.
_SOURCES = hashlib.sha256(
    b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
).hexdigest()


@cache
def compiled_loop(layout: Layout) -> Callable[[tuple[int, ...]], None]:
    """Return `loop.run_blocks` for one layout. It takes the address of each of its `Arrays`."""

    def write(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        with writing(builder, layout.lanes):
            addresses = cgutils.unpack_tuple(builder, arguments[0])
            run_blocks(layout, Arrays(*(Memory.at(Index(one)) for one in addresses)))
        return context.get_dummy_value()

    body = intrinsic(lambda _, addresses: (numba.void(addresses), write))
    own = FunctionType(_loop.__code__, {"_body": body, "__name__": __name__})
    loop = _cached(own, layout)
    in_another_thread(
        partial(loop.compile, (numba.types.UniTuple(numba.int64, len(Arrays._fields)),))
    )
    return cast("Callable[[tuple[int, ...]], None]", loop)


_body: Any = None  # each layout's copy of `_loop` has its own


def _loop(addresses: tuple[int, ...]) -> None:
    _body(addresses)


@cache
def compiled(function: _F) -> _F:
    """Return an ordinary function of this folder, which Numba compiles when it is first called."""
    return cast("_F", _cached(FunctionType(function.__code__, function.__globals__), None))


def in_another_thread(work: Callable[[], object]) -> None:
    """Do work that may compile. Ctrl-C inside one of LLVM's callbacks would crash the compiler."""
    with ThreadPoolExecutor(1) as pool:
        pool.submit(work).result()


def _cached(function: FunctionType, layout: Layout | None) -> Any:
    """Hand a function to Numba, which keeps what it compiles for later runs.

    Numba names a cache file after the function, and notices edits to that function's file alone.
    So the name holds a digest of all the kernel's sources, and of the layout.
    """
    digest = hashlib.sha256(repr((_SOURCES, layout)).encode()).hexdigest()[:16]
    function.__qualname__ = f"{function.__name__}_{digest}"
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return numba.njit(function, cache=True, **options)
    except RuntimeError:  # Numba found no folder that it may write in
        _say_that_nothing_is_kept()
        return numba.njit(function, **options)


@cache
def _say_that_nothing_is_kept() -> None:
    logging.getLogger("skerry").warning(
        "No folder can keep the compiled kernel, so each run compiles it again. To save those "
        "seconds, set NUMBA_CACHE_DIR to a folder that you may write in."
    )
