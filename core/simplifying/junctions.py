"""Roundabouts and clusters of nodes become one junction."""

from __future__ import annotations

import math

import numpy as np

from ..arrays import COUNT, INDEX, Array
from ..packages import load_shapely
from .overpasses import Overpasses
from .paths import SNAP, Paths, pulled
from .sketch import Sketch, norms, sums
from .survey import Brief, Faces

#: In MAX_WIDTH: the longest edge within a junction, as drawn and where both its ends have moved.
SHORT, SHORT_MOVED = 0.25, 0.45
#: In MAX_WIDTH: the greatest distance between two nodes of one junction.
CLUSTER = 0.75


def without_roundabouts(sketch: Sketch, found: Faces, brief: Brief) -> Sketch | None:
    """Each round face, and each small loop at the end of a street, shrinks to its middle."""
    shapely = load_shapely()
    count, degrees = len(found.polygons), sketch.degrees[found.rim]
    distinct = np.unique(np.column_stack([found.rim_face, found.rim])[degrees > 2], axis=0)
    nodes = np.bincount(distinct[:, 0], minlength=count)
    small = shapely.length(found.polygons) <= math.pi * brief.width
    chosen = found.closed & ~found.block & (nodes > 0) & (found.round | (small & (nodes == 1)))
    centres = shapely.get_coordinates(shapely.centroid(found.polygons))
    group = np.full(len(sketch.xy), -1, COUNT)
    bounds = np.searchsorted(found.rim_face, np.arange(count + 1, dtype=COUNT))
    faces, overpasses = np.flatnonzero(chosen), Overpasses(sketch)
    for face in faces[np.lexsort(centres[faces].T)]:
        rim = found.rim[bounds[face] : bounds[face + 1]]
        if (group[rim] < 0).all() and not overpasses.forbid_join(rim, rim):
            group[rim] = face
            if nodes[face] == 1 and sketch.degrees[rim].max() > 3:
                centres[face] = sketch.xy[rim[np.argmax(sketch.degrees[rim])]]
    return _shrunk(sketch, group, centres)


def without_clusters(sketch: Sketch, pinned: Array, brief: Brief) -> Sketch | None:
    """Junctions that short edges join become one, the nearest first. ``pinned`` are the vertices
    on the rims of blocks. Stubs that earlier steps left shrink into their junctions."""
    edges = Paths.edges(sketch)
    sketch, ends = edges.sketch, edges.ends
    degrees, moved = sketch.degrees[ends], sketch.vertices.moved[ends]
    chords = norms(sketch.xy[ends[:, 0]] - sketch.xy[ends[:, 1]])
    made = moved.all(axis=1) | (moved & (degrees == 1)).any(axis=1)
    limits = np.where(made, SHORT_MOVED, SHORT) * brief.width
    short = (chords <= limits) & (edges.lengths <= 2 * limits)
    # A real dead end has not moved, and goes only if next to nothing is left of it.
    stub = (degrees == 1) & ~moved
    short &= ~stub.any(axis=1) | (moved.any(axis=1) & (chords <= limits / 2))
    short &= degrees.max(axis=1) > 2
    short &= ~np.isin(ends, pinned).all(axis=1) | (edges.lengths < SNAP)
    rows = np.flatnonzero(short)
    if not len(rows):
        return None
    overpasses, group = Overpasses(sketch), np.full(len(sketch.xy), -1, COUNT)
    members: dict[int, list[int]] = {}
    inner = []
    for edge in rows[np.argsort(chords[rows].round(3), kind="stable")].tolist():
        nodes = sorted({one for end in ends[edge].tolist() for one in members.get(end, [end])})
        xy = sketch.xy[nodes]
        joined = np.append(edges.vertices[edges.first[edge] : edges.last[edge]], nodes)
        small = norms(xy[:, None] - xy).max() <= CLUSTER * brief.width
        if small and not overpasses.forbid_join(joined, joined):
            members.update(dict.fromkeys(nodes, nodes))
            group[nodes] = nodes[0]
            inner.append(edge)
    junctions = np.flatnonzero((group >= 0) & (sketch.degrees > 2))
    weights = _through_weights(edges, np.array(inner, COUNT))[junctions, None]
    totals = sums(
        group[junctions], np.hstack([sketch.xy[junctions] * weights, weights]), len(group)
    )
    stops, owners = edges.stops_of(np.array(inner, COUNT))
    group[edges.vertices[stops]] = group[ends[inner, 0]][owners]
    return _shrunk(sketch, group, totals[:, :2] / np.maximum(totals[:, 2:], 1e-9))


def _through_weights(edges: Paths, inner: Array) -> Array:
    """For each vertex, its say in where its cluster lies: more with more edges that lead out."""
    count = len(edges.sketch.xy)
    outer = edges.sketch.degrees - np.bincount(edges.ends[inner].ravel(), minlength=count)
    return np.maximum(outer, 1e-3) ** 2


def _shrunk(sketch: Sketch, group: Array, centres: Array) -> Sketch | None:
    """The vertices of each group made one, at its centre.

    Those of group -1 stay, and so does a group that is a whole component.
    """
    ends = group[sketch.ends]
    which = np.flatnonzero((group >= 0) & np.isin(group, ends[ends[:, 0] != ends[:, 1]]))
    if not len(which):
        return None
    sketch = pulled(sketch, which, centres[group[which]])
    _, first, number = np.unique(group[which], return_index=True, return_inverse=True)
    into = np.arange(len(sketch.xy), dtype=INDEX)
    into[which] = which[first[number]]
    return sketch.joining(into)
