"""Draws docs/images/service-areas.png and accessibility.png, of the centre of Porto.

Run it with scripts/python. It needs the tests' data folder, whose streets are OpenStreetMap's.
"""

import sys
from pathlib import Path

from maps import panel, save_in_a_row

from netpatterns.processing_provider.styles import apply_style
from netpatterns.processing_provider.styles.symbols import BLUE, GREY, line, ringed_marker

ROOT = Path(__file__).resolve().parents[2]
IMAGES = ROOT / "docs" / "images"
WIDTH = 620
#: Made-up centres, as shares of the way across the map and up it.
CENTRES = [(0.45, 0.36), (0.3, 0.62), (0.58, 0.6), (0.75, 0.75), (0.5, 0.85), (0.8, 0.45)]


def main():
    sys.path.append(str(ROOT / "tests" / "support"))
    from qgis_support import make_layer, opened, run, start_qgis
    from real_data import lines_file

    start_qgis()
    streets = opened(lines_file("porto_centre"))
    streets.renderer().setSymbol(line(GREY, 0.15))
    walking, box = {"INPUT": streets, "MODE": 1}, streets.extent()

    def centres(count):
        spots = [
            (box.xMinimum() + x * box.width(), box.yMinimum() + y * box.height())
            for x, y in CENTRES[:count]
        ]
        layer = make_layer(spots, "Point", "EPSG:4326")
        layer.renderer().setSymbol(ringed_marker(BLUE, 2.2))
        return layer

    def styled(algorithm, *outputs, **parameters):
        found = run(algorithm, *outputs, **walking, **parameters)
        for output in outputs:
            apply_style(found[output], algorithm, output)
        return [found[output] for output in outputs]

    one, every = centres(1), centres(len(CENTRES))
    (nested,) = styled("serviceareas", "OUTPUT", CENTRES=one, BANDS="5,10,15 min", STRATEGY=1)
    divided = styled("serviceareas", "OUTPUT", CENTRES=every, BANDS="400,800", DIVIDE=True)
    panels = [
        panel("Walks from one centre", [one, nested, streets], WIDTH, box),
        panel("Six centres that divide the ground", [every, *divided, streets], WIDTH, box),
    ]
    save_in_a_row(panels, IMAGES / "service-areas.png")

    homes = run("buildnetwork", "OUTPUT_NODES", **walking)["OUTPUT_NODES"]
    given = {"ORIGINS": homes, "DESTINATIONS": every, "MAX_COST": 2000}
    origins, loads = styled("accessibility", "OUTPUT", "OUTPUT_EDGES", **given)
    panels = [
        panel("How well six markets can be reached", [every, origins, streets], WIDTH, box),
        panel("The trips to them on each street", [every, loads, streets], WIDTH, box),
    ]
    save_in_a_row(panels, IMAGES / "accessibility.png")


if __name__ == "__main__":
    main()
