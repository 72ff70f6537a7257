"""Reading the layers of BARRIERS."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Array
from ...core.errors import InputError
from ...core.network.tables import beside
from ...core.packages import load_shapely
from ..layers.features import Features
from ..layers.networks import NetworkLayer
from ..text import tr


def read_barriers(layer: NetworkLayer, *kinds: str) -> Array | None:
    """The single parts of all their features, in the network's coordinates; None if not given."""
    job = layer.job
    if not job.given("BARRIERS"):
        return None
    sources = job.layers("BARRIERS")
    given = job.parameters["BARRIERS"]
    if len(sources) < (len(given) if isinstance(given, list) else 1):
        raise InputError(tr("A layer of BARRIERS could not be loaded; check its path."))
    geometries = [np.empty(0, object)]
    for source in sources:
        if not hasattr(source, "getFeatures"):
            raise InputError(tr("BARRIERS must be vector layers; turn the raster into polygons."))
        if source.featureCount() == 0:
            job.runner.warn(tr("The barrier layer '{}' has no features.").format(source.name()))
        else:
            read = layer.read(Features(source, "BARRIERS", *kinds))
            geometries.append(beside(layer.lines, read, "BARRIERS").geometries)
    shapely = load_shapely()
    parts = job.runner.call(shapely.get_parts, np.concatenate(geometries))
    return parts[np.isfinite(shapely.bounds(parts)).all(axis=1)]
