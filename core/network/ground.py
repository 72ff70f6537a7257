"""How a layer's coordinates relate to metres."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, Callable

import numpy as np

from ..arrays import REAL, Array, groups_of
from ..packages import load_shapely, require
from ..runner import Runner

WGS84 = (6378137.0, 6356752.314245179)
#: A projection is measured in its plane when its scale is off by no more than this.
SCALE_TOLERANCE = 0.005
#: Steps of fewer degrees than this are measured by the radii of curvature at their middle, which
#: is several times as fast as a geodesic and within 1e-8 of it.
SHORT_STEP = 0.01
#: The EPSG codes of the projections whose x repeats round the equator of WGS 84.
MERCATORS = (3857, 3395, 900913)
EQUATOR = 2 * np.pi * WGS84[0]
COMPASS = ((1, 0), (0, 1), (1, 1), (1, -1))

Transform = Callable[[Array], Array]


def on_globe(degrees: Array) -> bool:
    """Whether the points can be longitudes and latitudes."""
    limits = 720, 90 + 1e-9
    return all(np.abs(axis).max(initial=0) <= limit for axis, limit in zip(degrees.T, limits))


def plain_longitudes(degrees: Array) -> Array:
    """From -180 up to, but not including, 180."""
    return degrees - 360 * np.floor((degrees + 180) / 360)


def earth_centred(degrees: Array, ellipsoid: tuple[float, float]) -> Array:
    """Longitudes and latitudes as x, y and z in metres from the centre of the ellipsoid."""
    major, minor = ellipsoid
    lon, lat = np.radians(degrees.T)
    ratio = (minor / major) ** 2
    normal = major / np.sqrt(1 - (1 - ratio) * np.sin(lat) ** 2)
    ring, height = normal * np.cos(lat), normal * ratio * np.sin(lat)
    return np.column_stack([ring * np.cos(lon), ring * np.sin(lon), height])


def _unchanged(xy: Array) -> Array:
    return xy


@dataclass(frozen=True)
class Ground:
    """A plane with a unit or, if ``ellipsoid`` is set, an ellipsoid. Points are (k, 2) arrays."""

    #: Metres in a unit of the plane; on an ellipsoid only a rough figure.
    unit: float = 1.0
    #: The two semi-axes, in metres.
    ellipsoid: tuple[float, float] | None = None
    #: From the layer's coordinates to longitude and latitude, and back.
    to_degrees: Transform = _unchanged
    from_degrees: Transform = _unchanged
    #: Whether x and y are themselves angles.
    geographic: bool = False
    #: The span of x that goes once round the globe; 0 if x does not repeat.
    period: float = 0.0
    #: The least and greatest x of the network, once ``holding`` has seen it.
    span: tuple[float, float] = (0.0, 0.0)
    #: Whether the network's x was made to run on past the antimeridian, where its layer's jumps.
    unwrapped: bool = False

    @classmethod
    def degrees(cls, ellipsoid: tuple[float, float] = WGS84, period: float = 360.0) -> Ground:
        """Longitude and latitude, in a unit of which ``period`` make a full turn."""
        ground = cls(ellipsoid[0] * np.pi / 180, ellipsoid, geographic=True, period=period)
        if period == 360:
            return ground
        there, back = partial(np.multiply, 360 / period), partial(np.multiply, period / 360)
        return replace(ground, to_degrees=there, from_degrees=back)

    @cached_property
    def geod(self) -> Any:
        major, minor = self.ellipsoid or WGS84
        return require("pyproj").Geod(a=major, b=minor)

    def fitted(self, xy: Array, runner: Runner) -> Ground:
        """How to measure these points: in the plane if the projection is true to scale there.

        Points that cannot be angles are measured as if they had no CRS. GeoJSON, for one, has no
        way to say that.
        """
        xy = xy if np.isfinite(xy).all() else xy[np.isfinite(xy).all(axis=1)]
        if self.geographic:
            if on_globe(self.to_degrees(xy)):
                return self
            runner.warn(
                "The CRS is in degrees but the coordinates are not, so lengths are in their own "
                "units, as with no CRS. Give the layer its true CRS, as 'Assign projection' does."
            )
            return Ground()
        if len(xy):
            # The scale is at its worst at the edge of the data, or along a line through its middle.
            outermost = [pick(xy @ way) for way in COMPASS for pick in (np.argmin, np.argmax)]
            scales = self.local_scale(np.concatenate([xy[:: len(xy) // 200 or 1], xy[outermost]]))
            if np.isfinite(scales).all():
                stretch = np.linalg.svd(scales, compute_uv=False) / self.unit
                if np.abs(1 / stretch - 1).max() > SCALE_TOLERANCE:
                    runner.info(
                        "The CRS is not true to scale here, so lengths are on the ellipsoid."
                    )
                    return self
        return replace(self, ellipsoid=None)

    def distances(self, first: Array, second: Array) -> Array:
        """Metres between the points of two arrays, pair by pair."""
        if self.ellipsoid is None:
            return np.hypot(*(second - first).T) * self.unit
        return self._geodesics(self.to_degrees(first), self.to_degrees(second))

    def steps(self, path: Array) -> Array:
        """Metres from each point to the next."""
        if self.ellipsoid is None:
            return self.distances(path[:-1], path[1:])
        degrees = self.to_degrees(path)
        return self._geodesics(degrees[:-1], degrees[1:])

    def ring_areas(self, xy: Array, offsets: Array) -> Array:
        """Square metres inside each closed ring of ragged points."""
        if self.ellipsoid is None:
            ring = groups_of(offsets)
            x, y = (xy - xy[offsets[ring]]).T
            # A ring starts and ends at its own origin, so nothing is added between two rings.
            twice = np.bincount(ring[1:], x[:-1] * y[1:] - x[1:] * y[:-1], len(offsets) - 1)
            return np.abs(twice) / 2 * self.unit**2
        lon, lat = np.ascontiguousarray(self.to_degrees(xy).T)
        measure = self.geod.polygon_area_perimeter
        return np.abs([measure(lon[a:b], lat[a:b])[0] for a, b in zip(offsets, offsets[1:])])

    def local_scale(self, xy: Array) -> Array:
        """For each point, the 2 x 2 matrix that turns a small step from it into metres."""
        if self.ellipsoid is None:
            return np.broadcast_to(np.eye(2) * self.unit, (len(xy), 2, 2))
        step = 1 / self.unit
        here = self.to_degrees(xy)
        metres = np.column_stack(self._metres_per_degree(here[:, 1]))
        columns = []
        for axis in np.eye(2):
            moved = self.to_degrees(xy + axis * step) - here
            moved[:, 0] = (moved[:, 0] + 180) % 360 - 180
            columns.append(moved * metres / step)
        return np.stack(columns, axis=2)

    def plane(self, xy: Array) -> Plane:
        """A plane in metres that fits the given points."""
        if self.ellipsoid is None or not len(xy):
            return Plane(self, None)
        return Plane(self, (xy.min(axis=0) + xy.max(axis=0)) / 2)

    def in_space(self, xy: Array) -> Array:
        """x, y and z in metres: on the plane, or from the centre of the ellipsoid."""
        if self.ellipsoid is None:
            return np.column_stack([xy * self.unit, np.zeros(len(xy))])
        return earth_centred(self.to_degrees(xy), self.ellipsoid)

    def holding(self, xy: Array) -> tuple[Ground, Array]:
        """The ground of a network with these vertices, and the vertices as the network has them.

        If they lie in a hemisphere across the antimeridian, their x is made continuous.
        """
        if not self.period or not len(xy):
            return self, xy
        unwrapped = False
        if np.ptp(xy[:, 0]) > self.period / 2:
            shifted = xy.copy()
            shifted[xy[:, 0] < 0, 0] += self.period
            unwrapped = bool(np.ptp(shifted[:, 0]) <= self.period / 2)
            xy = shifted if unwrapped else xy
        span = float(xy[:, 0].min()), float(xy[:, 0].max())
        return replace(self, span=span, unwrapped=unwrapped), xy

    def unwrap_points(self, xy: Array) -> Array:
        """Points of another layer, each moved by whole turns to lie nearest to the network."""
        if not self.period:
            return xy
        (west, east), x = self.span, xy[:, 0]
        outside = np.isfinite(x) & ((x < west) | (x > east))
        moved = xy.copy()
        moved[outside, 0] += np.round(((west + east) / 2 - x[outside]) / self.period) * self.period
        return moved

    def unwrap_shapes(self, geometries: Array) -> Array:
        """``unwrap_points`` for shapely geometries, except where that would tear one apart."""
        if not self.period:
            return geometries
        shapely, half = load_shapely(), self.period / 2
        west, _, east, _ = shapely.bounds(geometries).T
        middle = sum(self.span) / 2
        rows = (west < middle - half) | (east > middle + half)
        if max(map(abs, self.span)) <= half:
            rows &= east - west <= half  # Only beside the antimeridian is a wide shape across it.
        rows = np.flatnonzero(rows)
        if not len(rows):
            return geometries
        moved = shapely.transform(geometries[rows], self.unwrap_points)
        width = np.diff(shapely.bounds(moved)[:, ::2]).ravel()
        # A shape on the far side of the globe would be torn, and one right round it would collapse.
        whole = (width <= half) & ((width > 0) | (west == east)[rows])
        result = geometries.copy()
        result[rows[whole]] = moved[whole]
        return result

    def wrap_points(self, xy: Array) -> Array:
        """Points of the network, back where its layer has them."""
        return self.on_first_turn(xy) if self.unwrapped else xy

    def wrap_shapes(self, geometries: Array) -> Array:
        """Shapes that lie wholly past the antimeridian, back where the network's layer has them."""
        if not self.unwrapped:
            return geometries
        shapely, turn = load_shapely(), (self.period, 0, 0)
        west, _, east, _ = shapely.bounds(geometries).T
        past = (west >= self.period / 2) & (east > self.period / 2)
        moved = geometries.copy()
        moved[past] = shapely.transform(geometries[past], lambda xyz: xyz - turn, include_z=True)
        return moved

    def on_first_turn(self, xy: Array) -> Array:
        """Points with x between -180 and 180 degrees, or the like in another unit."""
        return replace(self, span=(-self.period / 2, self.period / 2)).unwrap_points(xy)

    def with_one_antimeridian(self, x: Array) -> Array:
        """The same x for -180 and 180 degrees."""
        return np.where(x == -self.period / 2, -x, x) if self.period else x

    def short_way_round(self, ends: Array, onward: Array) -> Array:
        """(k, 2, d) ends of lines; one across the antimeridian takes the x of ``onward``."""
        if not self.period:
            return ends
        across = np.abs(ends[:, 0, 0] - ends[:, 1, 0]) > self.period / 2
        ends = ends.copy()
        ends[across, :, 0] = onward[across]
        return ends

    def _metres_per_degree(self, latitude: Array) -> tuple[Array, Array]:
        major, minor = self.ellipsoid or WGS84
        ratio = (minor / major) ** 2
        cosine = np.cos(np.radians(latitude))
        squared = ratio + (1 - ratio) * cosine**2
        across = major * np.pi / 180 / np.sqrt(squared)
        return across * cosine, across * ratio / squared

    def _geodesics(self, first: Array, second: Array) -> Array:
        east, north = (second - first).T
        per_east, per_north = self._metres_per_degree(first[:, 1] + north / 2)
        metres = np.sqrt((east * per_east) ** 2 + (north * per_north) ** 2)
        far = np.flatnonzero((np.abs(east) > SHORT_STEP) | (np.abs(north) > SHORT_STEP))
        if len(far):
            metres[far] = self.geod.inv(*first[far].T, *second[far].T)[2]
        return metres


@dataclass(frozen=True)
class Plane:
    """Metres on a flat map, for shapes and indexes; measure lengths with ``Ground.distances``.

    On an ellipsoid it is the azimuthal equidistant projection about ``centre``, which is never
    too short, and too long by 0.004% at 100 km from the centre and by 0.4% at 1000 km.
    """

    ground: Ground
    centre: Array | None

    def forward(self, xy: Array) -> Array:
        if self.centre is None or not len(xy):
            return xy * self.ground.unit
        bearing, _, metres = self.ground.geod.inv(*self._origins(xy), *self.ground.to_degrees(xy).T)
        bearing = np.radians(bearing)
        return np.column_stack([metres * np.sin(bearing), metres * np.cos(bearing)])

    def back(self, points: Array) -> Array:
        if self.centre is None or not len(points):
            return points / self.ground.unit
        bearing = np.degrees(np.arctan2(*points.T))
        lon, lat, _ = self.ground.geod.fwd(*self._origins(points), bearing, np.hypot(*points.T))
        xy = self.ground.from_degrees(np.column_stack([lon, lat]))
        if self.ground.period:
            turns = np.round((self.centre[0] - xy[:, 0]) / self.ground.period)
            xy[:, 0] += turns * self.ground.period
        return xy

    def _origins(self, points: Array) -> Array:
        return np.repeat(
            self.ground.to_degrees(np.array([self.centre], REAL)).T, len(points), axis=1
        )
