"""The points of a routing algorithm: reading them, joining them to the network, naming them."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ...core.arrays import Array
from ...core.errors import InputError
from ...core.ids import key_of
from ...core.network.joining import join_points
from ...core.network.nearby import Nearby
from ...core.packages import load_shapely
from ...core.routing.sections import Sections
from ..layers.features import Features
from ..layers.networks import NetworkLayer
from ..text import tr

if TYPE_CHECKING:
    from ..job import Job

#: The values of the field ``reason``. Scripts compare them, so they are not translated.
NO_GEOMETRY = "no geometry"
TOO_FAR = "too far from the network"
UNREACHABLE = "unreachable"


class Points(NamedTuple):
    """The points of one parameter, in the network's coordinates."""

    name: str
    #: NaN for a feature with no geometry, inf for one that has no place in the network's CRS.
    xy: Array
    #: Whole numbers or texts, masked where NULL.
    ids: Array
    features: Features | None = None


@dataclass(frozen=True)
class JoinedPoints:
    """The points of several parameters, one after the other, and the network cut at them."""

    sections: Sections
    #: For each parameter, the numbers of its points.
    numbers: dict[str, Array]
    #: For each point: its id, its node or -1, its metres from there, and why it has none.
    ids: Array
    nodes: Array
    gaps: Array
    reasons: Array

    def pair_reasons(self, starts: Array, ends: Array, costs: Array, otherwise: str) -> Array:
        """For each pair with no cost, why not; None for the others."""
        reasons = np.full(len(costs), None, object)
        reasons[~np.isfinite(costs)] = otherwise
        for role, points in (("destination", ends), ("origin", starts)):
            lost = np.flatnonzero(self.nodes[points] < 0)
            reasons[lost] = f"{role}: " + self.reasons[points[lost]]
        return reasons


def layer_points(layer: NetworkLayer, features: Features, id_field: str, *fields: str) -> Points:
    """A point for each feature; one of several points counts by its first."""
    shapely = load_shapely()
    shapes = layer.read_beside(features, id_field, *fields)
    coordinates, owners = shapely.get_coordinates(shapes, return_index=True)
    drawn, first = np.unique(owners, return_index=True)
    xy = np.full((len(shapes), 2), np.nan)
    xy[drawn] = np.where(np.isfinite(coordinates[first]), coordinates[first], np.inf)
    if several := np.count_nonzero(np.bincount(owners) > 1):
        layer.job.runner.warn(
            tr("Features of {} with several points, of which the first is used: {:,}.").format(
                features.name, several
            )
        )
    ids = _id_column(features.values[id_field] if id_field else features.ids)
    return Points(features.name, xy, ids, features)


def clicked_point(layer: NetworkLayer, name: str) -> Points:
    """The point of a point parameter, whose id is NULL."""
    job = layer.job
    point = job.algorithm.parameterAsPoint(job.parameters, name, job.context, layer.features.crs)
    xy = layer.lines.ground.unwrap_points(np.array([[point.x(), point.y()]]))
    return Points(name, np.where(np.isfinite(xy), xy, np.inf), _id_column([None]))


def optional_layer(job: Job, name: str, *kinds: str) -> Features | None:
    return Features.of(job, name, *kinds) if job.given(name) else None


def point_reach(job: Job) -> float:
    return job.real("POINT_TOLERANCE") or np.inf


def join(layer: NetworkLayer, *groups: Points, cuts: Nearby | None = None) -> JoinedPoints:
    """Cut the network at the points' places and then at ``cuts``, and log those that have none."""
    job = layer.job
    runner = job.stage(0.4, "Joining the points to the network")
    xy = np.concatenate([np.empty((0, 2)), *(group.xy for group in groups)])
    places = join_points(layer.lines, xy, point_reach(job), runner=runner)
    every = places if cuts is None else Nearby(*map(np.concatenate, zip(places, cuts)))
    sections = runner.call(Sections.of, layer.lines, every)
    nodes, gaps = np.full(len(xy), -1), np.full(len(xy), np.nan)
    nodes[places.point] = sections.place_nodes[: len(places.point)]
    gaps[places.point] = places.distance
    reasons = np.full(len(xy), None, object)
    reasons[nodes < 0] = TOO_FAR
    reasons[np.isnan(xy[:, 0])] = NO_GEOMETRY

    numbers, first = {}, 0
    for group in groups:
        numbers[group.name] = own = np.arange(first, first + len(group.xy))
        first += len(group.xy)
        if empty := np.count_nonzero(reasons[own] == NO_GEOMETRY):
            runner.warn(tr("Features of {} with no geometry: {:,}.").format(group.name, empty))
        if far := np.count_nonzero(reasons[own] == TOO_FAR):
            runner.warn(
                tr(
                    "Points of {} too far from the network: {:,}. Check their CRS, or raise "
                    "POINT_TOLERANCE."
                ).format(group.name, far)
            )
    ids = _id_column([value for group in groups for value in group.ids.tolist()])
    return JoinedPoints(sections, numbers, ids, nodes, gaps, reasons)


def in_field_order(features: Features, field: str) -> Array:
    """The rows by ascending value, as numbers if all are; ties keep the layer's order."""
    values = features.values[field]
    if None in values:
        raise InputError(
            tr("Feature {} of {} has no value in '{}'; give every stop its place.").format(
                features.ids[values.index(None)], features.name, field
            )
        )
    with suppress(InputError):  # Texts, dates and times have an order of their own.
        values = features.numbers(field).tolist()
    return np.array(sorted(range(len(values)), key=values.__getitem__))


def _id_column(values: list[Any]) -> Array:
    missing = [value is None for value in values]
    if all(value is None or isinstance(value, int) for value in values):
        return np.ma.masked_array(np.array([value or 0 for value in values], np.int64), missing)
    texts = [value if isinstance(value, str) else key_of(value) for value in values]
    return np.ma.masked_array(np.array(texts, object), missing)
