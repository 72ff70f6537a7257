"""The lines that routes follow, and where they meet the network."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import Array, best_of_each, ranges
from ..errors import InputError
from ..layer import Layer
from ..network.assemble import Nodes, Rules, assemble
from ..network.joining import nearest_places, on_vertices
from ..network.line_network import LineNetwork
from ..network.lines import Lines
from ..network.nearby import Nearby, segments_near
from ..network.osm.modes import Tagged, apply_mode
from ..network.osm.tags import has_tags
from ..network.usable import every_segment
from ..runner import Runner

#: Lines this many metres apart touch: a layer that was moved from another CRS is never exact.
TOUCHING = 0.01


class Streets(NamedTuple):
    """A *contact* is a vertex of the streets that lies on the network, or within the tolerance."""

    #: With a node at every vertex, so that its edges are segments.
    lines: LineNetwork
    #: The coordinates of its nodes.
    xy: Array
    #: The contacts' places on the network; ``point`` is the vertex.
    contacts: Nearby
    #: For each vertex, the metres from it to its place; 0 if it is none or touches.
    apart: Array
    #: For each segment, whether the network lacks it.
    missing: Array

    @classmethod
    def of(cls, net: LineNetwork, layer: Layer, tolerance: float, runner: Runner) -> Streets:
        if not 0 <= tolerance < np.inf:
            raise InputError("ROUTE_TOLERANCE must be 0 or more metres.")
        reach = max(tolerance, TOUCHING)
        tagged = None
        if net.settings.mode and has_tags(layer.fields):
            tagged = apply_mode(layer, net.settings.mode, runner)
        lines = runner.call(_with_every_vertex, net, layer, tagged, reach)
        xy, segments = lines.shapes.xy[lines.node_vertices], lines.network.edges
        # Streets meet the network on its bridges and in its tunnels too.
        anywhere = every_segment(net)._replace(within=np.full(len(net.along), np.inf))
        contacts = nearest_places(net, xy, reach, anywhere, runner.stage(0, 0.6))
        if len(contacts.point) < 2:
            raise InputError(
                "The lines of ROUTES meet the network in fewer than two places; check their CRS, "
                "or raise ROUTE_TOLERANCE."
            )
        apart = np.zeros(len(xy))
        apart[contacts.point] = np.where(contacts.distance > TOUCHING, contacts.distance, 0)
        between = np.flatnonzero(np.isin(segments, contacts.point).all(axis=1))
        middles = xy[segments[between]].mean(axis=1)
        on_network = nearest_places(net, middles, reach, anywhere, runner.stage(0.6, 1))
        missing = np.ones(len(segments), bool)
        missing[between[on_network.point]] = False
        return cls(lines, xy, contacts, apart, missing)


def _with_every_vertex(
    net: LineNetwork, layer: Layer, tagged: Tagged | None, reach: float
) -> LineNetwork:
    """A node at every vertex, and at the place nearest to each node of the network near by."""
    lines = Lines.from_shapely(layer.geometries)
    if tagged is not None:
        lines = lines.without_parts(~tagged.takes_part[lines.features])
    lines = lines.keeping(np.isfinite(lines.xy).all(axis=1)).without_repeats().without_points()
    if not len(lines.xy):
        raise InputError("ROUTES has no usable line; choose a layer whose lines have some length.")
    rules = Rules(Nodes.VERTICES)
    streets = assemble(lines, rules, net.ground)
    near = segments_near(streets, net.shapes.xy[net.node_vertices], reach)
    near = on_vertices(streets, near.where(best_of_each(near.point, near.distance)))
    near = near.where((near.share > 0) & (near.share < 1))
    # The new vertices go into the features' own lines, which keeps their ends and attributes.
    pieces = streets.pieces
    order = np.argsort(pieces.edge, kind="stable")
    first = np.searchsorted(pieces.edge[order], near.edge)
    sizes = np.searchsorted(pieces.edge[order], near.edge, "right") - first
    segments = lines.segments[order[ranges(first, sizes)]]
    points = np.repeat(near.interpolated(streets.shapes.xy), sizes, axis=0)
    lines = lines.inserting(segments, points).without_repeats()
    return replace(
        assemble(lines, rules, net.ground),
        layer=layer,
        known_traits=tagged.traits if tagged else None,
    )
