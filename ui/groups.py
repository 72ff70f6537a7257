"""Each run of a dock has a group in the layer tree. One result of a layer is drawn at a time."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProject

from .inputs import EXTRACT
from .results import RUN, TITLE

#: Custom properties of a group, beside RUN: the id of the layer that was run, and the kind.
_INPUT, _OVERLAY = "netpatterns/input", "netpatterns/overlay"


def add_group(title: str, key: str, input_id: str, overlay: bool, layers: dict[Any, bool]) -> None:
    """Add layers to the project, with whether each is drawn.

    An overlay is drawn over other results. Any other result takes the place of all before it.
    """
    project = QgsProject.instance()
    root = project.layerTreeRoot()
    name, number = title, 1
    while root.findGroup(name):
        number += 1
        name = f"{title} ({number})"
    for other in _groups(root):
        other.setExpanded(False)
        if _kind(other) in ((input_id, True), (input_id, overlay)):
            other.setItemVisibilityChecked(False)
    _draw_surroundings(input_id, overlay)
    group = root.insertGroup(0, name)
    for entry, value in ((RUN, key), (_INPUT, input_id), (_OVERLAY, "yes" * overlay)):
        group.setCustomProperty(entry, value)
    for layer, drawn in layers.items():
        layer.setCustomProperty(RUN, key)
        layer.setCustomProperty(TITLE, name)
        project.addMapLayer(layer, False)  # noqa: QGS201
        group.addLayer(layer).setItemVisibilityChecked(drawn)
    for node in (group, *group.children()):
        # The view heeds only a change.
        node.setExpanded(not node.itemVisibilityChecked())
        node.setExpanded(node.itemVisibilityChecked())


def add_surroundings(title: str, layers: list[Any]) -> None:
    """Add layers that a run has imported. They are drawn along with an overlay."""
    project = QgsProject.instance()
    group = project.layerTreeRoot().insertGroup(0, title)
    for layer in reversed(layers):
        project.addMapLayer(layer, False)  # noqa: QGS201
        group.addLayer(layer).setExpanded(False)


def bring_forward(key: str) -> None:
    """Draw the result of an earlier run, in place of the like results of the same layer."""
    groups = _groups(QgsProject.instance().layerTreeRoot())
    for wanted in [group for group in groups if group.customProperty(RUN) == key]:
        for group in groups:
            if _kind(group) == _kind(wanted):
                group.setItemVisibilityChecked(group is wanted)
                group.setExpanded(group is wanted)
        input_id, overlay = _kind(wanted)
        if overlay:
            _draw_surroundings(input_id, True)


def is_switched_off(key: str) -> bool:
    groups = _groups(QgsProject.instance().layerTreeRoot())
    return any(one.customProperty(RUN) == key and not one.itemVisibilityChecked() for one in groups)


def _draw_surroundings(input_id: str, drawn: bool) -> None:
    """Under lines that are coloured by a result, a blue river would pass for one of them."""

    def belongs(node: Any) -> bool:
        return node.layer() is not None and node.layer().customProperty(EXTRACT) == input_id

    for node in filter(belongs, QgsProject.instance().layerTreeRoot().findLayers()):
        # Their own group, unless the user has moved them among other layers.
        group = node.parent()
        (group if all(map(belongs, group.findLayers())) else node).setItemVisibilityChecked(drawn)


def _kind(group: Any) -> tuple[str, bool]:
    return group.customProperty(_INPUT), bool(group.customProperty(_OVERLAY))


def _groups(parent: Any) -> list[Any]:
    own = [group for group in parent.findGroups() if group.customProperty(RUN)]
    return own + [inner for group in parent.findGroups() for inner in _groups(group)]
