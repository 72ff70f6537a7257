"""Simplify network in QGIS, and as the input of the next algorithm."""

import pytest
import shapely
from qgis_support import column, rows, run
from same_tables import assert_same, both, in_every_crs
from simplify_towns import dual_carriageway, messy_town
from styles_support import legend, load

from netpatterns.core import from_lines, simplify


def street(**columns):
    return both(dual_carriageway(), "EPSG:32618", **columns)[0]


@in_every_crs
def test_python_gives_the_same_tables(crs):
    drawn = messy_town(2) + [
        shapely.transform(one, lambda xy: xy - 500) for one in dual_carriageway()
    ]
    layer, frame = both(drawn, crs, street=[f"street {row}" for row in range(len(drawn))])
    houses, house_frame = both([shapely.box(100, -502, 110, -498)], crs)
    written = run("simplifynetwork", "OUTPUT", "OUTPUT_SOURCES", INPUT=layer, PROTECTED=houses)
    found = simplify(from_lines(frame), protected=house_frame)
    assert_same(found.lines, written["OUTPUT"])
    assert_same(found.sources, written["OUTPUT_SOURCES"])
    assert found.line_count == written["LINE_COUNT"] > simplify(from_lines(frame)).line_count
    assert found.changed_count == written["CHANGED_COUNT"] > 0


def test_the_style_shows_what_changed():
    layer = load("simplifynetwork", "OUTPUT", INPUT=street())["OUTPUT"]
    assert "Centre line of several lines" in legend(layer)


@pytest.mark.parametrize(
    "settings",
    [
        {"MODE": 3, "MIN_COMPONENT": 0},
        {"DIRECTION_FIELD": "direction", "VALUE_FORWARD": "forward", "VALUE_BOTH": "both"},
    ],
)
def test_a_merged_street_is_two_way_in_the_next_algorithm(settings):
    tags = {"highway": ["primary"] * 7, "oneway": ["yes", "yes", None, None, None, "yes", None]}
    lines = run("simplifynetwork", "OUTPUT", INPUT=street(**tags), MODE=3)["OUTPUT"]
    assert column(lines, "oneway").count("yes") > 1
    built = run("buildnetwork", "OUTPUT", INPUT=lines, **settings)
    assert sorted(column(built["OUTPUT"], "directio_2")) == ["both"] * 7 + ["forward"]
    assert built["COMPONENT_COUNT"] == 1


def test_the_example_model_carries_motifs_back_onto_the_features():
    layer = street(line_id=list("abcdefg"))
    carried = rows(run("streetmotifs", "back:Features", INPUT=layer)["back:Features"])
    assert [row["line_id"] for row in carried] == list("abcdefg")

    simple = run("simplifynetwork", "OUTPUT", "OUTPUT_SOURCES", INPUT=layer)
    counted = run("countmotifs", "OUTPUT", INPUT=simple["OUTPUT"], NODES=1, ALIGN_RADIUS=500)
    motif = {
        row["line_id_2"]: (row["motif_name"], row["motif_frac"]) for row in rows(counted["OUTPUT"])
    }
    main = {
        row["src_fid"]: row["line_id"] for row in rows(simple["OUTPUT_SOURCES"]) if row["main_line"]
    }
    expected = [motif[main[fid]] for fid in range(1, 8)]
    assert [(row["motif_name"], row["motif_frac"]) for row in carried] == expected
    assert len(set(expected)) > 1
