"""What is compiled in the background is what the first run needs."""

import json
import os
import subprocess
import sys

import pytest
from every_algorithm import IDS
from qgis.PyQt.QtCore import QProcess

from netpatterns.core import compiled, rehearsal
from netpatterns.processing_provider import precompile

pytestmark = pytest.mark.skipif(not compiled.COMPILED, reason="needs numba")

#: Prints the kernels that each algorithm loads or compiles after its rehearsal.
FIRST_RUNS = """
import json, os, sys, pathlib
from every_algorithm import algorithm, examples
from qgis_support import run, start_qgis
from netpatterns.core import kernel_cache, rehearsal
start_qgis()
asked, load = [], kernel_cache.KernelCache.load_overload
def noting(cache, signature, context):
    asked.append(f"{cache._kernel.__name__}{signature}")
    return load(cache, signature, context)
kernel_cache.KernelCache.load_overload = noting
late = {}
for name, inputs in examples(pathlib.Path(sys.argv[1]), "memory").items():
    if name in rehearsal.ANALYSES:
        rehearsal.rehearse(name)
        asked.clear()
        sinks = [o for o in algorithm(name).destinationParameterDefinitions() if o.type() == "sink"]
        run(name, *(o.name() for o in sinks if o.createByDefault()), **inputs)
        late[name] = asked[:]
print(json.dumps({name: kernels for name, kernels in late.items() if kernels}), flush=True)
os._exit(0)
"""


def test_no_kernel_is_left_for_the_first_run(tmp_path):
    assert set(rehearsal.ANALYSES) <= set(IDS)
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    command = [sys.executable, "-c", FIRST_RUNS, tmp_path]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout.splitlines()[-1]) == {}


def test_another_process_fills_the_cache_once(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(precompile, "_asked", set())
    monkeypatch.chdir(tmp_path)
    (tmp_path / "json.py").write_text("raise SystemExit('the current folder was searched')")
    process = precompile.compile_in_background("importgraph")
    assert process.state() != QProcess.ProcessState.NotRunning
    assert precompile.compile_in_background("importgraph") is None
    assert process.waitForFinished(300_000)
    assert process.exitCode() == 0, process.readAllStandardError()
    files = os.listdir(tmp_path / "netpatterns")
    assert files and not any(name.startswith("trial") for name in files)
