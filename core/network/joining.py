"""Joining points to the nearest place on a network that can be used."""

from __future__ import annotations

import numpy as np

from ..arrays import COUNT, REAL, Array, best_of_each, groups_of, offsets_of, ranges, run_starts
from ..packages import load_shapely
from ..runner import Runner, spans
from .line_network import LineNetwork
from .nearby import Nearby, segments_near
from .usable import ARRIVES, LEAVES, Usable, usable_segments, warn_of_scraps

#: A place this near to a vertex, in metres and as a share of its segment, is that vertex. A point
#: that was moved from another CRS must not slip from a junction into a one-way street.
ON_VERTEX = 1e-4
#: About this many pairs of a point and a segment are measured at once.
PAIRS_AT_ONCE = 2_000_000
#: A point that has to go this many metres further than to its nearest line is worth a warning.
DISPLACED = 100.0
NO_PLACES = Nearby(*np.empty((3, 0), COUNT), *np.empty((2, 0)))


def join_points(
    net: LineNetwork,
    points: Array,
    reach: float = np.inf,
    *,
    passage: Array | None = None,
    runner: Runner | None = None,
) -> Nearby:
    """The nearest usable place to each of the (k, 2) points that has one within ``reach`` metres.

    ``point`` of the result ascends, and lacks the points that are further off or not finite.
    ``passage`` replaces the directions of the pieces. See ``usable.py`` for what can be joined.
    """
    runner = runner or Runner()
    usable = runner.call(usable_segments, net, passage)
    places = nearest_places(net, points, reach, usable, runner)
    warn_of_scraps(usable, places.segment, "Points", runner)
    return places


def nearest_places(
    net: LineNetwork,
    points: Array,
    reach: float,
    usable: Usable,
    runner: Runner,
    role: int = LEAVES | ARRIVES,
) -> Nearby:
    """As ``join_points``, on the given segments and without a warning."""
    rows = np.flatnonzero(np.isfinite(points).all(axis=1))
    with np.errstate(invalid="ignore"):
        rows = rows[np.isfinite(net.ground.local_scale(points[rows])).all(axis=(1, 2))]
    within = usable.reaches(role)
    places = _nearest(net, points, rows, reach, within, runner)
    off_ground = np.where(usable.allowed & np.isfinite(within), np.inf, -1.0)
    rest = _nearest(net, points, np.setdiff1d(rows, places.point), reach, off_ground, runner)
    places = Nearby(*map(np.concatenate, zip(places, rest)))
    places = on_vertices(net, places.where(np.argsort(places.point)))
    # The scale at a point is good for choosing its place, but not for measuring a long way.
    metres = net.ground.distances(points[places.point], places.interpolated(net.shapes.xy))
    return places._replace(distance=metres)


def count_displaced(
    net: LineNetwork, points: Array, places: Nearby, reach: float, usable: Usable, runner: Runner
) -> int:
    """How many points MIN_COMPONENT has sent much further off, or out of reach."""
    metres = np.full(len(points), np.inf)
    metres[places.point] = places.distance
    far = np.flatnonzero(metres > DISPLACED)
    if not len(far) or not (usable.is_open & ~usable.allowed).any():
        return 0
    nearer = nearest_places(
        net, points[far], reach, usable._replace(allowed=usable.is_open), runner
    )
    return int(np.count_nonzero(metres[far[nearer.point]] > nearer.distance + DISPLACED))


def on_vertices(net: LineNetwork, places: Nearby) -> Nearby:
    """The places, with those that miss a vertex only by rounding moved onto it."""
    lengths = net.along[places.segment + 1] - net.along[places.segment]
    vertex = np.round(places.share)
    close = np.abs(places.share - vertex) * np.maximum(lengths, 1) <= ON_VERTEX
    return places._replace(share=np.where(close, vertex, places.share))


def _nearest(
    net: LineNetwork, points: Array, rows: Array, reach: float, within: Array, runner: Runner
) -> Nearby:
    """For the given rows of the points, the nearest segment that is ``within`` its own metres."""
    found, preferred = [NO_PLACES], np.isinf(within)
    if len(rows) and preferred.any():
        radii = np.minimum(_upper_bounds(net, points[rows], preferred, runner), reach)
        for batch in _batches(net, radii):
            near = runner.call(segments_near, net, points[rows[batch]], radii[batch])
            near = near.where(near.distance <= within[near.segment])
            near = near.where(np.argsort(near.segment, kind="stable"))
            near = near.where(best_of_each(near.point, near.distance))
            found.append(near._replace(point=rows[batch][near.point]))
            runner.check((batch[-1] + 1) / len(rows))
    return Nearby(*map(np.concatenate, zip(*found)))


def _upper_bounds(net: LineNetwork, points: Array, segments: Array, runner: Runner) -> Array:
    """For each point, metres within which one of the marked segments surely lies: those to a
    likely nearest one.
    """
    shapely = load_shapely()
    xy = net.shapes.xy
    to_flat = net.ground.local_scale(xy[len(xy) // 2][None])[0].T
    if not np.linalg.cond(np.nan_to_num(to_flat)) < 1e3:
        to_flat = np.eye(2)
    flat = (xy - xy[0]) @ to_flat
    starts, ends = np.flatnonzero(np.diff(segments, prepend=False)).reshape(-1, 2).T
    lines = np.empty(len(starts), object)
    for first, end in spans(len(lines), 100_000):
        sizes = ends[first:end] + 1 - starts[first:end]
        vertices, parts = ranges(starts[first:end], sizes), groups_of(offsets_of(sizes))
        lines[first:end] = shapely.linestrings(flat[vertices], indices=parts)
        runner.check()
    tree = runner.call(shapely.STRtree, lines)
    steps = np.zeros((len(points), 2))
    for first, end in spans(len(points), 5000):
        spots = shapely.points((points[first:end] - xy[0]) @ to_flat)
        spot, line = tree.query_nearest(spots, all_matches=False)
        with np.errstate(invalid="ignore"):  # Node ids keep lines that have no length.
            ends = shapely.get_coordinates(shapely.shortest_line(spots[spot], lines[line]))
        steps[first + spot] = ends[1::2] - ends[::2]
        runner.check()
    metres = np.einsum("ijk,ik->ij", net.ground.local_scale(points), steps @ np.linalg.inv(to_flat))
    return np.hypot(*metres.T) * (1 + 1e-6) + 1e-6


def _batches(net: LineNetwork, radii: Array) -> list[Array]:
    """Runs of points whose circles are likely to hold few enough segments."""
    segments = len(net.shapes.xy)
    width = max(np.ptp(net.shapes.xy, axis=0).max() * net.ground.unit, 1e-9)
    load = np.cumsum(20 + segments * np.minimum(1, 4 * radii / width) ** 2, dtype=REAL)
    starts = np.flatnonzero(run_starts(load // PAIRS_AT_ONCE))
    return np.split(np.arange(len(radii), dtype=COUNT), starts[1:])
