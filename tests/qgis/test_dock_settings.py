"""The docks' settings and warnings, in a real desktop."""

import shutil
from pathlib import Path

import pytest
from dock_desktop import ROOT, in_desktop
from dock_extract import write_extract
from dock_results import from_toolbox, grid, u_shape
from dock_user import shown
from qgis.core import QgsApplication, QgsProcessingFeatureSourceDefinition, edit
from qgis_support import column, make_layer, save

from netpatterns.core.compiled import COMPILED
from netpatterns.ui.notices import by_importance

#: Made by ``dock_release.keep``; the first with the docks of 0.1.0.
SAVED = [ROOT / "tests/support/dock_format1.qgz", *sorted(ROOT.glob("tests/released/*/docks.qgz"))]


def in_dialog(user, form, **values):
    user.click(form.more_button)
    user.fill(form.dialog, **values)
    user.click(form.dialog.run_button)


@in_desktop
def test_a_run_from_all_settings_is_stored_and_remembered_and_leaves_the_input(user, tmp_path):
    streets = user.add(save(u_shape(), f"{tmp_path}/streets.gpkg"))
    wall = user.add(save(make_layer([[(150, 250), (150, 400)]]), f"{tmp_path}/wall.gpkg"), "wall")
    user.iface.setActiveLayer(streets)
    panel = user.open("Holes")
    form = user.find(panel, "bestconnections")
    form.settings["COUNT"].setValue(1)
    in_dialog(user, form, MAX_LENGTH=110.5, TOLERANCE=2, BARRIERS=[wall.id()])
    # The wall stands in the way of the one link that is short enough.
    assert panel.result.title == "New connections for streets" and shown(panel.view) == []
    assert form.layers.currentLayer() == streets and form.settings["MAX_LENGTH"].value() == 110.5
    assert form.more_button.text() == "All Settings (1)…" and "loose" in form.more_button.toolTip()
    assert user.project.write(f"{tmp_path}/town.qgz")
    user.iface.newProject(False)
    user.find(panel, "findholes")

    assert user.project.read(f"{tmp_path}/town.qgz")
    user.settle()
    assert form.layers.currentLayer().name() == "streets" and "Took part" in panel.intake.text()
    assert form.settings["BARRIERS"].currentText() == "wall"
    user.project.removeMapLayer(user.project.mapLayersByName("wall")[0])
    user.press_run(panel)
    assert [row[:3] for row in shown(panel.view)] == [["1", "100", "500"]]
    assert user.find(panel, "findgaps").choices.values()["TOLERANCE"] == 2
    user.click(form.more_button)
    user.click(form.dialog.reset_button)
    user.click(form.dialog.run_button)
    assert form.choices.changes() == {}


@in_desktop
def test_all_settings_adds_layers_writes_files_and_takes_a_layers_selection(user, tmp_path):
    squares = [
        "POLYGON((-1 -1,150 -1,150 300,-1 300,-1 -1))",
        "POLYGON((160 0,300 0,300 300,160 0))",
    ]
    zones = user.add(make_layer(squares, "Polygon"), "zones")
    zones.selectByIds([1])
    user.add(grid(3))
    panel = user.open("Motifs")
    user.click(panel.form.more_button)
    dialog = panel.form.dialog
    user.fill(dialog, ZONES=QgsProcessingFeatureSourceDefinition(zones.id(), True))
    dialog.outputs["OUTPUT_ZONES"].setChecked(True)
    dialog.files["OUTPUT_JSON"].setFilePath(f"{tmp_path}/census.json")
    user.click(dialog.run_button)
    assert panel.result.layer("OUTPUT_ZONES").featureCount() == 1
    Path(tmp_path, "census.json").unlink()
    panel.form.choices.change({"SCHEDULER": "a cluster"})
    assert user.press_run(panel).layer("OUTPUT_ZONES").featureCount() == 1
    assert list(Path(tmp_path).iterdir()) == []


@in_desktop
def test_no_result_takes_over_the_input_and_a_selection_narrows_the_run(user):
    streets = user.add(grid(3))
    panel = user.open("Holes")
    links = from_toolbox(user, "bestconnections", u_shape(), "OUTPUT")["OUTPUT"]
    user.iface.setActiveLayer(links)
    user.settle()
    assert panel.form.layers.currentLayer() == streets and not panel.form.selected.isEnabled()
    streets.selectByExpression("x_max($geometry) <= 100")
    user.find(panel, "findgaps").selected.setChecked(True)
    result = user.press_run(panel)
    assert result.title == "Gaps of streets (selection)" and panel.summary.text() == "Gaps: 2"
    assert panel.intake.text().startswith("Took part: all 7 lines")


@in_desktop
def test_a_warning_offers_its_cure_and_the_list_keeps_its_rows(user):
    # Rungs that stop a metre short of both rails, which are cut at every step.
    rails = [[(x, y), (x + 50, y)] for x in range(0, 1500, 50) for y in (0, 100)]
    rungs = [[(x, 1), (x, 99)] for x in range(0, 1501, 100)]
    streets = user.add(make_layer(rails + rungs))
    panel = user.open("Holes")
    user.run(panel, "findholes")
    notices = panel.notices
    assert "“Tolerance for loose ends” (TOLERANCE=" in notices.text.text()
    assert panel.view.viewport().height() >= 5 * panel.view.rowHeight(0)
    assert not panel.verticalScrollBar().isVisible()
    user.click(notices.next_button)
    assert notices.cure.text() == "Run with “Junctions and dead ends only”"
    user.click(notices.next_button)
    user.add(grid(2), "other")
    user.click(notices.cure)
    assert panel.form.layers.currentLayer() == streets
    assert column(panel.result.layer("OUTPUT_SIZES"), "count")[0] > 0
    assert not any("TOLERANCE" in text for text in notices.warnings)

    user.run(panel, "findholes", MAX_SIZE=3)
    user.click(panel.form.cure)
    assert panel.form.dialog.focusWidget() in [
        panel.form.dialog.wrappers[name].wrappedWidget() for name in ("MIN_SIZE", "MAX_SIZE")
    ]
    panel.form.dialog.reject()


@in_desktop
def test_tags_switch_on_the_mode_and_simplifying_which_keeps_the_directions(user, tmp_path):
    # Three blocks in a row, between a street and a dual carriageway that is 12 m wide.
    stops = range(0, 601, 200)
    lines = [[(x, 0) for x in stops], [(x, 12) for x in stops][::-1], [(x, 200) for x in stops]]
    lines += [[(x, 0), (x, 12), (x, 200)] for x in stops]
    tags = {"highway": ["primary"] * 7, "oneway": ["yes"] * 2 + ["no"] * 5, "direction": ["N"] * 7}
    streets = user.add(save(make_layer(lines, **tags), f"{tmp_path}/streets.gpkg"))
    panel = user.open("Holes")
    user.press_run(panel, "findgaps")
    assert panel.summary.text() == "Gaps: 3" and "Walking" in panel.intake.text()
    intake, tasks = panel.intake.text(), []
    QgsApplication.taskManager().taskAdded.connect(tasks.append)
    user.press_run(panel)
    QgsApplication.taskManager().taskAdded.disconnect(tasks.append)
    assert len(tasks) == 1 and panel.intake.text() == intake
    with edit(streets):
        streets.deleteFeature(5)
    user.press_run(panel)
    assert panel.summary.text() == "Gaps: 2"
    panel.form.settings["simplify"].setChecked(False)
    user.press_run(panel)
    assert panel.summary.text() == "Gaps: 4"
    user.add(make_layer(lines, **tags))
    form = user.find(panel, "findholes")
    form.settings["MODE"].setCurrentText("Driving")
    holes = user.press_run(panel).layer("OUTPUT_HOLES")
    assert "Simplified" in panel.intake.text() and set(column(holes, "direction")) == {"both"}


@in_desktop
def test_the_map_shows_the_result_that_is_clicked_and_no_river_among_motifs(user, tmp_path):
    def drawn():
        nodes = user.project.layerTreeRoot().findLayers()
        return {node.name() for node in nodes if node.isVisible()} - {"streets"}

    user.add(f"{write_extract(Path(tmp_path) / 'town.osm')}|layername=lines")
    holes = user.open("Holes")
    user.run(holes, "findgaps")
    user.press_run(holes, "bestconnections")
    links = {"Best connections", "Buildings", "Obstacles"}
    assert drawn() == {"Gaps", *links}
    assert any("few buildings (2)" in text for text in holes.notices.warnings)
    motifs = user.open("Motifs")
    user.run(motifs)
    assert drawn() == {"Lines with motifs"}
    user.click_row(user.open("Holes").view, 0)
    assert drawn() == {"Lines with motifs", *links}
    holes.picker.setCurrentIndex(1)
    user.click_row(user.open("Motifs").view, 0)
    assert drawn() == {"Lines with motifs", *links} and motifs.highlighter.bands
    user.click_bar(user.open("Holes").chart, holes.chart.bars[0].label)
    assert drawn() == {"Gaps", *links}


@in_desktop
def test_a_slip_in_the_drawing_of_openstreetmap_is_not_offered_as_a_link(user):
    # The street along the top stops 3 m short of the one that it would meet.
    lines = [[(0, 300), (0, 0), (300, 0), (300, 300)], [(0, 300), (297, 300)]]
    user.add(make_layer(lines, highway=["residential"] * 2))
    panel = user.open("Holes")
    user.press_run(panel, "bestconnections")
    assert "3" not in [row[1] for row in shown(panel.view)]
    panel.form.choices.change({"ASSUME_MENDED": False})
    user.press_run(panel)
    assert shown(panel.view)[0][1] == "3"


@pytest.mark.skipif(not COMPILED, reason="needs numba")
@in_desktop
def test_no_cure_fills_the_project_with_millions_of_polygons(user):
    user.add(grid(8))  # It has 1,743,247 holes.
    panel = user.open("Holes")
    form = user.find(panel, "findholes")
    form.choices.change({"NODES": 0, "MAX_SIZE": 0})
    user.click(form.run_button, wait=False)
    assert "Press Run" not in panel.advice.text()
    user.settle()
    assert "more than 1,000,000 holes" in form.note.text() and "Press Run" in panel.advice.text()


@in_desktop
def test_the_lines_that_no_bar_counts_are_named(user):
    square = [[(0, 0), (90, 0)], [(90, 0), (90, 90)], [(90, 90), (0, 90)], [(0, 90), (0, 0)]]
    user.add(make_layer([*square, [(0, 0), (-50, 0)]], name=["Ring"] * 4 + [None]))
    panel = user.open("Holes")
    user.run(panel, "findholes")
    assert panel.summary.text() == "Lines: 5 (1 on no hole or left out)"
    assert panel.chart.bars[0].height == 4 and shown(panel.view)[-1][0] == "(no name)"


@pytest.mark.parametrize("saved", SAVED, ids=lambda file: f"{file.parent.name}/{file.name}")
@in_desktop
def test_a_project_that_the_docks_of_a_release_saved_opens_whole(user, tmp_path, saved):
    save(grid(3), f"{tmp_path}/streets.gpkg")
    assert user.project.read(shutil.copy(saved, tmp_path))
    results = [one for one in user.project.mapLayers().values() if one.name() != "streets"]
    assert len(results) == 6 and all(one.isValid() and not one.isTemporary() for one in results)
    assert shown(user.open("Motifs").view)[0][:2] == ["Corner", "16"]
    panel = user.open("Holes")
    assert panel.summary.text() == "Gaps: 4"
    remembered = user.find(panel, "findgaps").settings["MIN_WIDTH"].value()
    assert remembered == (0 if "format1" in saved else 7)


def test_what_spoils_the_answer_comes_before_what_slows_it():
    warnings = ["numba did not load.", "Something else.", "Set NODES=1.", "Set MODE=4."]
    assert by_importance(warnings) == warnings[::-1]
