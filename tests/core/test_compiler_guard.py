"""numba may end a program once, and never twice."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from netpatterns.core import compiler_guard

PROGRAM = """
import sys
sys.path[:0] = sys.argv[1:]
from netpatterns.core import compiled
print(compiled.NUMBA_PROBLEM or "compiled")
"""
NUMBA = """
import os, time
class config:
    DISABLE_JIT = False
def njit(function):
    return lambda: {}
"""


@pytest.fixture
def start(tmp_path):
    """Starts a program whose numba, if given, does that when its code first runs."""

    def start(action=None):
        if action:
            (tmp_path / "numba.py").write_text(NUMBA.format(action))
        command = [sys.executable, "-B", "-c", PROGRAM, str(tmp_path), *sys.path]
        environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}
        return subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True)

    return start


def said(process):
    return process.communicate()[0].strip()


def test_after_a_crash_kernels_run_uncompiled_until_the_note_is_deleted(start):
    assert said(start("os._exit(9)")) == ""
    cause, note = said(start()).split("; to try again, delete ")
    assert cause == "the program ended when it first tried numba"
    Path(note).unlink()
    assert said(start()) == ""


def test_another_numba_gets_a_new_trial_and_only_one(start):
    assert said(start("os._exit(9)")) == ""
    assert said(start("print('trial')")).split() == ["trial", "compiled"]
    assert said(start()) == "compiled"


def test_an_error_is_not_taken_for_a_crash(start):
    assert said(start("1 / 0")) == said(start()) == "ZeroDivisionError: division by zero"


def test_a_trial_in_another_process_is_not_taken_for_a_crash(start):
    first = start("(print('trial', flush=True), time.sleep(1))")
    assert first.stdout.readline() == "trial\n"
    assert said(start()) == said(first) == "compiled"


@pytest.mark.parametrize(
    "flags, granted, forbidden",
    [
        (0x22011311, "disable-library-validation", True),
        (0x22011311, "allow-jit", True),
        (0x22011311, "allow-unsigned-executable-memory", False),
        (0x22020201, "", False),
    ],
)
def test_the_hardened_runtime_needs_an_entitlement(monkeypatch, flags, granted, forbidden):
    parts = {0: flags.to_bytes(4, sys.byteorder), 7: f"com.apple.security.cs.{granted}".encode()}
    monkeypatch.setattr(compiler_guard, "_signature", lambda part, size: parts[part])
    monkeypatch.setattr(sys, "platform", "darwin")
    assert compiler_guard.system_forbids_compiling() == forbidden
    if forbidden:
        with pytest.raises(compiler_guard.UnsafeError, match="macOS"):
            compiler_guard.load_numba(None)
