"""A cached kernel is used again until anything that it can see changes, and never fails a run."""

import importlib
import os
import subprocess
import sys

import pytest

from netpatterns.core import compiled, kernel_cache

pytestmark = pytest.mark.skipif(not compiled.COMPILED, reason="needs numba")

SHARED = """
from typing import NamedTuple
import numpy as np
from netpatterns.core.compiled import kernel

TIE = 1
STEP = 10
WEIGHTS = np.array([100, 0])
DEEP = 1000

class Pair(NamedTuple):
    low: int
    high: int

def plain(value):
    return value + 10000

@kernel
def helper():
    return DEEP
"""
USER = """
from netpatterns.core.compiled import inline, kernel
import cached_shared
from cached_shared import TIE, WEIGHTS, helper, plain

pasted = inline(plain)

@kernel
def total(pair):
    return pasted(TIE + cached_shared.STEP + WEIGHTS[0] + helper() + pair.low + LATER)

LATER = 0
"""
RUN = "import cached_shared, cached_user as u; r = u.total(cached_shared.Pair(100000, 200000))"


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Imports the two modules anew, with one change, and gives the total and the cache's hits."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(kernel_cache, "cache_folder", lambda: tmp_path / "netpatterns")
    (tmp_path / "netpatterns").mkdir()

    def run(old="", new=""):
        for name, source in (("cached_shared", SHARED), ("cached_user", USER)):
            (tmp_path / f"{name}.py").write_text(source.replace(old, new))
            sys.modules.pop(name, None)
        importlib.invalidate_caches()
        scope = {}
        exec(RUN, scope)
        return scope["r"], sum(scope["u"].total.stats.cache_hits.values())

    return run


def test_each_change_that_a_kernel_can_see_compiles_it_anew(run):
    assert run() == (111111, 0)
    assert run("TIE = 1", "TIE = 2") == (111112, 0)
    assert run("STEP = 10", "STEP = 20") == (111121, 0)
    assert run("[100, 0]", "[200, 0]") == (111211, 0)
    assert run("DEEP = 1000", "DEEP = 2000") == (112111, 0)
    assert run("value + 10000", "value + 20000") == (121111, 0)
    assert run("low: int\n    high: int", "high: int\n    low: int") == (211111, 0)
    assert run("LATER = 0", "LATER = 5") == (111116, 0)
    assert run("TIE = 1", "UNSEEN = 7\nTIE = 1") == (111111, 1)


def test_another_process_finds_the_code_under_a_short_name(run, tmp_path):
    run()
    paths = os.pathsep.join(sys.path)
    program = f"import sys; sys.path[:0] = {paths!r}.split({os.pathsep!r}); {RUN}"
    program += "; print(r, len(u.total.stats.cache_hits))"
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}
    printed = subprocess.check_output([sys.executable, "-c", program], env=environment, text=True)
    assert printed.split() == ["111111", "1"]
    files = list((tmp_path / "netpatterns").rglob("*"))
    assert all(file.is_file() and len(file.name) <= 41 for file in files)


def test_a_damaged_file_is_replaced(run, tmp_path):
    run()
    for file in (tmp_path / "netpatterns").iterdir():
        whole = file.read_bytes()
        file.write_bytes(whole[:500] + bytes(20) + whole[520:])
    assert [run(), run()] == [(111111, 0), (111111, 1)]


def test_a_folder_that_cannot_be_written_any_more_fails_no_run(run, tmp_path):
    (tmp_path / "netpatterns").rmdir()
    (tmp_path / "netpatterns").touch()
    assert run() == (111111, 0)
