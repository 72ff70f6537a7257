"""Reading the routing parameters, as the keywords that the core's functions take."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingParameterDefinition

from ...core.errors import InputError
from ...core.layer import Layer
from ..layers.features import Features
from ..layers.networks import NetworkLayer, read_network
from ..text import tr

if TYPE_CHECKING:
    from ..job import Job

COST_FIELDS = ("SPEED_FIELD", "COST_FIELD", "REVERSE_COST_FIELD")
TURN_FIELDS = ("TURN_FROM_FIELD", "TURN_TO_FIELD", "TURN_COST_FIELD")
#: The kinds of layer that can stand for places.
PLACES = ("points", "polygons")


def keywords(job: Job, *names: str) -> dict[str, Any]:
    """The values of fields, texts, numbers, options and switches, by their names in lower case."""
    readers = {"number": job.real, "enum": job.choice, "boolean": job.switch}
    return {
        name.lower(): readers.get(job.algorithm.parameterDefinition(name).type(), job.text)(name)
        for name in names
    }


def read_travel(job: Job, *fields: str, until: float = 0.3) -> tuple[NetworkLayer, dict[str, Any]]:
    """The network, and the keywords of the parameters of ``add_costs`` and POINT_TOLERANCE.

    ``fields`` are further fields of INPUT to read.
    """
    layer = read_network(job, *map(job.text, COST_FIELDS), *fields, until=until)
    return layer, keywords(job, "STRATEGY", "DEFAULT_SPEED", *COST_FIELDS, "POINT_TOLERANCE")


def read_layer(
    layer: NetworkLayer, name: str, *field_parameters: str, kinds: tuple[str, ...] = ("points",)
) -> Layer | None:
    """The layer of a parameter, with the fields that other parameters name; None if not given."""
    job = layer.job
    optional = QgsProcessingParameterDefinition.Flag.FlagOptional
    if not job.given(name) and job.algorithm.parameterDefinition(name).flags() & optional:
        return None
    return layer.read(Features.of(job, name, *kinds), *map(job.text, field_parameters))


def read_point(layer: NetworkLayer, name: str) -> tuple[float, float] | None:
    """The value of a point parameter, in the network's CRS; None if not given."""
    job = layer.job
    if not job.given(name):
        return None
    point = job.algorithm.parameterAsPoint(job.parameters, name, job.context, layer.features.crs)
    return point.x(), point.y()


def read_barriers(layer: NetworkLayer) -> list[Layer] | None:
    """The layers of BARRIERS that have features; None if it is not given."""
    job = layer.job
    if not job.given("BARRIERS"):
        return None
    sources, given = job.layers("BARRIERS"), job.parameters["BARRIERS"]
    if len(sources) < (len(given) if isinstance(given, list) else 1):
        raise InputError(tr("A layer of BARRIERS could not be loaded; check its path."))
    barriers = []
    for source in sources:
        if not hasattr(source, "getFeatures"):
            raise InputError(tr("BARRIERS must be vector layers; turn the raster into polygons."))
        if source.featureCount() == 0:
            job.runner.warn(tr("The barrier layer '{}' has no features.").format(source.name()))
        else:
            barriers.append(layer.read(Features(source, "BARRIERS", "points", "lines", "polygons")))
    return barriers


def read_turns(layer: NetworkLayer) -> dict[str, Any]:
    """The keywords of the parameters of ``add_turns``. LINE_ID_FIELD must have been read."""
    turns = read_layer(layer, "TURNS", *TURN_FIELDS, kinds=())
    return {"turns": turns, **keywords(layer.job, *TURN_FIELDS, "LINE_ID_FIELD", "U_TURNS")}
