"""Fills the cache of kernels while the user is still choosing, so that the first run need not wait.

Another process does it: compiling holds Python's lock, which would make QGIS's window stutter.
"""

from __future__ import annotations

import json
import sys
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QProcess, QProcessEnvironment

from ..core.compiler_guard import NO_TRIAL
from . import packages

#: Runs at a low priority, with QGIS's own numpy, and with our folder's packages before others.
PROGRAM = """
import sys
sys.path[:] = filter(None, sys.path)  # Not the current folder, whose files may have any name.
import ctypes, importlib, json, os
if os.name == "nt":
    ctypes.windll.kernel32.SetPriorityClass(ctypes.c_void_p(-1), 0x4000)
else:
    os.nice(10)
sys.path[:], own_packages, plugin, algorithm_ids = json.loads(os.environ["NETPATTERNS_REHEARSAL"])
import numpy
sys.path.insert(0, own_packages)
if importlib.import_module(plugin + ".core.compiled").COMPILED:
    importlib.import_module(plugin + ".core.rehearsal").rehearse(*algorithm_ids)
"""

_asked: set[str] = set()


def compile_in_background(*algorithm_ids: str) -> QProcess | None:
    """Returns at once, with the process if one was needed. If it fails, the first run compiles."""
    new = [name for name in algorithm_ids if name not in _asked]
    _asked.update(new)
    provider = QgsApplication.processingRegistry().providerById("netpatterns")
    if not new or provider is None or packages.absent_packages() or packages.why_no_numba():
        return None
    plugin = __name__.rsplit(".", 2)[0]
    order: list[Any] = [list(map(str, sys.path)), str(packages.package_folder()), plugin, new]
    environment = QProcessEnvironment.systemEnvironment()
    environment.insert("NETPATTERNS_REHEARSAL", json.dumps(order))
    environment.insert(NO_TRIAL, "1")
    # As the provider's child, the process ends when the plugin is unloaded.
    process = QProcess(provider)
    process.setProcessEnvironment(environment)
    process.start(packages.python_executable(), ["-c", PROGRAM])
    return process
