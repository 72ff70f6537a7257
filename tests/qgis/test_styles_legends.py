"""Each feature is drawn under the row of the legend that its values call for."""

from itertools import combinations

import numpy as np
import pytest
from every_algorithm import IDS, all_outputs, examples
from qgis_support import column, grid_lines, make_layer, rows
from real_data import lines_file
from styles_support import legend, load, painted, rows_drawn

from netpatterns.core.motifs.legend import NAMED_CLASSES, class_colour
from netpatterns.processing_provider.styles import result, symbols
from netpatterns.processing_provider.styles.renderers import round_breaks

#: On linear RGB, at full severity. Machado, Oliveira and Fernandes (2009).
SIGHTS = {
    "normal": np.eye(3),
    "protanopia": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deuteranopia": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritanopia": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}
TO_XYZ = np.array([[0.412, 0.358, 0.180], [0.213, 0.715, 0.072], [0.019, 0.119, 0.950]])


def seen(colour, sight):
    """In CIELAB, where a distance of about 2 is just noticed."""
    rgb = np.array(list(bytes.fromhex(colour[1:]))) / 255
    linear = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    xyz = TO_XYZ @ np.clip(np.dot(SIGHTS[sight], linear), 0, 1) / TO_XYZ.sum(axis=1)
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116)
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


def too_alike(colours):
    return [
        (sight, one, other)
        for sight in SIGHTS
        for one, other in combinations(set(colours), 2)
        if np.linalg.norm(seen(one, sight) - seen(other, sight)) < 8
    ]


def ring(nodes, east):
    angles = np.linspace(0, 2 * np.pi, nodes + 1)
    corners = np.column_stack([east + 40 * np.cos(angles), 40 * np.sin(angles)]).round(6).tolist()
    return [[start, end] for start, end in zip(corners, corners[1:])]


def square(side, east):
    return [(east, 0), (east + side, 0), (east + side, side), (east, side), (east, 0)]


@pytest.mark.parametrize("name", IDS)
def test_colour_blind_readers_can_tell_the_rows_of_a_legend_apart(name, tmp_path):
    layers = load(name, **examples(tmp_path, "memory")[name], **all_outputs(name, tmp_path))
    spatial = [layer for layer in layers.values() if layer.isSpatial()]
    assert layers and [pair for one in spatial for pair in too_alike(legend(one).values())] == []


def test_the_seven_classes_and_the_first_ten_centres_stay_apart_too():
    assert too_alike(hue for name, hue in NAMED_CLASSES.values() if name != "straight") == []
    assert too_alike([*symbols.DISTINCT[:10], symbols.GREY]) == []


@pytest.mark.parametrize("ramp", [symbols.WARM, symbols.RUST, symbols.SAND, symbols.WATER])
def test_ramps_darken_in_every_sight(ramp):
    for sight in SIGHTS:
        lightness = [seen(symbols.shade(ramp, step / 5), sight)[0] for step in range(6)]
        assert np.diff(lightness).max() < -3, sight


def test_lines_are_drawn_by_their_smallest_hole():
    sizes = {3: None, 4: "4", 6: "6", 7: "7 to 8", 12: "9 to 12", 20: "13 to 20", 21: "21 or more"}
    streets = make_layer([line for size in sizes for line in ring(size, 100 * size)])
    texts = [f"Smallest hole: {span} nodes" if span else "On no hole" for span in sizes.values()]
    layer = load("findholes", "OUTPUT", INPUT=streets)["OUTPUT"]
    assert rows_drawn(layer) == np.repeat(texts, list(sizes)).tolist()


def test_gaps_and_their_lines_share_their_breaks():
    sides = [12] * 6 + [45, 60, 120, 260]
    streets = make_layer([square(side, 300 * place) for place, side in enumerate(sides)])
    layers = load("findgaps", "OUTPUT", "OUTPUT_GAPS", INPUT=streets, NODES=2)
    spans = ["up to 50"] * 7 + ["50 to 70", "100 to 150", "over 200"]
    assert rows_drawn(layers["OUTPUT"]) == [f"Beside a gap {span} m wide" for span in spans]
    assert rows_drawn(layers["OUTPUT_GAPS"]) == [f"Gap {span} m wide" for span in spans[::-1]]


@pytest.mark.parametrize("values", [[], [0], [5], [3e-7, 2e-5], [1, 1e12], list(range(1, 999))])
def test_breaks_are_few_and_ascend(values):
    breaks = round_breaks(values)
    assert 1 <= len(breaks) <= 5 and breaks == sorted(set(breaks)) and breaks[0] > 0


def test_links_are_ranked_and_labelled():
    comb = [[(50 * tooth, 0), (50 * tooth, 400 + tooth)] for tooth in range(6)]
    streets = make_layer([*comb, [(50 * tooth, 0) for tooth in range(6)]])
    links = load("bestconnections", "OUTPUT", INPUT=streets, COUNT=4)["OUTPUT"]
    assert rows_drawn(links) == ["Best new link", "Ranks 2 and 3", "Ranks 2 and 3", "Ranks 4 to 10"]
    assert links.labelsEnabled() and links.labeling().settings().fieldName == '"rank"'
    assert symbols.INK in painted(links)


@pytest.mark.parametrize("size", [3, 5])
def test_a_class_has_one_colour_in_every_layer_and_in_the_gallery(size, tmp_path):
    outputs = "OUTPUT", "OUTPUT_EDGES", "OUTPUT_NODES", "OUTPUT_EXAMPLES", "OUTPUT_CLASSES"
    page = tmp_path / "gallery.html"
    streets = lines_file("espinho")
    layers = load("countmotifs", *outputs, INPUT=streets, SIZE=size, OUTPUT_HTML=str(page))
    colours = {row["motif_cls"]: row["motif_rgb"] for row in rows(layers.pop("OUTPUT_CLASSES"))}
    assert all(colour in page.read_text() for colour in list(colours.values())[:7])
    for layer in layers.values():
        listed = legend(layer)
        assert len(listed) == len(layer.renderer().categories()) <= 21
        for label, text in zip(column(layer, "motif_cls"), rows_drawn(layer)):
            assert text in ("No motif", "Rarer classes, or none") or listed[text] == colours[label]


def test_classes_that_a_sample_misses_keep_their_colour(monkeypatch):
    monkeypatch.setattr(result, "SAMPLE", 8)
    streets = make_layer([*grid_lines(6), *ring(3, 700)])
    layer = load("countmotifs", "OUTPUT_EDGES", INPUT=streets)["OUTPUT_EDGES"]
    colours = set(map(class_colour, column(layer, "motif_cls")))
    assert colours - set(legend(layer).values()) and colours <= painted(layer)


def test_zones_show_their_share_of_corners_or_else_their_class():
    boxes = [square(520, -10), square(100, 900)]
    zones = make_layer(
        [f"POLYGON(({', '.join(f'{x} {y}' for x, y in b)}))" for b in boxes], "Polygon"
    )
    inputs = {"INPUT": make_layer(grid_lines(6)), "ZONES": zones}
    layer = load("countmotifs", "OUTPUT_ZONES", **inputs)["OUTPUT_ZONES"]
    assert rows_drawn(layer) == ["Gridness: over 75% (grid)", "Fewer than 20 motifs"]
    layer = load("countmotifs", "OUTPUT_ZONES", **inputs, ANGLE=1)["OUTPUT_ZONES"]
    assert rows_drawn(layer) == ["Corners: over 60% (grid)", "Fewer than 20 motifs"]
    assert legend(layer)["Corners: over 60% (grid)"] == class_colour("123011100100")
    layer = load("countmotifs", "OUTPUT_ZONES", **inputs, CELLS=1)["OUTPUT_ZONES"]
    assert rows_drawn(layer) == ["Chain", "No motif"]


def test_a_centre_has_one_colour_and_its_name_stays_text():
    names = ["A school that gets nothing", "St Mary's", "[% 1 + 1 %]"]
    centres = make_layer([(9000, 9000), (0, 0), (300, 300)], "Point", school=names)
    outputs = "OUTPUT", "OUTPUT_EDGES", "OUTPUT_CENTRES"
    streets = make_layer(grid_lines(4))
    layers = load("allocate", *outputs, INPUT=streets, CENTRES=centres, CENTRE_ID_FIELD="school")
    lines, edges, points = (legend(layers[output]) for output in outputs)
    assert lines == edges and len(lines) == 3 and len(set(points.values())) == 4
    assert all(points[text] == lines[text] for text in list(lines)[:-1])
    assert not any("[%" in text for text in lines)


def test_many_centres_are_coloured_but_not_listed():
    centres = make_layer([(100.0 * (n % 11), 100.0 * (n // 11)) for n in range(121)], "Point")
    layers = load("allocate", "OUTPUT_EDGES", INPUT=make_layer(grid_lines(11)), CENTRES=centres)
    assert set(rows_drawn(layers["OUTPUT_EDGES"])) == {"A colour for each centre"}
    assert len(painted(layers["OUTPUT_EDGES"]) & set(symbols.DISTINCT)) > 12


def test_a_river_widens_with_its_sum_and_a_trace_shows_what_it_reached():
    river = [[(0, 0), (100, 0)], [(100, 0), (200, 0)], [(200, 0), (300, 0)]]
    river = make_layer(river, area=[1.0, 10.0, 400.0])
    summed = load("trace", "OUTPUT", INPUT=river, SUM_FIELD="area")["OUTPUT"]
    assert rows_drawn(summed) == [f"Traced sum {s}" for s in ("up to 3", "10 to 30", "over 300")]
    start = make_layer([(150, 0)], "Point")
    traced = load("trace", "OUTPUT", INPUT=summed, START_POINTS=start)["OUTPUT"]
    assert rows_drawn(traced) == ["Traced", "Traced in part", "Not traced"]


def test_paths_are_drawn_by_cost():
    ends = make_layer([(100, 0), (300, 100), (300, 250)], "Point")
    inputs = {"INPUT": make_layer(grid_lines(4)), "START_POINTS": make_layer([(0, 10)], "Point")}
    paths = load("shortestpaths", "OUTPUT", END_POINTS=ends, **inputs)["OUTPUT"]
    assert rows_drawn(paths) == ["Cost up to 150", "Cost 300 to 400", "Cost over 500"]


def test_the_levels_of_a_hierarchy_are_named():
    layers = load("mocnik", "OUTPUT", "OUTPUT_NODES", COUNT=60, LEVEL_COUNTS="60,20,5", SEED=1)
    for layer in layers.values():
        texts = ["Base level", "Level 1", "Level 2"]
        assert rows_drawn(layer) == [texts[level] for level in column(layer, "level")]
        assert too_alike(legend(layer).values()) == []
