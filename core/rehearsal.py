"""Runs analyses on a made-up town, only so that their kernels are compiled and cached."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import Any, Callable

import numpy as np

from .. import core
from .errors import NetPatternsError
from .gaps.tangles import tangled
from .packages import load_shapely
from .runner import Runner


def rehearse(*algorithm_ids: str) -> None:
    """Compile what building a network needs, and then what these algorithms need, in order."""
    lines, points = _town()
    net = core.from_lines(lines, nodes=2, tolerance=1)
    for name in algorithm_ids:
        for analysis in ANALYSES.get(name, ()):
            result = analysis(net, points)
            for member in dir(result):  # Tables are made when they are first read.
                if not member.startswith("_"):
                    with suppress(NetPatternsError):
                        getattr(result, member)


def _as_if_large(net: Any, _: Any) -> None:
    """Only a large drawing is searched for its tangled lines."""
    tangled(replace(net.shapes, xy=net.shapes.xy.copy()), Runner())


#: By algorithm id, the calls that it makes with its usual settings.
ANALYSES: dict[str, list[Callable[[Any, Any], Any]]] = {
    "buildnetwork": [lambda net, _: core.network_problems(net)],
    "findholes": [
        lambda net, _: core.find_holes(net),
        lambda *_: core.find_holes(core.grid_network(4, 4)),  # Small blocks have their own kernel.
    ],
    "findgaps": [lambda net, _: core.find_gaps(net), _as_if_large],
    "bestconnections": [lambda net, _: core.best_connections(net, count=2)],
    "simplifynetwork": [lambda net, _: core.simplify(net), _as_if_large],
    "measureform": [lambda net, _: core.measure_form(net)],
    "centrality": [lambda net, _: core.centrality(net)],
    "serviceareas": [lambda net, points: core.service_areas(net, points, bands=[200, 400])],
    "accessibility": [lambda net, points: core.accessibility(net, points, points, max_cost=800)],
    "locatefacilities": [lambda net, points: core.locate_facilities(net, points, points, count=2)],
    "countmotifs": [
        lambda net, _: core.find_motifs(net, align_radius=500, flat=0.1),
        lambda net, _: core.find_motifs(net, align=True),
    ],
    "comparefingerprints": [lambda net, _: core.count_motifs(net, align=True)],
    "motifsignificance": [lambda net, _: core.motif_significance(net, runs=19, seed=1)],
    "shortestpaths": [lambda net, points: core.shortest_paths(net, stops=points)],
    "costmatrix": [lambda net, points: core.cost_matrix(net, points)],
    "trace": [lambda net, points: core.trace(net, points)],
    "allocate": [lambda net, points: core.allocate(net, points)],
    "mocnik": [lambda *_: core.mocnik(300, seed=1)],
    "mocnikfrompoints": [lambda net, _: core.mocnik_from_points(net.network.coords)],
}


def _town() -> tuple[Any, Any]:
    """A bent grid without one street in five, which leaves dead ends and detours; some points."""
    grid = core.grid_network(12, 12, spacing=100, jitter=0.2, seed=1)
    kept = np.random.default_rng(1).random(len(grid.edges)) < 0.8
    shapely = load_shapely()
    return shapely.linestrings(grid.coords[grid.edges[kept]]), shapely.points(grid.coords[::35] + 9)
