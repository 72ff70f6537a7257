import networkx as nx
import numpy as np
import pytest
from routing_towns import Town, cut_at

from netpatterns.core import Network, Runner
from netpatterns.core.network.low_links import strong_components
from netpatterns.core.routing.tracing import Direction, Tracer


def oracle(town, direction, barriers):
    """Numbered steps in the sense of the trace, and a function that follows them to the end."""
    arcs, flowing = [], {arc[1:] for arc in town.arcs()}
    for number, (line, start, end) in enumerate(town.steps()):
        for ends in ((start, end), (end, start)):
            if ends in flowing or direction == Direction.CONNECTED:
                arcs.append((number, line, *(ends[::-1] if direction == 0 else ends)))

    def follow(first):
        reached = set(first)
        while True:
            open_ends = {arc[3] for arc in reached} - set(barriers)
            more = {arc for arc in arcs if arc[2] in open_ends} - reached
            if not more:
                return {arc[:2] for arc in reached}
            reached |= more

    return arcs, follow


@pytest.mark.parametrize("seed", range(54))
def test_traces_agree_with_following_single_steps(seed):
    town, direction, by_length = Town.of(seed), Direction(seed // 3 % 3), seed % 2 == 1
    starts, barriers = town.spots(3), town.spots(seed % 4)
    values = town.random.normal(size=len(town.lines))
    sections = cut_at(town.network(), starts + barriers)
    nodes = sections.place_nodes
    tracer = Tracer.of(sections, direction, nodes[3:], values, by_length)
    arcs, follow = oracle(town, direction, barriers)

    def totals(first):
        lines = [line for _, line in follow(first)]
        shares = sum(values[line] / (4 * len(town.lines[line]) - 4) for line in lines)
        return len(lines), len(set(lines)), shares if by_length else values[list(set(lines))].sum()

    expected = [totals(arc for arc in arcs if arc[2] == start) for start in starts]
    np.testing.assert_allclose(np.transpose(tracer.from_nodes(nodes[:3], Runner())), expected)
    along = [{arc[2:] for arc in arcs if arc[1] == line} for line in range(len(values))]
    expected = [totals(arc for arc in arcs if arc[2:] in steps) for steps in along]
    np.testing.assert_allclose(np.transpose(tracer.from_features(Runner())), expected)
    traced, together = tracer.together(nodes[:3], Runner())
    np.testing.assert_allclose(together, totals(arc for arc in arcs if arc[2] in starts))
    assert sections.lengths[sections.strand_section[traced]].sum() == pytest.approx(together.metres)


@pytest.mark.parametrize("seed", range(30))
def test_strong_components_agree_with_networkx(seed):
    random = np.random.default_rng(seed)
    edges, blocked = random.integers(40, size=(30 + 3 * seed, 2)), random.random(40) < 0.1
    star = Network.from_edges(edges, directed=True, node_count=40).forward_star
    found = strong_components(star.pointer, star.heads, blocked)
    graph = nx.DiGraph(edges.tolist())
    graph.add_nodes_from(range(40))
    wanted = nx.strongly_connected_components(graph.subgraph(np.flatnonzero(~blocked).tolist()))
    groups = [np.flatnonzero(found == label).tolist() for label in np.unique(found[~blocked])]
    assert sorted(groups) == sorted(map(sorted, wanted)) and (found[blocked] == -1).all()
