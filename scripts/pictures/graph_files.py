"""Draws docs/images/graph-files.png: a TNTP model, and a GMNS junction with its own shapes.

Run it with scripts/python. It needs the tests' data folder.
"""

import sys
from pathlib import Path

from maps import panel, save_in_a_row
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QImage

from netpatterns.processing_provider.styles import apply_style

ROOT = Path(__file__).resolve().parents[2]
TARGET = ROOT / "docs" / "images" / "graph-files.png"
MAPS = [
    ("TNTP: Berlin-Friedrichshain", "tntp/friedrichshain-center_net.tntp"),
    ("GMNS: a junction in Arlington", "gmns/arlington/link.csv"),
]


def main():
    sys.path.append(str(ROOT / "tests" / "support"))
    from qgis_support import run, start_qgis
    from real_data import data_file

    start_qgis()
    panels = []
    for title, name in MAPS:
        lines = run("importgraph", "OUTPUT", INPUT=str(data_file(f"formats/{name}")))["OUTPUT"]
        apply_style(lines, "importgraph", "OUTPUT")
        if "connector" in lines.fields().names():
            lines.setSubsetString("connector = 0")
        panels.append(panel(title, [lines], 540))
    save_in_a_row(panels, TARGET)
    flags = Qt.ImageConversionFlag.ThresholdDither
    QImage(str(TARGET)).convertToFormat(QImage.Format.Format_RGB444, flags).save(str(TARGET))


if __name__ == "__main__":
    main()
