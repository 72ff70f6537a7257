"""Runs findholes and countmotifs through qgis_process, and draws and tells what they found.

An OpenStreetMap extract is imported first, and of OpenStreetMap's lines only the streets count.
"""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from pictures.maps import panel, save_in_a_row
from qgis.core import QgsApplication, QgsVectorLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QImage, QPainter
from town import write_town

from netpatterns.core.motifs.settings import RECOMMENDED
from netpatterns.core.network.osm.tags import has_tags
from netpatterns.processing_provider.styles import apply_style

ROOT = Path(__file__).resolve().parent.parent
#: For each algorithm, its outputs and their tables in the GeoPackage.
TABLES = {
    "findholes": {"OUTPUT": "holes", "OUTPUT_SIZES": "hole_sizes"},
    "countmotifs": {"OUTPUT": "motifs", "OUTPUT_CLASSES": "motif_classes"},
}
EXTRACT_ENDINGS = (".osm", ".pbf", ".osm.bz2", ".osm.gz")
#: The streets alone, with nodes at junctions and dead ends.
FOR_TAGS = {"MODE": 4, "NODES": 1}
CREDIT = "© OpenStreetMap contributors"


def run(algorithm: str, **parameters: object) -> dict:
    print(f"Running netpatterns:{algorithm} (the first run compiles, which takes some seconds)")
    command = [os.environ["QGIS_PROCESS"], "--json", "run", f"netpatterns:{algorithm}", "--"]
    command += [f"{name}={value}" for name, value in parameters.items()]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr.rpartition("ERROR:")[2].strip())
    answer = json.JSONDecoder().raw_decode(done.stdout[done.stdout.index("{") :])[0]
    intake = [line for line in answer["log"].get("info", []) if line.startswith("Took part")]
    for line in (*intake, *answer["log"].get("warning", [])):
        print(f"  {line}")
    return answer["results"]


def tables(algorithm: str, package: Path) -> dict[str, str]:
    quoted = str(package).replace("\\", "\\\\").replace("'", "\\'")
    return {
        output: f"ogr:dbname='{quoted}' table=\"{table}\" (geom)"
        for output, table in TABLES[algorithm].items()
    }


def styled_layers(package: Path) -> dict[str, QgsVectorLayer]:
    """The styles are also saved in the GeoPackage, so that its layers open as they are drawn."""
    layers = {}
    for algorithm, outputs in TABLES.items():
        for output, table in outputs.items():
            layer = layers[table] = QgsVectorLayer(f"{package}|layername={table}", table, "ogr")
            apply_style(layer, algorithm, output)
            layer.saveStyleToDatabase(table, "", True, "")
    return layers


def tell(results: dict, layers: dict[str, QgsVectorLayer]) -> None:
    print(f"\nThe network has {results['NODE_COUNT']:,} nodes and {results['EDGE_COUNT']:,} edges.")
    print(f"\nHoles of 4 to 12 nodes: {results['HOLE_COUNT']:,}")
    for row in layers["hole_sizes"].getFeatures():
        print(f"  {row['size']:>2} nodes {row['count']:>12,}")
    print(f"\nOccurrences of motifs of 3 nodes: {results['OCCURRENCE_COUNT']:,}")
    for row in sorted(layers["motif_classes"].getFeatures(), key=lambda row: -row["share"]):
        print(f"  {row['name']:<16}{row['share']:>7.1%}  {row['motif_cls']}")


def analyse(lines: str, package: Path, picture: Path) -> None:
    if lines.lower().endswith(EXTRACT_ENDINGS):
        lines = run("importosm", INPUT=lines, OUTPUT=package.with_name("highways.gpkg"))["OUTPUT"]
    tagged = has_tags(QgsVectorLayer(lines).fields().names())
    settings = {"INPUT": lines, **(FOR_TAGS if tagged else {})}
    results = run("findholes", **settings, **tables("findholes", package))
    results |= run("countmotifs", **settings | RECOMMENDED, **tables("countmotifs", package))
    layers = styled_layers(package)
    tell(results, layers)
    titles = {"holes": "Holes: the shortest way round", "motifs": "Motifs: the commonest pattern"}
    save_in_a_row([panel(title, [layers[name]]) for name, title in titles.items()], picture)
    if tagged:
        credit(picture)


def credit(picture: Path) -> None:
    image = QImage(str(picture))
    painter = QPainter(image)
    corner = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom
    painter.drawText(image.rect().adjusted(0, 0, -4, -2), corner, CREDIT)
    painter.end()
    image.save(str(picture))


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/demo", description=__doc__)
    parser.add_argument(
        "layer", nargs="?", help="a file of lines or an extract; else a made-up town"
    )
    parser.add_argument("--folder", type=Path, default=ROOT / "demo", help="where the results go")
    arguments = parser.parse_args()
    folder, lines = arguments.folder.resolve(), arguments.layer
    package, picture = folder / "results.gpkg", folder / "map.png"
    if lines is not None:
        file = Path(lines.partition("|")[0])
        if not file.exists():
            sys.exit(
                f"{file} does not exist; name lines or an extract, or none for a made-up town."
            )
        if file.resolve() == package:
            sys.exit(f"The results would overwrite {file}; choose another --folder.")
    folder.mkdir(parents=True, exist_ok=True)
    if lines is None:
        lines = str(folder / "streets.gpkg")
        write_town(Path(lines))
        print(f"Made a town with a grid quarter, an old quarter and a river: {lines}")
    application = QgsApplication([], True)
    application.initQgis()
    # Earlier results stay until the new ones are whole.
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        analyse(lines, Path(scratch) / package.name, Path(scratch) / picture.name)
        for file in Path(scratch).iterdir():
            file.replace(folder / file.name)
    print(f"\nStyled layers: {package}\nMap: {picture}")
    application.exitQgis()


if __name__ == "__main__":
    main()
