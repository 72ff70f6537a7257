"""A census on the map: the motifs of each feature, edge, node and zone."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import COUNT, INDEX
from ..errors import InputError
from ..layer import Layer
from ..network.line_network import LineNetwork, lines_of
from ..network.tables import edge_table, feature_table, node_table, shape_table, with_z
from ..results import NetworkResult
from ..runner import Runner
from ..table import Columns, Table
from .areas import polygons_beside
from .census import Census
from .cities import CREDIT, place_among_cities
from .columns import commonest_columns, legend, typed, zone_class_columns, zone_columns
from .counting import asked_settings, lay_out
from .details import Details, Wanted, find_details
from .examples import example_lines, example_positions
from .settings import FLAT, MAX_OCCURRENCES
from .survey import Effort, Survey, survey
from .tally import Commonest, Owners

#: The tables that need a second pass over the occurrences.
MAPPED = ("features", "edges", "nodes", "examples")


def find_motifs(
    net: LineNetwork,
    size: int = 3,
    cells: int = 2,
    *,
    mirror: bool = False,
    align: bool = False,
    angle: float = 0.0,
    align_radius: float = 0.0,
    flat: float = FLAT,
    use_z: bool = False,
    zones: Any = None,
    partition: Any = None,
    partition_field: Any = None,
    sample_rate: float = 1.0,
    seed: int | None = None,
    max_occurrences: float = MAX_OCCURRENCES,
    tables: Iterable[str] = (),
    runner: Runner | None = None,
) -> Motifs:
    """The result of ``countmotifs``: the ``census``, and a table for each layer.

    ``zones`` are polygons that each get their own fingerprint. Reading ``features``, ``edges``,
    ``nodes`` or ``examples`` visits all occurrences again; those named in ``tables`` share a visit.
    """
    net, runner, tables = lines_of(net), runner or Runner(), set(tables)
    if unknown := tables - set(MAPPED):
        raise InputError(f"tables names '{min(unknown)}'; give a list of {', '.join(MAPPED)}.")
    asked = asked_settings(size, cells, mirror, align, angle, align_radius, flat, use_z)
    layer = None if zones is None else polygons_beside(net, zones, "ZONES")
    settings, space = lay_out(net, asked, runner.stage(0, 0), partition, partition_field, layer)
    wanted = _wanted(net, tables) if tables or layer is not None else None
    effort = Effort(sample_rate, seed, max_occurrences)
    found = survey(net.network, settings, space, effort, runner, wanted)
    (runner.info if found.census.counts else runner.warn)(runner.call(found.census.summary))
    with suppress(InputError):  # Other settings than those of the cities.
        runner.info(f"{place_among_cities(found.census).summary()} {CREDIT}")
    if layer is not None and found.details is not None and found.census.counts:
        inside = found.details.zone_counts.counts.sum() / found.catalogue.table.counts.sum()
        if not inside:
            runner.warn("No occurrence lies in a zone; check ZONES and its CRS.")
        elif inside < 1:
            runner.info(f"Occurrences outside all zones: {1 - inside:.1%}.")
    return Motifs(net, found, layer, tables, runner)


def _wanted(net: LineNetwork, tables: set[str]) -> Wanted:
    pairs, owners = net.network.simple.pairs, {}
    if "features" in tables:
        owners["features"] = Owners.of(*net.feature_pairs(), pairs)
    if "edges" in tables:
        singly = np.arange(len(pairs) + 1, dtype=COUNT)
        owners["edges"] = Owners.of(singly[:-1], singly, pairs)
    return Wanted(owners, "nodes" in tables, "examples" in tables)


class Motifs(NetworkResult):
    def __init__(
        self, net: LineNetwork, found: Survey, zones: Layer | None, tables: set[str], runner: Runner
    ) -> None:
        super().__init__(net)
        self._net, self._found, self._zones, self._runner = net, found, zones, runner
        self._visits: dict[str, Any] = dict.fromkeys({*tables, "zones"}, found.details)

    @property
    def census(self) -> Census:
        return self._found.census

    @property
    def occurrence_count(self) -> int:
        return round(self.census.total)

    @property
    def type_count(self) -> int:
        return len(self.census.counts)

    @property
    def class_count(self) -> int:
        return len(self._found.catalogue.class_labels)

    @property
    def bearing(self) -> float:
        return self.census.bearing

    @property
    def gridness(self) -> float | None:
        return self.census.gridness

    @cached_property
    def features(self) -> Table:
        commonest = self._details("features").commonest["features"]
        return feature_table(self._net, self._columns(commonest))

    @cached_property
    def edges(self) -> Table:
        net, (value, share) = self._net, self._details("edges").commonest["edges"]
        commonest = Commonest(net.on_edges(value, -1), net.on_edges(share, np.nan))
        return edge_table(net, self._columns(commonest))

    @cached_property
    def nodes(self) -> Table:
        commonest = self._details("nodes").commonest
        cell = np.ma.masked_less(commonest["cells"].value.astype(INDEX), 0)
        return node_table(self._net, {**self._columns(commonest["nodes"]), "cell": cell})

    @cached_property
    def types(self) -> Table:
        return Table(self._runner.call(lambda: typed(self.census, self.census.type_table())))

    @cached_property
    def classes(self) -> Table:
        return Table(self._runner.call(lambda: typed(self.census, self.census.class_table())))

    @cached_property
    def examples(self) -> Table:
        """Up to five real occurrences of each type, along their edges."""
        net, found, examples = self._net, self._found, self._details("examples").examples
        types, shapes = self._runner.call(example_lines, net, found, examples)
        labels, names, colours = legend(found, found.catalogue.classes[types], self._runner)
        columns = {
            "label": np.array(found.catalogue.labels, object)[types],
            "motif_cls": labels,
            "name": names,
            "motif_rgb": colours,
        }
        return shape_table(net, columns, shapes, with_z(net, "MultiLineString"))

    @cached_property
    def positions(self) -> dict[str, Any]:
        """For each type, the nodes of one real occurrence, as ``write_census`` takes them."""
        examples = self._details("examples").examples
        return self._runner.call(example_positions, self._net, self._found, examples)

    @cached_property
    def zones(self) -> Table:
        layer, rows = self._zone_layer, self.zone_classes.columns
        counts = self._details("zones").zone_counts
        columns = zone_columns(self._found, counts, rows, len(layer), self._runner)
        return Table.on_features(layer, columns, self._net.crs)

    @cached_property
    def zone_classes(self) -> Table:
        ids, counts = np.array(self._zone_layer.ids, COUNT), self._details("zones").zone_counts
        return Table(zone_class_columns(self._found, counts, ids, self._runner))

    @property
    def _zone_layer(self) -> Layer:
        if self._zones is None:
            raise InputError("This table needs zones; give polygons as zones.")
        return self._zones

    def _details(self, table: str) -> Details:
        if table not in self._visits:
            search, catalogue = self._found.search, self._found.catalogue
            wanted = _wanted(self._net, {table})
            self._visits[table] = find_details(search, catalogue, wanted, self._runner)
        return self._visits[table]

    def _columns(self, commonest: Commonest) -> Columns:
        return commonest_columns(self._found, commonest, self._runner)
