"""Results keep what the user had, and a run that fails leaves everything as it was."""

import itertools
import os
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import pytest
from every_algorithm import algorithm
from osgeo import gdal, ogr
from qgis.core import (
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsProperty,
    QgsRemappingSinkDefinition,
    QgsVectorLayer,
)
from qgis_support import Log, column, geometries, grid_lines, make_layer, opened, rows, run, save

from netpatterns.core import Cancelled, Runner
from netpatterns.processing_provider.layers import destinations, features
from netpatterns.processing_provider.layers.fields import find_field
from netpatterns.processing_provider.layers.spatial_index import add_spatial_index
from netpatterns.processing_provider.styles.loading import Styler


def town(**columns):
    return make_layer(grid_lines(3), **(columns or {"street": list("abcdef")}))


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


class CancelAt(Log):
    def __init__(self, percent):
        super().__init__()
        self.progressChanged.connect(lambda done: done >= percent and self.cancel())


@pytest.mark.parametrize("name", ["in_hole", "IN_HOLE"])
@pytest.mark.parametrize("ending", ["gpkg", "shp"])
def test_the_users_fields_survive_two_runs_and_ours_are_found(tmp_path, name, ending):
    first, second = (str(tmp_path / f"{step}.{ending}") for step in "ab")
    run("findholes", INPUT=town(**{name: list("abcdef")}), OUTPUT=first)
    run("findholes", INPUT=first, OUTPUT=second, MIN_SIZE=5)
    fields = opened(second).fields()
    assert column(second, name) == list("abcdef")
    assert column(second, "in_hole_2") == [1] * 6
    assert column(second, find_field(fields, "in_hole")) == [1, 0, 1, 1, 0, 1]
    assert column(second, find_field(fields, "hole_count")) == [1, 0, 1, 1, 0, 1]
    assert max(map(len, fields.names())) <= 10


@pytest.mark.parametrize("destination", ["{}", "ogr:dbname='{}' table=\"edges\" (geom)"])
def test_every_edge_is_written_although_fids_repeat(tmp_path, destination):
    source = save(town(), tmp_path / "in.gpkg")
    result = run("buildnetwork", INPUT=source, OUTPUT=destination.format(tmp_path / "out.gpkg"))
    assert sorted(column(result["OUTPUT"], "src_fid")) == sorted([1, 2, 3, 4, 5, 6] * 2)


@pytest.mark.parametrize("fids", [[5, 5, 3, 3, 1, 1], [9, 8, 7, 6, 5, 4], list("abcdef")])
def test_a_field_named_fid_keeps_its_values_and_order(tmp_path, fids):
    result = run("findholes", INPUT=town(fid=fids), OUTPUT=str(tmp_path / "out.gpkg"))
    assert column(result["OUTPUT"], "fid") == fids


@pytest.mark.parametrize("table", [False, True])
@pytest.mark.parametrize(
    "fids", [[5, 5, 3, 3, 1, 1], [1.0, 2.0, 3.0, 4.0, 5.0, 6.0], list("abcdef")]
)
def test_fields_that_a_geopackage_keeps_for_itself_keep_their_values(tmp_path, fids, table):
    layer = town(fid=fids, geom=list("uvwxyz"), fixme=[1] * 6, FIXME=[2] * 6)
    paths = {name: str(tmp_path / f"{name}.gpkg") for name in ("OUTPUT", "OUTPUT_EDGES")}
    if table:
        paths = {name: f"ogr:dbname='{path}' table=\"t\" (geom)" for name, path in paths.items()}
    result = run("findholes", INPUT=layer, **paths)
    for name, times in zip(paths, (1, 2)):
        assert sorted(column(result[name], "fid" + "_2" * table)) == sorted(fids * times)
        assert sorted(column(result[name], "geom" + "_2" * table)) == sorted("uvwxyz" * times)
        assert column(result[name], "FIXME_2") == [2] * 6 * times


@pytest.mark.parametrize("ending", ["csv", "gpkg"])
def test_edges_saved_as_csv_have_their_own_shapes(tmp_path, ending):
    source = save(town(), tmp_path / f"in.{ending}")
    edges = run("buildnetwork", INPUT=source, OUTPUT=str(tmp_path / "edges.csv"))["OUTPUT"]
    assert [edge.length() for edge in geometries(edges)] == [100] * 12


def test_flatgeobuf_keeps_the_order_of_the_features(tmp_path):
    result = run("findholes", INPUT=town(), OUTPUT=str(tmp_path / "out.fgb"))
    assert column(result["OUTPUT"], "street") == list("abcdef")


def test_a_crs_that_geojson_cannot_hold_gets_a_warning(tmp_path):
    for crs, warned in (("EPSG:25832", False), ("PROJ:+proj=tmerc +lon_0=9.1 +ellps=GRS80", True)):
        layer = make_layer(grid_lines(3), crs=crs)
        result = run("buildnetwork", INPUT=layer, OUTPUT=str(tmp_path / "out.geojson"))
        assert ("read as degrees" in result["log"].text) == warned
        assert (opened(result["OUTPUT"]).crs().authid() == "EPSG:4326") == warned


def test_an_output_can_be_appended_to_a_layer(tmp_path):
    path = save(town(), tmp_path / "all.gpkg")
    target, mapping = opened(path), QgsRemappingSinkDefinition()
    mapping.setDestinationFields(target.fields())
    mapping.setDestinationWkbType(target.wkbType())
    mapping.addMappedField("street", QgsProperty.fromField("street"))
    output = QgsProcessingOutputLayerDefinition(path)
    output.setRemappingDefinition(mapping)
    run("findholes", INPUT=town(), OUTPUT=output)
    assert column(path, "street") == list("abcdef" * 2)


@pytest.mark.parametrize(
    "source, output, name",
    [
        ("{}", "OUTPUT_SIZES", "in.dbf"),
        ("{}", "OUTPUT", "in.SHP"),
        ("ogr://{}", "OUTPUT", "in.shp"),
    ],
)
def test_the_input_is_not_overwritten_under_another_name(tmp_path, source, output, name):
    path = save(town(), tmp_path / "in.shp")
    before = contents(tmp_path)
    with pytest.raises(QgsProcessingException, match="would overwrite INPUT"):
        run("findholes", INPUT=source.format(path), **{output: str(tmp_path / name)})
    assert contents(tmp_path) == before


def test_fids_that_repeat_late_in_a_merged_layer_lose_no_feature(tmp_path):
    fids = [*range(1, 6001), 1, 2, 3]
    merged = make_layer([[(x, 0), (x + 1, 0)] for x in range(len(fids))], fid=fids)
    result = run("findholes", INPUT=merged, OUTPUT=str(tmp_path / "out.gpkg"))
    assert column(result["OUTPUT"], "fid") == fids


def test_a_layer_too_large_to_keep_is_read_again(monkeypatch):
    outputs = "OUTPUT", "OUTPUT_EDGES"
    kept = run("findholes", *outputs, INPUT=town())
    monkeypatch.setattr(features, "MAX_KEPT", 2)
    again = run("findholes", *outputs, INPUT=town())
    assert [rows(again[name]) for name in outputs] == [rows(kept[name]) for name in outputs]


@pytest.mark.parametrize("ending", ["gpkg", "shp", "geojson"])
@pytest.mark.parametrize("given", ["path", "layer", "id"])
def test_the_input_is_never_overwritten(tmp_path, ending, given):
    path = save(town(), tmp_path / f"in.{ending}")
    layer = QgsProject.instance().addMapLayer(opened(path))
    source = {"path": path, "layer": layer, "id": layer.id()}[given]
    with pytest.raises(QgsProcessingException, match="would overwrite INPUT"):
        run("findholes", INPUT=source, OUTPUT=str(tmp_path / ".." / tmp_path.name / f"in.{ending}"))
    assert column(path, "street") == list("abcdef")
    assert "in_hole" not in opened(path).fields().names()


def test_another_table_of_the_inputs_geopackage_may_be_written(tmp_path):
    path = save(town(), tmp_path / "town.gpkg")
    table = f"ogr:dbname='{path}' table=\"{{}}\" (geom)"
    with pytest.raises(QgsProcessingException, match="would overwrite INPUT"):
        run("findholes", INPUT=path, OUTPUT=table.format("town"))
    run("findholes", INPUT=path, OUTPUT=table.format("holes"))
    assert column(f"{path}|layername=holes", "in_hole") == [1] * 6
    assert column(f"{path}|layername=town", "street") == list("abcdef")


def test_an_input_is_not_searched_for_tables_unless_an_output_goes_into_it(tmp_path, monkeypatch):
    path, searched = save(town(), tmp_path / "town.gpkg"), []
    monkeypatch.setattr(destinations, "_tables", lambda file: searched.append(file) or [])
    run(
        "findholes", INPUT=path, OUTPUT=f"ogr:dbname='{tmp_path}/other.gpkg' table=\"holes\" (geom)"
    )
    assert searched == []


@pytest.mark.parametrize("loaded, cure", [(True, "as 'Old'; remove that"), (False, "close it")])
def test_an_output_that_windows_holds_open_is_refused_before_the_work(
    tmp_path, monkeypatch, loaded, cure
):
    def rename_as_windows_does(source, target):
        error = PermissionError(13, "The file is being used by another process")
        error.winerror = 32
        raise error

    path, log = save(town(), tmp_path / "old.shp"), Log()
    if loaded:
        QgsProject.instance().addMapLayer(QgsVectorLayer(path, "Old"))
    monkeypatch.setattr(os, "rename", rename_as_windows_does)
    with pytest.raises(QgsProcessingException, match=f"OUTPUT cannot replace old.shp .*{cure}"):
        run("findholes", INPUT=town(), OUTPUT=path, feedback=log)
    assert log.progress() == 0


@pytest.mark.parametrize("output, kept", [("OUTPUT", True), ("OUTPUT_EDGES", False)])
def test_a_users_style_is_found_in_a_qgis_without_the_python_module(monkeypatch, output, kept):
    styles = pytest.importorskip("processing.gui.RenderingStyles").RenderingStyles
    monkeypatch.setattr(styles, "styles", {})
    styles.addAlgStylesAndSave("netpatterns:findholes", {"OUTPUT": "mine.qml", "OUTPUT_EDGES": ""})
    monkeypatch.delitem(sys.modules, styles.__module__)
    try:
        assert Styler(algorithm("findholes"), output, {})._user_has_style() == kept
    finally:
        os.remove(styles.configFile())


@pytest.mark.parametrize(
    "bad, cause", [("in.gpkg/out.gpkg", "cannot be written"), ("a.gpkg", "overwrite OUTPUT")]
)
def test_an_output_that_cannot_be_written_stops_the_run_before_any_is(tmp_path, bad, cause):
    source = save(town(), tmp_path / "in.gpkg")
    outputs = {"OUTPUT": str(tmp_path / "a.gpkg"), "OUTPUT_NODES": str(tmp_path / bad)}
    with pytest.raises(QgsProcessingException, match=cause):
        run("buildnetwork", INPUT=source, **outputs)
    assert not (tmp_path / "a.gpkg").exists()


def test_a_failure_in_the_last_output_takes_back_the_first(tmp_path):
    save(town(), tmp_path / "edges.shp")
    before = contents(tmp_path)
    outputs = {
        "OUTPUT": str(tmp_path / "edges.shp"),
        "OUTPUT_NODES": str(tmp_path / f"{'n' * 300}.shp"),
    }
    with pytest.raises(QgsProcessingException, match="OUTPUT_NODES") as error:
        run("buildnetwork", INPUT=town(), **outputs)
    assert "Traceback" not in str(error.value)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("percent", [1, 50, 99])
def test_cancelling_leaves_old_files_and_no_new_ones(tmp_path, percent):
    save(town(), tmp_path / "edges.shp")
    before = contents(tmp_path)
    outputs = {"OUTPUT": str(tmp_path / "edges.shp"), "OUTPUT_NODES": str(tmp_path / "nodes.gpkg")}
    result = run("buildnetwork", INPUT=town(), feedback=CancelAt(percent), **outputs)
    assert "OUTPUT" not in result
    assert contents(tmp_path) == before


def test_cancelling_takes_a_new_table_out_of_a_geopackage_again(tmp_path):
    path = save(town(), tmp_path / "town.gpkg")
    table = f"ogr:dbname='{path}' table=\"edges\" (geom)"
    run("buildnetwork", INPUT=town(), OUTPUT=table, feedback=CancelAt(99))
    assert not QgsVectorLayer(f"{path}|layername=edges").isValid()
    assert column(path, "street") == list("abcdef")


def test_a_run_that_succeeds_replaces_the_old_file(tmp_path):
    path = save(town(), tmp_path / "edges.gpkg")
    run("buildnetwork", INPUT=town(), OUTPUT=path)
    assert [file.name for file in tmp_path.iterdir()] == [Path(path).name]
    assert len(rows(path)) == 12


@pytest.mark.parametrize(("least", "holes"), [(4, 5), (9, 0)])
def test_a_geopackage_has_a_spatial_index_with_every_shape(tmp_path, least, holes):
    path = tmp_path / "João's holes.gpkg"
    log = run("findholes", INPUT=town(), MIN_SIZE=least, OUTPUT_HOLES=str(path))["log"]
    with closing(sqlite3.connect(path)) as package:
        (count,) = package.execute('SELECT count(*) FROM "rtree_João\'s holes_geom"').fetchone()
    assert count == len(rows(str(path))) == holes and "index" not in log.text


def test_indexing_stops_when_cancelled(tmp_path):
    path = tmp_path / "points.gpkg"
    seed = ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    seed.CreateLayer("points", None, ogr.wkbPoint, ["SPATIAL_INDEX=NO"]).SyncToDisk()
    seed.ExecuteSQL(
        "INSERT INTO points (geom) WITH RECURSIVE n(i) AS (VALUES(1) UNION ALL SELECT i + 1 FROM n "
        "LIMIT 500000) SELECT AsGPB(MakePoint(i % 701, i % 997)) FROM n"
    )
    del seed
    looks = itertools.count()
    with pytest.raises(Cancelled):
        add_spatial_index(path, Runner(cancelled=lambda: next(looks) > 0))
    with closing(sqlite3.connect(path)) as package:
        assert package.execute("SELECT count(*) FROM points").fetchone() == (500_000,)
        indexed = package.execute("SELECT 1 FROM sqlite_master WHERE name LIKE 'rtree%'").fetchall()
    assert not indexed or int(gdal.VersionInfo()) >= 3_08_00_00  # A newer one is left to finish.
    assert list(tmp_path.iterdir()) == [path]
