"""Draws docs/images/centrality.png and facilities.png, of the centre of Porto.

Run it with scripts/python. It needs the tests' data folder, whose streets are OpenStreetMap's.
"""

import sys
from pathlib import Path

from maps import panel, save_in_a_row

from netpatterns.processing_provider.styles import apply_style
from netpatterns.processing_provider.styles.symbols import GREY, line

ROOT = Path(__file__).resolve().parents[2]
IMAGES = ROOT / "docs" / "images"
WIDTH = 620


def main():
    sys.path.append(str(ROOT / "tests" / "support"))
    from qgis_support import geometries, make_layer, opened, run, start_qgis
    from real_data import lines_file

    start_qgis()
    streets = opened(lines_file("porto_centre"))
    streets.renderer().setSymbol(line(GREY, 0.15))
    walking = {"INPUT": streets, "MODE": 1}

    def styled(algorithm, *outputs, **parameters):
        found = run(algorithm, *outputs, **walking, **parameters)
        for output in outputs:
            apply_style(found[output], algorithm, output)
        return [found[output] for output in outputs]

    maps = {
        "Shortest walks of up to 800 m": {"RADII": "800"},
        "Straightest walks of up to 2,000 m": {"RADII": "2000", "ANGULAR": True},
    }
    panels = [
        panel(title, styled("centrality", "OUTPUT_EDGES", WEIGHTS=1, **settings), WIDTH)
        for title, settings in maps.items()
    ]
    save_in_a_row(panels, IMAGES / "centrality.png")

    nodes = run("buildnetwork", "OUTPUT_NODES", **walking)["OUTPUT_NODES"]
    homes = make_layer([one.asWkt() for one in geometries(nodes)[::6]], "Point", "EPSG:4326")
    maps = {
        "Six sites with the shortest mean walk": {},
        "Six sites with the most demand in 500 m": {"OBJECTIVE": 1, "MAX_COST": 500},
    }
    panels = []
    for title, settings in maps.items():
        outputs = "OUTPUT", "OUTPUT_DEMAND"
        layers = styled("locatefacilities", *outputs, DEMAND=homes, COUNT=6, **settings)
        panels.append(panel(title, [*layers, streets], WIDTH, streets.extent()))
    save_in_a_row(panels, IMAGES / "facilities.png")


if __name__ == "__main__":
    main()
