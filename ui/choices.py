"""The settings of a run: the algorithm's defaults, then what we recommend, then the user's own.

The project remembers the user's. How a layer becomes a network holds for all runs on that layer.
Its mode, fields and other layers hold for one algorithm on it. The rest, such as the size of a
motif, holds for that algorithm on all layers, so that two cities can be compared.
"""

from __future__ import annotations

import re
from typing import Any

from qgis.core import QgsProject

from .inputs import has_tags
from .recipes import Recipe, definition_of
from .stored import plain, read_settings, write_settings

LAYER_KINDS = ("source", "vector", "raster", "multilayer")
#: Never remembered: a project from someone else must not send a run to a cluster of their choice.
ONE_RUN_ONLY = "SCHEDULER"


class Choices:
    """Values are ``plain``. That of an output says whether a run makes it."""

    def __init__(self, recipe: Recipe, layer: Any) -> None:
        self.recipe, self.layer = recipe, layer
        self._parameters = {one.name(): one for one in recipe.definition().parameterDefinitions()}
        layer_id = layer.id() if layer is not None else ""
        self._scopes = recipe.algorithm, layer_id, f"{layer_id} {recipe.algorithm}"

    def changes(self) -> dict[str, Any]:
        """The user's own values, without layers that have left the project."""
        stored = read_settings()
        own = {name: one for scope in self._scopes for name, one in stored.get(scope, {}).items()}
        for name, parameter in self._parameters.items():
            if own.get(name) and parameter.type() in LAYER_KINDS:
                own[name] = _still_there(own[name])
        own.pop(ONE_RUN_ONLY, None)
        return own

    def recommended(self, changes: dict[str, Any]) -> dict[str, Any]:
        values = {
            name: name in self.recipe.outputs if one.isDestination() else plain(one.defaultValue())
            for name, one in self._parameters.items()
            if name != "INPUT"
        }
        return values if self.layer is None else values | self.recipe.recommend(self.layer, changes)

    def values(self, changes: dict[str, Any] | None = None) -> dict[str, Any]:
        """All of them, with the user's changes or with those that are given."""
        changes = self.changes() if changes is None else changes
        values = self.recommended(changes)
        values |= {name: value for name, value in changes.items() if name in values}
        return values | {name: None for name in values if self._lacks_layer(name, values)}

    def applies(self, name: str, values: dict[str, Any]) -> bool:
        """Whether the dock should show a setting. A mode needs tags, and a field its layer."""
        if name == "MODE":
            return bool(values[name] or (self.layer is not None and has_tags(self.layer)))
        return name in values and not self._lacks_layer(name, values)

    def change(self, values: dict[str, Any]) -> None:
        """A field is forgotten when its layer changes."""
        kept = {
            name: one for name, one in self.changes().items() if self._parent(name) not in values
        }
        self.replace(kept | values)

    def replace(self, changes: dict[str, Any]) -> None:
        """Make these the user's only values. One that we recommend anyway is not kept."""
        recommended, stored = self.recommended(changes), read_settings()
        own: dict[str, dict[str, Any]] = {scope: {} for scope in self._scopes}
        for name, value in changes.items():
            scope = self._scope(name)
            # What was chosen for another layer stays, even if this one would have it anyway.
            known = (name, value) in stored.get(scope, {}).items()
            if name != ONE_RUN_ONLY and (known or value != recommended.get(name, value)):
                own[scope][name] = value
        if any(stored.get(scope, {}) != values for scope, values in own.items()):
            write_settings({scope: values for scope, values in (stored | own).items() if values})

    def _parent(self, name: str) -> str:
        """For a field, the parameter that gives its layer."""
        parameter: Any = self._parameters.get(name)
        return (
            parameter.parentLayerParameterName()
            if parameter and parameter.type() == "field"
            else ""
        )

    def _lacks_layer(self, name: str, values: dict[str, Any]) -> bool:
        return not values.get(self._parent(name), True)

    def _scope(self, name: str) -> str:
        of_algorithm, of_layer, of_both = self._scopes
        parameter = self._parameters.get(name)
        if parameter is None or name == "MODE":
            return of_both
        shared = definition_of("buildnetwork").parameterDefinition(name) is not None
        if shared and name != "NODES" and not parameter.isDestination():
            return of_layer
        return of_both if parameter.type() in ("field", *LAYER_KINDS) else of_algorithm


def _still_there(value: Any) -> Any:
    """A file or an address is kept: the run will say so if it is missing."""
    if isinstance(value, list):
        return [one for one in value if _still_there(one)] or None
    gone = isinstance(value, str) and not re.search(r"[/\\:=]", value)
    return None if gone and QgsProject.instance().mapLayer(value) is None else value
