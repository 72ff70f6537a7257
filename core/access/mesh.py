"""Triangles over the ground beside some lines, whose vertices know their nearest place on a line.

The vertices are *samples* along the lines, among them all nodes, and the points of a lattice.
A place has a *key*: its section plus half its share of that section, or -1 - n for the node n.
Points on the plane are complex numbers, in metres.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import COUNT, INDEX, REAL, Array, groups_of, offsets_of, ranges, z_order
from ..compiled import kernel
from ..network.ground import Plane
from ..network.network import Network
from ..network.stars import ForwardStar
from ..packages import load_shapely
from ..routing.sections import Sections
from ..runner import Runner
from ..uncompiled import by_element
from .delaunay import SIDE, Triangles, triangulate

#: The lattice has two steps in OFF_NETWORK, unless the lines are longer than so many steps.
MAX_STEPS = 500_000
#: Samples are no further apart than this, in metres, however wide the lattice's steps.
SAMPLE_STEP = 20.0
#: Points within this share of a step, at least, are one vertex.
ONE_SPOT = 1e-6
#: The lattice exists in squares of so many points each way.
TILE = 16


class Samples(NamedTuple):
    """Points along the sections, in order. Each starts a segment, which is empty at a last one."""

    #: In the network's coordinates, and on the plane.
    xy: Array
    points: Array
    #: The key of each, and the key that it would have if it were no node.
    keys: Array
    inner_keys: Array
    #: The sample before and the one after; itself at the end of a section.
    before: Array
    after: Array

    def nearest(self, segments: Array, points: Array) -> tuple[Array, Array]:
        """For each point, the share of the way along its segment that is nearest, and how far."""
        start = self.points[segments]
        return foot_on(self.points[self.after[segments]] - start, points - start)

    def keys_at(self, segments: Array, shares: Array) -> Array:
        ends = self.after[segments]
        first, last = self.inner_keys[segments], self.inner_keys[ends]
        inner = np.where(shares < 1, first + shares * (last - first), self.keys[ends])
        return np.where(shares > 0, inner, self.keys[segments])


class Vertices(NamedTuple):
    #: For each: where it is, as for the samples and as whole numbers; and its nearest sample.
    xy: Array
    points: Array
    whole: Array
    nearest: Array
    #: The ascending keys of the places that are nearest to a vertex within reach, and its vertex.
    keys: Array
    of_keys: Array


class Mesh(NamedTuple):
    #: OFF_NETWORK.
    reach: float
    samples: Samples
    vertices: Vertices
    triangles: Triangles
    #: The half-edges that leave each vertex, as its ``rows``.
    star: ForwardStar


def foot_on(steps: Array, offsets: Array) -> tuple[Array, Array]:
    """The share of each step that is nearest to an offset from its start, and the distance."""
    squared = steps.real**2 + steps.imag**2
    along = offsets.real * steps.real + offsets.imag * steps.imag
    shares = np.clip(along / np.where(squared > 0, squared, 1), 0, 1)
    x, y = offsets.real - shares * steps.real, offsets.imag - shares * steps.imag
    return shares, np.sqrt(x * x + y * y)


def mesh_round(sections: Sections, reached: Array, reach: float, runner: Runner) -> Mesh:
    """A mesh that covers all ground within ``reach`` metres of the sections marked ``reached``."""
    least = float(sections.lengths[reached].sum()) / MAX_STEPS
    spacing = max(reach / 2, least)
    if spacing > reach / 2:
        runner.info(f"So many lines are reached that outlines have steps of {spacing:.2g} m.")
    # Lattice points a little out of reach keep the triangles along the outline small.
    margin, plane = reach + 1.5 * spacing, sections.net.ground.plane(sections.net.shapes.xy)
    near = runner.call(_sections_near, sections, reached, plane, reach + margin)
    samples = runner.call(_samples, sections, near, plane, min(spacing, max(SAMPLE_STEP, least)))
    runner.check(0.2)
    marked = reached[samples.inner_keys.astype(COUNT)]
    lattice = runner.call(_lattice, samples, marked, spacing, margin)
    vertices = runner.call(_vertices, samples, *lattice, plane, spacing, reach)
    runner.check(0.6)
    triangles = triangulate(vertices.whole, runner.stage(0.6, 0.95))
    star = runner.call(_leaving, triangles, len(vertices.points))
    return Mesh(reach, samples, vertices, triangles, star)


def _vertices(
    samples: Samples, lattice: Array, segments: Array, plane: Plane, spacing: float, reach: float
) -> Vertices:
    """The samples and the lattice's points away from them; those on one spot are one vertex."""
    shares, distances = samples.nearest(segments, lattice)
    kept = distances > spacing / 2
    lattice, segments, shares = lattice[kept], segments[kept], shares[kept]
    points = np.concatenate([samples.points, lattice])
    whole = _as_pairs(points - complex(points.real.min(), points.imag.min()))
    unit = max(whole.max() / (SIDE - 2), ONE_SPOT * min(spacing, SAMPLE_STEP))
    whole = np.round(whole / unit).astype(INDEX)
    firsts, vertex = np.unique(z_order(whole), return_index=True, return_inverse=True)[1:]
    keys = np.concatenate([samples.keys, samples.keys_at(segments, shares)])
    within = np.flatnonzero(np.append(np.ones(len(samples.keys), bool), distances[kept] <= reach))
    within = within[np.argsort(keys[within])]
    nearest = np.where(shares < 0.5, segments, samples.after[segments])
    every = np.append(firsts, firsts[[0] * 4])  # No outline comes near the outer square.
    return Vertices(
        np.concatenate([samples.xy, plane.back(_as_pairs(lattice))])[every],
        points[every],
        whole[firsts],
        np.append(np.arange(len(samples.keys), dtype=INDEX), nearest)[every],
        keys[within],
        vertex[within].astype(INDEX),
    )


def _sections_near(sections: Sections, reached: Array, plane: Plane, metres: float) -> Array:
    """The reached sections, and those whose boxes come within so many metres of theirs."""
    shapely = load_shapely()
    xy, offsets = _lines(sections, np.arange(len(reached), dtype=COUNT))
    flat = plane.forward(xy)
    low, high = np.minimum.reduceat(flat, offsets[:-1]), np.maximum.reduceat(flat, offsets[:-1])
    # A long segment is straight in the layer, and so may bow on the plane.
    slack = np.where(reached, metres, 0)[:, None] + (high - low).max(axis=1)[:, None] / 50
    boxes = shapely.linestrings(np.stack([low - slack, high + slack], axis=1))
    near = reached.copy()
    others = np.flatnonzero(~reached)
    near[others[shapely.STRtree(boxes[reached]).query(boxes[others])[0]]] = True
    return np.flatnonzero(near)


def _samples(sections: Sections, chosen: Array, plane: Plane, step: float) -> Samples:
    xy, offsets = _lines(sections, chosen)
    metres = np.append(sections.net.ground.steps(xy), 0)
    firsts, lasts = offsets[:-1], offsets[1:] - 1
    metres[lasts] = 0
    counts = np.maximum(np.ceil(metres / step - 1e-6), 1).astype(COUNT)
    # A sample inside each section shows which section lies between two nodes.
    counts[firsts] = np.maximum(counts[firsts], np.where(lasts - firsts == 1, COUNT(2), COUNT(1)))
    bounds = offsets_of(counts)
    vertex = groups_of(bounds)
    own = np.arange(len(vertex), dtype=INDEX)
    part = (own - bounds[vertex]) / counts[vertex]
    xy = xy[vertex] + part[:, None] * (xy[vertex + (part > 0)] - xy[vertex])
    along = (np.cumsum(metres, dtype=REAL) - metres)[vertex] + part * metres[vertex]
    line, firsts, lasts = groups_of(bounds[offsets]), bounds[firsts], bounds[lasts]
    lengths = np.maximum(along[lasts] - along[firsts], 1e-300)
    shares = np.clip((along - along[firsts][line]) / lengths[line], 0, 1)
    inner_keys = chosen[line] + shares / 2
    keys, before, after = inner_keys.copy(), own - 1, own + 1
    keys[firsts], keys[lasts] = -1 - sections.ends[chosen].T
    before[firsts], after[lasts] = firsts, lasts
    flat = plane.forward(xy)
    return Samples(xy, flat[:, 0] + 1j * flat[:, 1], keys, inner_keys, before, after)


def _lines(sections: Sections, chosen: Array) -> tuple[Array, Array]:
    points, offsets = sections.lines(chosen, np.arange(len(chosen) + 1, dtype=COUNT))
    return points[:, :2], offsets


def _lattice(
    samples: Samples, reached: Array, spacing: float, margin: float
) -> tuple[Array, Array]:
    """The lattice's points within ``margin`` of a line near the reached samples, and the nearest
    segment of each.
    """
    starts, ends = (
        _as_pairs(one / spacing) for one in (samples.points, samples.points[samples.after])
    )
    radius = margin / spacing
    low = ((np.minimum(starts, ends) - radius) // TILE).astype(COUNT)
    sizes = ((np.maximum(starts, ends) + radius) // TILE).astype(COUNT) + 1 - low
    counts = sizes[:, 0] * sizes[:, 1]
    segment = groups_of(offsets_of(counts))
    steps = np.divmod(ranges(np.zeros(len(counts), COUNT), counts), sizes[segment, 1])
    corner = low[segment] + np.column_stack(steps)
    keys = (corner[:, 0] << 32) + corner[:, 1]
    own = np.flatnonzero(reached[segment])
    known, firsts = np.unique(keys[own], return_index=True)
    tile = np.minimum(np.searchsorted(known, keys), len(known) - 1)
    wanted = known[tile] == keys
    size = len(known) * TILE * TILE
    tiles = _Tiles(
        corner[own[firsts]] * TILE, np.full(size, radius**2, REAL), np.full(size, -1, INDEX)
    )
    _mark_nearest(starts, ends, segment[wanted], tile[wanted].astype(INDEX), radius, tiles)
    found = np.flatnonzero(tiles.segments >= 0)
    tile, spot = np.divmod(found, TILE * TILE)
    x, y = (tiles.corners[tile] + np.column_stack(np.divmod(spot, TILE))).T
    return (x + 1j * y) * spacing, tiles.segments[found]


class _Tiles(NamedTuple):
    #: For each tile, its first point, in steps of the lattice.
    corners: Array
    #: For each point of each tile, the squared distance to its nearest segment, and that segment.
    squared: Array
    segments: Array


@by_element
@kernel
def _mark_nearest(
    starts: Array, ends: Array, segments: Array, of_tiles: Array, radius: float, tiles: _Tiles
) -> None:
    """Offer each segment to the points of its tile that lie in its box. O(pairs x radius²)."""
    for pair in range(len(segments)):
        segment, tile = segments[pair], of_tiles[pair]
        x, y = (
            starts[segment, 0] - tiles.corners[tile, 0],
            starts[segment, 1] - tiles.corners[tile, 1],
        )
        east, north = ends[segment, 0] - starts[segment, 0], ends[segment, 1] - starts[segment, 1]
        length = max(east * east + north * north, 1e-300)
        west_end, east_end = x + min(east, 0.0) - radius, x + max(east, 0.0) + radius
        south_end, north_end = y + min(north, 0.0) - radius, y + max(north, 0.0) + radius
        for column in range(max(0, int(west_end + 1)), min(TILE, int(east_end + 1))):
            for row in range(max(0, int(south_end + 1)), min(TILE, int(north_end + 1))):
                share = min(1.0, max(0.0, ((column - x) * east + (row - y) * north) / length))
                across, up = column - x - share * east, row - y - share * north
                point = (tile * TILE + column) * TILE + row
                if across * across + up * up < tiles.squared[point]:
                    tiles.squared[point], tiles.segments[point] = across * across + up * up, segment


def _leaving(triangles: Triangles, vertices: int) -> ForwardStar:
    heads = triangles.tails.reshape(-1, 3)[:, [1, 2, 0]].ravel()
    return Network(vertices, np.column_stack([triangles.tails, heads]), directed=True).forward_star


def _as_pairs(points: Array) -> Array:
    return np.column_stack([points.real, points.imag])
