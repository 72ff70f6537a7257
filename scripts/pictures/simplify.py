"""Draws docs/images/simplify.png: a part of Liège before and after simplifying.

Run it with scripts/python.
"""

import sys
from pathlib import Path

from maps import panel, save_in_a_row
from qgis.core import QgsRectangle, QgsVectorLayer

from netpatterns.processing_provider.styles import apply_style
from netpatterns.processing_provider.styles.symbols import SLATE, line

ROOT = Path(__file__).resolve().parents[2]
PART = QgsRectangle(682_300, 5_613_050, 683_100, 5_613_850)


def main():
    sys.path.append(str(ROOT / "tests" / "support"))
    from qgis_support import run, start_qgis
    from real_data import data_file

    start_qgis()
    streets = QgsVectorLayer(str(data_file("simplified/liege.shp.zip")), "streets")
    streets.renderer().setSymbol(line(SLATE, 0.25))
    lines = run("simplifynetwork", "OUTPUT", INPUT=streets)["OUTPUT"]
    apply_style(lines, "simplifynetwork", "OUTPUT")
    panels = [panel("As drawn", [streets], 620, PART), panel("Simplified", [lines], 620, PART)]
    save_in_a_row(panels, ROOT / "docs" / "images" / "simplify.png")


if __name__ == "__main__":
    main()
