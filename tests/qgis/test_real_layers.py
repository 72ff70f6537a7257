"""Whole runs on real networks, against the answers of a separate program."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from osgeo import ogr
from qgis_support import qgis_process, run
from real_data import expected, lines_file

LAYERS = """espinho porto_centre mannheim_centre portland salt_lake_city copenhagen_bike_and_streets
    power_south_america river_new_hope porto""".split()


def counts(path, key):
    source = ogr.Open(str(path))
    return {str(row[key]): row["count"] for row in source.GetLayer(0)}


def features(path):
    """Each feature's geometry, and each field's values."""
    source = ogr.Open(str(path))
    layer = source.GetLayer(0)
    names = ", ".join(f'"{field.name}"' for field in layer.schema)
    with closing(sqlite3.connect(f"{Path(path).as_uri()}?immutable=1", uri=True)) as database:
        rows = database.execute(f'SELECT {names} FROM "{layer.GetName()}" ORDER BY rowid')
        columns = [(field[0], values) for field, values in zip(rows.description, zip(*rows))]
    return [row.GetGeometryRef().ExportToIsoWkb() for row in layer], columns


@pytest.mark.parametrize("rule", [0, 1])
@pytest.mark.parametrize("name", LAYERS)
def test_nodes_edges_holes_and_motifs(name, rule, tmp_path):
    wanted, network = expected()[name][f"NODES={rule}"], {"INPUT": lines_file(name), "NODES": rule}
    sizes, types = tmp_path / "sizes.gpkg", tmp_path / "types.gpkg"
    holes = run("findholes", **network, OUTPUT_SIZES=str(sizes))
    motifs = run("countmotifs", **network, OUTPUT_TYPES=str(types))
    if rule == 0:  # Only then are the nodes and edges known.
        for done in (holes, motifs):
            assert (done["NODE_COUNT"], done["EDGE_COUNT"]) == (wanted["nodes"], wanted["edges"])
    assert counts(sizes, "size") == wanted["holes_by_size_up_to_12"]
    assert counts(types, "label") == wanted["motifs_size3_cells2"]


def test_all_of_porto_comes_back_in_its_order(tmp_path):
    shapes, columns = features(lines_file("porto"))
    assert len(shapes) == 49_669 and columns
    for algorithm in ("findholes", "countmotifs"):
        qgis_process(algorithm, INPUT=lines_file("porto"), OUTPUT=tmp_path / "out.gpkg")
        found_shapes, found = features(tmp_path / "out.gpkg")
        assert (found_shapes, found[: len(columns)]) == (shapes, columns)
