"""The ten best links, as whole runs of qgis_process, checked by measuring before and after."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from pathlib import Path

import measure
import networkx as nx
import numpy as np
import qgis_support as qgis
from real_data import lines_file
from scipy.sparse.csgraph import dijkstra

RADIUS = 2000
GRID = {"OBJECTIVE": 1, "MAX_LENGTH": 200_000, "ALLOW_CROSSING": "true"}
#: As the model for OpenStreetMap files sets them.
WALK = {"MODE": 1, "WEIGHTS": 1, "SPACING": 50, "RADIUS": 1200, "MAX_LENGTH": 200}
WALK |= {"ASSUME_MENDED": "true", "AVOID_HAIRPINS": "true"}
MOST_USED = {"OBJECTIVE": 2, "MAX_LENGTH": 1200, "RADIUS": 2500, "MIN_DETOUR": 1.5, "RANK_BY": 1}
#: The network's name and file, the parameters, and the seconds allowed.
CASES = [
    ("Copenhagen", "copenhagen_bike_and_streets", {}, 30),
    ("Porto", "porto", {}, 180),
    ("the South American grid, fewer outages", "power_south_america", GRID, 30),
]


def rows() -> Iterator[measure.Row]:
    qgis.start_qgis()
    with tempfile.TemporaryDirectory() as scratch:
        small = {"INPUT": lines_file("espinho"), "OUTPUT": Path(scratch) / "compiling.gpkg"}
        for objective in (0, 1):
            measure.qgis_process("netpatterns:bestconnections", OBJECTIVE=objective, **small)
        for title, name, parameters, seconds in CASES:
            files = {"INPUT": lines_file(name), "OUTPUT": Path(scratch) / f"{name}.gpkg"}
            run = measure.qgis_process("netpatterns:bestconnections", **files, **parameters)
            measure.same(run.results["LINK_COUNT"], 10)
            _check(files["INPUT"], files["OUTPUT"], outages=parameters is GRID)
            yield measure.within(f"`bestconnections`, ten links for {title}", run, seconds, 2048)
        yield from _settings_of_the_place(Path(scratch))


def _settings_of_the_place(scratch: Path) -> Iterator[measure.Row]:
    """The tests hold these settings against brute force."""
    streets, tracks = lines_file("copenhagen_bike_and_streets"), scratch / "tracks.gpkg"
    qgis.run(
        "native:extractbyexpression",
        INPUT=streets,
        EXPRESSION="category != 'car'",
        OUTPUT=str(tracks),
    )
    cases = {
        "ten walking links for Porto": (WALK | {"INPUT": lines_file("porto")}, 30),
        "the same for its finely drawn centre": (WALK | {"INPUT": lines_file("porto_centre")}, 5),
        "Copenhagen's most used gaps": (MOST_USED | {"INPUT": tracks, "ROUTES": streets}, 30),
    }
    small = {"INPUT": lines_file("espinho"), "OUTPUT": scratch / "compiling.gpkg"}
    measure.qgis_process("netpatterns:bestconnections", **small, **WALK)
    for number, (title, (parameters, seconds)) in enumerate(cases.items()):
        output = scratch / f"{number}.gpkg"
        run = measure.qgis_process("netpatterns:bestconnections", **parameters, OUTPUT=output)
        measure.same(run.results["LINK_COUNT"], 10)
        yield measure.within(f"`bestconnections`, {title}", run, seconds, 2048)


def _check(lines: str, links: Path, outages: bool) -> None:
    """The links' savings must add up to what all of them together take off the objective."""
    built = qgis.run("buildnetwork", "OUTPUT", "OUTPUT_NODES", INPUT=lines)
    nodes = built["OUTPUT_NODES"]
    places = [point.asPoint() for point in qgis.geometries(nodes)]
    number = {(at.x(), at.y()): node for at, node in zip(places, qgis.column(nodes, "node_id"))}
    before = nx.MultiGraph()
    # Where the input has a length of its own, ours is length_2.
    before.add_weighted_edges_from(
        (row["from_node"], row["to_node"], row.get("length_2", row["length"]))
        for row in qgis.rows(built["OUTPUT"])
    )
    after, ends = before.copy(), []
    for line, length in zip(qgis.geometries(links), qgis.column(links, "length")):
        ends += [number[at.x(), at.y()] for at in line.asPolyline()]
        after.add_edge(*ends[-2:], weight=length)
    saved = _exposure(before) - _exposure(after) if outages else _shortened(before, after, ends)
    measure.same(np.isclose(sum(qgis.column(links, "saving")), saved, rtol=1e-9), True)


def _exposure(graph: nx.MultiGraph) -> float:
    total = 0.0
    for first, second in list(nx.bridges(graph)):
        cut = nx.restricted_view(graph, [], [(first, second, 0)])
        sides = [len(nx.node_connected_component(cut, end)) for end in (first, second)]
        total += graph[first][second][0]["weight"] * sides[0] * sides[1]
    return total


def _shortened(before: nx.MultiGraph, after: nx.MultiGraph, ends: list[int]) -> float:
    """Only a trip that starts within the radius of a link can use it."""
    reach = nx.multi_source_dijkstra_path_length(after, set(ends), 2 * RADIUS)
    nodes = list(reach)
    sources = np.flatnonzero(np.array(list(reach.values())) < RADIUS)

    def total(graph: nx.MultiGraph) -> float:
        shortest = nx.Graph()
        shortest.add_nodes_from(nodes)
        edges = graph.subgraph(nodes).edges(data="weight")
        shortest.add_weighted_edges_from(sorted(edges, key=lambda edge: -edge[2]))
        matrix = nx.to_scipy_sparse_array(shortest, nodes)
        blocks = np.array_split(sources, len(sources) // 200 + 1)
        costs = (dijkstra(matrix, indices=block, limit=RADIUS) for block in blocks)
        return sum(np.maximum(RADIUS - block, 0).sum() for block in costs) / 2

    return total(after) - total(before)
