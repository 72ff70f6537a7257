"""Draws maps of hexagons: hexagons.png by the example model, gridness.png and form.png.

Run it with scripts/python. It needs the tests' data folder, whose streets are OpenStreetMap's.
"""

import gc
import sys
from pathlib import Path

import numpy as np
from maps import panel, save_in_a_row
from qgis.core import QgsCoordinateTransform, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QByteArray, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QFont, QImage, QPainter
from qgis.PyQt.QtSvg import QSvgRenderer

from netpatterns.core.form.report import polar_plot
from netpatterns.core.motifs.settings import RECOMMENDED
from netpatterns.processing_provider.styles import apply_style
from netpatterns.processing_provider.styles.symbols import INK, line

ROOT = Path(__file__).resolve().parents[2]
sys.path.append(str(ROOT / "tests" / "support"))
from qgis_support import column, run, start_qgis  # noqa: E402
from real_data import lines_file  # noqa: E402

TOWNS = {"portland": "Portland, Oregon", "porto_centre": "The centre of Porto"}
WIDTH = 560


def by_the_model(streets, width=400):
    output = "motifs:Hexagons"
    hexagons = run("gridlikeness", output, INPUT=streets, WIDTH=width)[output]
    apply_style(hexagons, "countmotifs", "OUTPUT_ZONES")
    return hexagons


def measured(streets, width, algorithm, output, **options):
    """Another algorithm on the model's hexagons."""
    zones = by_the_model(streets, width)
    zones = run("native:retainfields", "OUTPUT", INPUT=zones, FIELDS=["id"])["OUTPUT"]
    hexagons = run(algorithm, output, INPUT=streets, ZONES=zones, **options)[output]
    apply_style(hexagons, algorithm, output)
    return hexagons


def over_streets(title, streets, hexagons, coloured):
    """A map as large as the hexagons for which the expression ``coloured`` holds."""
    streets.renderer().setSymbol(line(INK, 0.08))
    streets.setOpacity(0.45)
    hexagons.selectByExpression(coloured)
    extent = hexagons.boundingBoxOfSelected()
    extent.grow(max(extent.width(), extent.height()) / 40)
    hexagons.removeSelection()
    to_streets = QgsCoordinateTransform(hexagons.crs(), streets.crs(), QgsProject.instance())
    return panel(title, [streets, hexagons], WIDTH, to_streets.transform(extent))


def polar_panel(title, streets):
    result = run("measureform", "OUTPUT_BEARINGS", INPUT=streets, NODES=1, MODE=4)
    plot = polar_plot(np.array(column(result["OUTPUT_BEARINGS"], "share")))
    image = QImage(300, 350, QImage.Format.Format_RGB32)
    image.fill(QColor("white"))
    painter, font = QPainter(image), QFont("DejaVu Sans")
    font.setPixelSize(15)
    painter.setFont(font)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    caption = f"{title}\nOrientation order {result['ORIENTATION_ORDER']:.2f}"
    painter.drawText(QRectF(0, 300, 300, 44), Qt.AlignmentFlag.AlignCenter, caption)
    QSvgRenderer(QByteArray(plot.encode())).render(painter, QRectF(0, 0, 300, 300))
    painter.end()
    return image


def save(panels, name):
    """In fewer colours, which makes the file a third as large."""
    target = ROOT / "docs" / "images" / name
    save_in_a_row(panels, target)
    flags = Qt.ImageConversionFlag.ThresholdDither
    QImage(str(target)).convertToFormat(QImage.Format.Format_RGB444, flags).save(str(target))


def main():
    start_qgis()
    model, gridness = [], []
    for name, title in TOWNS.items():
        streets = QgsVectorLayer(lines_file(name))
        model.append(over_streets(title, streets, by_the_model(streets), "motif_n >= 20"))
    for name, title, width, mode in (
        ("portland", "Portland, Oregon", 450, 4),
        ("copenhagen_bike_and_streets", "Copenhagen", 700, 0),
    ):
        streets = QgsVectorLayer(lines_file(name))
        zones = measured(streets, width, "countmotifs", "OUTPUT_ZONES", MODE=mode, **RECOMMENDED)
        gridness.append(over_streets(title, streets, zones, "motif_n >= 20"))
    towns = {**TOWNS, "mannheim_centre": "The centre of Mannheim"}
    order = "portland", "mannheim_centre", "porto_centre"
    save(model, "hexagons.png")
    save(gridness, "gridness.png")
    save([polar_panel(towns[name], lines_file(name)) for name in order], "form.png")


if __name__ == "__main__":
    main()
    gc.collect()  # Layers that outlive QGIS crash the interpreter as it ends.
