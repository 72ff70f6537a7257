"""``trace``: from points or from every line, up to barriers."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import INDEX, Array
from ..errors import InputError
from ..layer import Layer, is_given
from ..network.joining import NO_PLACES
from ..network.line_network import LineNetwork, lines_of
from ..network.nearby import Nearby
from ..network.stars import BOTH
from ..network.tables import beside, feature_table
from ..network.usable import Usable, every_segment, usable_segments
from ..options import option
from ..packages import load_shapely
from ..results import NetworkResult
from ..runner import Runner
from ..table import Columns, Table
from .points import POINT_TOLERANCE, JoinedPoints, joined_points, layer_points, places_of
from .tables import strand_table
from .tracing import Direction, Totals, Tracer, barrier_places

DIRECTIONS = ("upstream", "downstream", "connected")
SUM_RULES = ("full", "share")
#: A point this near to a line, in metres, was put on it, whatever the line's level.
ON_LINE = 0.01


def trace(
    net: LineNetwork,
    start_points: Any = None,
    *,
    trace_direction: int | str = "upstream",
    barriers: Any = None,
    sum_field: Any = None,
    sum_rule: int | str = "full",
    point_tolerance: float = POINT_TOLERANCE,
    runner: Runner | None = None,
) -> Traces:
    """Follow the lines from each start point or, without any, from every line.

    ``barriers`` are points, lines or polygons: one layer of them, or a list of layers.
    """
    net, runner = lines_of(net), runner or Runner()
    direction = Direction(option(trace_direction, "trace_direction", DIRECTIONS))
    by_length = option(sum_rule, "sum_rule", SUM_RULES) == 1
    values = net.source.numbers(sum_field) if is_given(sum_field) else None
    if direction != Direction.CONNECTED and not net.network.directed:
        runner.info("No directions were given, so lines flow the way they were drawn.")
    groups, cuts = [], NO_PLACES
    if is_given(start_points):
        groups = [layer_points(net, start_points, "START_POINTS", runner=runner)]
    if is_given(barriers):
        cuts = _barrier_cuts(net, barriers, point_tolerance, runner.stage(0, 0.1))
    # No part of a river is strongly connected, so directions play no part in joining.
    passage = np.where(net.pieces.passage > 0, BOTH, 0).astype(np.uint8)
    usable = _also_on_lines(runner.call(usable_segments, net, passage))
    points = joined_points(net, usable, groups, point_tolerance, runner.stage(0.1, 0.25), cuts)
    blocked = np.unique(points.sections.place_nodes[np.count_nonzero(points.nodes >= 0) :])
    if is_given(barriers):
        report = runner.info if len(blocked) else runner.warn
        report(f"Places blocked by barriers: {len(blocked):,}.")
    tracer = runner.call(Tracer.of, points.sections, direction, blocked, values, by_length)
    starts = groups[0].layer if groups else None
    return Traces(tracer, starts, points, values is not None, runner.stage(0.25, 1))


class Traces(NetworkResult):
    """The result of ``trace``. The numbers are of all start points together; None without any."""

    def __init__(
        self,
        tracer: Tracer,
        starts: Layer | None,
        points: JoinedPoints,
        summed: bool,
        runner: Runner,
    ) -> None:
        self._net = tracer.sections.net
        super().__init__(self._net)
        self._tracer, self._starts, self._points = tracer, starts, points
        self._summed, self._runner = summed, runner
        self._traced, self._totals = tracer.together(points.nodes[points.nodes >= 0], runner)

    @property
    def trace_length(self) -> float | None:
        return None if self._starts is None else float(self._totals.metres)

    @property
    def trace_count(self) -> int | None:
        return None if self._starts is None else int(self._totals.features)

    @property
    def trace_sum(self) -> float | None:
        return None if self._starts is None or not self._summed else float(self._totals.sums)

    @cached_property
    def features(self) -> Table:
        """The input: with what was traced of it or, without start points, with its own traces."""
        net, sections, traced = self._net, self._tracer.sections, self._traced
        if self._starts is None:
            totals = self._tracer.from_features(self._runner)
            return feature_table(net, self._columns(totals, net.took_part))
        features, count = sections.strand_feature, net.feature_count
        part = np.bincount(features, sections.shares_of_features() * traced, count)
        whole = np.bincount(features, ~traced, count) == 0
        columns = {
            "traced": net.where_part(np.bincount(features, traced, count) > 0),
            "trace_frac": net.where_part(np.where(whole, 1.0, part)),
        }
        return feature_table(net, columns)

    @cached_property
    def edges(self) -> Table:
        """Only what was traced from the start points."""
        self._start_layer("edges")
        return self._runner.call(strand_table, self._tracer.sections, self._traced, {})

    @cached_property
    def points(self) -> Table:
        """The start points, each with the totals of its own trace."""
        starts, points = self._start_layer("points"), self._points
        joined = points.nodes >= 0
        each = np.zeros((3, len(joined)))
        each[:, joined] = self._tracer.from_nodes(points.nodes[joined], self._runner)
        columns = self._columns(Totals(*each), joined)
        columns.update(gap=points.gaps, reason=points.reasons)
        return Table.on_features(starts, columns, self._net.crs)

    def _start_layer(self, table: str) -> Layer:
        if self._starts is None:
            raise InputError(f"Only a trace from start_points has {table}; use features.")
        return self._starts

    def _columns(self, totals: Totals, known: Array) -> Columns:
        columns = {
            "trace_len": np.where(known, totals.metres, np.nan),
            "trace_cnt": np.ma.masked_array(totals.features.astype(INDEX), ~known),
        }
        if self._summed:
            columns["trace_sum"] = np.where(known, totals.sums, np.nan)
        return columns


def _barrier_cuts(net: LineNetwork, barriers: Any, tolerance: float, runner: Runner) -> Nearby:
    """The places nearest to the barriers that are points, and where the others meet the lines."""
    shapely = load_shapely()
    several = isinstance(barriers, list) and all(
        isinstance(one, Layer) or hasattr(one, "geometry") for one in barriers
    )
    layers = [beside(net, one, "BARRIERS") for one in (barriers if several else [barriers])]
    shapes = np.concatenate([np.empty(0, object), *(layer.geometries for layer in layers)])
    shapes = runner.call(shapely.get_parts, shapes)
    shapes = shapes[np.isfinite(shapely.bounds(shapes)).all(axis=1)]
    is_point = shapely.get_dimensions(shapes) == 0
    found = [NO_PLACES]
    if is_point.any():
        points = layer_points(net, shapes[is_point], "BARRIERS", runner=runner)
        usable = _also_on_lines(every_segment(net))
        found.append(places_of(net, usable, [points], tolerance, runner))
    if not is_point.all():
        found.append(runner.call(barrier_places, net, shapes[~is_point]))
    return Nearby(*map(np.concatenate, zip(*found)))


def _also_on_lines(usable: Usable) -> Usable:
    """A valve on a deep pipe belongs to that pipe, and not to the nearest at the usual depth."""
    return usable._replace(within=np.maximum(usable.within, ON_LINE))
