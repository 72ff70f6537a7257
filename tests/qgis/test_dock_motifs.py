"""The Motifs dock, worked with mouse and keys in a real desktop."""

import math
from pathlib import Path
from xml.etree import ElementTree

from dock_desktop import in_desktop
from dock_results import from_toolbox, grid, having, many_types, selected, u_shape
from dock_user import shown
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtGui import QImage
from qgis.PyQt.QtWidgets import QApplication, QLineEdit
from qgis_support import grid_lines, make_layer, rows, save

CORNER, BLUE = "123011100100", "#0072b2"
#: Ferreira's 22 occurrences of the 3 x 3 grid: four corners in each block, and six rows.
SMALL_GRID = [["Corner", "16", "72.7%"], ["Straight", "6", "27.3%"]]


def mixed():
    """A corner, and apart from it a chain that runs through its box."""
    sides = [[(0, 0), (0, 90)], [(0, 90), (90, 90)], [(200, 0), (220, 10)], [(220, 10), (290, 90)]]
    return make_layer(sides)


def colours(image):
    return {
        image.pixelColor(x, y).name() for x in range(image.width()) for y in range(image.height())
    }


@in_desktop
def test_a_run_draws_the_classes_which_open_to_their_types(user):
    user.add(grid(3))
    panel = user.open("Motifs")
    user.run(panel)
    assert shown(panel.view) == SMALL_GRID and panel.summary.text() == "Motifs: 22. Classes: 2."
    corner = panel.model.index(0, 0)
    assert [row[1] for row in shown(panel.view, corner)] == ["4"] * 4
    for cell in (corner, panel.model.index(0, 2)):
        assert BLUE in colours(panel.view.viewport().grab(panel.view.visualRect(cell)).toImage())
    user.click_head(panel.view.header(), 0)
    first = shown(panel.view)
    user.click_head(panel.view.header(), 0)
    assert sorted([first, shown(panel.view)]) == [SMALL_GRID, SMALL_GRID[::-1]]
    for title, wanted in (("Label", SMALL_GRID[::-1]), ("Count", SMALL_GRID)):
        panel.view.sortByColumn(2, panel.view.header().sortIndicatorOrder())
        menu = panel.sort_button.menu()
        menu.aboutToShow.emit()
        next(action for action in menu.actions() if action.text() == title).trigger()
        assert shown(panel.view) == wanted


@in_desktop
def test_a_class_selects_its_features(user):
    user.add(mixed())
    panel = user.open("Motifs")
    lines = user.run(panel).layer("OUTPUT")
    for row, (name, *_) in enumerate(shown(panel.view)):
        user.click_row(panel.view, row)
        assert selected(lines) == {"Corner": [1, 2], "Through": [3, 4]}[name]
        assert panel.hint.text().startswith("Selected: 2") and panel.highlighter.bands
    lines.selectByIds([1])
    assert panel.highlighter.bands == []
    user.click_row(panel.view, 0)
    user.project.removeMapLayer(lines)
    user.settle()
    assert panel.highlighter.bands == []
    user.click_row(panel.view, 0)
    assert panel.next_button.isEnabled()


@in_desktop
def test_the_list_and_the_legend_tell_the_straight_classes_apart(user):
    street = [[(0, 0), (40, 1)], [(40, 1), (100, 0)]]
    hairpin = [[(0, 50), (100, 50)], [(100, 50), (30, 52)]]
    triangle = [[(0, 90), (40, 93)], [(40, 93), (100, 90)], [(100, 90), (0, 90)]]
    user.add(make_layer(street + hairpin + triangle))
    panel = user.open("Motifs")
    lines = user.run(panel, FLAT=0.1).layer("OUTPUT")
    legend = {entry.value(): entry.label() for entry in lines.renderer().categories()}
    found = {}
    for row, (name, *_) in enumerate(shown(panel.view)):
        user.click_row(panel.view, row)
        found[name] = selected(lines)
        assert legend[panel.model.entry(panel.model.index(row, 0)).label] == name
    assert found == {"Straight": [1, 2], "Straight hairpin": [3, 4], "Straight triangle": [5, 6, 7]}


@in_desktop
def test_larger_classes_that_share_a_name_have_the_legends_numbers(user):
    user.add(grid(4))
    panel = user.open("Motifs")
    lines = user.run(panel, SIZE=5).layer("OUTPUT")
    legend = {one.value(): one.label() for one in lines.renderer().categories() if one.value()}
    model, names = panel.model, [row[0] for row in shown(panel.view)]
    listed = {model.entry(model.index(row, 0)).label: name for row, name in enumerate(names)}
    assert legend.items() <= listed.items() and any(name[-1] == "2" for name in legend.values())


@in_desktop
def test_long_labels_that_differ_in_the_last_digits_stay_apart(user):
    panel = user.open("Motifs")
    lines = from_toolbox(user, "countmotifs", grid(4), "OUTPUT", "OUTPUT_TYPES", SIZE=5)["OUTPUT"]
    found = 0
    for row in range(panel.model.rowCount()):
        user.click_row(panel.view, row)
        label = panel.model.entry(panel.model.index(row, 0)).label
        assert selected(lines) == having(lines, "motif_cls", label)
        found += len(selected(lines))
    assert found == lines.featureCount()


@in_desktop
def test_next_and_previous_step_through_real_occurrences(user):
    user.add(grid(3))
    panel = user.open("Motifs")
    user.run(panel)
    assert not panel.next_button.isEnabled()
    user.click_row(panel.view, 0)
    seen = []
    for _ in range(17):
        user.click(panel.next_button)
        shape = panel.pointer.bands[0].asGeometry()
        box = shape.boundingBox()
        assert (shape.length(), box.width(), box.height()) == (200, 100, 100)
        assert user.canvas.extent().contains(box)
        seen.append(shape.asWkt())
    assert len(set(seen)) == 16 and seen[0] == seen[16]
    user.click(panel.previous_button)
    assert panel.hint.text() == "Example 16 of 16."

    panel.view.setFocus()
    user.press("Right", "Down", "Period", "Period", "Period", "Comma")
    assert panel.hint.text() == "Example 2 of 4."


@in_desktop
def test_two_fingerprints_stand_side_by_side_if_their_settings_agree(user):
    panel = user.open("Motifs")
    user.add(u_shape(), "<b>ring</b>")
    user.run(panel)
    user.add(grid(3), "grid")
    user.run(panel)
    panel.second.setCurrentIndex(1)
    user.settle()
    assert panel.model.heads[1:] == ["grid", "<b>ring</b>"]
    assert shown(panel.view) == [["Corner", "72.7%", "100.0%"], ["Straight", "27.3%", "0.0%"]]
    middle = (16 / 22 + 1) / 2
    divergence = (16 / 22 * math.log2(16 / 22 / middle) + 6 / 22 + math.log2(1 / middle)) / 2
    assert f"{math.sqrt(divergence):.2f}" in panel.summary.text()

    other = panel.results[1]
    user.run(panel, SIZE=4)
    assert (
        "“Nodes in a motif” (SIZE) differs" in panel.hint.text() and panel.model.heads[1] == "Count"
    )
    panel.picker.setCurrentIndex(1)
    user.settle()
    assert panel.model.heads[1] == "grid"
    user.project.removeMapLayers(list(other.layer_ids.values()))
    user.settle()
    assert shown(panel.view) == SMALL_GRID


@in_desktop
def test_the_first_run_places_a_turned_grid_above_the_cities_and_refuses_other_settings(user):
    panel = user.open("Motifs")
    turned = [[(0.8 * x - 0.6 * y, 0.6 * x + 0.8 * y) for x, y in line] for line in grid_lines(12)]
    user.add(make_layer(turned), "turned")
    user.press_run(panel)
    ((name, placement),) = panel.scale.placements
    assert name == "turned" and placement.gridness > 0.95
    assert "above even" in panel.scale.toolTip() and "OpenStreetMap" in panel.likeness.text()

    panel.form.settings["ALIGN_RADIUS"].setValue(0)
    user.press_run(panel)
    panel.second.setCurrentIndex(1)
    user.settle()
    assert "(ALIGN_RADIUS) differs" in panel.hint.text() and not panel.scale.isVisible()
    assert panel.summary.text() == "Not compared." and "ALIGN" in panel.notices.text.text()
    user.click(panel.notices.cure)
    assert len(panel.scale.placements) == 2 and panel.summary.text().startswith("Distance: 0.00")


@in_desktop
def test_it_saves_a_picture_and_the_gallery(user, tmp_path):
    folder = Path(tmp_path)
    user.add(grid(3), "a & b")
    panel = user.open("Motifs")
    user.run(panel)

    def type_name():
        dialog = QApplication.activeModalWidget()
        dialog.findChild(QLineEdit).setText(str(folder / "saved"))
        dialog.accept()

    for action in panel.save_button.menu().actions():
        QTimer.singleShot(0, type_name)
        action.trigger()
        user.settle()
    assert BLUE in colours(QImage(str(folder / "saved.png")).scaledToWidth(300))
    page = (folder / "saved.html").read_text()
    assert "<title>Motifs of a &amp; b</title>" in page and CORNER in page
    panel.save_picture(folder / "saved.svg")
    words = set(map(str.strip, ElementTree.parse(folder / "saved.svg").getroot().itertext()))
    assert {"a & b", "Corner", CORNER, "16", "72.7%"} <= words
    panel.save_picture(folder / "absent" / "saved.png")
    assert "could not be written" in panel.hint.text()
    panel.save_picture(folder / "saved.jpg")
    assert ".png or .svg" in panel.hint.text() and len(list(folder.iterdir())) == 3


@in_desktop
def test_any_one_layer_of_a_result_shows_also_from_another_format(user, tmp_path):
    panel = user.open("Motifs")
    endings = {"OUTPUT": "shp", "OUTPUT_NODES": "geojson", "OUTPUT_EXAMPLES": "gpkg"}
    endings |= {"OUTPUT_TYPES": "csv", "OUTPUT_CLASSES": "gpkg"}
    made = from_toolbox(user, "countmotifs", mixed(), *endings, CELLS=3)
    assert len(panel.results) == 1
    names = sorted(row["name"].capitalize() for row in rows(made["OUTPUT_CLASSES"]))
    files = [save(made[name], f"{tmp_path}/{name}.{endings[name]}") for name in endings]
    for file, count in zip(files, "23111"):
        user.project.removeAllMapLayers()
        layer = user.add(file)
        assert sorted(shown(panel.view)) == [[name, count, "50.0%"] for name in names]
        assert panel.model.sheet.settings.cells == 3
        user.click_row(panel.view, 0)
        assert panel.next_button.isEnabled() == layer.isSpatial()


@in_desktop
def test_a_sampled_census_says_so_and_gives_its_errors(user):
    panel = user.open("Motifs")
    tables = ("OUTPUT_TYPES", "OUTPUT_CLASSES")
    made = from_toolbox(user, "countmotifs", grid(9), *tables, SAMPLE_RATE=0.5, SEED=1)
    first = rows(made["OUTPUT_CLASSES"])[0]
    assert "about" in panel.summary.text() and first["count_err"] > 1
    tip = panel.model.index(0, 1).data(Qt.ItemDataRole.ToolTipRole)
    assert f"Standard error: {first['count_err']:.0f}<" in tip


@in_desktop
def test_many_classes_come_a_page_at_a_time(user):
    panel = user.open("Motifs")
    user.add(many_types(3000))
    assert panel.model.rowCount() < 3000 and shown(panel.view)[0][1] == "3,000"
    for _ in range(6):
        panel.view.scrollToBottom()
        user.settle()
    assert [row[1].replace(",", "") for row in shown(panel.view)] == [*map(str, range(3000, 0, -1))]


@in_desktop
def test_lines_without_a_motif_and_a_damaged_table_get_advice(user):
    panel = user.open("Motifs")
    user.add(make_layer([[(0, 0), (100, 0)]]))
    user.run(panel)
    assert "No motif was found" in panel.advice.text()
    table = user.add(many_types(3))
    table.startEditing()
    table.changeAttributeValue(1, table.fields().indexOf("count"), None)
    table.commitChanges()
    user.settle()
    assert "run 'Count motifs' again" in panel.advice.text() and not panel.contents.isVisible()
