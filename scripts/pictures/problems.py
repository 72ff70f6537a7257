"""Draws docs/images/problems.png: what Build network finds in a few badly drawn streets.

Run it with scripts/python.
"""

import sys
from pathlib import Path

from maps import panel, save_in_a_row
from qgis.core import QgsRectangle

from netpatterns.processing_provider.styles import apply_style

ROOT = Path(__file__).resolve().parents[2]
BLOCKS = [
    *([(x, 0), (x, 60), (x, 120)] for x in (0, 100, 300)),
    *([(x, y) for x in (0, 100, 200, 300)] for y in (0, 120)),
    [(0, 60), (100, 60)],
]
SLIPS = [
    [(100, 60), (299.5, 60)],  # It stops short.
    [(200, 0), (200, 120)],  # It has no vertex where it crosses.
    [(0, 60), (100, 60)],
    [(325, 30), (350, 45), (355, 85)],
]


def main():
    sys.path.append(str(ROOT / "tests" / "support"))
    from qgis_support import make_layer, run, start_qgis

    start_qgis()
    lines = [[(500_000 + x, 5_500_000 + y) for x, y in line] for line in BLOCKS + SLIPS]
    outputs = "OUTPUT_PROBLEMS", "OUTPUT"
    built = run("buildnetwork", *outputs, INPUT=make_layer(lines))
    for output in outputs:
        apply_style(built[output], "buildnetwork", output)
    area = QgsRectangle(499_995, 5_500_000, 500_360, 5_500_120)
    picture = panel("Problems in the drawing", [built[one] for one in outputs], 720, area)
    save_in_a_row([picture], ROOT / "docs" / "images" / "problems.png")


if __name__ == "__main__":
    main()
