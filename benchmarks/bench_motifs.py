"""Spatial censuses beside igraph's topological ones, and what a second thread gives."""

from __future__ import annotations

import tempfile
from collections import Counter
from collections.abc import Iterator
from functools import partial
from operator import attrgetter
from pathlib import Path

import igraph
import networkit
import numpy as np
import shapely
from measure import Row, at_most, by_turns, faster, qgis_process, same, two_threads
from osgeo import ogr
from real_data import lines_file

from netpatterns.core import LineNetwork, Network, Runner, count_motifs, from_lines, measure_form
from netpatterns.core.motifs import Census, motif_significance
from netpatterns.core.motifs.labels import parse_label

NODES = 250_000


def rows() -> Iterator[Row]:
    city = _tiled(_streets("porto").network)
    graph = igraph.Graph(city.node_count, city.simple.pairs.tolist())
    for size in (3, 4, 5):
        census = partial(count_motifs, city, size, runner=Runner(threads=1))
        ours, theirs = by_turns(census, partial(graph.motifs_randesu, size))
        same(_by_topology(ours.value), {kind: n for kind, n in enumerate(theirs.value) if n > 0})
        work = (
            f"spatial census of size {size}, Porto tiled to {city.node_count:,} nodes, one thread"
        )
        yield faster(work, ours.seconds, "igraph `motifs_randesu`", theirs.seconds, 2)

    spokes = np.arange(1, 601)
    points = np.random.default_rng(1).random((len(spokes) + 1, 2))
    hub = Network.from_edges(np.column_stack([np.zeros_like(spokes), spokes]), points)
    counts = attrgetter("counts")
    yield two_threads("census of size 5, tiled Porto", partial(count_motifs, city, 5), counts)
    yield two_threads("census of size 4, all from one hub", partial(count_motifs, hub, 4), counts)
    rewired = partial(motif_significance, _streets("espinho").network, runs=99, seed=1)
    yield two_threads("99 rewired networks of Espinho", rewired, lambda found: found.mean.tolist())
    yield _local_alignment()
    yield _volumes(_streets("porto_centre"))


def _local_alignment() -> Row:
    with tempfile.TemporaryDirectory() as scratch:
        files = {"INPUT": lines_file("porto"), "OUTPUT": Path(scratch) / "out.gpkg"}
        run = partial(qgis_process, "netpatterns:countmotifs", **files, NODES=1)
        local, plain = by_turns(partial(run, ALIGN_RADIUS=500), partial(run, ALIGN=True), repeat=3)
    same(*(one.value.results["OCCURRENCE_COUNT"] for one in (local, plain)))
    work = "`countmotifs` on Porto with `ALIGN_RADIUS=500`, a whole run"
    return at_most(work, local.seconds, "with `ALIGN`", plain.seconds, 2)


def _volumes(lines: LineNetwork) -> Row:
    """NetworKit's ``Volume`` draws its centres at random, so its searches check the means."""
    count, graph = lines.network.node_count, networkit.Graph(lines.network.node_count)
    for pair in lines.network.simple.pairs.tolist():
        graph.addEdge(*pair)
    radii = list(range(1, 21))
    ours, theirs = by_turns(
        partial(measure_form, lines),
        partial(networkit.distance.Volume.volume, graph, radii, count),
        repeat=2,
    )
    distances = networkit.distance.APSP(graph).run().getDistances(asarray=True)
    exact = [np.count_nonzero(distances <= radius) / count for radius in radii]
    same(ours.value.volumes["volume"].tolist(), exact)
    work = "all measures of form, Porto's centre"
    return faster(work, ours.seconds, "NetworKit, the volumes alone", theirs.seconds, 1)


def _streets(name: str) -> LineNetwork:
    source = ogr.Open(lines_file(name))
    shapes = shapely.from_wkb([bytes(f.GetGeometryRef().ExportToWkb()) for f in source.GetLayer()])
    return from_lines(shapes, 4326)


def _tiled(net: Network) -> Network:
    copies = range(-(-NODES // net.node_count))
    step = np.array([np.ptp(net.coords[:, 0]), 0])
    return Network.from_edges(
        np.vstack([net.edges + copy * net.node_count for copy in copies]),
        np.vstack([net.coords + copy * step for copy in copies]),
    )


def _by_topology(census: Census) -> dict[int, int]:
    """The counts by igraph's number for each shape, whatever the cells."""
    counts: Counter[int] = Counter()
    for label, count in census.counts.items():
        counts[igraph.Graph(census.settings.size, parse_label(label).edges).isoclass()] += count
    return dict(counts)
