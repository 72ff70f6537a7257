"""What a user waits for: the plugin's start, the first run, the progress bar and cancelling."""

from __future__ import annotations

import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from unittest.mock import patch

import numpy as np
from measure import Row, process, qgis_process, seconds
from qgis_support import Log, run, start_qgis
from real_data import lines_file

#: Runs in the desktop, whose profile does not have the plugin switched on.
START = """
import os, time
from qgis.utils import iface
start = time.perf_counter()
import netpatterns
plugin = netpatterns.classFactory(iface)
plugin.initGui()
os.write(1, f"seconds {time.perf_counter() - start}".encode())
os._exit(0)
"""

#: Opens a dock, lets 30 s pass, and runs an algorithm for the first time.
FIRST_RUN = """
import os, time
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QAction
from qgis.utils import iface
import netpatterns, processing
plugin = netpatterns.classFactory(iface)
plugin.initGui()
iface.mainWindow().findChild(QAction, "NetPatterns{dock}Action").trigger()
def run():
    start = time.perf_counter()
    processing.run("netpatterns:{name}", dict(INPUT={lines!r}, OUTPUT="memory:"))
    os.write(1, f"seconds {{time.perf_counter() - start}}".encode())
    os._exit(0)
QTimer.singleShot(30_000, run)
"""


class Watch(Log):
    """Notes each moment at which the run looks whether it was cancelled."""

    def __init__(self) -> None:
        super().__init__()
        self.looks, self.moves = [time.perf_counter()], [time.perf_counter()]
        self.progressChanged.connect(lambda _: self.moves.append(time.perf_counter()))

    def isCanceled(self) -> bool:
        self.looks.append(time.perf_counter())
        return False


def longest_pause(moments: list[float], end: float) -> float:
    return float(np.diff([*moments, end]).max())


def desktop_seconds(folder: Path, code: str) -> float:
    settings = folder / "profiles/default/QGIS/QGIS3.ini"
    settings.parent.mkdir(parents=True, exist_ok=True)
    settings.write_text("[core]\nNewsFeed\\httpsfeedqgisorg\\disabled=true\n")
    (folder / "start.py").write_text(code)
    options = ["--nologo", "--noversioncheck", "--profiles-path", folder]
    with patch.dict(os.environ, QGIS_CUSTOM_CONFIG_PATH=str(folder), QT_QPA_PLATFORM="xcb"):
        command = ["xvfb-run", "-a", "qgis", *options, "--code", folder / "start.py"]
        desktop = process("timeout", 120, *command)
    return float(desktop.output.split("seconds")[-1])


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        start = min(desktop_seconds(Path(scratch), START) for _ in range(3))
        yield Row(
            "the plugin's start in the desktop", seconds(start), "", "", "100 ms", start < 0.1
        )
        output = str(Path(scratch) / "out.gpkg")
        for name in ("findholes", "findgaps", "countmotifs", "bestconnections"):
            with patch.dict(os.environ, NUMBA_CACHE_DIR=str(Path(scratch) / name)):
                first = qgis_process(
                    f"netpatterns:{name}", INPUT=lines_file("espinho"), OUTPUT=output
                )
            work = f"first run of `{name}` on Espinho, compiling"
            yield Row(work, seconds(first.seconds), "", "", "20 s", first.seconds < 20)
        lines = shutil.copy(lines_file("espinho"), scratch)
        for dock, name in (("Holes", "findholes"), ("Motifs", "countmotifs")):
            with patch.dict(os.environ, NUMBA_CACHE_DIR=str(Path(scratch) / dock)):
                code = FIRST_RUN.format(dock=dock, name=name, lines=lines)
                wait = desktop_seconds(Path(scratch), code)
            work = f"first run of `{name}` on Espinho, 30 s after opening its dock"
            yield Row(work, seconds(wait), "", "", "2 s", wait < 2)
        start_qgis()
        for name in ("findholes", "findgaps", "countmotifs"):
            run(name, INPUT=lines_file("espinho"), OUTPUT=output)
            watch = Watch()
            run(name, INPUT=lines_file("porto"), OUTPUT=output, feedback=watch)
            end = time.perf_counter()
            deaf, still = longest_pause(watch.looks, end), longest_pause(watch.moves, end)
            work = f"longest wait for cancel, `{name}` on Porto"
            result = f"the progress bar rests {seconds(still)} at most"
            yield Row(work, seconds(deaf), "", result, "1 s", deaf < 1)
