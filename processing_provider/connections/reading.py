"""Reading the layers of bestconnections, as the keywords that the core takes."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from qgis.core import QgsFeatureRequest

from ...core.connections.reading import KIND_FIELDS
from ...core.errors import InputError
from ...core.layer import Layer
from ...core.network.osm.modes import fields_for
from ..layers.features import Features
from ..layers.networks import NetworkLayer
from ..routing.reading import read_layer
from ..text import tr
from .elevation import Elevation


def read_layers(layer: NetworkLayer) -> dict[str, Any]:
    job = layer.job
    return {
        "barriers": _several(layer, "BARRIERS"),
        "obstacles": _several(layer, "OBSTACLES", *KIND_FIELDS),
        "area": _unchecked(layer, "AREA", ("polygons",)),
        "elevation": Elevation(job, layer.features.crs) if job.given("ELEVATION") else None,
        "proposals": read_layer(layer, "PROPOSALS", kinds=("lines",)),
        "routes": _routes(layer) if job.given("ROUTES") else None,
        "demand": _unchecked(
            layer, "DEMAND", ("points", "lines", "polygons"), job.text("DEMAND_FIELD")
        ),
    }


def _routes(layer: NetworkLayer) -> Layer:
    job, features = layer.job, Features.of(layer.job, "ROUTES", "lines")
    fields, mode = features.fields.names(), layer.lines.settings.mode
    names = [field for field in fields if field == job.text("NAME_FIELD")]
    tags = fields_for(mode, fields) if mode else []
    return layer.read(features, job.text("FLOW_FIELD"), *names, *tags)


def _unchecked(
    layer: NetworkLayer, name: str, kinds: tuple[str, ...], *fields: str
) -> Layer | None:
    """The core repairs invalid polygons, so QGIS need not stop at them; it may skip them."""
    job = layer.job
    if not job.given(name):
        return None
    skip = QgsFeatureRequest.InvalidGeometryCheck.GeometrySkipInvalid
    check = job.context.invalidGeometryCheck() == skip
    source = Features.of(job, name, *kinds).source
    return layer.read(Features(source, name, *kinds, check_validity=check), *fields)


def _several(layer: NetworkLayer, name: str, *fields: str) -> list[Layer] | None:
    """The layers of one parameter under their own names, with any of the fields they have."""
    job = layer.job
    if not job.given(name):
        return None
    sources, given = job.layers(name), job.parameters[name]
    if len(sources) < (len(given) if isinstance(given, list) else 1):
        raise InputError(tr("A layer of {} could not be loaded; check its path.").format(name))
    layers = []
    for source in sources:
        if not hasattr(source, "getFeatures"):
            message = tr("{} must be vector layers; turn the raster into polygons.")
            raise InputError(message.format(name))
        if source.featureCount() == 0:
            job.runner.warn(tr("The layer '{}' of {} has no features.").format(source.name(), name))
            continue
        known = [field for field in fields if source.fields().lookupField(field) >= 0]
        read = layer.read(Features(source, name, "lines", "polygons"), *known)
        layers.append(replace(read, name=source.name()))
    return layers
