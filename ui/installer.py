"""Offers to install missing packages, and does so in the background if the user agrees."""

from __future__ import annotations

import html
import importlib
import re
import shutil
import subprocess  # nosec B404
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsSettings, QgsTask
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QPushButton

from ..processing_provider import packages
from ..processing_provider.text import tr

DECLINED = "netpatterns/declinedPackages"
TITLE = "Network Patterns"
SCRATCH = "installing-"
#: A scratch folder that is younger may belong to another QGIS that is installing now.
STALE_SECONDS = 3600


def _package_of(entry: Path) -> str:
    """Such as shapely, for shapely.libs and Shapely-2.0.1.dist-info."""
    return re.split(r"[-.]", entry.name.lower())[0]


class InstallTask(QgsTask):
    """Installs each package on its own, so that one that fails does not hold up the others."""

    def __init__(self, names: list[str]) -> None:
        super().__init__(tr("Installing packages for Network Patterns"), QgsTask.Flag.CanCancel)
        self.names = names
        #: What pip printed, for each package that failed.
        self.failures: dict[str, str] = {}
        self._folder = packages.package_folder()

    def run(self) -> bool:
        for done, name in enumerate(self.names):
            self.setProgress(100 * done / len(self.names))
            try:
                self._install(name)
            except OSError as error:
                self.failures[name] = str(error)
            if self.isCanceled():
                return False
        return not self.failures

    def _install(self, name: str) -> None:
        """pip fills a scratch folder; only a whole package moves in, and never numpy."""
        requirement = packages.REQUIREMENTS[name]
        if packages.debian_package(requirement):
            self.failures[name] = tr("Only an administrator can install the system's package.")
            return
        self._folder.mkdir(parents=True, exist_ok=True)
        self._sweep()
        scratch = Path(tempfile.mkdtemp(prefix=SCRATCH, dir=self._folder.parent))
        try:
            staged, log = scratch / "new", scratch / "pip.log"
            if self._pip(packages.pip_command([requirement], staged), log):
                self._move_in(staged, scratch)
            else:
                self.failures[name] = log.read_text("utf-8", "replace")[-3000:]
        finally:
            # Windows cannot delete a library that is loaded.
            shutil.rmtree(scratch, ignore_errors=True)

    def _sweep(self) -> None:
        """Delete what earlier installations had to leave behind."""
        for scratch in self._folder.parent.glob(f"{SCRATCH}*"):
            if time.time() - scratch.stat().st_mtime > STALE_SECONDS:
                shutil.rmtree(scratch, ignore_errors=True)

    def _move_in(self, staged: Path, aside: Path) -> None:
        """Replace the older versions, wholly or not at all."""
        new = [entry for entry in staged.iterdir() if _package_of(entry) in packages.OWN_MODULES]
        names = set(map(_package_of, new))
        old = [entry for entry in self._folder.iterdir() if _package_of(entry) in names]
        with ExitStack() as undo:
            for entries, folder in ((old, aside), (new, self._folder)):
                for entry in entries:
                    undo.callback(entry.rename(folder / entry.name).rename, entry)
            undo.pop_all()

    def _pip(self, command: list[str], log: Path) -> bool:
        with log.open("wb") as output:
            # A fixed list of words and no shell.
            process = subprocess.Popen(  # nosec B603
                command,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
            while True:
                try:
                    return process.wait(0.2) == 0
                except subprocess.TimeoutExpired:
                    if self.isCanceled():
                        process.kill()


class Installer:
    """The messages in QGIS's message bar."""

    def __init__(self, bar: Any) -> None:
        self._bar = bar
        self._offer: Any = None
        self.task: InstallTask | None = None

    def offer_at_start(self) -> None:
        names = packages.absent_packages()
        if names and QgsSettings().value(DECLINED, "") != ",".join(names):
            self._ask(names)

    def offer(self) -> None:
        if names := packages.unusable_packages():
            self._ask(names)
        elif warning := packages.numba_warning():
            self._bar.pushMessage(TITLE, html.escape(warning), Qgis.MessageLevel.Info, 0)
        else:
            self._bar.pushSuccess(TITLE, tr("All the packages that it uses are installed."))

    def unload(self) -> None:
        self._withdraw()
        if self.task is not None:
            self.task.cancel()

    def _ask(self, names: list[str]) -> None:
        self._withdraw()
        needed = bool({"shapely", "pyproj"} & set(names))
        text = tr("Needs {}.") if needed else tr("Runs much faster with {}.")
        text = text.format(", ".join(names)) + " " + tr("Download into your QGIS profile?")
        self._offer = self._bar.createMessage(TITLE, text)
        for label, action in (
            (tr("Install"), self._start),
            (tr("Do Not Ask Again"), self._decline),
        ):
            button = QPushButton(label, self._offer)
            button.clicked.connect(lambda _, action=action: action(names))
            self._offer.layout().addWidget(button)
        level = Qgis.MessageLevel.Warning if needed else Qgis.MessageLevel.Info
        self._bar.pushWidget(self._offer, level, 0)

    def _withdraw(self) -> None:
        if self._offer is not None and not sip.isdeleted(self._offer):
            self._bar.popWidget(self._offer)
        self._offer = None

    def _decline(self, names: list[str]) -> None:
        QgsSettings().setValue(DECLINED, ",".join(names))  # noqa: QGS202
        self._withdraw()

    def _start(self, names: list[str]) -> None:
        self._withdraw()
        if self.task is None:
            self.task = InstallTask(names)
            self.task.taskCompleted.connect(self._report)
            self.task.taskTerminated.connect(self._report)
            QgsApplication.taskManager().addTask(self.task)

    def _report(self) -> None:
        task, self.task = self.task, None
        if task is None or task.isCanceled():
            return
        importlib.invalidate_caches()
        if installed := [name for name in task.names if name not in task.failures]:
            text = tr("Installed {}. Restart QGIS to use it.").format(", ".join(installed))
            self._bar.pushMessage(TITLE, text, Qgis.MessageLevel.Success, 0)
        if task.failures:
            self._advise(task.failures)

    def _advise(self, failures: dict[str, str]) -> None:
        """One command for all that failed, with a button to copy it."""
        requirements = [packages.REQUIREMENTS[name] for name in failures]
        text = tr("Could not install {}.").format(", ".join(failures))
        text += " " + packages.how_to_run(requirements)
        causes = "\n\n".join(f"{name}: {log}" for name, log in failures.items())
        self._bar.pushMessage(
            TITLE, html.escape(text), f"{text}\n\n{causes}", Qgis.MessageLevel.Warning, 0
        )
        item, command = self._bar.currentItem(), packages.command_text(requirements)
        button = QPushButton(tr("Copy Command"), item)
        button.clicked.connect(lambda: QgsApplication.clipboard().setText(command))
        item.layout().addWidget(button)
