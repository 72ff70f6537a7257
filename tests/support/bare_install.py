"""Presses Install in a QGIS without our packages, and runs the command that it names, if any.

For scripts/test-install: it changes the system that it runs on.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from qgis.core import QgsApplication
from qgis.gui import QgsMessageBar
from qgis.PyQt.QtWidgets import QPushButton

ROOT = Path(__file__).resolve().parents[2]
RING = 'kind,WKT\nroad,"LINESTRING(0 0,1 0)"\nroad,"LINESTRING(1 0,1 1)"\n'
RING += 'road,"LINESTRING(1 1,0 1)"\nroad,"LINESTRING(0 1,0 0)"\n'


def click(bar, label):
    """False if the newest message has no such button."""
    buttons = [one for one in bar.currentItem().findChildren(QPushButton) if one.text() == label]
    for button in buttons:
        button.click()
    return bool(buttons)


def command_after_install():
    from netpatterns.ui.installer import Installer

    bar = QgsMessageBar()
    installer = Installer(bar)
    installer.offer_at_start()
    print("The offer:", bar.currentItem().text(), flush=True)
    assert click(bar, "Install")
    while installer.task is not None:
        QgsApplication.processEvents()
        time.sleep(0.05)
    for item in bar.items():
        print("The answer:", item.text(), flush=True)
    return QgsApplication.clipboard().text() if click(bar, "Copy Command") else ""


def main():
    home = Path(tempfile.mkdtemp())
    os.environ.update(QT_QPA_PLATFORM="offscreen", QGIS_CUSTOM_CONFIG_PATH=str(home))
    plugins = home / "profiles/default/python/plugins"
    subprocess.run([ROOT / "scripts/package", home / "plugin.zip"], check=True)
    shutil.unpack_archive(home / "plugin.zip", plugins)
    sys.path.insert(0, str(plugins))
    app = QgsApplication([], True)
    app.initQgis()
    if command := command_after_install():
        subprocess.run(command, shell=True, check=True, input=b"y\n", stdout=subprocess.DEVNULL)

    (home / "ring.csv").write_text(RING)
    program = shutil.which("qgis_process.bin") or shutil.which("qgis_process")
    subprocess.run([program, "plugins", "enable", "netpatterns"], check=True, capture_output=True)
    words = "--json", "run", "netpatterns:findholes", "--", f"INPUT={home}/ring.csv"
    printed = subprocess.check_output([program, *words], text=True)
    answer = json.loads(printed[printed.index("{") :])
    assert answer["results"]["HOLE_COUNT"] == 1 and "Compiling" in str(answer["log"]), answer
    print("The plugin works, compiled.", flush=True)
    os._exit(0)


if __name__ == "__main__":
    main()
