"""The points of an analysis: taking them from layers, joining them to the network, naming them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from ..arrays import COUNT, INDEX, Array
from ..errors import InputError
from ..ids import key_of
from ..layer import Layer, first_points, is_given
from ..network.joining import NO_PLACES, count_displaced, nearest_places
from ..network.line_network import LineNetwork
from ..network.nearby import Nearby
from ..network.tables import beside
from ..network.usable import ARRIVES, LEAVES, Usable, usable_segments, warn_of_scraps
from ..packages import load_shapely
from ..runner import Runner
from .sections import Sections
from .travel import limit_of, open_ways

#: The default of POINT_TOLERANCE, in metres.
POINT_TOLERANCE = 1000.0
#: The values of the field ``reason``. Scripts compare them, so they are not translated.
NO_GEOMETRY = "no geometry"
TOO_FAR = "too far from the network"
UNREACHABLE = "unreachable"
BEYOND_LIMIT = "not reached within the maximum cost"


class Points(NamedTuple):
    """The points of one parameter, in the network's coordinates."""

    layer: Layer
    #: NaN for a feature with no geometry, inf for one that has no place in the network's CRS.
    xy: Array
    #: Whole numbers or texts, masked where NULL.
    ids: Array
    #: Whether trips leave from them, arrive at them, or both.
    role: int = LEAVES | ARRIVES

    def only(self, role: int) -> Points:
        return self._replace(role=role)


@dataclass(frozen=True)
class JoinedPoints:
    """The points of several parameters, one after the other, and the network cut at them."""

    sections: Sections
    #: For each parameter, the numbers of its points.
    numbers: list[Array]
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


def layer_points(
    net: LineNetwork, given: Any, name: str, id_field: Any = None, *, runner: Runner
) -> Points:
    """A point for each feature: one inside a polygon, and otherwise its first."""
    shapely = load_shapely()
    layer = beside(net, given, name)
    if not len(layer):
        raise InputError(f"{name} is empty; give at least one point.")
    shapes, xy = layer.geometries, first_points(layer.geometries)
    counts = shapely.get_num_coordinates(shapes)
    areas = shapely.get_dimensions(shapes) == 2
    inner = areas & np.isfinite(shapely.area(shapes))
    xy[inner] = first_points(shapely.point_on_surface(shapes[inner]))
    xy[(counts > 0) & ~np.isfinite(xy).all(axis=1)] = np.inf
    if several := np.count_nonzero((counts > 1) & ~areas):
        runner.warn(
            f"Features of {layer.name} with several points, of which the first is used: "
            f"{several:,}."
        )
    return Points(layer, xy, id_column(layer.values(id_field) if is_given(id_field) else layer.ids))


def one_point(net: LineNetwork, given: Any, name: str, *, runner: Runner) -> Points:
    """The point of a parameter such as START_POINT, whose id is NULL."""
    point = layer_points(net, given, name, runner=runner)
    if len(point.xy) > 1:
        raise InputError(f"{name} must be one point, and is {len(point.xy):,}; use {name}S.")
    return point._replace(ids=id_column([None]))


def join_layers(
    net: LineNetwork,
    costs: Array,
    groups: Sequence[Points],
    point_tolerance: float | None,
    runner: Runner,
) -> JoinedPoints:
    """Cut the network at the points, where it is open by the ``travel_costs``."""
    usable = runner.call(usable_segments, net, open_ways(costs))
    return joined_points(net, usable, groups, point_tolerance, runner)


def joined_points(
    net: LineNetwork,
    usable: Usable,
    groups: Sequence[Points],
    point_tolerance: float | None,
    runner: Runner,
    cuts: Nearby = NO_PLACES,
) -> JoinedPoints:
    """Cut the network at the points' places, and then at ``cuts``."""
    places = places_of(net, usable, groups, point_tolerance, runner)
    sections = runner.call(Sections.of, net, Nearby(*map(np.concatenate, zip(places, cuts))))
    xy = np.concatenate([np.empty((0, 2)), *(group.xy for group in groups)])
    nodes, gaps = np.full(len(xy), -1, INDEX), np.full(len(xy), np.nan)
    nodes[places.point] = sections.place_nodes[: len(places.point)]
    gaps[places.point] = places.distance
    reasons = np.full(len(xy), None, object)
    reasons[nodes < 0] = TOO_FAR
    reasons[np.isnan(xy[:, 0])] = NO_GEOMETRY
    ids = id_column([value for group in groups for value in group.ids.tolist()])
    return JoinedPoints(sections, _numbers(groups), ids, nodes, gaps, reasons)


def places_of(
    net: LineNetwork,
    usable: Usable,
    groups: Sequence[Points],
    point_tolerance: float | None,
    runner: Runner,
) -> Nearby:
    """Where the points of all groups join the network. Warns of those that do not."""
    reach, found = limit_of(point_tolerance, "POINT_TOLERANCE"), [NO_PLACES]
    for step, (group, numbers) in enumerate(zip(groups, _numbers(groups))):
        stage = runner.stage(step / len(groups), (step + 1) / len(groups))
        places = nearest_places(net, group.xy, reach, usable, stage, group.role)
        found.append(places._replace(point=numbers[places.point]))
        name, joined = group.layer.name, places.segment
        if displaced := count_displaced(net, group.xy, places, reach, usable, stage.stage(1, 1)):
            runner.warn(
                f"Points of {name} that passed over a much nearer line, which is cut off at least "
                f"one way: {displaced:,}. Set MIN_COMPONENT=0 to join the nearest."
            )
        if empty := np.count_nonzero(np.isnan(group.xy[:, 0])):
            runner.warn(f"Features of {name} with no geometry: {empty:,}.")
        if far := len(numbers) - empty - len(joined):
            runner.warn(
                f"Points of {name} too far from the network: {far:,}. Check their CRS, or raise "
                "POINT_TOLERANCE."
            )
        warn_of_scraps(usable, joined, f"Points of {name}", runner)
    return Nearby(*map(np.concatenate, zip(*found)))


def id_column(values: Sequence[Any]) -> Array:
    """Whole numbers if all ids are, and otherwise texts; masked where NULL."""
    missing = np.array([value is None for value in values], bool)
    if all(issubclass(kind, (Integral, type(None))) for kind in set(map(type, values))):
        return np.ma.masked_array(np.array([value or 0 for value in values], COUNT), missing)
    texts = [value if isinstance(value, str) else key_of(value) for value in values]
    return np.ma.masked_array(np.array(texts, object), missing)


def _numbers(groups: Sequence[Points]) -> list[Array]:
    ends = np.cumsum([len(group.xy) for group in groups], dtype=COUNT)
    return [np.arange(end - len(group.xy), end, dtype=COUNT) for group, end in zip(groups, ends)]
