"""The ZIP as a user gets it: its contents, and what it does in a new profile."""

import configparser
import json
import os
import re
import shutil
import subprocess
import sys
import zipfile
from collections import Counter
from html import unescape
from pathlib import Path

import pytest
import shapely
from markdown_it import MarkdownIt
from osgeo import ogr
from real_data import ROOT, expected, lines_file

QGIS_PROCESS = shutil.which("qgis_process.bin") or shutil.which("qgis_process")
RING = "kind,WKT\n" + "".join(
    f'road,"LINESTRING({side})"\n' for side in ("0 0,1 0", "1 0,1 1", "1 1,0 1", "0 1,0 0")
)


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    path = tmp_path_factory.mktemp("zip") / "out.zip"
    subprocess.run([ROOT / "scripts" / "package", path], check=True)
    return path


class Profile:
    """A new QGIS profile with the ZIP installed, which sees only the named packages of ours."""

    def __init__(self, folder, archive, *modules):
        self.folder, self.site = folder, folder / "site"
        self.plugins = folder / "profiles/default/python/plugins"
        shutil.unpack_archive(archive, self.plugins)
        self.site.mkdir()
        for module in modules:
            (self.site / module.__name__).symlink_to(Path(module.__file__).parent)
        self.environment = {
            "PATH": "/usr/bin:/bin",
            "HOME": str(folder),
            "LANG": "C.UTF-8",
            "QT_QPA_PLATFORM": "offscreen",
            "QGIS_CUSTOM_CONFIG_PATH": str(folder),
            "PYTHONPATH": str(self.site),
        }
        (folder / "ring.csv").write_text(RING)
        self.call("plugins", "enable", "netpatterns")

    def call(self, *words):
        return subprocess.run(
            [QGIS_PROCESS, *words], env=self.environment, capture_output=True, text=True
        )

    def run(self, algorithm, **parameters):
        values = [f"{name}={value}" for name, value in parameters.items()]
        done = self.call("--json", "run", f"netpatterns:{algorithm}", "--", *values)
        assert done.returncode == 0, done.stderr
        answer = json.loads(done.stdout[done.stdout.index("{") :])
        return answer["results"], json.dumps(answer["log"]) + done.stderr


def table(path, key):
    source = ogr.Open(str(path))
    return {str(row[key]): row["count"] for row in source.GetLayer(0)}


def test_it_meets_the_plugin_repositorys_rules(archive):
    with zipfile.ZipFile(archive) as opened:
        names = opened.namelist()
        metadata = configparser.ConfigParser()
        metadata.read_string(opened.read("netpatterns/metadata.txt").decode())
        assert b"GNU GENERAL PUBLIC LICENSE" in opened.read("netpatterns/LICENSE")
    general = metadata["general"]
    required = "name qgisMinimumVersion description about version author email"
    for key in [*required.split(), "homepage", "repository", "tracker"]:
        assert general[key]
    assert f"netpatterns/{general['icon']}" in names
    assert archive.stat().st_size < 20 * 2**20
    assert all(name.startswith("netpatterns/") and "/." not in name for name in names)
    assert not [
        name for name in names if "/tests/" in name or name.endswith((".pyc", ".so", ".nbc"))
    ]


def test_no_file_of_the_plugin_is_left_out(archive):
    wanted = {
        f"netpatterns/{file.relative_to(ROOT)}"
        for folder in ("core", "processing_provider", "ui", "icons")
        for file in (ROOT / folder).rglob("*")
        if file.is_file() and "__pycache__" not in file.parts
    }
    assert wanted - set(zipfile.ZipFile(archive).namelist()) == set()


def test_the_manual_is_whole_and_needs_no_network(archive, tmp_path):
    shutil.unpack_archive(archive, tmp_path)
    folder = tmp_path / "netpatterns" / "manual"
    pages = {file.name: file.read_text(encoding="utf-8") for file in folder.glob("*.html")}
    assert {"index.html", *(f"{file.stem}.html" for file in ROOT.glob("docs/*.md"))} <= set(pages)
    for name, page in pages.items():
        for tag, target in re.findall(r'<(\w+) [^>]*?(?:href|src)="([^"]*)"', page):
            file, _, section = target.partition("#")
            if not (tag == "a" and file.startswith("http")):
                assert (folder / (file or name)).is_file(), (name, target)
                assert not section or f'id="{section}"' in pages[file or name], (name, target)


@pytest.mark.parametrize("source", sorted(ROOT.glob("docs/*.md")), ids=lambda file: file.name)
def test_a_page_has_the_words_and_structure_that_a_markdown_library_finds(archive, source):
    def outline(html):
        tags = Counter(re.findall(r"<(h\d|li|tr|td|pre|img|code|strong|em)\b", html))
        return tags, "".join(unescape(re.sub(r"<[^>]*>", "", html)).split())

    page = zipfile.ZipFile(archive).read(f"netpatterns/manual/{source.stem}.html").decode()
    wanted = MarkdownIt("commonmark", {"html": False}).enable("table").render(source.read_text())
    assert outline(page.partition("<main>")[2]) == outline(wanted)


@pytest.mark.parametrize("check", [["bandit", "-q", "-r"], ["flake8", "--select=QGS,E9,F"]])
def test_it_passes_the_repositorys_scanners(archive, tmp_path, check):
    shutil.unpack_archive(archive, tmp_path)
    done = subprocess.run(
        [sys.executable, "-m", *check, "netpatterns"], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr


def test_without_numba_and_pynauty_espinho_has_its_counts(archive, tmp_path):
    profile = Profile(tmp_path, archive, shapely)
    wanted = expected()["espinho"]["NODES=0"]
    sizes, types = tmp_path / "sizes.gpkg", tmp_path / "types.gpkg"
    results, log = profile.run("findholes", INPUT=lines_file("espinho"), OUTPUT_SIZES=sizes)
    assert (results["NODE_COUNT"], results["EDGE_COUNT"]) == (wanted["nodes"], wanted["edges"])
    assert table(sizes, "size") == wanted["holes_by_size_up_to_12"]
    assert "No module named 'numba'" in log and "-m pip install" in log
    profile.run("countmotifs", INPUT=lines_file("espinho"), OUTPUT_TYPES=types)
    assert Counter(table(types, "label")) == wanted["motifs_size3_cells2"]


def test_a_numba_that_does_not_fit_numpy_only_gives_a_warning(archive, tmp_path):
    profile = Profile(tmp_path, archive, shapely)
    (profile.site / "numba.py").write_text(
        "raise SystemError('initialization of _internal failed')"
    )
    results, log = profile.run("findholes", INPUT=tmp_path / "ring.csv")
    assert results["HOLE_COUNT"] == 1 and "SystemError" in log


def test_an_old_shapely_gives_the_command_and_the_plugins_own_folder_mends_it(archive, tmp_path):
    profile = Profile(tmp_path, archive)
    (profile.site / "shapely.py").write_text("__version__ = '1.8.5'")
    done = profile.call("run", "netpatterns:findholes", "--", f"INPUT={tmp_path / 'ring.csv'}")
    assert done.returncode != 0 and "Traceback" not in done.stderr
    assert "needs shapely 2 or later" in done.stderr
    python = "python{}.{}-{}".format(*sys.version_info[:2], os.uname().machine)
    folder = tmp_path / "profiles/default/netpatterns" / python
    assert f"--target {folder}" in done.stderr or "apt install python3-shapely" in done.stderr
    folder.mkdir(parents=True)
    (folder / "shapely").symlink_to(Path(shapely.__file__).parent)
    assert profile.run("findholes", INPUT=tmp_path / "ring.csv")[0]["HOLE_COUNT"] == 1


def test_only_the_first_run_compiles_even_if_the_plugin_folder_cannot_be_written(archive, tmp_path):
    profile = Profile(tmp_path, archive)
    profile.environment["PYTHONPATH"] = os.pathsep.join(
        path for path in sys.path if path.endswith("site-packages")
    )
    # Permissions do not stop root; a file in the place of the cache folder stops everyone.
    (profile.plugins / "netpatterns/core/__pycache__").touch()
    logs = [profile.run("buildnetwork", INPUT=tmp_path / "ring.csv")[1] for _ in range(2)]
    assert ["Compiling" in log for log in logs] == [True, False]


def test_loading_the_plugin_imports_no_heavy_package():
    program = """
import sys
from qgis.core import QgsApplication
import qgis.gui
app = QgsApplication([], True)
before = set(sys.modules)
import netpatterns, netpatterns.ui.desktop
plugin = netpatterns.classFactory(None)
plugin.initProcessing()
heavy = {"numpy", "numba", "shapely", "pyproj"} & set(sys.modules) - before
print(len(plugin.provider.algorithms()) > 0, *heavy)
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.stdout.split() == ["True"], done.stderr
