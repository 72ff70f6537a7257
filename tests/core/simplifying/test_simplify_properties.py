"""What holds for any input, checked on messy made-up towns and on two real cities."""

import geopandas
import networkx as nx
import numpy as np
import pytest
import shapely
from real_data import data_file
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import cKDTree
from simplify_towns import dual_carriageway, messy_town, roundabout, simplified

from netpatterns.core import Cancelled, Runner, find_gaps, from_lines, simplify

seeds = pytest.mark.parametrize("seed", range(8))


def steps(shapes, ways):
    """A graph of the lines' vertices, and for each line the arcs along it."""
    arcs = []
    for shape, way in zip(shapes, ways):
        ahead = list(zip(shape.coords, shape.coords[1:]))
        back = [pair[::-1] for pair in ahead]
        arcs.append(ahead * (way != "backward") + back * (way != "forward"))
    return nx.DiGraph(arc for own in arcs for arc in own)


@seeds
def test_every_feature_is_accounted_for_and_stays_connected(seed):
    drawn = messy_town(seed)
    found, net = simplified(drawn)
    assert found.changed_count
    assert net.network.components.max() <= from_lines(drawn).network.components.max()
    sources = found.sources
    metres = np.bincount(sources["src_fid"], sources["length"], len(drawn))
    np.testing.assert_allclose(metres, shapely.length(drawn))
    np.testing.assert_allclose(np.bincount(sources["src_fid"], sources["share"]), 1)
    assert (np.bincount(sources["src_fid"], sources["main_line"]) == 1).all()
    pairs = set(zip(sources["line_id"], sources["src_fid"]))
    assert pairs >= set(zip(found.lines["line_id"], found.lines["src_fid"]))
    kept = found.lines.geometry[found.lines["changed"] == 0]
    assert shapely.covers(shapely.multilinestrings(drawn).buffer(0.02), kept).all()


@seeds
def test_every_trip_is_still_possible(seed):
    drawn = messy_town(seed)
    # Long dead ends, whose tips cannot move, are where the trips start and end.
    feet = np.unique(shapely.get_coordinates(shapely.get_point(drawn, 0)), axis=0)[::3]
    angles = np.arange(len(feet)) * 2.4
    tips = feet + 3000 * np.column_stack([np.cos(angles), np.sin(angles)])
    one_way = np.random.default_rng(seed).choice([0, 1, -1], len(drawn)).tolist() + [0] * len(tips)
    drawn += list(shapely.linestrings(np.stack([feet, tips], axis=1)))
    found, _ = simplified(drawn, one_way=one_way)
    before = steps(drawn, [("both", "forward", "backward")[way] for way in one_way])
    after = steps(found.lines.geometry, found.lines["direction"])
    tips = set(map(tuple, tips))
    for tip in tips:
        assert nx.descendants(before, tip) & tips <= nx.descendants(after, tip)


@seeds
def test_order_and_sense_of_the_features_do_not_matter(seed):
    drawn = np.array(messy_town(seed))
    order = np.random.default_rng(seed).permutation(len(drawn))
    first, second = simplified(drawn)[0].lines, simplified(shapely.reverse(drawn[order]))[0].lines
    assert first["src_fid"].tolist() == order[second["src_fid"]].tolist()
    assert shapely.equals_exact(*shapely.normalize([first.geometry, second.geometry]), 1e-9).all()


@pytest.mark.parametrize("crs", [4326, 3857, 2263])
def test_the_crs_does_not_matter(crs):
    towns = [messy_town(1), dual_carriageway(40), roundabout(splitters=True)]
    drawn = [
        shapely.transform(line, lambda xy, north=north: np.add(xy, (586e3, 4510e3 + 1000 * north)))
        for north, town in enumerate(towns)
        for line in town
    ]
    frame = geopandas.GeoDataFrame(geometry=drawn, crs=32618)
    first, second = (simplify(from_lines(one)).lines for one in (frame, frame.to_crs(crs)))
    assert first["src_fid"].tolist() == second["src_fid"].tolist()
    assert (
        first.to_geodataframe()
        .geom_equals_exact(second.to_geodataframe().to_crs(32618), 0.01)
        .all()
    )


def test_progress_rises_and_cancel_stops_the_run():
    net, done = from_lines(messy_town(0)), []
    simplify(net, runner=Runner(progress=done.append))
    assert done == sorted(done)
    assert len(set(done)) > 5
    assert done[-1] == 1
    done.clear()
    with pytest.raises(Cancelled):
        simplify(net, runner=Runner(progress=done.append, cancelled=lambda: len(done) > 3))
    assert done[-1] < 0.5


def test_liege_beside_neatnet():
    """Its slivers and length are those of the peer's result, measured in the same way."""
    before, peer = (
        from_lines(geopandas.read_file(data_file(f"simplified/{name}.shp.zip")), nodes=1)
        for name in ("liege", "liege_by_neatnet")
    )
    after = from_lines(simplify(before).lines.geometry, before.crs, nodes=1)
    ours, theirs = ((find_gaps(net).gaps["width"] < 20).sum() for net in (after, peer))
    assert ours <= 2 * theirs
    assert after.network.lengths.sum() == pytest.approx(peer.network.lengths.sum(), rel=0.05)
    assert after.network.components.max() == 0

    xy = before.network.coords
    nodes = np.random.default_rng(0).choice(np.flatnonzero(before.degrees > 2), 100)
    images = cKDTree(after.network.coords).query(xy[nodes])[1]
    far = np.linalg.norm(xy[nodes, None] - xy[nodes], axis=2) > 1000
    ratios = distances(after, images)[far] / distances(before, nodes)[far]
    assert np.mean(np.abs(ratios - 1) < 0.05) >= 0.95

    again = simplify(after)
    assert again.changed_count < 0.005 * again.line_count


def distances(net, nodes):
    graph = net.network
    order = np.argsort(graph.lengths)
    edges, first = np.unique(np.sort(graph.edges[order]), axis=0, return_index=True)
    matrix = coo_matrix((graph.lengths[order[first]], edges.T), (graph.node_count,) * 2)
    return dijkstra(matrix, directed=False, indices=nodes)[:, nodes]
