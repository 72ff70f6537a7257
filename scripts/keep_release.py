"""Saves what a user of this version would store into tests/released/VERSION, for later versions
to open: a project with its results, a census, a model, and a project that the docks saved. Run it
with scripts/python.
"""

from __future__ import annotations

import configparser
import sys
from pathlib import Path

from example_models.draft import Draft, given, kept, output_of
from qgis.core import QgsProject, QgsVectorLayer

from netpatterns.processing_provider.styles import apply_style

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT / "tests" / "support"))

import dock_release  # noqa: E402
from dock_desktop import Desktop  # noqa: E402
from qgis_support import grid_lines, make_layer, run, start_qgis  # noqa: E402

OUTPUTS = {
    "findholes": ["OUTPUT", "OUTPUT_HOLES", "OUTPUT_SIZES"],
    "countmotifs": ["OUTPUT", "OUTPUT_TYPES", "OUTPUT_CLASSES"],
}


def save_project(folder: Path) -> None:
    """The results of a grid of 3 x 3 nodes."""
    package, project = folder / "results.gpkg", QgsProject.instance()
    streets = make_layer(grid_lines(3), street=list("abcdef"))
    for algorithm, outputs in OUTPUTS.items():
        tables = {output: f"{algorithm}_{output}".lower() for output in outputs}
        places = {
            key: f"ogr:dbname='{package}' table=\"{name}\" (geom)" for key, name in tables.items()
        }
        run(algorithm, INPUT=streets, **places)
        for output, table in tables.items():
            layer = QgsVectorLayer(f"{package}|layername={table}", table, "ogr")
            apply_style(layer, algorithm, output)
            project.addMapLayer(layer)
    run("countmotifs", INPUT=streets, OUTPUT_JSON=str(folder / "census.json"))
    project.writeEntryBool("Paths", "/Absolute", False)
    project.write(str(folder / "project.qgs"))
    project.clear()
    (folder / "project_attachments.zip").unlink(missing_ok=True)


def save_model(folder: Path) -> None:
    draft = Draft("Grid to holes and motifs", "A user's own model.", "", "")
    draft.ask_as("netpatterns:gridnetwork", "ROWS", "COLUMNS")
    size = {name: given(name) for name in ("ROWS", "COLUMNS")}
    draft.step("grid", "netpatterns:gridnetwork", (0, 1), **size)
    lines = output_of("grid", "OUTPUT")
    sizes, classes = kept("OUTPUT_SIZES", "Sizes", "Sizes"), kept("OUTPUT_CLASSES", "All", "All")
    draft.step("holes", "netpatterns:findholes", (0, 2), [sizes], INPUT=lines, MAX_SIZE=0, NODES=2)
    draft.step("motifs", "netpatterns:countmotifs", (2, 2), [classes], INPUT=lines, MIRROR=True)
    (folder / "model.model3").write_text(draft.text(), encoding="utf-8")


if __name__ == "__main__":
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt")
    target = ROOT / "tests" / "released" / metadata["general"]["version"]
    if target.exists():
        sys.exit(f"{target} is kept already; raise the version in metadata.txt first.")
    target.mkdir()
    start_qgis()
    save_project(target)
    save_model(target)
    desktop = Desktop()
    desktop.call(dock_release.keep, str(target))
    desktop.close()
