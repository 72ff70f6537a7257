"""The one way from a line layer to a network, and from tables on it back to layers."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from enum import IntEnum
from typing import TYPE_CHECKING, Any, Callable

from qgis.core import QgsProcessingParameterDefinition

from ...core.arrays import Array
from ...core.layer import Layer
from ...core.network.line_network import LineNetwork
from ...core.network.lines import Lines
from ...core.network.reading import fields_to_read, network_of
from ...core.network.settings import NetworkSettings
from ...core.table import Table
from .crs import WKT2, ground_of
from .features import Features
from .recent import recent_network
from .writing import write_table

if TYPE_CHECKING:
    from ..job import Job


@dataclass(frozen=True)
class NetworkLayer:
    """A network and the features that it came from."""

    job: Job
    features: Features
    lines: LineNetwork

    def read(self, other: Features, *fields: str) -> Layer:
        """Another layer with the named fields, in the network's CRS."""
        return other.layer(other.read(self.job, fields, self.features.crs))

    def write_table(self, output: str, make: Callable[[], Table | Iterable[Table]]) -> None:
        """``write_table`` in the network's CRS."""
        write_table(self.job, output, make, self.features.crs)

    def read_beside(self, other: Features, *fields: str) -> Array:
        return self.lines.ground.unwrap_shapes(other.read(self.job, fields, self.features.crs))


def read_network(
    job: Job, *fields: str, until: float = 0.3, features: Features | None = None
) -> NetworkLayer:
    """Build the network of INPUT, or of ``features``, by the job's network parameters.

    ``fields`` are read too, for ``lines.source``. The progress bar moves up to ``until``.
    """
    if features is None:
        features = Features.of(job, "INPUT", "lines")
    runner = job.stage(until, "Building the network")
    settings = network_settings(job)
    needed = fields_to_read(settings, features.fields.names())
    batches = features.batches(runner.stage(0, 0.6), [*needed, *fields])
    lines = Lines.joined([Lines.from_shapely(batch, features.has_z) for batch in batches])
    ground = ground_of(features.crs, lines.xy, runner)
    source = features.layer()
    read = [source.values(field) for field in needed]
    built = recent_network(
        lines,
        (settings, features.name, features.crs.toWkt(WKT2), needed, read),
        lambda building: network_of(source, lines, settings, ground, building),
        runner.stage(0.6, 1),
    )
    built = replace(built, layer=source)
    if features.name == "INPUT" and job.algorithm.outputDefinition("NODE_COUNT"):
        job.results["NODE_COUNT"] = built.network.node_count
        job.results["EDGE_COUNT"] = len(built.network.simple.pairs)
    return NetworkLayer(job, features, built)


def network_settings(job: Job) -> NetworkSettings:
    """The network parameters that the algorithm declares; the defaults of the others."""
    given: dict[str, Any] = {}
    for setting in fields(NetworkSettings):
        name = setting.name.upper()
        definition = job.algorithm.parameterDefinition(name)
        if definition is None:
            continue
        if isinstance(setting.default, IntEnum):
            given[setting.name] = type(setting.default)(job.choice(name))
        elif definition.type() != "number":
            given[setting.name] = job.text(name) or None
        elif job.given(name):
            given[setting.name] = job.real(name)
    nodes = job.algorithm.parameterDefinition("NODES")
    advanced = QgsProcessingParameterDefinition.Flag.FlagAdvanced
    return NetworkSettings(**given, nodes_matter=bool(nodes and not nodes.flags() & advanced))
