"""Keeps the machine code of kernels on disk, in place of numba's own cache.

numba's cache looks only at the kernel's own file, so it keeps stale code when an imported constant,
named tuple or helper changes. Its paths come close to Windows' limit, a damaged file or a full disk
fails the run, and two processes that add to one of its indexes can mix up their entries. Here each
compiled kernel is one file, named after all that went into its code.
"""

from __future__ import annotations

import dis
import enum
import functools
import hashlib
import os
import secrets
import sys
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np


@functools.cache
def cache_folder() -> Path | None:
    """The first writable of: numba's own setting, the package, the user's cache folder."""
    user = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    folders = [
        Path(__file__).parent / "__pycache__" / "kernels",
        Path(user or os.path.expanduser("~/.cache")) / "netpatterns",
    ]
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        folders.insert(0, Path(chosen).absolute() / "netpatterns")
    for folder in folders:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            # Not tempfile: on Windows it retries a refused folder almost without end.
            probe = folder / secrets.token_hex(8)
            probe.touch()
            probe.unlink()
        except OSError:
            continue
        return folder
    return None


class KernelCache:
    """What numba asks of a kernel's cache. Whatever goes wrong here only costs a compilation."""

    def __init__(self, kernel: Any) -> None:
        self._kernel = kernel
        self.cache_path = cache_folder()

    def load_overload(self, signature: Any, context: Any) -> Any:
        from numba.core import compiler, serialize

        context.refresh()
        with suppress(Exception):
            # zlib's checksum refuses a damaged file before any of it can run.
            packed = zlib.decompress(self._file(signature, context.codegen()).read_bytes())
            return compiler.CompileResult._rebuild(context, *serialize.loads(packed))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        from numba.core import serialize

        if compiled.library.has_dynamic_globals:  # Such code holds addresses of this process.
            return
        with suppress(Exception):
            file = self._file(signature, compiled.codegen)
            partial = file.with_name(secrets.token_hex(8))
            try:
                partial.write_bytes(zlib.compress(serialize.dumps(compiled._reduce()), 1))
                partial.replace(file)
            finally:
                partial.unlink(missing_ok=True)

    def flush(self) -> None:
        """Nothing goes stale: other code has another file."""

    def _file(self, signature: Any, generator: Any) -> Path:
        import llvmlite
        import numba

        if self.cache_path is None:
            raise FileNotFoundError("no folder can be written")
        versions = sys.version, np.__version__, numba.__version__, llvmlite.__version__
        settings = numba.config.BOUNDSCHECK, numba.config.OPT, generator.magic_tuple()
        key = fingerprint((self._kernel, signature, versions, settings))
        return self.cache_path / f"{self._kernel.__name__[:16]}-{key}"


def fingerprint(value: Any) -> str:
    """Differs if anything differs that numba can see from a value, and is the same in each run."""
    return hashlib.sha256("\0".join(_describe(value, (), [])).encode()).hexdigest()[:24]


def _describe(value: Any, names: tuple[str, ...], seen: list[Any]) -> Iterator[str]:
    """``names`` are the attributes that the enclosing function reads, perhaps of a module."""
    from numba import types
    from numba.extending import is_jitted

    parts: Any = ()
    if any(value is earlier for earlier in seen):
        yield value.__name__
    elif is_jitted(value):
        parts = value.py_func, sorted(value.targetoptions.items())
        seen = [*seen, value]
    elif isinstance(value, FunctionType):
        yield f"{value.__module__}.{value.__qualname__}"
        names = _names_in(value.__code__, "LOAD_ATTR", "LOAD_METHOD")
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        used = _named(value.__globals__, _names_in(value.__code__, "LOAD_GLOBAL"))
        parts = value.__code__, value.__defaults__, cells, used
        seen = [*seen, value]
    elif isinstance(value, CodeType):
        parts = value.co_code, value.co_consts, value.co_names, value.co_varnames
    elif isinstance(value, ModuleType):
        yield value.__name__
        # What the libraries hold is told by their versions.
        if value.__name__.partition(".")[0] not in ("numpy", "numba"):
            parts, seen = _named(vars(value), names), [*seen, value]
    elif isinstance(value, types.Type):
        parts = value.name, value.key
    elif isinstance(value, enum.EnumMeta):
        parts = repr(value), repr(value.__members__)
    elif isinstance(value, type):
        yield f"{value.__module__}.{value.__qualname__}"
        parts = getattr(value, "_fields", ()), list(getattr(value, "_field_defaults", {}).items())
    elif isinstance(value, (tuple, list)):
        parts = (type(value), *value) if hasattr(value, "_fields") else value
    elif isinstance(value, frozenset):
        parts = sorted(value, key=repr)
    elif isinstance(value, (np.ndarray, np.generic)):
        parts = repr(value.dtype), value.shape, value.tobytes()
    elif hasattr(value, "__wrapped__"):  # Such as one of numba's intrinsics.
        parts = (value.__wrapped__,)
    else:
        yield repr(value)
    yield "("
    for part in parts:
        yield from _describe(part, names, seen)
    yield ")"


@functools.cache
def _names_in(code: CodeType, *operations: str) -> tuple[str, ...]:
    names = {step.argval for step in dis.get_instructions(code) if step.opname in operations}
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            names.update(_names_in(constant, *operations))
    return tuple(sorted(names))


def _named(namespace: dict[str, Any], names: tuple[str, ...]) -> list[tuple[str, Any]]:
    return [(name, namespace[name]) for name in names if name in namespace]
