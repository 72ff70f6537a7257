"""Draws docs/images/modes.png: a part of Harrisburg in each mode.

Run it with scripts/python.
"""

import sys
from pathlib import Path

from maps import panel, save_in_a_row
from qgis.core import QgsRectangle

from netpatterns.processing_provider.styles.renderers import Entry, categories
from netpatterns.processing_provider.styles.symbols import INK, RED, line

ROOT = Path(__file__).resolve().parents[2]
PART = QgsRectangle(-76.835, 40.248, -76.795, 40.278)


def main():
    sys.path.append(str(ROOT / "tests" / "support"))
    from qgis_support import run, start_qgis
    from real_data import data_file

    start_qgis()
    ways = run("importosm", "OUTPUT", INPUT=str(data_file("osm/harrisburg.osm.pbf")))["OUTPUT"]
    ways.renderer().setSymbol(line("#dddddd", 0.3))
    panels = []
    for mode, title in enumerate(("Walking", "Cycling", "Driving", "Streets"), 1):
        edges = run("buildnetwork", "OUTPUT", INPUT=ways, MODE=mode)["OUTPUT"]
        one_way = [Entry(None, line(RED, 0.25), "One way")] if mode in (2, 3) else []
        both = Entry("both", line(INK, 0.2), "Both ways")
        edges.setRenderer(categories("direction", [both, *one_way]))
        panels.append(panel(title, [edges, ways], 340, PART))
    save_in_a_row(panels, ROOT / "docs" / "images" / "modes.png")


if __name__ == "__main__":
    main()
