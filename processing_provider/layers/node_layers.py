"""The nodes beside a graph file: reading NODE_LAYER, and making room for a file of nodes."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from qgis.core import QgsCoordinateReferenceSystem, QgsProviderRegistry

from ...core.errors import InputError
from ...core.layer import Layer
from ..text import tr
from .features import Features
from .opening import OPENING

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


def claim_beside(job: Job, paths: list[Path]) -> None:
    """Set aside the files that are written with OUTPUT, unless the run itself uses one of them."""
    if not paths:
        return
    used = {"OUTPUT_NODES": str(job.destinations.wanted.get("OUTPUT_NODES", ""))}
    for name in filter(job.given, ("INPUT", "NODE_LAYER")):
        with OPENING:
            layer = job.algorithm.parameterAsVectorLayer(job.parameters, name, job.context)
        if layer is not None:
            parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
            used[name] = parts.get("path") or ""
    for path in paths:
        for name, other in used.items():
            if other and Path(other).resolve() == path.resolve():
                text = tr("OUTPUT comes with {}, which would overwrite {}; choose another folder.")
                raise InputError(text.format(path.name, name))
        job.destinations.claim("OUTPUT", str(path))
