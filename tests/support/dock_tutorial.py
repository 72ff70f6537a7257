"""The steps of docs/tutorial.md, for its test and for its pictures."""

from pathlib import Path

from dock_user import shown

#: In the town's own coordinates.
PARK, CORNER_BLOCK = (500_315, 5_500_675), (500_045, 5_500_045)


def follow(user, town, picture=lambda name: None):
    """Do the steps on the file ``town``, and return what the page must say of each."""
    streets = user.add(town)
    user.zoom_to(streets)
    said = [f"{streets.featureCount()} streets"]
    for step in (_gaps, _links, _holes, _motifs, _quarters):
        said += step(user, streets, picture)
    return said + _keep(user, Path(town).parent)


def _quoted(label):
    return f"“{label.text()}”"


def _gaps(user, streets, picture):
    panel = user.open("Holes")
    user.press_run(panel, "findgaps")
    said = [_quoted(panel.summary)]
    picture("gaps")
    user.click_row(panel.view, 0)
    assert panel.pointer.bands[0].asGeometry().boundingBox().contains(*PARK)
    _, width, area, _ = shown(panel.view)[0]
    said.append(f"the park, {width} m wide and {area} m²")
    for _ in range(2):
        user.click_head(panel.view.horizontalHeader(), 3)
    user.click_row(panel.view, 0)
    # Only the river reaches from one bridge to the other.
    assert panel.pointer.bands[0].asGeometry().boundingBox().height() > 800
    return [*said, f"the river, at {shown(panel.view)[0][3]} m"]


def _links(user, streets, picture):
    panel = user.open("Holes")
    user.press_run(panel, "bestconnections")
    bars = panel.chart.bars
    user.click_row(panel.view, 0)
    said = [_quoted(panel.hint), f"the second scores {bars[1].height:.0f}"]
    user.zoom_to(streets)
    picture("links")
    return said


def _holes(user, streets, picture):
    panel = user.open("Holes")
    user.press_run(panel, "findholes")
    picture("holes")
    user.show(panel, "Holes")
    said = [_quoted(panel.summary)]
    user.click_bar(panel.chart, "4")
    said.append(_quoted(panel.summary))
    user.click(panel.all_button)
    user.click(panel.place_button)
    user.click_map(*CORNER_BLOCK)
    said.append(_quoted(panel.summary))
    user.click(panel.place_button)
    return said


def _motifs(user, streets, picture):
    panel = user.open("Motifs")
    user.press_run(panel)
    name, _, share = shown(panel.view)[0]
    said = [_quoted(panel.summary), f"**{name}** leads with {share}"]
    said.append(f"gridness of {panel.scale.placements[0][1].gridness:.0%}")
    user.click_row(panel.view, [row[0] for row in shown(panel.view)].index("Through"))
    said.append(_quoted(panel.hint))
    picture("motifs")
    user.click(panel.next_button)
    return [*said, _quoted(panel.hint)]


def _quarters(user, streets, picture):
    panel = user.open("Motifs")
    for quarter in ("grid", "old town"):
        assert streets.setSubsetString(f"quarter = '{quarter}'")
        streets.setName(quarter)
        user.press_run(panel)
    panel.second.setCurrentIndex(panel.second.findText("Motifs of grid"))
    user.settle()
    rows = ["| " + " | ".join(row) + " |" for row in shown(panel.view)[:5]]
    return [_quoted(panel.summary), "| " + " | ".join(panel.model.heads) + " |", *rows]


def _keep(user, folder):
    panel = user.open("Motifs")
    before = shown(panel.view)
    panel.save_picture(folder / "quarters.png")
    assert (folder / "quarters.png").exists() and user.project.write(str(folder / "town.qgz"))
    user.iface.newProject(False)
    assert user.project.read(str(folder / "town.qgz"))
    user.settle()
    assert shown(panel.view)[0][0] == before[0][0]
    return [f"The Holes dock lists its {len(user.open('Holes').results)} results"]
