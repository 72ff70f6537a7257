"""Python and the plugin build the same network."""

from qgis_support import run
from same_tables import assert_same, in_every_crs, town

from netpatterns.core import from_lines, network_problems


@in_every_crs
def test_build_network(crs):
    layer, frame = town(crs, way=["on", "back", None] * 4)
    written = run(
        "buildnetwork",
        *("OUTPUT", "OUTPUT_NODES", "OUTPUT_PROBLEMS"),
        INPUT=layer,
        NODES=1,
        DIRECTION_FIELD="way",
        VALUE_FORWARD="on",
        VALUE_BACKWARD="back",
    )
    directions = {"direction_field": "way", "value_forward": "on", "value_backward": "back"}
    found = network_problems(from_lines(frame, nodes="junctions", **directions))
    assert_same(found.edges, written["OUTPUT"])
    assert_same(found.nodes, written["OUTPUT_NODES"])
    assert_same(found.problems, written["OUTPUT_PROBLEMS"])
    assert found.problem_count == written["PROBLEM_COUNT"] > 0
    assert found.component_count == written["COMPONENT_COUNT"] == 2
    assert (found.node_count, found.edge_count) == (written["NODE_COUNT"], written["EDGE_COUNT"])
