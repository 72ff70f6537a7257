"""The ``kernel`` decorator: numba when it works, the same code uncompiled when it does not."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Callable, TypeVar, cast

from .compiler_guard import UnsafeError, load_numba
from .kernel_cache import KernelCache, cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

#: Why kernels run uncompiled; empty when numba works.
NUMBA_PROBLEM = ""
#: Whether numba must not be used here, so that installing it would not help.
NUMBA_UNSAFE = False
try:
    numba = load_numba(cache_folder())
except UnsafeError as error:
    numba, NUMBA_PROBLEM, NUMBA_UNSAFE = None, str(error), True
except Exception as error:  # A numba that does not fit numpy raises all kinds.
    numba, NUMBA_PROBLEM = None, f"{type(error).__name__}: {error}"

COMPILED = numba is not None and not numba.config.DISABLE_JIT


def kernel(function: Function) -> Function:
    """Compile on first use, without the GIL, and keep the machine code on disk."""
    return _compile(function)


def inline(function: Function) -> Function:
    """A kernel that numba pastes into its callers: for small helpers of hot loops."""
    return _compile(function, inline="always")


def _compile(function: Function, **options: Any) -> Function:
    if not COMPILED:
        return function
    compiled = numba.njit(nogil=True, error_model="numpy", **options)(function)
    compiled._cache = KernelCache(compiled)
    return cast(Function, compiled)


@contextmanager
def on_first_compile(announce: Callable[[], None]) -> Iterator[None]:
    """Call ``announce`` once if a kernel inside the block is not found in the cache."""
    if not COMPILED:
        yield
        return
    from numba.core import event

    class Announcer(event.Listener):
        announced = False

        def on_start(self, started: Any) -> None:
            ours = isinstance(getattr(started.data["dispatcher"], "_cache", None), KernelCache)
            if ours and not self.announced:
                self.announced = True
                announce()

        def on_end(self, ended: Any) -> None:
            pass

    with event.install_listener("numba:compile", Announcer()):
        yield
