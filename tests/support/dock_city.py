"""The steps of docs/your-city.md, for its test and for its pictures."""

from pathlib import Path

from dock_user import shown


def follow(user, extract, picture=lambda name: None):
    """From an extract to its gaps, links and motifs. Returns what the docks said of each."""
    name = Path(extract).name.partition(".")[0]
    lines = user.add(f"{extract}|layername=lines", name)
    user.zoom_to(lines)
    holes, said = user.open("Holes"), {}

    user.press_run(holes, "findgaps")
    for _ in range(2):
        user.click_head(holes.view.horizontalHeader(), 3)
    said["intake"], said["gaps"] = holes.intake.text(), shown(holes.view)
    picture("gaps")

    user.press_run(holes, "bestconnections")
    user.click_row(holes.view, 0)
    said["link"], said["marks"] = holes.hint.text(), len(holes.pointer.bands)
    picture("link")

    user.click(holes.form.more_button)
    user.fill(holes.form.dialog, RADIUS=800)
    user.click(holes.form.dialog.run_button)
    said["links"] = shown(holes.view)

    motifs = user.open("Motifs")
    user.press_run(motifs)
    user.zoom_to(lines)
    said["likeness"], said["motifs"] = motifs.likeness.text(), shown(motifs.view)
    picture("motifs")
    return said
