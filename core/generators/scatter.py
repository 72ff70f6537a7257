"""Random points: in the unit ball, on whole coordinates, or in an area of a map."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arrays import REAL, Array
from ..compiled import kernel
from ..errors import InputError
from ..network.ground import Ground
from ..packages import load_shapely
from ..runner import Runner, spans

#: Points that are drawn from one stream. Changing it changes the network of every seed.
CHUNK = 32_768
#: The whole coordinates of Ferreira's random networks run from minus this to this.
HALF_SIDE = 100_000
#: An area is covered by no more boxes than this.
MAX_BOXES = 50_000


def stream(seed: int, *key: int) -> np.random.Generator:
    """Random numbers of their own for each key, so that threads cannot change a result."""
    return np.random.Generator(np.random.PCG64(np.random.SeedSequence(seed, spawn_key=key)))


def points_in_ball(count: int, dimensions: int, seed: int, runner: Runner) -> Array:
    """Independent points, uniform in the unit ball, so that the first k are uniform too."""
    points = np.empty((count, dimensions))

    def fill(_: None, span: tuple[int, int], stop: Array) -> None:
        generator, own = stream(seed, 0, span[0]), points[slice(*span)]
        if dimensions > 3:
            # A point on the sphere of two more dimensions, less two coordinates, is in the ball.
            normal = generator.standard_normal((len(own), dimensions + 2))
            np.divide(normal[:, :-2], np.linalg.norm(normal, axis=1, keepdims=True), out=own)
            return
        filled = 0
        while filled < len(own):
            draws = generator.random((min(CHUNK // 2, 2 * (len(own) - filled)), dimensions))
            filled = _keep_inside(draws, own, filled)

    list(runner.local().map(fill, None, spans(count, max(1, CHUNK // max(1, dimensions // 8)))))
    return points


@kernel
def _keep_inside(draws: Array, points: Array, filled: int) -> int:
    """Stretch draws from the unit cube over the ball, and append those inside it. O(draws)."""
    for draw in range(len(draws)):
        if filled == len(points):
            break
        square = 0.0
        for axis in range(draws.shape[1]):
            coordinate = 2 * draws[draw, axis] - 1
            points[filled, axis] = coordinate
            square += coordinate * coordinate
        filled += 1 if square < 1 else 0
    return filled


def whole_points(count: int, seed: int) -> Array:
    """Distinct points with whole x and y in Ferreira's square."""
    side = 2 * HALF_SIDE + 1
    places = stream(seed, 0).choice(side * side, count, replace=False)
    return np.column_stack(np.divmod(places, side)) - float(HALF_SIDE)


def points_in_area(
    area: Any, ground: Ground, count: int, dimensions: int, seed: int, runner: Runner
) -> Array:
    """Points in a shapely polygon, uniform on the ground however the map stretches it.

    Further axes run from 0 to the side of a square as large as the area. In one dimension the
    points lie on the west-east line through the middle of the area's bounds.
    """
    shapely = load_shapely()
    if not 0 < area.area < np.inf:
        raise InputError("The area for the nodes is empty; choose one with a width and a height.")
    west, south, east, north = area.bounds
    middle = (south + north) / 2
    axis = shapely.LineString([(west, middle), (east, middle)])
    if dimensions == 1 and not area.intersection(axis).length:
        raise InputError(
            "In one dimension the nodes lie on a line through the middle of the area, and this "
            "one is empty there; choose an extent."
        )
    shapely.prepare(area)
    corners, size = _cover(area, runner)
    if dimensions == 1:
        corners = corners[(corners[:, 1] <= middle) & (middle <= corners[:, 1] + size[1])]
        corners = np.unique(corners * (1, 0), axis=0)
    generator = stream(seed, 0)

    def draw(draws: int) -> Array:
        xy = (
            corners[generator.integers(len(corners), size=draws)]
            + generator.random((draws, 2)) * size
        )
        if dimensions == 1:
            xy[:, 1] = middle
        xy = xy[shapely.intersects_xy(area, *xy.T)]
        if not len(xy):
            raise InputError("The area is too thin to place nodes in; choose a wider one.")
        return xy

    sample = _ground_areas(ground, draw(CHUNK))
    if not sample.any():
        raise InputError("The area lies off the globe; check its CRS.")
    ceiling = 1.05 * sample.max()
    points = np.empty((count, max(2, dimensions)))
    filled = 0
    while filled < count:
        runner.check(filled / count)
        xy = draw(CHUNK)
        if ground.ellipsoid is not None:
            xy = xy[generator.random(len(xy)) * ceiling < _ground_areas(ground, xy)]
        xy = xy[: count - filled]
        points[filled : filled + len(xy), :2] = xy
        filled += len(xy)
    side = np.sqrt(area.area * sample.mean()) / (1 if ground.geographic else ground.unit)
    points[:, 2:] = side * generator.random(points[:, 2:].shape)
    return points


def _ground_areas(ground: Ground, xy: Array) -> Array:
    """Square metres in a square unit of the map at each point; 0 off the globe."""
    with np.errstate(invalid="ignore"):
        (a, b), (c, d) = ground.local_scale(xy).transpose(1, 2, 0)
        return np.nan_to_num(np.abs(a * d - b * c), posinf=0)


def _cover(area: Any, runner: Runner) -> tuple[Array, Array]:
    """The lower corners and the size of equal boxes that cover the area and little else."""
    shapely = load_shapely()
    corners, size = np.array([area.bounds[:2]], REAL), np.subtract(area.bounds[2:], area.bounds[:2])
    while len(corners) * size.prod() > 2 * area.area and 4 * len(corners) <= MAX_BOXES:
        runner.check()
        size = size / 2
        corners = (corners[:, None] + size * [(0, 0), (0, 1), (1, 0), (1, 1)]).reshape(-1, 2)
        corners = corners[shapely.intersects(area, shapely.box(*corners.T, *(corners + size).T))]
    return corners, size
