import itertools
import subprocess
import sys
from xml.etree import ElementTree

import motif_oracle as oracle
import numpy as np
import pytest

from netpatterns.core import InputError, Network, count_motifs
from netpatterns.core.motifs.drawing import MARGIN, SIDE, draw_motif
from netpatterns.core.motifs.labels import cell_of, parse_label
from netpatterns.core.motifs.legend import NAMED_CLASSES, class_colour, class_name, class_title
from netpatterns.core.motifs.settings import Settings

SVG = "{http://www.w3.org/2000/svg}"


def test_three_nodes_have_28_types_in_7_named_classes():
    random = np.random.default_rng(0)
    edges = np.arange(1500).reshape(-1, 3)[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2)
    census = count_motifs(
        Network.from_edges(np.delete(edges, np.s_[::5], 0), random.random((1500, 2)))
    )
    assert len(census.counts) == 28
    assert {label: census.name_of(label) for label in census.class_counts} == {
        "123011100100": "corner",
        "114010101010": "through",
        "123001001110": "diagonal left",
        "123010101010": "diagonal right",
        "114001001110": "hairpin",
        "123011101110": "triangle",
        "114011101110": "thin triangle",
    }


@pytest.mark.parametrize(
    "label, settings, name",
    [
        *((label, Settings(), name) for label, (name, _) in NAMED_CLASSES.items()),
        ("123001001110", Settings(mirror=True), "diagonal"),
        ("123010000100", Settings(directed=True), "corner"),
        ("137011100100", Settings(cells=3), "corner"),
        ("138001001110", Settings(cells=3), "chain"),
        ("258010101010", Settings(cells=3), "straight"),
        ("11110001000100011110", Settings(4, 1), "star"),
        ("012011101110", Settings(cells=1, partition=("A", "B")), "triangle: outside, A, B"),
    ],
)
def test_names(label, settings, name):
    assert class_name(label, settings) == name


@pytest.mark.parametrize("cells", [2, 3, 5])
@pytest.mark.parametrize("turn", [1, -1, 1j, -1j])
@pytest.mark.parametrize(
    "edges, title",
    [
        ([(0, 1), (1, 2)], "straight"),
        ([(0, 2), (1, 2)], "straight hairpin"),
        ([(0, 1), (1, 2), (2, 0)], "straight triangle"),
    ],
)
def test_a_title_says_how_nodes_in_a_row_are_joined(cells, turn, edges, title):
    points = [((x * turn).real, (x * turn).imag) for x in (0, 42, 100)]
    census = count_motifs(Network.from_edges(edges, points), cells=cells)
    (label,) = census.class_counts
    assert census.name_of(label) == "straight" and class_title(label, "straight") == title


def test_the_named_classes_have_colours_far_apart():
    colours = {name: class_colour(label) for label, (name, _) in NAMED_CLASSES.items()}
    rgb = [np.array(list(bytes.fromhex(colour[1:]))) for colour in colours.values()]
    assert min(np.linalg.norm(a - b) for a, b in itertools.combinations(rgb, 2)) > 60


@pytest.mark.parametrize(
    "label",
    ["", "123", "12301110010x", "1.2:0110", "1..2:011100100", "123011100102", "²23011100100"],
)
def test_what_is_no_label(label):
    with pytest.raises(InputError, match="not the label"):
        parse_label(label)


@pytest.mark.parametrize("size, cells, dimension", [(3, 2, 2), (5, 2, 2), (4, 3, 2), (4, 2, 3)])
def test_a_drawing_has_each_node_in_its_cell_and_each_arc(size, cells, dimension):
    census = count_motifs(
        Network.from_edges(*oracle.scattered(12, 20, 1, dimension), True), size, cells
    )
    for label in census.counts:
        pattern, root = (
            parse_label(label),
            ElementTree.fromstring(draw_motif(label, census.settings)),
        )
        centres = np.array(
            [[float(c.get("cx")), float(c.get("cy"))] for c in root.iter(SVG + "circle")]
        )
        places = np.array([cell_of(colour, cells) for colour in pattern.colours])
        assert ((centres - MARGIN) * cells // SIDE == places[:, :2]).all()
        _, lines, *arrows = (path.get("d").count("M") for path in root.iter(SVG + "path"))
        assert (lines, sum(arrows)) == (len(pattern.edges), 2 * lines - len(pattern.arcs))
        layers = [int(text.text) - 1 for text in root.iter(SVG + "text")]
        assert layers == (places[:, 2].tolist() if dimension == 3 else [])


def test_the_gallery_needs_neither_numpy_nor_numba():
    code = "import sys, netpatterns.core.motifs.gallery, netpatterns.core.motifs.census_file\n"
    code += "sys.exit('numpy' in sys.modules or 'numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
