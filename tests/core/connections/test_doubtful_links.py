"""Links that a planner would not build: beside a closed way, or up a hillside."""

import numpy as np
import pytest
from connections_oracle import shapes

from netpatterns.core import Runner, best_connections, from_lines
from netpatterns.core.connections.hairpins import find_hairpins

#: A U whose tips lie 100 m apart, and 900 m along the street.
STREET = [(0, 400), (0, 0), (100, 0), (100, 400)]


def network(mode, tags, *lines, street=STREET):
    layer = {name: [None] + [value] * len(lines) for name, value in tags.items()}
    layer["highway"][0] = "residential"
    return from_lines(layer | {"geometry": shapes([street, *lines])}, mode=mode, min_component=0)


def arch(metres):
    """From tip to tip, so many metres long."""
    return [(0, 400), (50, 400 + np.sqrt((metres / 2) ** 2 - 50**2)), (100, 400)]


def zigzag(bends, x=300):
    """Legs of 200 m that lie 20 m apart, with apexes at x and x + 200."""
    return [(x + 200 * (leg % 2 == 0), 400 + 10 * leg) for leg in range(bends + 2)]


@pytest.mark.parametrize(
    ("mode", "tags", "metres", "doubles"),
    [
        ("walk", {"highway": "cycleway"}, 290, True),
        ("walk", {"highway": "cycleway"}, 310, False),
        ("walk", {"highway": "service", "access": "private"}, 200, True),
        ("walk", {"highway": "proposed"}, 200, False),
        ("walk", {"highway": "path", "abandoned": "yes"}, 200, False),
        ("walk", {"highway": "motorway"}, 200, False),
        ("walk", {"highway": None, "barrier": "fence"}, 200, False),
        ("cycle", {"highway": "footway"}, 200, True),
        ("drive", {"highway": "footway"}, 200, False),
        ("drive", {"highway": "residential", "oneway": "yes"}, 200, True),
        ("walk", {"highway": "residential"}, 250, False),
    ],
)
def test_a_link_that_doubles_a_closed_way_is_marked_or_taken_as_built(mode, tags, metres, doubles):
    net = network(mode, tags, arch(metres))
    assert best_connections(net).links["mends"].tolist() == [doubles]
    assert best_connections(net, assume_mended=True).link_count == (not doubles)


@pytest.mark.parametrize(("metres", "doubles"), [(190, True), (210, False)])
def test_a_closed_way_must_give_half_of_the_gain(metres, doubles):
    shallow = [(0, 400), (0, 300), (100, 300), (100, 400)]
    net = network("walk", {"highway": "cycleway"}, arch(metres), street=shallow)
    assert best_connections(net).links["mends"].tolist() == [doubles]


@pytest.mark.parametrize(
    ("mode", "kind", "count"),
    [("walk", "residential", 3), ("drive", "track", 3), ("walk", "service", 0), (None, "path", 3)],
)
def test_hairpins_lie_at_the_bends_of_streets_and_tracks(mode, kind, count):
    # A side road cuts the line at its first bend.
    found = find_hairpins(network(mode, {"highway": kind}, zigzag(3)[::-1], [(300, 410), (0, 400)]))
    assert len(found) == count
    for point, apex in zip(found, zigzag(3)[-2:0:-1]):
        assert np.hypot(*(point - apex)) < 41


def test_corners_junctions_and_turning_loops_are_no_hairpins():
    legs, loop = zigzag(2), [(0, 400), (0, 500), (10, 550), (-10, 550), (0, 500)]
    net = network("walk", {"highway": "residential"}, *zip(legs, legs[1:]), loop)
    assert not len(find_hairpins(net))


@pytest.mark.parametrize(
    ("line", "elevation", "kept"),
    [
        (zigzag(2, 250), None, False),
        (zigzag(1, 250), None, True),
        (zigzag(2, 400), None, True),
        (zigzag(2, 250), lambda x, y: 0 * x, True),
    ],
)
def test_a_link_near_two_hairpins_is_left_out_unless_its_slope_is_known(line, elevation, kept):
    net, said = network("drive", {"highway": "track"}, line), []
    assert best_connections(net).link_count == 1
    given = {"avoid_hairpins": True, "elevation": elevation, "runner": Runner(warn=said.append)}
    assert best_connections(net, **given).link_count == kept
    assert any("probably steep: 1." in text for text in said) != kept
