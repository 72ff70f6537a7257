import pytest
import shapely
from qgis_support import run
from real_data import lines_file
from same_tables import assert_same, both, in_every_crs, town

from netpatterns.core import from_lines, measure_form
from netpatterns.processing_provider.algorithms.measure_form import NUMBERS

TABLES = {"OUTPUT": "zones", "OUTPUT_BEARINGS": "bearings", "OUTPUT_VOLUMES": "volumes"}


@in_every_crs
@pytest.mark.parametrize("zoned", [False, True])
def test_python_gives_the_same_tables(crs, zoned, tmp_path):
    layer, frame = town(crs)
    boxes = [shapely.box(-50, -50, 230, 500), shapely.box(150, 50, 600, 350)]
    zones, zone_frame = both(boxes, "EPSG:4326", half=["west", "east"]) if zoned else (None, None)
    report = tmp_path / "form.html"
    written = run(
        "measureform", *TABLES, INPUT=layer, ZONES=zones, NAME_FIELD="half", OUTPUT_HTML=str(report)
    )
    found = measure_form(from_lines(frame), zone_frame, name_field="half")
    for output, table in TABLES.items():
        assert_same(getattr(found, table), written[output])
    for name in NUMBERS:
        assert getattr(found, name.lower()) == pytest.approx(written[name])
    assert report.read_text(encoding="utf-8") == found.report_html("input")
    assert ("west" in found.report_html()) == zoned


@pytest.mark.parametrize(
    "name, entropy, circuity",
    [("espinho", 2.819463799, 1.054381), ("mannheim_centre", 3.204388420, 1.059198)],
)
def test_entropy_and_circuity_equal_those_of_osmnx(name, entropy, circuity):
    """OSMnx 2.1.2 on the same lines, simplified by itself. It measures lengths on a sphere."""
    result = run("measureform", INPUT=lines_file(name), NODES=1)
    assert result["ENTROPY"] == pytest.approx(entropy, abs=1e-8)
    assert result["CIRCUITY"] == pytest.approx(circuity, abs=1e-4)
