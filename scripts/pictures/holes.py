"""Draws docs/images/holes.png, a hole beside a gap, and gaps.png, the gaps of Copenhagen.

Run it with scripts/python. The second picture needs the data folder of the tests.
"""

import sys
from pathlib import Path

import shapely
from maps import panel
from qgis.core import (
    QgsNullSymbolRenderer,
    QgsPalLayerSettings,
    QgsRectangle,
    QgsTextFormat,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QImage, QPainter, QPen, QPolygonF

from netpatterns.core import find_gaps, from_lines, iter_holes
from netpatterns.processing_provider.styles import apply_style

ROOT = Path(__file__).resolve().parents[2]
IMAGES = ROOT / "docs" / "images"
PANEL, MARGIN, CAPTION = 300, 24, 62
BLUE, RUST, INK = "#1f6fb5", "#c8500a", "#222222"
STREETS = [
    *([(x, y) for x in range(4)] for y in (0, 2)),
    [(0, 1), (1, 1), (2, 1)],
    *([(x, y) for y in range(3)] for x in (0, 1, 2)),
    [(3, 0), (3, 2)],
    [(3, 0), (2.55, 0.8)],
    [(0, 2), (0.5, 2.7), (1, 2)],
]
PLACES = {
    "The Lakes": (12.5625, 55.6845),
    "Harbour": (12.5710, 55.6655),
    "Railway yards": (12.5470, 55.6605),
    "Old town": (12.5760, 55.6800),
}


class Sketch:
    """One panel: shapes first, then the streets over them."""

    def __init__(self, painter, network, column):
        self.painter, self.network, self.left = painter, network, column * PANEL

    def outline(self, points):
        scale = (PANEL - 2 * MARGIN) / 3
        places = [(self.left + MARGIN + x * scale, MARGIN + (2.7 - y) * scale) for x, y in points]
        return QPolygonF([QPointF(*place) for place in places])

    def area(self, points, colour):
        self.painter.setPen(Qt.PenStyle.NoPen)
        self.painter.setBrush(QColor(colour).lighter(215))
        self.painter.drawPolygon(self.outline(points))

    def line(self, points, colour, width, style=Qt.PenStyle.SolidLine):
        self.painter.setPen(QPen(QColor(colour), width, style, Qt.PenCapStyle.RoundCap))
        self.painter.drawPolyline(self.outline(points))

    def streets(self):
        for street in STREETS:
            self.line(street, "#707070", 1.5)

    def finish(self, title, caption):
        painter, font = self.painter, self.painter.font()
        painter.setPen(QColor(INK))
        painter.setBrush(QColor(INK))
        for place in self.outline(self.network.coords):
            painter.drawEllipse(place, 3.5, 3.5)
        for row, text in enumerate((title, caption)):
            font.setBold(row == 0)
            font.setPixelSize(16 - 2 * row)
            painter.setFont(font)
            box = QRectF(self.left, PANEL - 30 + 24 * row, PANEL, 24)
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)


def hole_beside_gap():
    lines = from_lines([shapely.LineString(street) for street in STREETS])
    network = lines.network
    holes, gaps = list(iter_holes(network)), find_gaps(lines).gaps.geometry
    image = QImage(3 * PANEL, PANEL - 34 + CAPTION, QImage.Format.Format_RGB32)
    image.fill(QColor("white"))
    painter = QPainter(image)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    first, second, third = (Sketch(painter, network, column) for column in range(3))

    ring = next(hole for hole in holes if len(hole) == 8)
    first.streets()
    first.line(network.coords[[*ring, ring[0]]], BLUE, 5)
    first.finish(f"One of the {len(holes)} holes", "No edge joins two of its 8 nodes")

    second.streets()
    second.line([(0, 0), (2, 0), (2, 1), (0, 1), (0, 0)], "#9a9a9a", 5)
    second.line([(1, 0), (1, 1)], "#c4102c", 5)
    second.finish("Not a hole", "The red edge is a chord")

    for gap in shapely.buffer(gaps, -0.06, join_style="mitre"):
        third.area(shapely.get_coordinates(gap), RUST)
    third.streets()
    third.finish(f"All {len(gaps)} gaps", "No line cuts through them")
    painter.end()
    image.save(str(IMAGES / "holes.png"))


def copenhagen():
    from qgis_support import make_layer, run
    from real_data import lines_file

    streets = lines_file("copenhagen_bike_and_streets")
    gaps = run("findgaps", "OUTPUT_GAPS", INPUT=streets)["OUTPUT_GAPS"]
    apply_style(gaps, "findgaps", "OUTPUT_GAPS")
    names = make_layer(PLACES.values(), "Point", "EPSG:4326", name=list(PLACES))
    names.setRenderer(QgsNullSymbolRenderer())
    text = QgsTextFormat()
    text.setSize(9)
    text.buffer().setEnabled(True)
    labels = QgsPalLayerSettings()
    labels.fieldName, labels.placement = "name", QgsPalLayerSettings.Placement.OverPoint
    labels.setFormat(text)
    names.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    names.setLabelsEnabled(True)
    centre = QgsRectangle(12.535, 55.658, 12.605, 55.699)
    picture = panel("Gaps in central Copenhagen", [gaps, names], 600, centre)
    picture.convertToFormat(QImage.Format.Format_RGB555).save(str(IMAGES / "gaps.png"))


def main():
    sys.path.append(str(ROOT / "tests" / "support"))
    from qgis_support import start_qgis

    start_qgis()
    hole_beside_gap()
    copenhagen()


if __name__ == "__main__":
    main()
