"""The Holes dock, worked with mouse and keys in a real desktop."""

from collections import Counter

import pytest
from dock_desktop import in_desktop
from dock_results import from_toolbox, grid, many_holes, u_shape
from dock_user import shown
from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsGeometry, QgsPointXY
from qgis.PyQt.QtCore import Qt
from qgis_support import column, make_layer, save
from real_data import expected, lines_file


def heights(panel):
    return {bar.label: bar.height for bar in panel.chart.bars if bar.height}


def is_drawn(user, layer):
    return user.project.layerTreeRoot().findLayer(layer.id()).isVisible()


@in_desktop
def test_a_run_charts_the_sizes_and_a_bar_filters_the_map(user):
    user.add(grid(4))
    panel = user.open("Holes")
    result = user.run(panel, "findholes")
    holes = result.layer("OUTPUT_HOLES")
    lines = result.layer("OUTPUT")
    assert result.title == "Holes of streets" and panel.summary.text() == "Lines: 24"
    assert heights(panel) == {"4": 24} and is_drawn(user, lines) and not is_drawn(user, holes)
    legend = lines.renderer().legendSymbolItems()
    assert panel.chart.bars[0].colour.name() == legend[0].symbol().color().name()

    user.show(panel, "Holes")
    # The 4 x 4 grid has 24 holes (OEIS A360196).
    assert heights(panel) == {"4": 9, "8": 4, "10": 4, "12": 7}
    assert panel.summary.text() == "Holes: 24" and shown(panel.view)[0][3] == "90,000"
    assert is_drawn(user, holes) and not is_drawn(user, lines)
    legend = holes.renderer().legendSymbolItems()
    assert [bar.colour.name() for bar in panel.chart.bars[:3]] == [
        item.symbol().color().name() for item in legend[:3]
    ]

    user.click_bar(panel.chart, "8")
    assert column(holes, "size") == [8] * 4 and is_drawn(user, holes)
    assert [row[1:] for row in shown(panel.view)] == [["8", "800", "40,000"]] * 4
    user.click_bar(panel.chart, "4")
    assert column(holes, "size") == [4] * 9 and panel.summary.text() == "Holes: 9 of 24"
    user.click_bar(panel.chart, "4")
    assert holes.subsetString() == ""

    user.click_bar(panel.chart, "8")
    user.show(panel, "Lines")
    assert holes.subsetString() == "" and is_drawn(user, lines) and not is_drawn(user, holes)


@in_desktop
def test_lines_with_equal_holes_are_listed_longest_first_and_by_name(user):
    corners = [(0, 0), (300, 0), (200, 100), (0, 100), (0, 0)]
    sides = [list(side) for side in zip(corners, corners[1:])]
    user.add(make_layer(sides, name=["Quay", "brow", None, "Alley"]))
    panel = user.open("Holes")
    user.run(panel, "findholes")
    listed = [["Quay", "300"], ["(no name)", "200"], ["brow", "141"], ["Alley", "100"]]
    assert [row[:2] for row in shown(panel.view)] == listed
    panel.view.sortByColumn(0, Qt.SortOrder.AscendingOrder)
    assert [row[0] for row in shown(panel.view)] == ["Alley", "brow", "Quay", "(no name)"]


@in_desktop
def test_the_list_sorts_and_a_row_leads_to_its_hole_in_another_crs(user):
    user.add(grid(4))
    panel = user.open("Holes")
    holes = user.run(panel, "findholes").layer("OUTPUT_HOLES")
    user.show(panel, "Holes")
    user.project.setCrs(QgsCoordinateReferenceSystem("EPSG:4326"))
    orders = []
    for _ in range(2):
        user.click_head(panel.view.horizontalHeader(), 3)
        orders.append([int(row[3].replace(",", "")) for row in shown(panel.view)])
    areas = sorted(map(round, column(holes, "area")))
    assert sorted(orders) == [areas, areas[::-1]]

    user.click_row(panel.view, 20)
    hole = next(holes.getFeatures(f"hole_id = {shown(panel.view)[20][0]}")).geometry()
    hole.transform(QgsCoordinateTransform(holes.crs(), user.project.crs(), user.project))
    box, view = hole.boundingBox(), user.canvas.extent()
    assert view.contains(box) and min(view.width(), view.height()) < 3 * box.width()
    assert panel.pointer.bands[0].asGeometry().boundingBox() == box
    user.dock("Holes").close()
    assert panel.pointer.bands == []


@in_desktop
def test_a_click_on_the_map_lists_the_holes_around_it(user):
    streets = user.add(grid(4))
    panel = user.open("Holes")
    holes = user.run(panel, "findholes").layer("OUTPUT_HOLES")
    user.show(panel, "Holes")
    user.zoom_to(streets, 1.5)
    tool = user.canvas.mapTool()
    user.click(panel.place_button)
    user.click_map(50, 150)
    point = QgsGeometry.fromPointXY(QgsPointXY(50, 150))
    around = [one["hole_id"] for one in holes.getFeatures() if one.geometry().contains(point)]
    assert 1 < len(around) < 24
    assert sorted(int(row[0]) for row in shown(panel.view)) == sorted(around)
    user.click_bar(panel.chart, "4")
    assert panel.summary.text() == "Holes here: 1"
    user.click_bar(panel.chart, "4")
    assert len(shown(panel.view)) == len(around)
    user.click_map(-40, 150)
    assert shown(panel.view) == [] and "none at this place" in panel.hint.text()
    user.click(panel.place_button)
    assert len(shown(panel.view)) == 24 and user.canvas.mapTool() is tool


@in_desktop
def test_gaps_and_connections_are_listed_and_earlier_results_stay_at_hand(user):
    user.add(u_shape())
    panel = user.open("Holes")
    gaps = user.run(panel, "findgaps").layer("OUTPUT_GAPS")
    assert [row[2] for row in shown(panel.view)] == ["70,000"]
    user.click_bar(panel.chart, panel.chart.bars[0].label)
    assert gaps.subsetString() and gaps.featureCount() == 1
    user.run(panel, "bestconnections", COUNT=1, MAX_LENGTH=110)
    assert [row[:3] for row in shown(panel.view)] == [["1", "100", "500"]]
    assert gaps.subsetString() == "" and is_drawn(user, gaps)
    panel.picker.setCurrentIndex(panel.picker.findText("Gaps of streets"))
    assert panel.summary.text() == "Gaps: 1"
    user.run(panel, "findgaps", MIN_AREA=80_000)
    assert panel.result.title == "Gaps of streets (2)" and not is_drawn(user, gaps)
    assert "None were found" in panel.hint.text()
    newer = panel.layer
    panel.picker.setCurrentIndex(panel.picker.findText("Gaps of streets"))
    assert is_drawn(user, gaps) and not is_drawn(user, newer)


@in_desktop
def test_each_bar_of_a_range_keeps_as_many_features_as_it_counts(user):
    widths = [0.0, 1.0, 2.5, 5.0, 10.0, 10.000001, 20.0, 50.0, 99.0, 100.0, 1e6, None]
    square, count = "POLYGON((0 0,1 0,1 1,0 0))", len(widths)
    columns = {"gap_id": range(count), "width": widths, "area": widths, "detour": widths}
    gaps = user.add(make_layer([square] * count, "Polygon", **columns))
    panel = user.open("Holes")
    assert sum(heights(panel).values()) == count - 1 and shown(panel.view)[-1][1] == "\N{EN DASH}"
    for label, height in heights(panel).items():
        user.click_bar(panel.chart, label)
        assert gaps.featureCount() == len(shown(panel.view)) == height


@in_desktop
def test_results_of_the_toolbox_show_with_whatever_layers_are_left(user):
    panel = user.open("Holes")
    made = from_toolbox(user, "findholes", grid(4), "OUTPUT", "OUTPUT_HOLES", "OUTPUT_SIZES")
    user.show(panel, "Holes")
    assert len(panel.results) == 1 and panel.summary.text() == "Holes: 24"
    user.project.removeMapLayer(made["OUTPUT_HOLES"])
    user.settle()
    assert panel.summary.text() == "Lines: 24"
    user.project.removeMapLayer(made["OUTPUT"])
    user.settle()
    assert heights(panel) == {"4": 9, "8": 4, "10": 4, "12": 7}
    user.project.removeMapLayer(made["OUTPUT_SIZES"])
    user.settle()
    assert not panel.contents.isVisible() and "Add a line layer" in panel.advice.text()


@in_desktop
def test_the_users_own_filter_and_edits_are_respected(user, tmp_path):
    holes = user.add(save(many_holes(90), f"{tmp_path}/holes.shp"))
    panel = user.open("Holes")
    holes.setSubsetString("hole_id <= 9 OR hole_id > 81")
    user.settle()
    assert panel.summary.text() == "Holes: 18"
    user.click_bar(panel.chart, "5")
    assert column(holes, "hole_id") == [2, 83]
    user.click(panel.all_button)
    assert holes.subsetString() == "hole_id <= 9 OR hole_id > 81"

    holes.setSubsetString("")
    holes.startEditing()
    holes.deleteFeature(0)
    user.settle()
    user.click_bar(panel.chart, "4")
    assert panel.summary.text() == "Holes: 9 of 89" and "being edited" in panel.hint.text()
    holes.rollBack()
    user.settle()
    assert panel.summary.text() == "Holes: 90"


@in_desktop
def test_a_large_result_is_read_in_the_background_and_may_vanish_meanwhile(user):
    panel = user.open("Holes")
    holes = many_holes(9000)
    doomed = user.project.addMapLayer(holes.clone())
    panel.refresh()
    assert panel.reader.busy and "Reading" in panel.advice.text()
    user.project.removeMapLayer(doomed)
    user.settle()
    assert panel.result is None
    user.add(holes)
    assert heights(panel) == {str(size): n for size, n in Counter(column(holes, "size")).items()}


@in_desktop
def test_the_keyboard_does_it_all(user):
    streets = user.add(grid(4))
    panel = user.open("Holes")
    user.run(panel, "findholes")
    panel.form.layers.setFocus()
    user.press(*["Tab"] * 5, "Return")
    holes = panel.result.layer("OUTPUT_HOLES")
    assert panel.result.title == "Holes of streets (2)"
    user.press("Tab", "Tab", "Down", "Tab", "End", "Left", "Left", "Space")
    assert column(holes, "size") == [10] * 4 and panel.chart.accessibleDescription() == "10: 4"
    user.press("Escape", "Tab", "Tab", "Tab", "Down")
    assert holes.featureCount() == 24 and panel.pointer.bands
    user.zoom_to(streets)
    user.press("Backtab", "Backtab", "Space", "Return")
    assert panel.summary.text().startswith("Holes here: ") and shown(panel.view)
    user.press("Escape")
    assert not panel.place_button.isChecked()


@pytest.fixture
def espinho():
    return lines_file("espinho"), expected()["espinho"]["NODES=0"]["holes_by_size_up_to_12"]


@in_desktop
def test_espinho_has_its_holes(user, espinho):
    user.add(espinho[0])
    panel = user.open("Holes")
    user.run(panel, "findholes")
    user.show(panel, "Holes")
    assert heights(panel) == espinho[1]
