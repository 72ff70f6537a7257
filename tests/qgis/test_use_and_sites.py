"""Centrality and facility location give the same tables in the plugin as in Python."""

import numpy as np
import pytest
import shapely
from qgis_support import column, run
from same_tables import assert_same, both, in_every_crs, town
from styles_support import load

from netpatterns.core import centrality, from_lines, locate_facilities

SPOTS = np.random.RandomState(3).uniform(0, 420, (30, 2))
PEOPLE = [float(number % 7) for number in range(30)]


@in_every_crs
@pytest.mark.parametrize("angular", [False, True])
def test_centrality(crs, angular):
    layer, frame = town(crs, speed=[30, 50, 10] * 4)
    homes, home_frame = both(shapely.points(SPOTS), crs, people=PEOPLE)
    settings = {
        "radii": "0.01,0",
        "angular": angular,
        "strategy": 1,
        "speed_field": "speed",
        "demand_field": "people",
        "way_round": True,
        "samples": 12,
        "seed": 4,
    }
    given = {name.upper(): value for name, value in settings.items()}
    outputs = "OUTPUT", "OUTPUT_EDGES", "OUTPUT_NODES"
    written = run("centrality", *outputs, INPUT=layer, DEMAND=homes, **given)
    found = centrality(from_lines(frame), demand=home_frame, **settings)
    for table, output in zip((found.features, found.edges, found.nodes), outputs):
        assert_same(table, written[output])
    assert written["ERROR"] == pytest.approx(found.error) and found.error > 0


def test_turning_is_measured_on_the_ground():
    degrees, metres = (
        column(run("centrality", "OUTPUT", INPUT=town(crs)[0], ANGULAR=True)["OUTPUT"], "nain_2000")
        for crs in ("EPSG:4326", "EPSG:32618")
    )
    assert degrees == pytest.approx(metres, rel=1e-4)


def test_a_second_run_names_and_draws_its_own_fields():
    first = load("centrality", "OUTPUT", INPUT=town("EPSG:32618")[0])["OUTPUT"]
    second = load("centrality", "OUTPUT", INPUT=first, RADII="800")["OUTPUT"]
    assert second.fields().field("btw_800_2").alias() == "Betweenness (btw_800_2)"
    assert "use_rank_2" in second.renderer().classAttribute()


@in_every_crs
@pytest.mark.parametrize("objective", [0, 2])
def test_locate_facilities(crs, objective):
    layer, frame = town(crs)
    blocks = shapely.box(*SPOTS.T, *(SPOTS + 9).T)
    homes, home_frame = both([*blocks, None], crs, people=[*PEOPLE, 2.0])
    sites, site_frame = both(shapely.points(SPOTS[:9, ::-1]), crs, name=list("abcdefghi"))
    fixed, fixed_frame = both(shapely.points([(0, 0), (9000, 0)]), crs)
    settings = {"objective": objective, "count": 2, "max_cost": 250}
    settings |= {"demand_field": "people", "candidate_id_field": "name"}
    given = {name.upper(): value for name, value in settings.items()}
    outputs = "OUTPUT", "OUTPUT_DEMAND", "OUTPUT_CANDIDATES", "OUTPUT_LINES"
    layers = {"INPUT": layer, "DEMAND": homes, "CANDIDATES": sites, "FIXED": fixed}
    written = run("locatefacilities", *outputs, **layers, **given)
    net = from_lines(frame)
    found = locate_facilities(net, home_frame, site_frame, fixed=fixed_frame, **settings)
    tables = found.facilities, found.demand, found.candidates, found.lines
    for table, output in zip(tables, outputs):
        assert_same(table, written[output])
    for name in ("total", "bound", "chosen_count", "served", "unserved", "mean_cost"):
        assert written[name.upper()] == pytest.approx(getattr(found, name)) != 0
