"""Styling the outputs that Processing loads into a project."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any

from qgis.core import (
    Qgis,
    QgsApplication,
    QgsLayerTree,
    QgsLayerTreeLayer,
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingUtils,
)
from qgis.PyQt import sip

from .. import styles  # Not its names, since it imports this module while it gathers them.
from ..parameters import LINES, POINTS, POLYGONS
from ..text import tr

#: Tables lie lowest, at 1.
HEIGHTS = {POLYGONS: 2, LINES: 4, POINTS: 6}
#: Whether Processing can be told the order of the layers that it loads.
QGIS_STACKS = Qgis.QGIS_VERSION_INT >= 33200


def style_on_loading(
    algorithm: QgsProcessingAlgorithm, results: dict[str, Any], context: QgsProcessingContext
) -> None:
    """Have each result styled if it is loaded, whether by itself or as the output of a model."""
    _follow_tables(results, context)
    loaded = {
        output: results[output]
        for name, output in styles.STYLES
        if name == algorithm.name() and context.willLoadLayerOnCompletion(results.get(output) or "")
    }
    for output, destination in loaded.items():
        styler = Styler(algorithm, output, loaded)
        details = context.layerToLoadOnCompletionDetails(destination)
        if QGIS_STACKS:
            details.layerSortKey = styler.height
        details.setPostProcessor(styler)
        # That tied the Python object to a passing wrapper. As its own owner it lasts exactly
        # until the context deletes it.
        sip.transferto(styler, styler)


def _follow_tables(results: dict[str, Any], context: QgsProcessingContext) -> None:
    """A table saved as a Shapefile is only a .dbf, while QGIS would look for the .shp."""
    for path in results.values():
        if isinstance(path, str) and path.endswith(".dbf"):
            layers = context.layersToLoadOnCompletion()
            if (details := layers.pop(f"{path[:-4]}.shp", None)) is not None:
                context.setLayersToLoadOnCompletion({**layers, path: details})


def _node_of(layer: QgsMapLayer) -> QgsLayerTreeLayer | None:
    project = layer.project()
    return None if project is None else project.layerTreeRoot().findLayer(layer.id())


class Styler(QgsProcessingLayerPostProcessorInterface):
    def __init__(
        self, algorithm: QgsProcessingAlgorithm, output_name: str, loaded: dict[str, str]
    ) -> None:
        super().__init__()
        kind = algorithm.parameterDefinition(output_name).dataType()
        #: Of the layers of one run, the higher lie over the lower.
        self.height = HEIGHTS.get(kind, 1) + styles.STYLES[algorithm.name(), output_name].raised
        self._output = f"netpatterns:{algorithm.name()}", output_name
        self._others = {name: place for name, place in loaded.items() if name != output_name}

    def postProcessLayer(
        self,
        layer: QgsMapLayer,
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback | None,
    ) -> None:
        others = (
            (name, other)
            for name, place in self._others.items()
            if (other := QgsProcessingUtils.mapLayerFromString(place, context)) is not None
        )
        try:
            styles.apply_style(
                layer, *self._output, symbols=not self._user_has_style(), others=others
            )
            if (node := _node_of(layer)) is not None:
                self._sink_below_higher(node, context)
            if (node := _node_of(layer)) is not None:
                # The panel folded the layer when it came in, since it had no legend yet.
                node.setExpanded(False)
                node.setExpanded(True)
        except Exception as error:  # The result itself is sound, whatever went wrong here.
            if feedback is not None:
                feedback.pushWarning(tr("'{}' is not styled ({}).").format(layer.name(), error))

    def _sink_below_higher(self, node: QgsLayerTreeLayer, context: QgsProcessingContext) -> None:
        """Older QGIS ignores the order, and newer ones reverse it if a layer is selected."""
        higher = [
            other
            for place, details in context.layersToLoadOnCompletion().items()
            if isinstance(styler := details.postProcessor(), Styler) and styler.height > self.height
            if (other := QgsProcessingUtils.mapLayerFromString(place, context, False)) is not None
        ]
        group = node.parent()
        siblings = group.children()
        for row in range(len(siblings) - 1, siblings.index(node), -1):
            if QgsLayerTree.isLayer(siblings[row]) and siblings[row].layer() in higher:
                group.insertChildNode(row + 1, node.clone())
                group.removeChildNode(node)
                return

    def _user_has_style(self) -> bool:
        """Whether one was set with the toolbox's 'Edit Rendering Styles for Outputs'."""
        if module := sys.modules.get("processing.gui.RenderingStyles"):
            return bool(module.RenderingStyles.getStyle(*self._output))
        # QGIS 4.4 keeps these styles in C++, and still saves them as algorithm|output|style.
        file = Path(QgsApplication.qgisSettingsDirPath(), "processing/processing_qgis_styles.conf")
        lines = file.read_text("utf-8", "replace").splitlines() if file.is_file() else []
        start = "{}|{}|".format(*self._output)
        return any(line.startswith(start) and line != start for line in lines)
