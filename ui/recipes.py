"""What a dock asks of an algorithm."""

from __future__ import annotations

from typing import Any, Callable, NamedTuple

from qgis.core import QgsApplication

#: Settings of a dock that are no parameter of its algorithm: whether to simplify the lines first,
#: and whether to take barriers and obstacles from the OpenStreetMap file that the lines are in.
SIMPLIFY, SURROUNDINGS = "simplify", "surroundings"


def definition_of(algorithm: str) -> Any:
    return QgsApplication.processingRegistry().algorithmById(f"netpatterns:{algorithm}")


class Recipe(NamedTuple):
    algorithm: str
    title: str
    #: Of the result, with {} for the name of the layer.
    result_title: str
    #: The labels of the settings that the dock shows.
    settings: dict[str, str]
    #: The layers that every run makes, from the top of the tree down, and whether each is drawn.
    outputs: dict[str, bool]
    #: The values to start with in place of the algorithm's defaults, for a layer and the values
    #: that the user has chosen. A setting of the dock's own is on offer only if it has one.
    recommend: Callable[[Any, dict[str, Any]], dict[str, Any]]
    #: Whether the result is drawn over earlier ones, which it would otherwise replace.
    overlay: bool = False
    #: Warnings that the algorithm cannot give, for a layer and the values of a run.
    doubts: Callable[[Any, dict[str, Any]], list[str]] = lambda layer, values: []

    def definition(self) -> Any:
        return definition_of(self.algorithm)
