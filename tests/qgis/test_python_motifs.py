"""Python and the plugin find the same motifs."""

import json

import pytest
import shapely
from qgis_support import run
from same_tables import assert_same, both, in_every_crs, town

from netpatterns.core import (
    InputError,
    compare_fingerprints,
    count_motifs,
    find_motifs,
    from_lines,
    motif_significance,
    read_census,
)
from netpatterns.processing_provider.algorithms.count_motifs import TABLES

HALVES = [shapely.box(-50, -50, 230, 500), shapely.box(230, -50, 1000, 500)]


def capitals(options):
    return {name.upper(): value for name, value in options.items()}


@in_every_crs
@pytest.mark.parametrize(
    "options",
    [{"align": True}, {"align_radius": 150, "flat": 0.1}, {"sample_rate": 0.5, "seed": 1}],
)
def test_count_motifs(crs, options, tmp_path):
    (layer, frame), (zones, zone_frame) = town(crs), both(HALVES, "EPSG:4326", half=["w", "e"])
    file = tmp_path / "census.json"
    written = run(
        "countmotifs", *TABLES, INPUT=layer, ZONES=zones, OUTPUT_JSON=str(file), **capitals(options)
    )
    found = find_motifs(from_lines(frame), zones=zone_frame, **options)
    for output, table in TABLES.items():
        assert_same(getattr(found, table), written[output], rtol=1e-5)
    for name in ("occurrence_count", "type_count", "class_count", "gridness", "bearing"):
        assert getattr(found, name) == pytest.approx(written[name.upper()], 1e-5)
    assert found.census.settings == read_census(file).settings
    assert set(found.positions) == {
        one["label"] for one in json.loads(file.read_text())["subgraphs"]
    }


@in_every_crs
def test_a_partition_of_polygons(crs):
    (layer, frame), (parts, part_frame) = town(crs), both(HALVES, crs, half=["w", "e"])
    written = run(
        "countmotifs", "OUTPUT_TYPES", INPUT=layer, PARTITION=parts, PARTITION_FIELD="half"
    )
    net, options = from_lines(frame), {"partition": part_frame, "partition_field": "half"}
    found = find_motifs(net, **options)
    assert_same(found.types, written["OUTPUT_TYPES"])
    assert count_motifs(net, **options) == found.census
    assert written["GRIDNESS"] is None


@in_every_crs
def test_compare_fingerprints(crs):
    star = [shapely.LineString([(0, 0), end]) for end in ((90, 7), (-50, 60), (-9, -70), (5, 80))]
    layers, frames = zip(town(crs), both(star, crs))
    outputs = "OUTPUT", "OUTPUT_DISTANCES", "OUTPUT_GROUPS"
    options = {"align_radius": 200, "flat": 0.1}
    written = run("comparefingerprints", *outputs, INPUT=list(layers), **capitals(options))
    found = compare_fingerprints(map(from_lines, frames), ["input", "input"], **options)
    for output, table in zip(outputs, (found.share_table, found.distance_table, found.group_table)):
        assert_same(table, written[output], rtol=1e-5)
    assert written["GRIDNESS"] == found.group_table["gridness"][0] > 0.5


@in_every_crs
def test_motif_significance(crs):
    layer, frame = town(crs)
    options = {"runs": 4, "alpha": 0.2, "seed": 1, "align_radius": 200, "flat": 0.1}
    written = run("motifsignificance", "OUTPUT", INPUT=layer, NULL_MODEL=1, **capitals(options))
    found = motif_significance(from_lines(frame), null_model="gilbert", **options)
    assert_same(found.table, written["OUTPUT"])
    assert found.significant_count == written["SIGNIFICANT_COUNT"] > 0
    assert found.gridness == written["GRIDNESS"]


def test_what_python_gets_wrong():
    _, frame = town("EPSG:32618")
    net = from_lines(frame)
    for call, words in (
        (lambda: find_motifs(net).zones, "needs zones"),
        (lambda: find_motifs(net, zones=frame), "no polygon"),
        (lambda: find_motifs(net, tables=["roads"]), "features, edges"),
        (lambda: find_motifs(net.network), "from_lines"),
        (lambda: count_motifs(frame), "Give a network"),
        (lambda: count_motifs(net, use_z=True), "no Z values"),
        (lambda: compare_fingerprints([count_motifs(net)] * 2, size=4), "all censuses"),
    ):
        with pytest.raises(InputError, match=words):
            call()
