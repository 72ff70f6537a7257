"""The plugin in a real desktop: starting, running, saving, reopening and unloading."""

import gc
import runpy
import shutil
import sys
import tempfile
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pytest
from dock_desktop import ROOT, in_desktop
from dock_results import grid, having, selected
from dock_user import shown
from qgis import utils
from qgis.core import QgsApplication
from qgis.gui import QgsMapTool
from qgis.PyQt.QtCore import QCoreApplication, QObject, QUrl, pyqtSlot
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QDialogButtonBox, QMenu
from qgis_support import column, make_layer, save

from netpatterns.processing_provider.text import tr


def our_menus(user):
    actions = user.iface.vectorMenu().actions()
    return [action.menu() for action in actions if "Network Patterns" in action.text()]


def temporary(user):
    """The results that QGIS would warn of losing."""
    layers = user.project.mapLayers().values()
    return [one.name() for one in layers if one.isTemporary() and one.name() != "streets"]


def unload(user):
    assert utils.unloadPlugin("netpatterns")
    user.settle()
    gc.collect()


def load(user):
    assert utils.loadPlugin("netpatterns") and utils.startPlugin("netpatterns")
    user.settle()


@in_desktop
def test_the_docks_start_closed_and_unbuilt_and_open_from_the_vector_menu(user):
    unload(user)
    load(user)
    assert "netpatterns.ui.panel" not in sys.modules
    (menu,) = our_menus(user)
    for subject, action in zip(("Holes", "Motifs"), menu.actions()):
        dock = user.dock(subject)
        assert dock.panel is None and not dock.isVisible()
        assert not action.icon().pixmap(24).isNull()
        action.trigger()
        user.settle()
        assert dock.isUserVisible() and "Add a line layer" in dock.panel.advice.text()
        assert not dock.panel.form.run_button.isEnabled()
    assert user.window.tabifiedDockWidgets(dock) == [user.dock("Holes")]
    user.add(grid(3))
    assert dock.panel.advice.text().startswith("Press Run")
    assert dock.panel.form.run_button.isEnabled()


@in_desktop
def test_unloading_leaves_nothing_even_in_mid_run(user):
    def traces():
        kinds = [type(one).__module__ for one in user.window.findChildren(QObject)]
        names = [one.objectName() for one in user.window.findChildren(QObject)]
        names += [menu.title().replace("&", "") for menu in user.window.findChildren(QMenu)]
        kinds += [type(finder).__module__ for finder in sys.meta_path]
        kinds += [one.id() for one in QgsApplication.processingRegistry().providers()]
        return [one for one in kinds + names if "patterns" in one.lower()]

    streets = user.add(grid(9))
    items = len(user.canvas.scene().items())
    motifs = user.open("Motifs")
    user.run(motifs)
    user.click_row(motifs.view, 0)
    holes = user.open("Holes")
    polygons = user.run(holes, "findholes", MAX_SIZE=8).layer("OUTPUT_HOLES")
    user.show(holes, "Holes")
    user.click_bar(holes.chart, "4")
    user.zoom_to(streets)
    user.click(holes.place_button)
    user.click_map(50, 50)
    user.run(holes, "findholes", wait=False, MAX_SIZE=30)
    layers = len(user.project.mapLayers())
    assert traces() and polygons.subsetString()
    try:
        unload(user)
        assert [name for name in sys.modules if name.startswith("netpatterns")] == []
        assert traces() == [] and our_menus(user) == [] and polygons.subsetString() == ""
        assert type(user.canvas.mapTool()).__module__ == QgsMapTool.__module__
        user.wait_until(lambda: len(user.canvas.scene().items()) <= items)
        assert len(user.project.mapLayers()) == layers
        # No slot of ours is left to be called.
        user.add(grid(2)).setName("other")
    finally:
        load(user)
    assert user.open("Holes").summary.text() == f"Holes: {64 + 49}"
    assert shown(user.open("Motifs").view)[0][:2] == ["Corner", "256"]


@pytest.mark.parametrize("ending", ["qgz", "qgs"])
@in_desktop
def test_results_come_back_with_a_project_that_was_saved_and_moved(user, tmp_path, ending):
    home = Path(tmp_path) / "today"
    home.mkdir()
    user.add(save(grid(4), home / "streets.gpkg"))
    motifs = user.open("Motifs")
    discarded = user.run(motifs, SIZE=4)
    user.project.removeMapLayers(list(discarded.layer_ids.values()))
    user.run(motifs)
    before = shown(motifs.view)
    holes = user.open("Holes")
    user.run(holes, "findholes")
    user.show(holes, "Holes")
    user.click_bar(holes.chart, "8")
    assert temporary(user) == []
    assert user.project.write(str(home / f"town.{ending}"))
    archive = zipfile.ZipFile(next(home.glob("town*.zip" if ending == "qgs" else "town.qgz")))
    assert sum(name.endswith("netpatterns.gpkg") for name in archive.namelist()) == 4 + 3
    user.iface.newProject(False)
    user.settle()
    assert holes.result is None

    moved = home.rename(home.with_name("tomorrow"))
    assert user.project.read(str(moved / f"town.{ending}")) and user.project.write()
    assert user.project.read(str(moved / f"town.{ending}"))
    user.settle()
    assert holes.summary.text() == "Holes: 4 of 24" and not user.project.isDirty()
    assert temporary(user) == []
    user.click(holes.all_button)
    assert len(column(holes.layer, "size")) == 24
    assert shown(user.open("Motifs").view) == before
    user.click_row(motifs.view, 0)
    lines = motifs.result.layer("OUTPUT")
    assert selected(lines) == having(lines, "motif_name", "corner") != []


@in_desktop
def test_a_run_can_be_cancelled_and_outlives_its_layer_but_not_its_project(user, tmp_path):
    tempfile.tempdir = tmp_path
    try:
        streets = user.add(grid(9))
        panel = user.open("Holes")
        form = panel.form
        user.run(panel, "findholes", wait=False, MAX_SIZE=30)
        assert form.progress.isVisible() and not form.run_button.isVisible()
        user.click(form.cancel_button)
        assert form.note.text() == "Cancelled." and len(user.project.mapLayers()) == 1

        user.run(panel, "findholes", wait=False, MAX_SIZE=4)
        user.project.removeMapLayer(streets)
        user.settle()
        assert panel.summary.text() == "Lines: 144" and not form.run_button.isEnabled()

        user.add(grid(9))
        user.run(panel, "findholes", wait=False, MAX_SIZE=30)
        user.iface.newProject(False)
        user.settle()
        assert user.project.mapLayers() == {} and list(Path(tmp_path).glob("netpatterns*")) == []
    finally:
        tempfile.tempdir = None


@in_desktop
def test_a_run_sees_unsaved_edits_and_tells_what_is_wrong(user):
    streets = user.add(grid(3))
    panel = user.open("Holes")
    streets.startEditing()
    streets.deleteFeature(1)
    user.run(panel, "findholes", MAX_SIZE=4)
    streets.rollBack()
    user.show(panel, "Holes")
    assert panel.summary.text() == "Holes: 3"
    layers = len(user.project.mapLayers())
    user.run(panel, "findholes", MAX_SIZE=3)
    note = panel.form.note.text()
    assert (
        "“Maximum size” (MAX_SIZE) (3)" in note
        and "\n" not in note
        and len(user.project.mapLayers()) == layers
    )
    user.add(make_layer([]))
    user.run(panel, "findgaps")
    note = panel.form.note.text()
    assert "no " in note and "Traceback" not in note


@in_desktop
def test_results_are_saved_and_opened_without_the_plugin_too(user, tmp_path):
    path = f"{tmp_path}/town.qgz"
    user.add(save(grid(3), f"{tmp_path}/streets.gpkg"))
    user.run(user.open("Holes"), "findgaps")
    try:
        unload(user)
        assert user.project.write(path) and user.project.read(path)
        assert len(temporary(user)) == 2
    finally:
        load(user)
    assert temporary(user) == [] and not user.project.isDirty()
    assert user.open("Holes").summary.text() == "Gaps: 4"


@in_desktop
def test_help_opens_the_manual_from_the_menu_the_docks_and_the_dialog(user):
    class Browser(QObject):
        @pyqtSlot(QUrl)
        def show(self, url):
            page = Path(url.toLocalFile())
            opened.append((page.name, f'id="{url.fragment()}"' in page.read_text("utf-8")))

    opened, browser = [], Browser()
    QDesktopServices.setUrlHandler("file", browser, "show")
    user.add(grid(2))
    our_menus(user)[0].actions()[-1].trigger()
    for subject in ("Holes", "Motifs"):
        user.click(user.open(subject).form.help_button)
    form = user.open("Motifs").form
    user.click(form.more_button)
    form.dialog.findChild(QDialogButtonBox).helpRequested.emit()
    form.dialog.reject()
    QDesktopServices.unsetUrlHandler("file")
    assert opened[:3] == [("index.html", False), ("docks.html", True), ("docks.html", True)]
    assert opened[3][0] == "motifs.html"


def translations():
    return runpy.run_path(str(ROOT / "scripts" / "translations.py"))


@in_desktop
def test_every_text_that_the_docks_and_legends_show_is_extracted(user):
    script = translations()
    with script["overheard"]() as heard:
        unload(user)
        load(user)
        user.add(grid(3))
        for algorithm in ("findholes", "findgaps", "bestconnections"):
            user.run(user.open("Holes"), algorithm)
        user.run(user.open("Motifs"))
    assert {"All Settings…", "Find holes", "Smallest hole (nodes)", "Counting motifs"} <= heard
    assert heard - set(script["all_texts"]()) == set()


@pytest.mark.skipif(not shutil.which("lrelease"), reason="lrelease is not installed")
def test_a_translation_is_kept_checked_compiled_and_loaded(tmp_path, monkeypatch):
    from netpatterns.ui import translation

    def translate(texts):
        tree = ElementTree.parse(tmp_path / "netpatterns_pt.ts")
        for message in tree.iter("message"):
            if message.findtext("source") in texts:
                message.find("translation").clear()
                message.find("translation").text = texts[message.findtext("source")]
        tree.write(tmp_path / "netpatterns_pt.ts", "utf-8")

    main = translations()["main"]
    main(["pt"], tmp_path)
    translate({"All Settings…": "Definições…", "Count motifs": "Contar", "Gaps of {}": "Vazios"})
    with pytest.raises(SystemExit, match="Gaps of"):
        main(["pt"], tmp_path)
    translate({"Gaps of {}": "Vazios de {}"})
    main(["pt"], tmp_path)
    monkeypatch.setattr(translation, "FOLDER", tmp_path)
    assert translation.install_translation("de") is None
    translator = translation.install_translation("pt_BR")
    try:
        algorithm = QgsApplication.processingRegistry().algorithmById("netpatterns:countmotifs")
        assert (algorithm.displayName(), tr("All Settings…")) == ("Contar", "Definições…")
    finally:
        QCoreApplication.removeTranslator(translator)
