"""From a network and the parameters of a call to its census."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, cast

import numpy as np

from ..arrays import INDEX, Array
from ..errors import InputError
from ..layer import Layer
from ..network.line_network import LineNetwork, graph_of, lines_of
from ..network.network import Network
from ..network.settings import NetworkSettings
from ..runner import Runner
from .areas import Areas, Zones, parts_of_nodes
from .census import Census
from .compass import warn_of_the_compass
from .settings import FLAT, MAX_OCCURRENCES, Settings
from .space import Frame, Space, arrange, frame_of
from .survey import Effort, survey


def count_motifs(
    net: LineNetwork | Network,
    size: int = 3,
    cells: int = 2,
    *,
    mirror: bool = False,
    align: bool = False,
    angle: float = 0.0,
    align_radius: float = 0.0,
    flat: float = FLAT,
    use_z: bool = False,
    partition: Any = None,
    partition_field: Any = None,
    sample_rate: float = 1.0,
    seed: int | None = None,
    max_occurrences: float = MAX_OCCURRENCES,
    runner: Runner | None = None,
) -> Census:
    """Count the connected induced subgraphs of ``size`` nodes by their spatial type.

    ``counts`` of the result is {label: occurrences}; ``find_motifs`` also says where they are. A
    directed network gives a directed census. One in 3D needs ``use_z`` on lines with heights, or
    three columns of ``net.coords``.

    ``align`` turns the box to the dominant bearing, and ``angle`` to a given one, in degrees
    clockwise from north. ``align_radius`` replaces both, and turns each box to the edges within
    so many metres. An axis no longer than ``flat`` times the longest is flat.

    ``partition`` gives each node a colour from 1, or 0 for none, in place of its cell. For lines
    it may be polygons, which ``partition_field`` names.

    With a ``sample_rate`` below 1 the counts are estimates, with ``type_errors`` and
    ``class_errors``. A census that would visit more than about ``max_occurrences`` raises
    ``LimitError`` at once; 0 lifts the limit.
    """
    runner = runner or Runner()
    asked = asked_settings(size, cells, mirror, align, angle, align_radius, flat, use_z)
    settings, space = lay_out(net, asked, runner.stage(0, 0), partition, partition_field)
    effort = Effort(sample_rate, seed, max_occurrences)
    return survey(graph_of(net), settings, space, effort, runner).census


def asked_settings(
    size: int,
    cells: int,
    mirror: bool,
    align: bool,
    angle: float,
    align_radius: float,
    flat: float,
    use_z: bool,
) -> Settings:
    """All that is known before the network is."""
    asked = Settings(size, cells, 3 if use_z else 2, mirror=bool(mirror), flat=flat)
    return replace(asked, align=bool(align), angle=angle, align_radius=align_radius)


def with_rules(settings: Settings, rules: NetworkSettings) -> Settings:
    """The settings, with the rules that made the network."""
    return replace(
        settings,
        nodes=int(rules.nodes),
        mode=int(rules.mode),
        connect=int(rules.connect),
        tolerance=float(rules.tolerance),
        min_component=float(rules.least_component),
        level_rule=int(rules.level_rule),
    )


def prepare(net: LineNetwork | Network, asked: Settings, runner: Runner) -> tuple[Settings, Frame]:
    """The settings of this network's census and its nodes, with a warning of what may mislead."""
    graph = graph_of(net)
    settings = replace(asked, directed=graph.directed)
    if isinstance(net, LineNetwork):
        settings = with_rules(settings, net.settings)
    elif asked.partition is None and graph.coords is not None and graph.coords.shape[1] == 3:
        settings = replace(settings, dimension=3)
    if graph.directed and (closed := np.count_nonzero(graph.simple.passage == 0) // 2):
        runner.warn(f"Edges that are closed both ways, and so part of no motif: {closed:,}.")
    frame = runner.call(frame_of, net, settings)
    if isinstance(net, LineNetwork) and settings.boxed and not settings.turned:
        warn_of_the_compass(net, settings, runner)
    return settings, frame


def lay_out(
    net: LineNetwork | Network,
    asked: Settings,
    runner: Runner,
    partition: Any = None,
    partition_field: Any = None,
    zone_layer: Layer | None = None,
) -> tuple[Settings, Space]:
    """``prepare``, and then the colours of a partition, the zones and the turn of the axes."""
    graph = graph_of(net)
    parts = zones = None
    if partition is not None:
        if asked.turned or asked.mirror or asked.dimension == 3 or asked.flat != FLAT:
            runner.warn("PARTITION gives the colours, so the box's settings are unused.")
        if isinstance(net, LineNetwork) and np.asarray(partition).dtype == object:
            parts, names = parts_of_nodes(net, partition, partition_field, runner)
        else:
            parts = _checked_parts(partition, graph.node_count)
            names = tuple(map(str, range(1, int(parts.max(initial=0)) + 1)))
        asked = Settings(asked.size, 1, partition=names)
    if zone_layer is not None:
        areas = Areas(zone_layer.geometries, lines_of(cast(LineNetwork, net)).ground)
        zones = Zones(areas, cast(Array, graph.coords))
    settings, frame = prepare(net, asked, runner)
    space = arrange(frame, graph.simple.pairs, settings, runner, parts, zones)
    if settings.align or settings.angle:
        runner.info(f"Bearing of the axes: {space.bearing:.1f} degrees clockwise from north.")
    return settings, space


def _checked_parts(partition: Any, node_count: int) -> Array:
    parts = np.asarray(partition)
    if parts.shape != (node_count,) or (node_count and parts.dtype.kind not in "iu"):
        raise InputError("partition must hold one whole number for each node.")
    if parts.min(initial=0) < 0 or parts.max(initial=0) > max(node_count, 1_000_000):
        raise InputError("partition must number its parts 1, 2, 3, ..., with 0 for none.")
    return parts.astype(INDEX)
