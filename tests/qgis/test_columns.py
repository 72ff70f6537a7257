"""Plain files are read and written in columns, and give the layers that the general way gives."""

import pytest
from osgeo import ogr, osr
from qgis.core import (
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis_support import Log, column, grid_lines, make_layer, opened, rows, run, save

from netpatterns.processing_provider.layers import geopackages, networks, plain_files, recent

pytestmark = pytest.mark.skipif(
    not hasattr(ogr.Layer, "GetArrowStreamAsNumPy"), reason="needs GDAL 3.6"
)
OUTPUTS = "OUTPUT", "OUTPUT_EDGES", "OUTPUT_NODES", "OUTPUT_HOLES", "OUTPUT_SIZES"
FIELDS = {
    'it\'s "a" {name}': (ogr.OFTString, ogr.OFSTNone, "Rua São\nJoão"),
    "level": (ogr.OFTInteger, ogr.OFSTNone, 1),
    "big": (ogr.OFTInteger64, ogr.OFSTNone, 2**60 + 1),
    "length": (ogr.OFTReal, ogr.OFSTNone, 0.1),
    "open": (ogr.OFTInteger, ogr.OFSTBoolean, 1),
    "day": (ogr.OFTDate, ogr.OFSTNone, "2020-02-29"),
    "moment": (ogr.OFTDateTime, ogr.OFSTNone, "2020-02-29T12:30:15"),
    "highway": (ogr.OFTString, ogr.OFSTNone, "residential"),
}


def package(path, kind=ogr.wkbLineString, options=()):
    """A grid with ids that have gaps, NULL in every field, and a feature without a shape."""
    source = ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(32632)
    layer = source.CreateLayer("o'streets", crs, kind, list(options))
    for name, (main, sub, _) in FIELDS.items():
        field = ogr.FieldDefn(name, main)
        field.SetSubType(sub)
        layer.CreateField(field)
    for number, line in enumerate([*grid_lines(4), None]):
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetFID(3 * number + 2)
        for index, (*_, value) in enumerate(FIELDS.values()):
            if number != index:
                feature.SetField(index, value)
        if line:
            points = ", ".join(f"{5e5 + x} {y} 0" for x, y in line)
            shape = ogr.CreateGeometryFromWkt(f"LINESTRING Z ({points})")
            shape.Set3D(ogr.GT_HasZ(kind))
            feature.SetGeometry(ogr.ForceTo(shape, kind))
        layer.CreateFeature(feature)
    return str(path)


def described(path):
    layer = opened(path)
    inside = QgsFeatureRequest(QgsRectangle(499_990, -10, 500_110, 110))
    return {
        "fields": [(field.name(), field.type()) for field in layer.fields()],
        "kind": (layer.wkbType(), layer.crs().authid(), layer.hasSpatialIndex()),
        "size": (layer.featureCount(), layer.extent().toString(3)),
        "rows": rows(layer),
        "shapes": [(one.id(), one.geometry().asWkt()) for one in layer.getFeatures()],
        "found": sorted(one.id() for one in layer.getFeatures(inside)),
    }


def holes(folder, given, **settings):
    folder.mkdir()
    paths = {output: str(folder / f"{output}.gpkg") for output in OUTPUTS}
    run("findholes", INPUT=given, **settings, **paths)
    return {output: described(path) for output, path in paths.items()}


@pytest.fixture
def used(monkeypatch):
    """The quick ways that a run takes."""
    calls = []
    for kind, name in ((plain_files.PlainFile, "batches"), (geopackages.Filler, "finish")):
        own = getattr(kind, name)
        monkeypatch.setattr(
            kind, name, lambda *a, own=own, name=name: calls.append(name) or own(*a)
        )
    return calls


@pytest.mark.parametrize(
    "kind, options",
    [(ogr.wkbLineString, []), (ogr.wkbMultiLineString25D, ["SPATIAL_INDEX=NO", "GEOMETRY_NAME=g"])],
)
def test_both_ways_give_the_same_layers(tmp_path, monkeypatch, used, kind, options):
    path, settings = package(tmp_path / "it's é.gpkg", kind, options), {"LEVEL_FIELD": "LEVEL"}
    quick = holes(tmp_path / "quick", path, MODE=1, MIN_COMPONENT=0, **settings)
    assert used == ["batches"] + ["finish"] * len(OUTPUTS)
    monkeypatch.setattr(plain_files, "_is_plain", lambda *_: False)
    monkeypatch.setattr(geopackages, "open_with_gdal", lambda *_: None)
    general = holes(tmp_path / "general", path, MODE=1, MIN_COMPONENT=0, **settings)
    assert len(used) == 1 + len(OUTPUTS)
    for output in OUTPUTS:
        for aspect, value in quick[output].items():
            assert value == general[output][aspect], (output, aspect)


def test_the_copied_index_follows_later_edits(tmp_path):
    output = str(tmp_path / "holes.gpkg")
    run("findholes", INPUT=package(tmp_path / "a.gpkg"), OUTPUT=output)
    layer, far = opened(output), QgsGeometry.fromWkt("LINESTRING(0 0, 9 9)")
    assert layer.dataProvider().changeGeometryValues({2: far})
    assert layer.dataProvider().deleteFeatures([5])
    assert [one.id() for one in layer.getFeatures(QgsRectangle(0, 0, 9, 9))] == [2]
    assert opened(output).featureCount() == 8


def test_a_shapefile_is_read_in_columns(tmp_path, used):
    layer = make_layer([*grid_lines(3), None], level=[0, None, 1, 0, 0, 1, 0])
    found = [
        rows(run("findholes", "OUTPUT", INPUT=given, LEVEL_FIELD="level")["OUTPUT"])
        for given in (save(layer, tmp_path / "a.shp"), layer)
    ]
    assert found[0] == found[1] and used == ["batches"]


@pytest.mark.parametrize("change", ["selection", "limit", "filter", "edit", "virtual field"])
def test_whatever_qgis_lays_over_a_file_is_honoured(tmp_path, used, change):
    layer = given = QgsVectorLayer(package(tmp_path / "a.gpkg"), "streets", "ogr")
    QgsProject.instance().addMapLayer(layer)
    count = {"virtual field": 9}.get(change, 3)
    if change == "selection":
        layer.selectByIds([2, 5, 8])
        given = QgsProcessingFeatureSourceDefinition(layer.id(), True)
    elif change == "limit":
        given = QgsProcessingFeatureSourceDefinition(layer.id(), False, 3)
    elif change == "filter":
        layer.setSubsetString("fid < 9")
    elif change == "edit":
        layer.startEditing()
        layer.deleteFeatures(list(range(11, 27, 3)))
    else:
        layer.addExpressionField("7", make_layer([], seven=[1]).fields().at(0))
    output = run("findholes", INPUT=given, OUTPUT=str(tmp_path / "b.gpkg"))["OUTPUT"]
    assert len(rows(output)) == count and used == []
    assert change != "virtual field" or column(output, "seven") == [7] * 9
    layer.rollBack()


def test_an_input_that_loses_a_feature_during_the_run_leaves_no_output(tmp_path):
    path, log = package(tmp_path / "a.gpkg"), Log()
    log.pushInfo = lambda text: "Holes" in text and ogr.Open(path, 1).ExecuteSQL(
        'DELETE FROM "o\'streets" WHERE fid = 5'
    )
    with pytest.raises(QgsProcessingException, match="changed during the run"):
        run("findholes", feedback=log, INPUT=path, OUTPUT=str(tmp_path / "b.gpkg"))
    assert not (tmp_path / "b.gpkg").exists()


@pytest.fixture
def builds(monkeypatch):
    calls, own = [], networks.network_of
    monkeypatch.setattr(recent, "_recent", {})
    monkeypatch.setattr(networks, "network_of", lambda *given: calls.append(1) or own(*given))
    return calls


def test_a_second_run_reuses_the_network_and_no_change_is_missed(builds):
    layer = make_layer([*grid_lines(3), [(100.5, 50), (150, 50)]], level=[0] * 7)

    def counted(**settings):
        found = run("findholes", "OUTPUT", INPUT=layer, LEVEL_FIELD="level", **settings)
        return found["HOLE_COUNT"], found["log"].warnings, len(builds)

    first = counted()
    assert counted() == first and first[0] == 5 and "Near misses" in first[1][-1]
    assert "Near misses" not in str(counted(TOLERANCE=1)) and len(builds) == 2
    layer.startEditing()
    layer.changeAttributeValue(2, 0, 1)
    bridged = counted()
    layer.moveVertex(-5, 9, 1, 0)
    moved = counted()
    assert len({first[0], bridged[0], moved[0]}) == 3 and len(builds) == 4
    layer.rollBack()
    layer.setCrs(layer.crs().fromEpsgId(2263))
    assert counted()[2] == 5 and len(recent._recent) == recent.MAX_NETWORKS


def test_the_networks_that_are_kept_are_bounded_by_their_size(builds, monkeypatch):
    monkeypatch.setattr(recent, "MAX_VERTICES", 40)
    for size in (3, 4, 5, 4):
        run("findholes", INPUT=make_layer(grid_lines(size)))
    assert [one.vertices for one in recent._recent.values()] == [32] and len(builds) == 3
