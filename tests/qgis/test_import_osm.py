"""importosm: the same tables from a file however it is packed or ordered."""

import bz2
import gzip
import io
import lzma
import re
import zipfile

import pytest
from example_osm import VILLAGE, osm_parts, osm_text, square
from osgeo import gdal
from qgis.core import QgsProcessingException
from qgis_support import column, geometries, rows, run
from real_data import data_file

OUTPUTS = "OUTPUT", "OUTPUT_BUILDINGS", "OUTPUT_OBSTACLES"
NODES, WAYS, _ = osm_parts(VILLAGE)
PLAIN = osm_text(NODES, WAYS).encode()


def imported(folder, data, name="map.osm", **parameters):
    (folder / name).write_bytes(data)
    return run("importosm", *OUTPUTS, INPUT=str(folder / name), **parameters)


def contents(results):
    return [(rows(results[o]), [one.asWkt(7) for one in geometries(results[o])]) for o in OUTPUTS]


def test_the_three_layers(tmp_path):
    found = imported(tmp_path, PLAIN)
    ways = {row["osm_id"]: row for row in rows(found["OUTPUT"])}
    assert sorted(ways) == [1, 2, 3, 4, 5]
    assert ways[1]["name"] == 'Rua "São" João'
    assert (ways[2]["oneway"], ways[2]["other_tags"]) == ("yes", '"oneway:bicycle"=>"no"')
    assert ways[3]["area"] == "yes"
    assert column(found["OUTPUT_BUILDINGS"], "osm_id") == [6]
    kinds = {row["osm_id"]: row["kind"] for row in rows(found["OUTPUT_OBSTACLES"])}
    assert kinds == {4: "motorway", 7: "railway", 10: "water"}
    assert found["OUTPUT"].crs().authid() == "EPSG:4326"


@pytest.mark.parametrize("ending", ["gpkg", "shp"])
def test_a_saved_import_keeps_what_the_modes_need(tmp_path, ending):
    (tmp_path / "map.osm").write_bytes(PLAIN)
    saved = run("importosm", INPUT=str(tmp_path / "map.osm"), OUTPUT=str(tmp_path / f"a.{ending}"))
    for mode, way in ((2, "both"), (3, "forward")):
        built = run("buildnetwork", "OUTPUT", INPUT=saved["OUTPUT"], MODE=mode, MIN_COMPONENT=0)
        assert [row["direction"] for row in rows(built["OUTPUT"]) if row["osm_id"] == 2] == [way]


def zipped(data):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("export/map.osm", data)
    return packed.getvalue()


def with_geometry():
    """As Overpass's "out geom" writes it."""
    where = dict(re.findall(r'id="(\d+)" (lat=.*)/>', "".join(NODES)))
    ways = re.sub(r'<nd ref="(\d+)"', lambda nd: f"{nd[0]} {where[nd[1]]}", "".join(WAYS))
    return osm_text([ways]).encode()


FORMS = {
    "gzip": gzip.compress(PLAIN),
    "bzip2": bz2.compress(PLAIN),
    "xz": lzma.compress(PLAIN),
    "zip": zipped(PLAIN),
    "ways first": osm_text(WAYS, NODES).encode(),
    "packed ways first": gzip.compress(osm_text(WAYS, NODES[::-1]).encode()),
    "unsorted nodes": osm_text(NODES[::-1], WAYS).encode(),
    "repeats": osm_text(NODES[:3], WAYS, NODES, WAYS[:2]).encode(),
    "out geom": with_geometry(),
    "out geom without ids": re.sub(rb'<nd ref="\d+"', b"<nd", with_geometry()),
    "utf-16": PLAIN.decode().replace("UTF-8", "UTF-16").encode("utf-16"),
    "deleted in an editor": osm_text(
        NODES, WAYS, [WAYS[0].replace('id="1"', 'id="-5" action="delete"')]
    ).encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same(tmp_path, form):
    assert contents(imported(tmp_path, FORMS[form], "é.dat")) == contents(imported(tmp_path, PLAIN))


@pytest.mark.parametrize(
    "data, cause",
    [
        (b"", "empty"),
        (b"a,b\n1,2\n", "no OpenStreetMap file"),
        (b'{"version": 0.6, "elements": []}', "out:xml"),
        (PLAIN[:-300], "damaged"),
        (gzip.compress(PLAIN)[:-30], "unpacked"),
        (osm_text(WAYS).encode(), "not their nodes"),
        (osm_text(NODES).encode(), "no highway"),
        (osm_text(NODES, WAYS, ["<remark>runtime error: timed out</remark>"]).encode(), "finish"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unusable_file_is_refused_with_its_cause(tmp_path, data, cause):
    with pytest.raises(QgsProcessingException, match=cause):
        imported(tmp_path, data)


def test_an_extent_keeps_whole_what_reaches_into_it(tmp_path):
    found = imported(tmp_path, PLAIN, EXTENT="8.9995,9.0005,49.9995,50.0015 [EPSG:4326]")
    assert column(found["OUTPUT"], "osm_id") == [1]
    assert geometries(found["OUTPUT"])[0].constGet().numPoints() == 3
    assert (found["BUILDING_COUNT"], found["OBSTACLE_COUNT"]) == (1, 0)
    with pytest.raises(QgsProcessingException, match="in EXTENT"):
        imported(tmp_path, PLAIN, EXTENT="500000,500100,4000000,4000100 [EPSG:32632]")


@pytest.mark.parametrize("exceptions", [False, True])
def test_broken_rings_are_counted_and_passed_over(tmp_path, exceptions):
    ways = [*VILLAGE, ({"building": "yes"}, square(20, 0)), ({"building": "yes"}, square(30, 0))]
    ways += [({"building": "yes"}, [(40, 0), (41, 1), (41, 0), (40, 1), (40, 0)])]
    nodes, lines, _ = osm_parts(ways)
    clipped = [node for node in nodes if not re.search(r'lon="9.02[01]', node) or "50.001" in node]
    before = gdal.GetUseExceptions()
    (gdal.UseExceptions if exceptions else gdal.DontUseExceptions)()
    try:
        found = imported(tmp_path, osm_text(clipped, lines).encode())
    finally:
        (gdal.UseExceptions if before else gdal.DontUseExceptions)()
    assert column(found["OUTPUT_BUILDINGS"], "osm_id") == [6, 13, 14]
    assert all(shape.isGeosValid() for shape in geometries(found["OUTPUT_BUILDINGS"]))
    assert "left out: 1." in found["log"].text


def test_a_real_extract_and_one_cut_short(tmp_path):
    data = data_file("osm/harrisburg.osm.pbf").read_bytes()
    found = imported(tmp_path, data, "city.osm.pbf")
    assert set(column(found["OUTPUT_OBSTACLES"], "kind")) == {"water", "railway", "motorway"}
    assert found["HIGHWAY_COUNT"] == 2513
    with pytest.raises(QgsProcessingException, match="damaged"):
        imported(tmp_path, data[: len(data) * 9 // 10], "half.osm.pbf")
