"""Keeps numba from ending the program, which no ``except`` could catch.

What a system is known to forbid is checked first. Then numba gets one trial, of which a file keeps
note, so that a crash is never repeated.
"""

from __future__ import annotations

import hashlib
import os
import platform
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path
from typing import IO, Any

#: Set in a process whose crash does no harm, and which may be ended at any moment.
NO_TRIAL = "NETPATTERNS_NO_TRIAL"
BEGUN, PASSED = b"begun", b"passed"

# From macOS's <sys/codesign.h> and <kern/cs_blobs.h>.
CS_OPS_STATUS, CS_OPS_ENTITLEMENTS_BLOB, CS_RUNTIME = 0, 7, 0x10000
#: Either lets numba's code run. "allow-jit" does not, since LLVM maps its memory without MAP_JIT.
ENTITLEMENTS = b"allow-unsigned-executable-memory", b"disable-executable-page-protection"


class UnsafeError(Exception):
    """numba is installed, but must not be used."""


def load_numba(folder: Path | None) -> Any:
    """Import numba, if it is safe here. ``folder`` keeps the note of its trial."""
    if system_forbids_compiling():
        raise UnsafeError("macOS does not let this program run code that it compiles")
    with _trial(folder) as first_time:
        import numba

        if first_time:
            numba.njit(lambda: 1)()
    return numba


def system_forbids_compiling() -> bool:
    """Whether this program is signed for macOS's hardened runtime, without leave to compile."""
    if sys.platform != "darwin":
        return False
    hardened = int.from_bytes(_signature(CS_OPS_STATUS, 4), sys.byteorder) & CS_RUNTIME
    granted = _signature(CS_OPS_ENTITLEMENTS_BLOB, 2**16)
    return bool(hardened) and not any(name in granted for name in ENTITLEMENTS)


def _signature(part: int, size: int) -> bytes:
    """A part of this process's code signature; zeros if it cannot be read."""
    import ctypes

    answer = ctypes.create_string_buffer(size)
    with suppress(OSError, AttributeError):
        ctypes.CDLL(None).csops(os.getpid(), part, answer, ctypes.c_size_t(size))
    return answer.raw


@contextmanager
def _trial(folder: Path | None) -> Iterator[bool]:
    """True if the block is this numba's first use in this program."""
    with ExitStack() as stack:
        note, state = None, PASSED
        with suppress(OSError):  # Without a note, numba is still better than none.
            if folder and NO_TRIAL not in os.environ and (name := _trial_name()):
                note = stack.enter_context((folder / name).open("a+b", buffering=0))
                stack.enter_context(_alone(note))
                note.seek(0)
                state = note.read()
        if note is not None and state == BEGUN:
            raise UnsafeError(
                f"the program ended when it first tried numba; to try again, delete {note.name}"
            )
        if note is None or state == PASSED:
            stack.close()
            yield False
            return
        _write(note, BEGUN)
        try:
            yield True
        except BaseException:
            _write(note, b"")
            raise
        _write(note, PASSED)


def _trial_name() -> str:
    """Another one after an upgrade of the system, the program or numba; empty without numba."""
    spec = find_spec("numba") if sys.modules.get("numba", True) else None
    if spec is None or spec.origin is None:
        return ""
    files = [(file, os.stat(file).st_mtime) for file in (sys.executable, spec.origin) if file]
    facts = files, platform.release(), os.environ.get("NUMBA_DISABLE_JIT")
    return "trial-" + hashlib.sha256(repr(facts).encode()).hexdigest()[:16]


@contextmanager
def _alone(file: IO[bytes]) -> Iterator[None]:
    """Waits for another process's trial, which would look like a crash. A crash frees the lock."""
    if sys.platform == "win32":
        import msvcrt

        file.seek(0)
        msvcrt.locking(file.fileno(), msvcrt.LK_LOCK, 1)
        try:
            yield
        finally:
            file.seek(0)
            msvcrt.locking(file.fileno(), msvcrt.LK_UNLCK, 1)
    else:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX)
        yield


def _write(note: IO[bytes], state: bytes) -> None:
    with suppress(OSError):
        note.truncate(0)
        note.write(state)
