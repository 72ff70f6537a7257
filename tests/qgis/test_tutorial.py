"""The tutorials' steps work in a real desktop, and give the figures that they state."""

import runpy
from pathlib import Path

import dock_city
from dock_desktop import ROOT, in_desktop
from dock_extract import write_extract
from dock_tutorial import follow
from dock_user import shown


@in_desktop
def test_the_tutorial_states_what_the_docks_show(user, tmp_path):
    town = Path(tmp_path) / "streets.gpkg"
    runpy.run_path(str(ROOT / "scripts" / "town.py"))["write_town"](town)
    page = " ".join((ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8").split())
    wrong = [words for words in follow(user, town) if words not in page]
    assert wrong == [], wrong


@in_desktop
def test_from_an_extract_to_links_and_motifs_that_are_all_there_after_reopening(user, tmp_path):
    folder = Path(tmp_path) / "today"
    folder.mkdir()
    said = dock_city.follow(user, write_extract(folder / "town.osm"))
    # The fence and the river are lines of the extract too. The path cuts one block in two.
    assert "24 of 26 lines" in said["intake"] and len(said["gaps"]) == 2 * 18 + 1
    # The warehouses leave one way to the river, where the streets lie 143 m apart.
    assert "West 5" in said["link"] or "Avenue 3" in said["link"]
    assert "143 m long, crossing: water" in said["link"] and said["marks"] == 3
    assert said["motifs"][0][0] == "Corner" and "most like those of " in said["likeness"]
    layers = sorted(layer.name() for layer in user.project.mapLayers().values())
    assert layers.count("Buildings") == 1

    assert user.project.write(str(folder / "town.qgz"))
    user.iface.newProject(False)
    assert user.project.read(str(folder.rename(folder.with_name("tomorrow")) / "town.qgz"))
    user.settle()
    again = user.project.mapLayers().values()
    assert sorted(layer.name() for layer in again) == layers
    assert [one.name() for one in again if one.isTemporary() or not one.isValid()] == ["town"]
    assert shown(user.open("Motifs").view) == said["motifs"]
    holes = user.open("Holes")
    assert len(holes.results) == 3 and shown(holes.view) == said["links"] != []
    assert holes.form.settings["BARRIERS"].currentText() == "Buildings"
    assert holes.form.choices.changes() == {"RADIUS": 800}
    user.press_run(holes)
    assert holes.result.title.endswith("(3)") and shown(holes.view) == said["links"]
