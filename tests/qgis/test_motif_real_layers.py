import pytest
from qgis_support import rows, run
from real_data import data_file, expected, lines_file

from netpatterns.core.compiled import COMPILED
from netpatterns.core.motifs.city_figures import COUNTS
from netpatterns.core.motifs.settings import RECOMMENDED

LAYERS = [
    "espinho",
    "porto_centre",
    "mannheim_centre",
    "portland",
    "salt_lake_city",
    "copenhagen_bike_and_streets",
    "power_south_america",
    "river_new_hope",
    "porto",
]


def shares(name, **parameters):
    result = run("countmotifs", "OUTPUT_CLASSES", INPUT=lines_file(name), **parameters)
    return {row["name"]: round(row["share"], 2) for row in rows(result["OUTPUT_CLASSES"])}, result


@pytest.mark.parametrize("nodes", [0, 1])
@pytest.mark.parametrize("name", LAYERS)
def test_counts_equal_those_of_a_separate_program(name, nodes):
    if not COMPILED and name != "espinho":
        pytest.skip("too slow without numba")
    known = expected()[name][f"NODES={nodes}"]
    result = run("countmotifs", "OUTPUT_TYPES", INPUT=lines_file(name), NODES=nodes)
    counts = {row["label"]: row["count"] for row in rows(result["OUTPUT_TYPES"])}
    assert counts == known["motifs_size3_cells2"]
    for size, cells in ((3, 3), (4, 2), (4, 3), (5, 2)):
        if totals := known.get(f"motifs_size{size}_cells{cells}_totals"):
            result = run("countmotifs", INPUT=lines_file(name), NODES=nodes, SIZE=size, CELLS=cells)
            assert totals == {
                "occurrences": result["OCCURRENCE_COUNT"],
                "types": result["TYPE_COUNT"],
            }


@pytest.mark.parametrize(
    "name, corner, through", [("espinho", 0.61, 0.31), ("porto_centre", 0.32, 0.48)]
)
def test_a_planned_town_has_corners(name, corner, through):
    found, _ = shares(name)
    assert (found["corner"], found["through"]) == (corner, through)


def test_mannheim_shows_its_corners_when_aligned():
    assert shares("mannheim_centre")[0]["corner"] == 0.20
    found, result = shares("mannheim_centre", ALIGN=True)
    assert found["corner"] == 0.45
    assert round(result["BEARING"]) == 31


@pytest.mark.parametrize(
    "city, file, corners, gridness",
    [
        ("Salt Lake City", "lines/salt_lake_city.gpkg", 0.61, 0.82),
        ("Espinho", "lines/espinho.gpkg", 0.61, 0.79),
        ("Portland", "lines/portland.gpkg", 0.56, 0.73),
        ("Mannheim's centre", "lines/mannheim_centre.gpkg", 0.53, 0.66),
        ("Copenhagen", "lines/copenhagen_bike_and_streets.gpkg", 0.47, 0.58),
        ("Liège", "simplified/liege.shp.zip", 0.40, 0.47),
        ("Porto's centre", "lines/porto_centre.gpkg", 0.36, 0.41),
    ],
)
def test_local_alignment_gives_the_shares_of_a_separate_program(city, file, corners, gridness):
    if not COMPILED and city != "Espinho":
        pytest.skip("too slow without numba")
    options = {"INPUT": str(data_file(file)), "NODES": 1, "ALIGN_RADIUS": 500}
    commonest = rows(run("countmotifs", "OUTPUT_CLASSES", **options)["OUTPUT_CLASSES"])
    shares = {row["name"]: row["share"] for row in commonest}
    assert shares["corner"] == pytest.approx(corners, abs=0.02)
    result = run("countmotifs", "OUTPUT_CLASSES", **options, FLAT=0.1)
    assert result["GRIDNESS"] == pytest.approx(gridness, abs=0.02)
    counts = {row["motif_cls"]: row["count"] for row in rows(result["OUTPUT_CLASSES"])}
    assert counts == pytest.approx(COUNTS[0][city], abs=3), "run scripts/city_figures.py"
    assert f"most like {city}" in result["log"].text


def test_espinho_in_the_european_crs_warns_until_it_is_aligned():
    degrees = lines_file("espinho")
    moved = run("native:reprojectlayer", "OUTPUT", INPUT=degrees, TARGET_CRS="EPSG:3035")["OUTPUT"]
    (warning,) = (one for one in run("countmotifs", INPUT=moved)["log"].warnings if "ALIGN" in one)
    assert "47%" in warning and "61%" in warning
    assert "ALIGN" not in " ".join(run("countmotifs", INPUT=degrees)["log"].warnings)
    here, there = (run("countmotifs", INPUT=one, **RECOMMENDED) for one in (degrees, moved))
    assert here["GRIDNESS"] == pytest.approx(there["GRIDNESS"], abs=0.002)
