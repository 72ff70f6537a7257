"""Merging lines that run abreast into one along their middle."""

from __future__ import annotations

import numpy as np

from ..arrays import COUNT, INDEX, Array, groups_of, offsets_of, ranges
from .paths import Paths, pulled
from .sketch import Folds, Sketch, dots, leaders, matches, norms, sums, units
from .survey import Brief
from .twins import Run

#: How firmly a merged vertex keeps its place along a centre line, beside keeping on the line.
ALONG = 0.1


def with_centre_lines(strokes: Paths, runs: list[Run], brief: Brief) -> Sketch:
    """Each guest is folded onto its host, which moves to the middle of all that it stands for."""
    bounds = np.concatenate([run.guest[[0, -1]] for run in runs])
    strokes = strokes.cut(bounds)
    begin, end = strokes.nearest_stop(bounds).reshape(-1, 2).T
    stations = [strokes.stations[low : high + 1] for low, high in zip(begin, end)]
    images = [np.interp(own, run.guest, run.host) for own, run in zip(stations, runs)]
    run_of = groups_of(offsets_of(end - begin + 1))
    strokes = strokes.cut(np.concatenate(images))
    guests = strokes.nearest_stop(np.concatenate(stations))
    hosts = strokes.nearest_stop(np.concatenate(images))

    folds = _folds(strokes, guests, hosts, run_of)

    stops, centres = _centres(strokes, runs, brief)
    sketch = strokes.sketch
    pairs = strokes.vertices[np.column_stack([guests, hosts])]
    pairs = np.concatenate([pairs, _between(sketch, pairs)])
    is_guest = np.zeros(len(sketch.xy), bool)
    is_guest[pairs[:, 0]] = True
    into = leaders(pairs, is_guest)
    targets = _on_all_centre_lines(strokes, stops, centres, into)
    which = np.union1d(pairs.ravel(), strokes.vertices[stops])
    sketch = sketch.folding(folds, side_by_side=True)
    sketch = pulled(sketch, which, targets[into[which]])
    return sketch.joining(np.append(into, np.arange(len(into), len(sketch.xy), dtype=INDEX)))


def _folds(strokes: Paths, guests: Array, hosts: Array, run_of: Array) -> Folds:
    """Lays each segment of a guest on the host's segments between the stops abreast of its ends."""
    within = np.flatnonzero(run_of[1:] == run_of[:-1])
    tail, head = hosts[within], hosts[within + 1]
    sizes = np.abs(head - tail)
    onto = ranges(np.minimum(tail, head), sizes)
    folded = strokes.segment_of(np.repeat(guests[within], sizes))
    return Folds(folded, strokes.segment_of(onto), np.repeat(head < tail, sizes))


def _between(sketch: Sketch, pairs: Array) -> Array:
    """More pairs, for the junctions on short lines that lead from a guest across to its host."""
    edges = Paths.edges(sketch)
    rows, arcs = matches(pairs[:, 0], edges.ends.ravel())
    far, (guest, host) = edges.ends.ravel()[arcs ^ 1], pairs[rows].T
    apart = norms(sketch.xy[guest] - sketch.xy[host])
    inside = edges.lengths[arcs >> 1] + norms(sketch.xy[far] - sketch.xy[host]) < 1.25 * apart
    return np.column_stack([far, host])[inside & ~np.isin(far, pairs)]


def _centres(strokes: Paths, runs: list[Run], brief: Brief) -> tuple[Array, Array]:
    """The hosts' stops, and the mean of each and the places abreast of it on its guests.

    A path beside a street has no say, so that the street stays where it is.
    """
    stops, abreast = [], []
    for run in runs:
        order = slice(None, None, 1 if run.host[0] < run.host[-1] else -1)
        low, high = strokes.nearest_stop(run.host[order][[0, -1]])
        stops.append(np.arange(low, high + 1, dtype=COUNT))
        abreast.append(np.interp(strokes.stations[stops[-1]], run.host[order], run.guest[order]))
    hosts, guests = np.concatenate(stops), np.concatenate(abreast)
    segments = strokes.sketch.segments
    own, other = strokes.segment_at(strokes.stations[hosts]), strokes.segment_at(guests)
    major = brief.kinds[segments.feature] > 0
    centred = np.repeat([run.centred for run in runs], list(map(len, stops)))
    counted = centred & (major[other] >= major[own])
    weights = (counted * segments.strands[other] / segments.strands[own])[:, None]
    pulls = np.hstack([(strokes.at(guests) - strokes.xy[hosts]) * weights, weights])
    hosts, number = np.unique(hosts, return_inverse=True)
    totals = sums(number, pulls, len(hosts))
    return hosts, strokes.xy[hosts] + totals[:, :2] / (1 + totals[:, 2:])


def _on_all_centre_lines(strokes: Paths, stops: Array, centres: Array, into: Array) -> Array:
    """For each merged vertex, the place nearest to the centre lines through it, by least squares.

    Where two dual carriageways cross, that is where their centre lines do.
    """
    before = strokes.stop_before(strokes.stations[stops])
    normals = units(strokes.xy[before + 1] - strokes.xy[before])[:, ::-1] * (1, -1)
    merged, number = np.unique(into[strokes.vertices[stops]], return_inverse=True)
    targets = strokes.sketch.xy.copy()
    steps = centres - targets[merged][number]
    matrices = normals[:, :, None] * normals[:, None, :] + ALONG * np.eye(2)
    wanted = normals * dots(normals, steps)[:, None] + ALONG * steps
    matrices = sums(number, matrices.reshape(-1, 4), len(merged)).reshape(-1, 2, 2)
    targets[merged] += np.linalg.solve(matrices, sums(number, wanted, len(merged))[..., None])[
        ..., 0
    ]
    return targets
