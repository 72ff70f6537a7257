"""Reading NODE_LAYER, which may be points or a plain table."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsCoordinateReferenceSystem

from ...core.layer import Layer
from .features import Features

if TYPE_CHECKING:
    from ..job import Job


def read_node_layer(
    job: Job, *field_parameters: str, crs: QgsCoordinateReferenceSystem | None = None
) -> Layer | None:
    """With all its fields, also as these parameters spell them; None if it is not given."""
    if not job.given("NODE_LAYER"):
        return None
    features = Features.of(job, "NODE_LAYER", "points", "rows without geometry")
    fields = [*features.fields.names(), *map(job.text, field_parameters)]
    return features.layer(features.read(job, fields, crs))
