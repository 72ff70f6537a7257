"""From the parameters and layers of a run to what a census needs."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from ...core.arrays import INDEX, Array
from ...core.errors import InputError
from ...core.ids import key_of
from ...core.motifs.settings import Settings
from ...core.motifs.space import Areas, Space, Zones, arrange, measured_points
from ...core.motifs.survey import Effort
from ...core.packages import load_shapely
from ..job import Job
from ..layers.features import Features
from ..layers.networks import NetworkLayer
from ..text import tr


class Placed(NamedTuple):
    settings: Settings
    space: Space
    #: The features of ZONES.
    zones: Features | None


def read_settings(job: Job) -> Settings:
    """All that is known before any layer is read."""
    return Settings(
        size=job.integer("SIZE"),
        cells=job.integer("CELLS"),
        dimension=3 if job.switch("USE_Z") else 2,
        mirror=job.switch("MIRROR"),
        align=job.switch("ALIGN"),
        angle=job.real("ANGLE"),
        nodes=job.choice("NODES"),
    )


def read_effort(job: Job) -> Effort:
    rate = job.real("SAMPLE_RATE")
    return Effort(rate, job.seed() if 0 < rate < 1 else None, job.real("MAX_OCCURRENCES"))


def read_points(layer: NetworkLayer, settings: Settings) -> tuple[Settings, Array]:
    """The settings for this layer's network, and its nodes on the axes of a census."""
    lines = layer.lines
    network = lines.network
    if network.directed and not network.simple.passage.all():
        layer.job.runner.warn(
            tr("Edges that are closed both ways, and so part of no motif: {:,}.").format(
                np.count_nonzero(network.simple.passage == 0) // 2
            )
        )
    points = measured_points(_xy(layer), lines.node_z, lines.ground, settings)
    return replace(settings, directed=network.directed), points


def place_nodes(layer: NetworkLayer, settings: Settings) -> Placed:
    """With PARTITION and ZONES, where the algorithm has them and they are given."""
    job, network = layer.job, layer.lines.network
    parts = zones = zone_features = None
    if _given(job, "PARTITION"):
        if settings.align or settings.angle or settings.mirror or settings.dimension == 3:
            job.runner.warn(tr("PARTITION gives the colours, so the box's settings are unused."))
        parts, names = _read_partition(layer)
        settings = Settings(settings.size, 1, partition=names, nodes=settings.nodes)
    if _given(job, "ZONES"):
        zone_features = Features.of(job, "ZONES", "polygons")
        zones = Zones(_areas(layer, layer.read_beside(zone_features)), _xy(layer))
    settings, points = read_points(layer, settings)
    space = arrange(points, network.simple.pairs, settings, job.stage(0), parts, zones)
    if settings.align or settings.angle:
        job.runner.info(
            tr("Bearing of the axes: {:.1f} degrees clockwise from north.").format(space.bearing)
        )
    return Placed(settings, space, zone_features)


def _xy(layer: NetworkLayer) -> Array:
    return cast(Array, layer.lines.network.coords)


def _areas(layer: NetworkLayer, polygons: Array) -> Areas:
    return Areas(polygons, layer.lines.ground.period if layer.lines.unwrapped else 0.0)


def _given(job: Job, name: str) -> bool:
    return job.algorithm.parameterDefinition(name) is not None and job.given(name)


def _read_partition(layer: NetworkLayer) -> tuple[Array, tuple[str, ...]]:
    """For each node its part, from 1, or 0 outside all; and the names of the parts."""
    job = layer.job
    features, field = Features.of(job, "PARTITION", "polygons"), job.text("PARTITION_FIELD")
    polygons = layer.read_beside(features, field)
    names = [str(number + 1) for number in range(len(features))]
    distinct = names
    if field:
        names = [key_of(value) or "NULL" for value in features.values[field]]
        distinct = sorted(set(names))
    numbers = {name: number for number, name in enumerate(distinct, 1)}
    polygons[load_shapely().get_dimensions(polygons) != 2] = None
    holders = _areas(layer, polygons).holding_all(_xy(layer), job.stage(0))
    outside = np.count_nonzero(holders < 0)
    if outside == len(holders):
        raise InputError(tr("No node lies in a polygon of PARTITION; check the layer and its CRS."))
    if outside:
        job.runner.warn(tr("Nodes outside PARTITION, given the colour 0: {:,}.").format(outside))
    return np.array([*map(numbers.get, names), 0], INDEX)[holders], tuple(distinct)
