"""Writes core/motifs/city_figures.py: the fingerprints that a user's network is placed among.

Run it with scripts/python. It needs the tests' data folder, whose streets are OpenStreetMap's.
"""

import subprocess
import sys
from pathlib import Path

from netpatterns.core.motifs.settings import RECOMMENDED

ROOT = Path(__file__).resolve().parents[1]
TARGET = ROOT / "core" / "motifs" / "city_figures.py"
#: For each city: its file, a few words on its streets, and the modes that its fields allow.
CITIES = {
    "Salt Lake City": ("lines/salt_lake_city.gpkg", "a city on one large grid", (0, 4)),
    "Espinho": ("lines/espinho.gpkg", "a small grid town", (0, 4)),
    "Portland": ("lines/portland.gpkg", "a city of several grids", (0, 4)),
    "Mannheim's centre": ("lines/mannheim_centre.gpkg", "a grid inside a ring road", (0, 4)),
    "Copenhagen": ("lines/copenhagen_bike_and_streets.gpkg", "a patchwork of small grids", (0,)),
    "Liège": ("simplified/liege.shp.zip", "a city that grew along its valleys", (0, 4)),
    "Porto's region": ("lines/porto.gpkg", "towns and villages that grew together", (0, 4)),
    "Porto's centre": ("lines/porto_centre.gpkg", "a medieval town on hills", (0, 4)),
}
HEAD = '''"""The motif classes of some real cities. scripts/city_figures.py writes this file.

Counted with the recommended settings, from streets that are (c) OpenStreetMap contributors, ODbL.
"""

from __future__ import annotations

'''


def main():
    sys.path.append(str(ROOT / "tests" / "support"))
    from qgis_support import rows, run, start_qgis
    from real_data import data_file

    start_qgis()
    counts = {}
    for name, (file, _, modes) in CITIES.items():
        for mode in modes:
            path = str(data_file(file))
            result = run("countmotifs", "OUTPUT_CLASSES", INPUT=path, MODE=mode, **RECOMMENDED)
            classes = {row["motif_cls"]: row["count"] for row in rows(result["OUTPUT_CLASSES"])}
            counts.setdefault(mode, {})[name] = classes
            print(f"{name}, MODE={mode}: gridness {result['GRIDNESS']:.3f}")
    kinds = {name: kind for name, (_, kind, _) in CITIES.items()}
    TARGET.write_text(
        f"{HEAD}KINDS = {kinds!r}\n\n#: By MODE, city and class: the occurrences.\n"
        f"COUNTS: dict[int, dict[str, dict[str, int]]] = {counts!r}\n",
        encoding="utf-8",
    )
    subprocess.run([sys.executable, "-m", "ruff", "format", "-q", str(TARGET)], check=True)


if __name__ == "__main__":
    main()
