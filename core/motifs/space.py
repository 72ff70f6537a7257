"""Where the nodes lie for a census: on which map, and with which bearing of the axes."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import INDEX, REAL, Array
from ..errors import InputError
from ..network.ground import Ground
from ..network.line_network import LineNetwork, graph_of
from ..network.network import Network
from ..runner import Runner
from .areas import Zones
from .bearings import dominant_bearings, fourfold, local_directions, turns_of
from .settings import Settings

#: Mercator's map has no pole.
MAX_LATITUDE = 89.999


class Frame(NamedTuple):
    """The nodes of a network on axes of one unit, not yet turned."""

    #: (n, 2 or 3).
    points: Array
    #: The length of a metre there, at each node or at all. Only ALIGN_RADIUS needs it.
    metre: Array | float = 1.0

    def directions(self, pairs: Array, nodes: Array, radius: float, runner: Runner) -> Array:
        """``local_directions`` within a radius in metres."""
        radii = radius * np.broadcast_to(self.metre, len(self.points))[nodes]
        return local_directions(self.points, pairs, nodes, radii, runner)


class Space(NamedTuple):
    #: (n, 2 or 3), already turned unless zones or occurrences have their own bearings.
    points: Array
    bearing: float = 0.0
    #: With a partition: for each node its part, from 1, or 0 outside all.
    parts: Array | None = None
    zones: Zones | None = None
    #: With alignment: the dominant bearing of each zone and, last, the one outside them.
    zone_bearings: Array | None = None
    #: With ALIGN_RADIUS: the ``local_directions`` of each node.
    directions: Array | None = None


def frame_of(net: LineNetwork | Network, settings: Settings) -> Frame:
    """The nodes on the map that the settings need: the layer's own, unless angles must be true."""
    graph = graph_of(net)
    coords = graph.coords
    if coords is None or not 1 <= coords.shape[1] <= 3:
        if settings.boxed and len(graph.edges):
            raise InputError(
                "Spatial motifs need coords in 1, 2 or 3 dimensions; give the network some, or "
                "count with cells=1."
            )
        return Frame(np.zeros((graph.node_count, 2)))
    ground = (net.ground if isinstance(net, LineNetwork) else graph.ground) or Ground()
    xy = coords[:, :2] if coords.shape[1] > 1 else np.column_stack([coords, np.zeros(len(coords))])
    frame, height_unit = Frame(xy, 1 / ground.unit), 1.0
    if settings.align_radius and ground.ellipsoid is not None:
        frame, height_unit = _stereographic(xy, ground), 1.0 if ground.geographic else ground.unit
    elif ground.geographic:
        frame = Frame(_east_and_north(xy, ground, settings.turned))
    if settings.dimension == 2:
        return frame
    return frame._replace(points=np.column_stack([frame.points, _heights(net) * height_unit]))


def _heights(net: LineNetwork | Network) -> Array:
    coords = np.asarray(graph_of(net).coords)
    z = (
        net.node_z
        if isinstance(net, LineNetwork)
        else coords[:, 2]
        if coords.shape[1] > 2
        else None
    )
    if z is None:
        raise InputError("USE_Z needs heights and the layer has no Z values; switch it off.")
    if not np.isfinite(z).all():
        raise InputError(
            f"{np.count_nonzero(~np.isfinite(z)):,} nodes have no height; give them Z values, or "
            "switch off USE_Z."
        )
    return z


def _east_and_north(xy: Array, ground: Ground, turned: bool) -> Array:
    """Degrees as metres, with north straight up everywhere.

    Stretching an axis moves no node to another cell, so degrees are only scaled. Turned axes need
    true angles at every latitude, and get Mercator's map.
    """
    centre = (xy.min(axis=0) + xy.max(axis=0)) / 2
    east, north = np.diag(ground.local_scale(centre[None])[0])
    steps = xy - centre
    if turned:
        latitude = ground.to_degrees(np.vstack([xy, centre]))[:, 1]
        latitude = np.radians(np.clip(latitude, -MAX_LATITUDE, MAX_LATITUDE))
        stretched = np.arcsinh(np.tan(latitude)) * np.cos(latitude[-1])
        steps[:, 1] = (stretched[:-1] - stretched[-1]) * ground.period / (2 * np.pi)
    return steps * (east, north)


def _stereographic(xy: Array, ground: Ground) -> Frame:
    """A map that keeps angles and circles everywhere, the poles too, whatever the layer's CRS."""
    places = ground.in_space(xy)
    if not np.isfinite(places).all():
        raise InputError("Some nodes lie outside the area of the layer's CRS; check the CRS.")
    middle = int(np.argmax(places @ places.mean(axis=0)))
    longitude, latitude = np.radians(ground.to_degrees(xy[middle : middle + 1])[0])
    east = np.array([-np.sin(longitude), np.cos(longitude), 0], REAL)
    up = np.append(np.cos(latitude) * np.array([east[1], -east[0]], REAL), np.sin(latitude))
    local = (places - places[middle]) @ np.column_stack([east, np.cross(up, east), up])
    diameter = 2 * np.linalg.norm(places[middle])
    # The point opposite the middle would lie infinitely far away.
    metre = 1 / np.maximum(1 + local[:, 2] / diameter, 1e-2)
    return Frame(local[:, :2] * metre[:, None], metre)


def arrange(
    frame: Frame,
    pairs: Array,
    settings: Settings,
    runner: Runner,
    parts: Array | None = None,
    zones: Zones | None = None,
) -> Space:
    """Turn the points as the settings say; ``pairs`` are the edges that give the bearings."""
    points, bearing, own, directions = frame.points, settings.angle, None, None
    if settings.align or settings.align_radius:
        vectors = fourfold(points, pairs)
        bearing = float(dominant_bearings(vectors, np.zeros(len(pairs), INDEX), 1, 0.0)[0])
        if zones is not None:
            middles = zones.areas.holding_all(zones.xy[pairs].mean(axis=1), runner.stage(0, 0))
            inside = middles >= 0
            own = dominant_bearings(
                vectors[inside], middles[inside], zones.areas.count + 1, bearing
            )
    if settings.align_radius:
        nodes = np.arange(len(points), dtype=INDEX)
        directions = frame.directions(pairs, nodes, settings.align_radius, runner)
    if own is not None or directions is not None:
        points = points - points[:1]
    elif bearing:
        cosine, sine = turns_of(np.array([bearing], REAL))[0]
        points = points - points[:1]
        x, y = points[:, 0], points[:, 1]
        points[:, 0], points[:, 1] = x * cosine - y * sine, x * sine + y * cosine
    return Space(np.ascontiguousarray(points), bearing, parts, zones, own, directions)
