"""Draws docs/images/connections.png: links that the one-step model finds, on their surroundings.

Run it with scripts/python. It needs the tests' data folder, whose extracts are OpenStreetMap's.
"""

import math
import sys
from pathlib import Path

from maps import panel, save_in_a_row
from qgis.core import QgsRectangle, QgsSingleSymbolRenderer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QImage

from netpatterns.processing_provider.styles import apply_style
from netpatterns.processing_provider.styles.symbols import line

ROOT = Path(__file__).resolve().parents[2]
TARGET = ROOT / "docs" / "images" / "connections.png"
#: The extract, and the ranks of the links that are shown.
MAPS = {"harrisburg": (3, 4), "north_bayreuth": (2,)}
SURROUNDINGS = ("OUTPUT", "OUTPUT_OBSTACLES", "OUTPUT_BUILDINGS")


def main():
    sys.path.append(str(ROOT / "tests" / "support"))
    from qgis_support import run, start_qgis
    from real_data import DATA

    start_qgis()
    panels = []
    for name, ranks in MAPS.items():
        extract = str(DATA / "osm" / f"{name}.osm.pbf")
        around = run("importosm", *SURROUNDINGS, INPUT=extract)
        found = run("osmtolinks", "links:Links", "links:Before", INPUT=extract)
        links, before = found["links:Links"], found["links:Before"]
        for output in SURROUNDINGS:
            apply_style(around[output], "importosm", output)
        around["OUTPUT"].setRenderer(QgsSingleSymbolRenderer(line("#999999", 0.25)))
        apply_style(before, "bestconnections", "OUTPUT_BEFORE")
        apply_style(links, "bestconnections", "OUTPUT")
        links.setRenderer(QgsSingleSymbolRenderer(line("#04246b", 1.4)))
        for rank in ranks:
            for layer in (links, before):
                layer.setSubsetString(f'"rank" = {rank}')
            link, way = next(links.getFeatures()), next(before.getFeatures())
            middle = way.geometry().boundingBox().center()
            width = 0.005 / math.cos(math.radians(middle.y()))
            extent = QgsRectangle.fromCenterAndSize(middle, width, 0.005)
            title = f"{link['length']:.0f} m in place of {link['before']:,.0f} m"
            layers = [links, before, *map(around.get, SURROUNDINGS)]
            gutter = QImage(24, 1, QImage.Format.Format_RGB32)
            gutter.fill(Qt.GlobalColor.white)
            panels += [panel(title, layers, 360, extent), gutter]
    save_in_a_row(panels[:-1], TARGET)
    flags = Qt.ImageConversionFlag.ThresholdDither
    QImage(str(TARGET)).convertToFormat(QImage.Format.Format_RGB444, flags).save(str(TARGET))


if __name__ == "__main__":
    main()
