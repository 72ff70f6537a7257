"""Finding results in the project by their fields, whoever made them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from qgis.core import QgsProject, QgsVectorLayer, QgsWkbTypes

from ..processing_provider.layers.fields import find_field
from .stored import Record, read_record

#: Custom properties of the layers that a dock made.
RUN, TITLE = "netpatterns/run", "netpatterns/title"

POINT = QgsWkbTypes.GeometryType.PointGeometry
LINE = QgsWkbTypes.GeometryType.LineGeometry
POLYGON = QgsWkbTypes.GeometryType.PolygonGeometry


class Role(NamedTuple):
    """One output of one algorithm."""

    algorithm: str
    name: str
    #: None for a table.
    geometry: Any
    fields: tuple[str, ...]
    #: For fields with everyday names: the layer may have no others.
    exact: bool = False


class Result(NamedTuple):
    """The layers of one run that are in the project."""

    key: str
    title: str
    algorithm: str
    #: By the name of their role.
    layer_ids: dict[str, str]

    def layer(self, *roles: str) -> Any:
        """The first of these that there is, or None."""
        return next(iter(self.layers(*roles)), None)

    @property
    def record(self) -> Record | None:
        """Of the run, if a dock made it."""
        return next(filter(None, map(read_record, self.layers())), None)

    def layers(self, *roles: str) -> list[Any]:
        ids = [self.layer_ids[role] for role in roles or self.layer_ids if role in self.layer_ids]
        return [layer for layer in map(QgsProject.instance().mapLayer, ids) if layer is not None]


def role_of(layer: Any, roles: Sequence[Role]) -> Role | None:
    """Of the roles that fit, the one that was written last, and in a tie the first."""
    if not isinstance(layer, QgsVectorLayer) or not layer.isValid():
        return None
    fields, best, last = layer.fields(), None, -1
    geometry = layer.geometryType() if layer.isSpatial() else None
    for role in roles:
        if role.geometry != geometry or not all(find_field(fields, one) for one in role.fields):
            continue
        if role.exact and {name.lower() for name in fields.names()} - {"fid", *role.fields}:
            continue
        place = fields.indexOf(find_field(fields, role.fields[0]))
        if place > last:
            best, last = role, place
    return best


def find_results(roles: Sequence[Role]) -> list[Result]:
    """From the top of the layer tree down.

    A dock marks the layers of its runs. Other layers belong together if they share a file, or
    else follow each other in one group, until a role repeats or the place on the map changes.
    """
    project = QgsProject.instance()
    groups = {node.layerId(): node.parent() for node in project.layerTreeRoot().findLayers()}
    layers = map(project.mapLayer, dict.fromkeys([*groups, *project.mapLayers()]))
    found = [(layer, role) for layer in layers if (role := role_of(layer, roles))]
    files = [_file(layer) for layer, _ in found]
    latest: dict[tuple[Any, ...], Result] = {}
    results: list[Result] = []
    for (layer, role), file in zip(found, files):
        run = layer.customProperty(RUN, "")
        shared = file if files.count(file) > 1 else ""
        home = (role.algorithm, run or shared or id(groups.get(layer.id())))
        result = latest.get(home)
        if result is None or role.name in result.layer_ids or not (run or _beside(result, layer)):
            own = run and all(other.key != run for other in results)
            title = layer.customProperty(TITLE, "") if own else ""
            result = latest[home] = Result(run if own else layer.id(), title, role.algorithm, {})
            results.append(result)
        result.layer_ids[role.name] = layer.id()
    return _titled(results, roles)


def _file(layer: Any) -> str:
    return layer.source().partition("|")[0] if layer.providerType() == "ogr" else ""


def _beside(result: Result, layer: Any) -> bool:
    return all(
        other.crs() == layer.crs() and other.extent().intersects(layer.extent())
        for other in result.layers()
        if other.isSpatial() and layer.isSpatial()
        if not (other.extent().isNull() or layer.extent().isNull())
    )


def _titled(results: list[Result], roles: Sequence[Role]) -> list[Result]:
    """A result that no dock made is named after its main layer. No two titles are equal."""
    titled: dict[str, Result] = {}
    for result in results:
        main = result.layer(*(role.name for role in sorted(roles, key=_is_minor)))
        title = name = result.title or main.name()
        number = 1
        while title in titled:
            number += 1
            title = f"{name} ({number})"
        titled[title] = result._replace(title=title)
    return list(titled.values())


def _is_minor(role: Role) -> bool:
    return role.name != "OUTPUT"
