"""Python and the plugin give the same service areas and accessibility."""

import math

import pytest
import shapely
from distributed import LocalCluster
from qgis_support import column, geometries, make_layer, rows, run
from same_tables import assert_same, both, in_every_crs, town

from netpatterns.core import accessibility, from_lines, service_areas

SPOTS = shapely.points([(10, 0), (300, 250), (650, 0), (5000, 5000)])
ZONES = [shapely.box(x, y, x + 190, y + 190) for x in (0, 200) for y in (0, 200)]


@in_every_crs
def test_service_areas(crs):
    layer, frame = town(crs)
    centres, points = both(SPOTS, crs, name=list("abcd"), wait=[0.0, 40.0, None, 0.0])
    zones, polygons = both(ZONES, crs, people=[10, 20, 30, None])
    same = {"bands": "150,300", "rings": True, "divide": True, "delay_field": "wait"}
    same.update(centre_id_field="name", population_field="people")
    given = {name.upper(): value for name, value in same.items()}
    written = run("serviceareas", "OUTPUT", INPUT=layer, CENTRES=centres, POPULATION=zones, **given)
    found = service_areas(from_lines(frame), points, population=polygons, **same)
    assert_same(found.areas, written["OUTPUT"])
    assert found.area_count == written["AREA_COUNT"] == 6
    # 300 m of road up to a corner: its outside is reached, and half of its inside.
    corner = (math.pi / 4 - 1 / 2) * 50**2
    assert found.areas["area"][4] == pytest.approx(300 * 100 + corner, rel=0.01)
    assert all(one.isGeosValid() for one in geometries(written["OUTPUT"])[:6])


@in_every_crs
def test_accessibility(crs):
    layer, frame = town(crs)
    zones, polygons = both(ZONES, crs, people=[10, 20, 30, None])
    shops, points = both(SPOTS, crs, floor=[100, 250, 900, 50])
    same = {"trips_field": "people", "weight_field": "floor", "max_cost": 600, "decay": 1}
    given = {name.upper(): value for name, value in same.items()}
    outputs = "OUTPUT", "OUTPUT_DESTINATIONS", "OUTPUT_FLOWS", "OUTPUT_EDGES"
    written = run(
        "accessibility", *outputs, INPUT=layer, ORIGINS=zones, DESTINATIONS=shops, **given
    )
    found = accessibility(from_lines(frame), polygons, points, **same)
    for table, output in zip(("origins", "destinations", "flows", "edges"), outputs):
        assert_same(getattr(found, table), written[output])
    assert found.reached_count == written["REACHED_COUNT"] == 4
    assert found.flows["trips"].sum() == pytest.approx(60)


@pytest.mark.parametrize("name", ["serviceareas", "accessibility"])
def test_worker_processes_give_the_same_rows(name):
    layer, points = town("EPSG:4326")[0], both(SPOTS, "EPSG:4326")[0]
    given = {"CENTRES": points, "BANDS": "150,300", "DIVIDE": True, "POPULATION": points}
    outputs = ["OUTPUT"]
    if name == "accessibility":
        given = {"ORIGINS": points, "DESTINATIONS": points, "MAX_COST": 600}
        outputs += ["OUTPUT_FLOWS", "OUTPUT_EDGES"]
    here = run(name, *outputs, INPUT=layer, **given)
    options = {"host": "127.0.0.1", "dashboard_address": None, "n_workers": 1}
    with LocalCluster(**options, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}) as cluster:
        there = run(name, *outputs, INPUT=layer, SCHEDULER=cluster.scheduler_address, **given)
        assert cluster.scheduler.n_tasks > 0
    for output in outputs:
        assert rows(there[output]) == rows(here[output])


def test_an_area_across_the_antimeridian_is_in_one_piece():
    lines = make_layer([[(179.99, 0), (-179.99, 0)]], crs="EPSG:4326")
    centre = make_layer([(-179.999, 0)], "Point", "EPSG:4326")
    areas = run("serviceareas", "OUTPUT", INPUT=lines, CENTRES=centre, BANDS="500")["OUTPUT"]
    assert column(areas, "area") == [pytest.approx(1000 * 100, rel=0.01)]
    assert geometries(areas)[0].boundingBox().width() == pytest.approx(1000 / 111_319, rel=0.01)
