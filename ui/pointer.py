"""Marks that the docks put on the map."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsCsException, QgsGeometry, QgsPointXY, QgsProject, QgsUnitTypes, QgsWkbTypes
from qgis.gui import QgsRubberBand
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor

from .widgets import faded

#: No style of ours uses it, and it is not QGIS's yellow for selections.
MARK = QColor("#e6007e")
#: The map shows at least this many metres round a feature, so that its place can be told.
MIN_VIEW = 150


class Marks:
    """Drawn over the map, and so also over a layer that is switched off."""

    def __init__(self, canvas: Any) -> None:
        self.canvas = canvas
        self.bands: list[Any] = []
        canvas.destinationCrsChanged.connect(self.clear)

    def clear(self) -> None:
        while self.bands:
            remove_item(self.bands.pop())

    def unload(self) -> None:
        self.canvas.destinationCrsChanged.disconnect(self.clear)
        self.clear()

    def _draw(self, on_map: QgsGeometry, colour: QColor, width: int) -> Any:
        band = QgsRubberBand(self.canvas, on_map.type())
        band.setToGeometry(on_map, None)
        band.setColor(colour)  # noqa: QGS202
        band.setWidth(width)
        self.bands.append(band)
        return band

    def _on_map(self, shape: QgsGeometry, layer: Any) -> QgsGeometry | None:
        on_map = QgsGeometry(shape)
        try:
            on_map.transform(self.canvas.mapSettings().layerTransform(layer))  # noqa: QGS201
        except QgsCsException:
            return None
        return None if on_map.isEmpty() else on_map


class Pointer(Marks):
    """Zooms to a feature, flashes it and keeps it outlined."""

    def show(
        self, layer: Any, feature_id: int, zoom_out: float, dashed: QgsGeometry | None = None
    ) -> bool:
        """``dashed`` is a line in the layer's CRS, which is drawn too and kept in view."""
        self.clear()
        shape = self._on_map(layer.getFeature(feature_id).geometry(), layer)
        if shape is None:
            return False
        box = shape.boundingBox()
        if dashed is not None and (way := self._on_map(dashed, layer)) is not None:
            box.combineExtentWith(way.boundingBox())
            zoom_out = 1.3
            line = self._draw(way, MARK, 3)
            line.setLineStyle(Qt.PenStyle.DotLine)
        size = max(box.width(), box.height())
        view = size * zoom_out
        if layer.crs().isValid():
            metres = QgsUnitTypes.DistanceUnit.DistanceMeters
            metre = QgsUnitTypes.fromUnitToUnitFactor(metres, self.canvas.mapUnits())
            # Something smaller than a footstep is a diagram, and no map.
            view = max(view, MIN_VIEW * metre) if not 0 < size < metre else view
        if view:
            box.grow((view - size) / 2)
            self.canvas.setExtent(box)
        else:
            self.canvas.setCenter(box.center())
        self.canvas.refresh()
        outline = self._draw(shape, MARK, 4)
        outline.setFillColor(faded(MARK, 0.12))
        outline.setSecondaryStrokeColor(QColor("white"))
        if shape.type() == QgsWkbTypes.GeometryType.LineGeometry:
            dots = self._draw(_ends(shape), MARK, 2)
            dots.setFillColor(QColor("white"))
            dots.setIconSize(10)
        self.canvas.flashGeometries([shape], startColor=faded(MARK, 0.6), endColor=faded(MARK, 0))
        return True


class Highlighter(Marks):
    """Makes selected lines stand out: QGIS draws them in a thin yellow that white swallows."""

    def __init__(self, canvas: Any) -> None:
        super().__init__(canvas)
        self._layer: Any = None

    def show(self, layer: Any, shapes: QgsGeometry, colour: str) -> None:
        """Until the selection changes or the layer leaves the map."""
        self.clear()
        on_map = self._on_map(shapes, layer)
        if on_map is not None:
            self._draw(on_map, self.canvas.selectionColor(), 7)
            self._draw(on_map, QColor(colour), 3)
            self._layer = layer
            layer.selectionChanged.connect(self.clear)
            self.canvas.layersChanged.connect(self._check_layer)

    def clear(self) -> None:
        super().clear()
        layer, self._layer = self._layer, None
        if layer is not None:
            self.canvas.layersChanged.disconnect(self._check_layer)
            if not sip.isdeleted(layer):
                layer.selectionChanged.disconnect(self.clear)

    def _check_layer(self) -> None:
        if self._layer not in self.canvas.layers():
            self.clear()


def _ends(lines: QgsGeometry) -> QgsGeometry:
    ends = [end for part in lines.constParts() for end in (part.startPoint(), part.endPoint())]
    return QgsGeometry.fromMultiPointXY([QgsPointXY(end) for end in ends])


def remove_item(item: Any) -> None:
    """Take something that we drew off the map."""
    if item is not None and not sip.isdeleted(item):
        sip.delete(item)


def reveal(layer: Any) -> bool:
    """Switch a layer on, with the groups that hold it. True if the layer itself was off."""
    node = QgsProject.instance().layerTreeRoot().findLayer(layer.id())
    if node is None:
        return False
    hidden = not node.itemVisibilityChecked()
    node.setItemVisibilityCheckedParentRecursive(True)
    return hidden


def height_on_map(layer: Any) -> int:
    """More for a layer that lies over others; 0 for a table, or a layer that is switched off."""
    nodes = QgsProject.instance().layerTreeRoot().findLayers()
    drawn = [node.layerId() for node in reversed(nodes) if node.itemVisibilityChecked()]
    return drawn.index(layer.id()) + 1 if layer.isSpatial() and layer.id() in drawn else 0


def conceal(layer_id: str) -> None:
    node = QgsProject.instance().layerTreeRoot().findLayer(layer_id)
    if node is not None:
        node.setItemVisibilityChecked(False)
