"""The measures of form, for a whole network and for each of its zones."""

from __future__ import annotations

from functools import cached_property
from numbers import Integral
from typing import Any, cast

import numpy as np

from ..arrays import COUNT, INDEX, REAL, Array, groups_of, offsets_of, ranges
from ..errors import InputError
from ..ids import key_of
from ..layer import Layer, is_given
from ..motifs.areas import polygons_beside
from ..network.line_network import LineNetwork, lines_of
from ..network.network import Network
from ..network.settings import Nodes
from ..network.tables import shape_table
from ..results import NetworkResult
from ..runner import Runner
from ..table import Columns, Table
from .limits import DEFAULT_STEPS, FEWEST_STEPS, MOST_STEPS
from .orientation import BINS, bearing_counts, entropies, orientation_order
from .regions import Members, Regions, regions_of
from .report import Sheet, report_html
from .volumes import fit_dimension, mean_volumes

#: With a larger share of nodes that only join two lines, the cuts in the lines shape the result.
MANY_CUTS = 0.1


def measure_form(
    net: LineNetwork,
    zones: Any = None,
    *,
    name_field: Any = None,
    max_steps: int = DEFAULT_STEPS,
    runner: Runner | None = None,
) -> Form:
    """The result of ``measureform``: the tables ``zones``, ``bearings`` and ``volumes``.

    ``zones`` are polygons, which may overlap; without them the table has one row, the network's
    convex hull. ``name_field`` names them in the report. Volumes are counted up to ``max_steps``
    edges. The result's numbers are always those of the whole network. Directions play no part.
    """
    net, runner = lines_of(net), runner or Runner()
    if not isinstance(max_steps, Integral) or not FEWEST_STEPS <= max_steps <= MOST_STEPS:
        raise InputError(
            f"MAX_STEPS must be a whole number from {FEWEST_STEPS} to {MOST_STEPS}, not "
            f"{max_steps!r}."
        )
    layer = None if zones is None else polygons_beside(net, zones, "ZONES")
    names = [] if layer is None else _names(layer, name_field)
    cuts = float(np.mean(net.degrees == 2))
    if cuts > MANY_CUTS and net.settings.nodes != Nodes.JUNCTIONS:
        runner.warn(
            f"{cuts:.0%} of the nodes only join two lines, which lowers the circuity, the "
            "meshedness and the dimension. Set NODES=1 to measure from junction to junction."
        )
    polygons = np.empty(0, object) if layer is None else layer.geometries
    regions = regions_of(net, polygons, runner.stage(0, 0.3))
    if layer is not None and not regions.lengths[1:].any():
        runner.warn("No line lies in a zone; check ZONES and its CRS.")
    form = Form(net, layer, names, regions, int(max_steps), runner.stage(0.3, 1))
    if form.dimension is None:
        runner.info("The network is too small, or too closely knit, to have a dimension.")
    return form


def _names(zones: Layer, field: Any) -> list[str]:
    values = zones.values(field) if is_given(field) else [None] * len(zones)
    return [key_of(value) or f"Zone {number}" for value, number in zip(values, zones.ids)]


def _of_the_network(field: str) -> property:
    """A field's value for the whole network; None for NULL."""

    def value(form: Form) -> float | None:
        number = float(form._columns[field][0])
        return number if np.isfinite(number) else None

    return property(value)


class Form(NetworkResult):
    junction_density = _of_the_network("junc_dens")
    length_density = _of_the_network("len_dens")
    dead_end_share = _of_the_network("dead_ends")
    four_way_share = _of_the_network("four_way")
    circuity = _of_the_network("circuity")
    meshedness = _of_the_network("meshedness")
    entropy = _of_the_network("entropy")
    orientation_order = _of_the_network("ori_order")
    dimension = _of_the_network("dimension")

    def __init__(
        self,
        net: LineNetwork,
        zones: Layer | None,
        names: list[str],
        regions: Regions,
        steps: int,
        runner: Runner,
    ) -> None:
        super().__init__(net)
        self._net, self._zones, self._names, self._hull = net, zones, names, regions.hull
        self._counts = runner.call(bearing_counts, net, regions.edges)
        self._shares = _ratio(self._counts, self._counts.sum(axis=1, dtype=COUNT)[:, None])
        volumes = mean_volumes(net.network, regions.nodes, steps, runner)
        self._volumes, fit, entropy = volumes.means, fit_dimension(volumes), entropies(self._shares)
        self._columns: Columns = {
            **runner.call(_street_columns, net, regions),
            "entropy": entropy,
            "ori_order": orientation_order(entropy),
            "dimension": fit.slope,
            "dim_from": fit.first,
            "dim_to": fit.last,
            "dim_r2": fit.r_squared,
        }

    @cached_property
    def zones(self) -> Table:
        """OUTPUT: each zone with its measures or, without zones, the network's convex hull."""
        if self._zones is None:
            return shape_table(self._net, self._columns, np.array([self._hull], object), "Polygon")
        columns = {name: values[1:] for name, values in self._columns.items()}
        return Table.on_features(self._zones, columns, self._net.crs)

    @cached_property
    def bearings(self) -> Table:
        """36 rows for the whole network, whose ``zone_fid`` is NULL, and 36 for each zone."""
        bearings = np.arange(BINS, dtype=INDEX) * (360 // BINS)
        return self._by_region("bearing", bearings, count=self._counts, share=self._shares)

    @cached_property
    def volumes(self) -> Table:
        """The mean number of nodes within so many edges, laid out as ``bearings`` is."""
        steps = np.arange(1, self._volumes.shape[1] + 1, dtype=INDEX)
        return self._by_region("steps", steps, volume=self._volumes)

    def report_html(self, name: str = "") -> str:
        """OUTPUT_HTML: a page with the measures and a polar plot of the bearings."""
        sheet = Sheet([name or "the network", *self._names], self._columns, self._shares)
        return report_html(sheet, self._volumes[0])

    def _by_region(self, key: str, keys: Array, **values: Array) -> Table:
        zone_ids = [] if self._zones is None else self._zones.ids
        ids: Any = np.ma.masked_array(np.array([0, *zone_ids], COUNT))
        ids[0] = np.ma.masked
        columns = {"zone_fid": ids.repeat(len(keys)), key: np.tile(keys, len(ids))}
        return Table({**columns, **{name: rows.ravel() for name, rows in values.items()}})


def _street_columns(net: LineNetwork, regions: Regions) -> Columns:
    """A node that only joins two lines is no junction, and takes no part in the shares."""
    graph, degrees = net.network, net.degrees
    ends = cast(Array, graph.coords)[graph.edges]
    straight = net.ground.distances(ends[:, 0], ends[:, 1])
    junctions, dead_ends = regions.nodes.total(degrees > 2), regions.nodes.total(degrees == 1)
    kilometres, area = regions.lengths / 1e3, regions.areas / 1e6
    return {
        "area_km2": area,
        "length_km": kilometres,
        "junctions": junctions.astype(COUNT),
        "junc_dens": _ratio(junctions, area),
        "len_dens": _ratio(kilometres, area),
        "dead_ends": _ratio(dead_ends, junctions + dead_ends),
        "four_way": _ratio(regions.nodes.total(degrees == 4), junctions + dead_ends),
        "circuity": _ratio(regions.edges.total(graph.lengths), regions.edges.total(straight)),
        "meshedness": _meshedness(graph, regions.nodes),
    }


def _meshedness(graph: Network, nodes: Members) -> Array:
    """The independent rings among a region's nodes, over the most that a planar network has.

    All regions are laid side by side as one network, with a node for each membership.
    """
    simple, count = graph.simple, nodes.region_count
    keys = np.sort(nodes.regions * graph.node_count + nodes.items)
    regions, items = np.divmod(keys, graph.node_count)
    degrees = np.diff(simple.pointer)[items]
    tails = groups_of(offsets_of(degrees))
    neighbours = simple.neighbours[ranges(simple.pointer[items], degrees)]
    asked = regions[tails] * graph.node_count + neighbours
    heads = np.minimum(np.searchsorted(keys, asked), len(keys) - 1)
    inside = (keys[heads] == asked) & (tails < heads)
    edges = np.column_stack([tails[inside], heads[inside]]).astype(INDEX)
    firsts = np.unique(Network(len(keys), edges).components, return_index=True)[1]
    node_counts, edge_counts, component_counts = (
        np.bincount(some, minlength=count)
        for some in (regions, regions[edges[:, 0]], regions[firsts])
    )
    return _ratio(edge_counts - node_counts + component_counts, 2 * node_counts - 5)


def _ratio(above: Array, below: Array) -> Array:
    """NaN unless ``below`` is positive."""
    return above / np.where(below > 0, below, REAL(np.nan))
