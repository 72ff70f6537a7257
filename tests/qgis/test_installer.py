"""Installing missing packages with the real pip, from wheels that the tests make."""

import errno
import os
import platform
import shlex
import sys
import time
import zipfile
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
import shapely
from qgis.core import QgsApplication, QgsSettings
from qgis.gui import QgsMessageBar
from qgis.PyQt.QtWidgets import QPushButton
from qgis_support import grid_lines, make_layer, run

from netpatterns.core import compiler_guard
from netpatterns.processing_provider import packages
from netpatterns.ui import installer


def make_wheel(folder, name, version, needs=""):
    info = f"{name}-{version}.dist-info"
    with zipfile.ZipFile(folder / f"{name}-{version}-py3-none-any.whl", "w") as wheel:
        wheel.writestr(f"{name}/__init__.py", f"__version__ = '{version}'")
        metadata = f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n"
        wheel.writestr(f"{info}/METADATA", metadata + (needs and f"Requires-Dist: {needs}\n"))
        wheel.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n")
        wheel.writestr(f"{info}/RECORD", "")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A profile without numba, and an index whose newest numba does not fit our numpy."""
    make_wheel(tmp_path, "numpy", np.__version__)
    make_wheel(tmp_path, "numpy", "99.0")
    make_wheel(tmp_path, "numba", "1.0", "numpy")
    make_wheel(tmp_path, "numba", "2.0", "numpy>=99")
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", str(tmp_path))
    import_module("netpatterns.core.compiled")  # With the real numba, for the tests that follow.
    monkeypatch.setitem(sys.modules, "numba", None)
    monkeypatch.setattr(packages, "package_folder", lambda: tmp_path / "pro fïle" / "packages")
    yield packages.package_folder()
    QgsSettings().remove(installer.DECLINED)


def click(bar, label):
    buttons = bar.currentItem().findChildren(QPushButton)
    next(button for button in buttons if button.text() == label).click()


def install(bar, offer):
    click(bar, "Install")
    deadline = time.monotonic() + 120
    while offer.task is not None and time.monotonic() < deadline:
        QgsApplication.processEvents()
        time.sleep(0.01)
    return [item.text() for item in bar.items()]


def test_nothing_is_installed_until_the_user_agrees_and_numpy_never_is(folder):
    bar = QgsMessageBar()
    offer = installer.Installer(bar)
    offer.offer_at_start()
    assert "numba" in bar.currentItem().text()
    assert offer.task is None and not folder.parent.exists()
    assert install(bar, offer) == ["Installed numba. Restart QGIS to use it."]
    assert sorted(entry.name for entry in folder.iterdir()) == ["numba", "numba-1.0.dist-info"]
    (folder / "numpy.py").touch()
    hook = packages.OwnPackages()
    assert hook.find_spec("numba").origin == str(folder / "numba" / "__init__.py")
    assert hook.find_spec("numpy") is None


def test_a_failure_gives_the_command_and_spares_the_other_packages(folder, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyproj", None)
    monkeypatch.setattr(packages, "_is_debians_python", lambda: False)
    bar = QgsMessageBar()
    offer = installer.Installer(bar)
    offer.offer_at_start()
    failure, success = sorted(install(bar, offer))
    assert "Could not install pyproj" in failure and "-m pip install" in failure
    assert success.startswith("Installed numba")
    assert [entry.name for entry in folder.parent.iterdir()] == ["packages"]
    click(bar, "Copy Command")
    words = shlex.split(QgsApplication.clipboard().text())
    assert str(folder) in words and "pyproj" in words and "numba" not in words


def old_numba(folder):
    for name in ("numba/loaded.dll", "numba-0.9.dist-info/METADATA", "shapely/__init__.py"):
        (folder / name).parent.mkdir(parents=True)
        (folder / name).touch()


def test_a_loaded_library_that_cannot_be_deleted_fails_no_reinstall(folder, monkeypatch):
    def unlink_as_windows_does(path, **options):
        if str(path).endswith(".dll"):
            raise OSError(errno.EBUSY, "in use")
        unlink(path, **options)

    old_numba(folder)
    unlink, task = os.unlink, installer.InstallTask(["numba"])
    with monkeypatch.context() as windows:
        windows.setattr(os, "unlink", unlink_as_windows_does)
        assert task.run()
    assert sorted(os.listdir(folder)) == ["numba", "numba-1.0.dist-info", "shapely"]
    (left,) = folder.parent.glob("installing-*")
    os.utime(left, (0, 0))
    task._sweep()
    assert not left.exists()


def test_a_package_that_cannot_be_replaced_stays_whole(folder, monkeypatch):
    def refuse_the_new(path, target):
        if path.name == "numba-1.0.dist-info":
            raise PermissionError(errno.EACCES, "in use")
        return rename(path, target)

    old_numba(folder)
    before, rename = sorted(folder.rglob("*")), Path.rename
    monkeypatch.setattr(Path, "rename", refuse_the_new)
    assert not installer.InstallTask(["numba"]).run()
    assert sorted(folder.rglob("*")) == before


@pytest.mark.parametrize(
    "python, pip, apt, from_pip",
    [
        ((3, 11), True, "python3-dev libgeos-dev pkg-config build-essential", "shapely>=2 numba"),
        ((3, 13), True, "python3-shapely", "numba"),
        ((3, 13), False, "python3-shapely python3-pip", "numba"),
    ],
)
def test_debian_gets_one_command_with_all_that_it_lacks(monkeypatch, python, pip, apt, from_pip):
    with monkeypatch.context() as debian:
        debian.setattr(packages, "_is_debians_python", lambda: True)
        debian.setattr(packages, "find_spec", lambda name: pip or None)
        debian.setattr(sys, "version_info", python)
        first, second = packages.command_text(["shapely>=2", "numba"]).split(" && ")
    assert first == f"sudo apt install {apt}"
    assert " ".join(shlex.split(second)).endswith(f" {from_pip} numpy=={np.__version__}")


@pytest.mark.parametrize(
    "hardened, machine, numpy, advice",
    [
        (True, "arm64", "2.2.0", "signed in a way"),
        (False, "x86_64", "2.4.1", "Intel Macs"),
        (False, "x86_64", "2.3.0", ""),
        (False, "arm64", "2.4.1", ""),
    ],
)
def test_a_mac_is_offered_numba_only_if_it_can_work(
    folder, monkeypatch, hardened, machine, numpy, advice
):
    monkeypatch.setattr(sys, "platform", "darwin")
    monkeypatch.setattr(compiler_guard, "system_forbids_compiling", lambda: hardened)
    monkeypatch.setattr(platform, "machine", lambda: machine)
    monkeypatch.setattr(np, "__version__", numpy)
    assert packages.absent_packages() == ([] if advice else ["numba"])
    assert (advice or "-m pip install") in packages.how_to_get("numba")


def test_a_shapely_without_a_version_is_used(monkeypatch):
    monkeypatch.setattr(shapely, "__version__", "0+unknown")
    assert run("findholes", INPUT=make_layer(grid_lines(2)))["HOLE_COUNT"] == 1
    assert "shapely" not in packages.unusable_packages()


def test_a_refusal_is_remembered(folder):
    bar = QgsMessageBar()
    offer = installer.Installer(bar)
    offer.offer_at_start()
    click(bar, "Do Not Ask Again")
    offer.offer_at_start()
    assert bar.items() == []


@pytest.mark.parametrize(
    "qgis, prefix, python",
    [
        ("bin/qgis-bin.exe", "apps/Python312", "apps/Python312/python.exe"),
        ("Contents/MacOS/QGIS", "Contents/Resources", "Contents/MacOS/bin/python3"),
    ],
)
def test_python_is_found_where_the_executable_is_qgis(tmp_path, monkeypatch, qgis, prefix, python):
    for name in (qgis, python):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    monkeypatch.setattr(sys, "executable", str(tmp_path / qgis))
    monkeypatch.setattr(sys, "exec_prefix", str(tmp_path / prefix))
    assert packages.python_executable() == str(tmp_path / python)
