"""The plugin's own folder of Python packages in the QGIS profile, and how to fill it."""

from __future__ import annotations

import platform
import re
import shlex
import shutil
import sys
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication

from ..core.errors import MissingPackageError
from ..core.packages import is_shapely_2, load_shapely, require
from .text import tr

REQUIREMENTS = {"shapely": "shapely>=2", "pyproj": "pyproj", "numba": "numba"}
#: Only these are ever imported from our folder, so QGIS keeps its own numpy.
OWN_MODULES = (*REQUIREMENTS, "llvmlite", "certifi", "pynauty")
#: What Debian and Ubuntu need to build shapely.
BUILD_TOOLS = "python3-dev", "libgeos-dev", "pkg-config", "build-essential"


def package_folder() -> Path:
    """One for each Python, since compiled packages do not outlive an upgrade of it."""
    python = f"python{sys.version_info[0]}.{sys.version_info[1]}-{platform.machine()}"
    return Path(QgsApplication.qgisSettingsDirPath()).resolve() / "netpatterns" / python


class OwnPackages:
    """An import hook that prefers our folder: what is there replaces a missing or unfit package."""

    def __init__(self) -> None:
        self._folder = str(package_folder())

    def install(self) -> None:
        sys.meta_path.insert(0, self)
        # QGIS itself imports shapely as it starts, before any plugin can offer a newer one.
        loaded = sys.modules.get("shapely")
        if loaded and not is_shapely_2(loaded) and self.find_spec("shapely"):
            forget_modules("shapely")
            del sys.modules["shapely"]

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        return PathFinder.find_spec(name, [self._folder]) if name in OWN_MODULES else None


def forget_modules(package: str | None) -> None:
    """Have the modules below a package imported anew."""
    for name in [name for name in sys.modules if name.startswith(f"{package}.")]:
        del sys.modules[name]


def absent_packages() -> list[str]:
    """What is missing or too old, as far as one can tell without the time to import it."""
    absent = []
    for name in REQUIREMENTS:
        spec = find_spec(name) if sys.modules.get(name, True) else None
        if spec is None or spec.origin is None:
            absent.append(name)
        elif name == "shapely" and not Path(spec.origin).with_name("creation.py").exists():
            absent.append(name)  # That module came with shapely 2.
    return [name for name in absent if name != "numba" or not why_no_numba()]


def unusable_packages() -> list[str]:
    """What fails to import, such as a numba that does not fit numpy. Takes a second."""
    from ..core import compiled

    unusable = []
    for name, load in (("shapely", load_shapely), ("pyproj", lambda: require("pyproj"))):
        try:
            load()
        except MissingPackageError:
            unusable.append(name)
    if compiled.NUMBA_PROBLEM and not compiled.NUMBA_UNSAFE and not why_no_numba():
        unusable.append("numba")
    return unusable


def why_no_numba() -> str:
    """Advice for a QGIS in which no numba from pip can work; empty for any other."""
    if sys.platform != "darwin":
        return ""
    import numpy as np

    from ..core.compiler_guard import system_forbids_compiling

    if system_forbids_compiling():
        reason = tr("This QGIS is signed in a way that forbids numba.")
    elif platform.machine() == "x86_64" and np.lib.NumpyVersion(np.__version__) >= "2.4.0":
        reason = tr("On Intel Macs, pip has no numba for the numpy of this QGIS.")
    else:
        return ""
    return reason + " " + tr("For large networks, install QGIS and numba with conda.")


def numba_warning() -> str:
    """Why the kernels run uncompiled, and the cure; empty if numba works."""
    from ..core import compiled

    if not compiled.NUMBA_PROBLEM:
        return ""
    text = tr("numba did not load ({}), so large networks will be slow. {}")
    return text.format(compiled.NUMBA_PROBLEM, how_to_get("numba")).strip()


def python_executable() -> str:
    """The Python that QGIS embeds. On Windows and macOS, ``sys.executable`` is QGIS itself."""
    versioned = f"python{sys.version_info[0]}.{sys.version_info[1]}"
    prefix, beside = Path(sys.exec_prefix), Path(sys.executable or ".").parent
    candidates = [
        prefix / "python.exe",
        prefix / "bin" / versioned,
        beside / "bin" / "python3",
        beside / "python",
        beside / versioned,
        beside / "python.exe",
    ]
    return next((str(path) for path in candidates if path.is_file()), "python3")


def debian_package(requirement: str) -> str:
    """The package of Debian or Ubuntu that serves better than pip's; empty if there is none."""
    packages = {"pyproj": "python3-pyproj", "dask[distributed]": "python3-distributed"}
    if sys.version_info >= (3, 12):  # Debian 12 and Ubuntu 22.04 have only shapely 1.
        packages["shapely>=2"] = "python3-shapely"
    return packages.get(requirement, "") if _is_debians_python() else ""


def _is_debians_python() -> bool:
    return sys.base_prefix == "/usr" and shutil.which("apt") is not None


def pip_command(requirements: list[str], folder: Path) -> list[str]:
    """Installs packages into a folder, in versions that fit QGIS's numpy."""
    import numpy as np

    command = [python_executable(), "-m", "pip", "install", "--upgrade", "--target", str(folder)]
    command += ["--only-binary", ":all:"]
    if REQUIREMENTS["shapely"] in requirements and sys.platform == "linux":
        # The wheel's own GEOS would clash with QGIS's.
        command += ["--no-binary", "shapely"]
    return [*command, *requirements, f"numpy=={np.__version__}"]


def command_text(requirements: list[str]) -> str:
    """One line that installs them all, with whatever that takes on this system."""
    from_apt = [package for package in map(debian_package, requirements) if package]
    from_pip = [requirement for requirement in requirements if not debian_package(requirement)]
    commands = []
    if from_pip and find_spec("pip") is None:
        if _is_debians_python():
            from_apt.append("python3-pip")
        else:
            commands.append([python_executable(), "-m", "ensurepip", "--user"])
    if REQUIREMENTS["shapely"] in from_pip and _is_debians_python():
        from_apt += BUILD_TOOLS
    if from_apt:
        commands.append(["sudo", "apt", "install", *from_apt])
    if own := [requirement for requirement in from_pip if requirement in REQUIREMENTS.values()]:
        commands.append(pip_command(own, package_folder()))
    if others := [requirement for requirement in from_pip if requirement not in own]:
        commands.append([python_executable(), "-m", "pip", "install", "--user", *others])
    return " && ".join(map(_as_typed, commands))


def _as_typed(words: list[str]) -> str:
    if sys.platform == "win32":
        return " ".join(word if re.fullmatch(r"[\w:.-]+", word) else f'"{word}"' for word in words)
    return shlex.join(words)


def how_to_run(requirements: list[str]) -> str:
    """The command, and where to type it."""
    if sys.platform == "win32":
        text = tr("Close QGIS and run this in the OSGeo4W Shell: {}")
    else:
        text = tr("Run this in a terminal, then restart QGIS: {}")
    return text.format(command_text(requirements))


def how_to_get(requirement: str) -> str:
    """The cure for a package that did not load; empty if installing it cannot help."""
    if requirement == REQUIREMENTS["numba"]:
        from ..core import compiled

        if why_no_numba() or compiled.NUMBA_UNSAFE:
            return why_no_numba()
    if requirement not in REQUIREMENTS.values() or debian_package(requirement):
        return how_to_run([requirement])
    menu = tr("Choose Vector > Network Patterns > Install Missing Packages, or do it by hand.")
    return f"{menu} {how_to_run([requirement])}"
