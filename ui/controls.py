"""The widget of each setting in a dock. Limits, options and help come from the algorithm."""

from __future__ import annotations

from typing import Any, Callable

from qgis.core import QgsProject, QgsVectorLayer
from qgis.gui import QgsDoubleSpinBox
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox

from ..processing_provider.text import tr
from .inputs import is_result
from .recipes import SIMPLIFY, SURROUNDINGS
from .widgets import narrow, tooltip

#: For a number whose algorithm sets no limit.
_MOST = 999_999
#: Gets the value that the user has just chosen.
Chosen = Callable[[Any], None]


class Switch(QCheckBox):
    def __init__(self, label: str, chosen: Chosen) -> None:
        super().__init__(label)
        self.toggled.connect(chosen)

    def show_value(self, value: Any, _: Any) -> None:
        self.setChecked(bool(value))


class Number(QgsDoubleSpinBox):
    def __init__(self, parameter: Any, chosen: Chosen) -> None:
        super().__init__()
        self.setKeyboardTracking(False)
        self.setRange(max(parameter.minimum(), 0), min(parameter.maximum(), _MOST))
        self.setShowClearButton(False)
        self.valueChanged.connect(chosen)

    def show_value(self, value: Any, _: Any) -> None:
        """The full dialog may have given it more digits than are usual."""
        value = value or 0
        self.setDecimals(len(f"{value:.6f}".rstrip("0").partition(".")[2]))
        self.setMaximum(max(self.maximum(), value))
        self.setValue(value)  # noqa: QGS202


class Pick(QComboBox):
    """One of a parameter's options, of the project's layers, or of a layer's fields."""

    def __init__(self, parameter: Any, chosen: Chosen) -> None:
        super().__init__()
        narrow(self)
        self._parameter = parameter
        self._values: list[Any] = []
        self.currentIndexChanged.connect(lambda index: chosen(self._values[index]))

    def show_value(self, value: Any, values: dict[str, Any]) -> None:
        entries = self._entries(values)
        if value not in [one for one, _ in entries]:
            entries.append((value, _name_of(value)))
        self._values = [one for one, _ in entries]
        texts = [text for _, text in entries]
        if texts != [self.itemText(index) for index in range(self.count())]:
            self.clear()
            self.addItems(texts)
            self.view().setMinimumWidth(self.view().sizeHintForColumn(0))
        self.setCurrentIndex(self._values.index(value))

    def _entries(self, values: dict[str, Any]) -> list[tuple[Any, str]]:
        parameter, project = self._parameter, QgsProject.instance()
        if parameter.type() == "enum":
            return list(enumerate(parameter.options()))
        if parameter.type() == "field":
            layer = project.mapLayer(str(values[parameter.parentLayerParameterName()]))
            names = layer.fields().names() if layer is not None else []
            return [(None, tr("None")), *zip(names, names)]
        several = parameter.type() == "multilayer"
        layers = [
            ([layer.id()] if several else layer.id(), layer.name())
            for layer in project.mapLayers().values()
            if isinstance(layer, QgsVectorLayer) and layer.isSpatial() and not is_result(layer)
        ]
        return [(None, tr("None")), *sorted(layers, key=lambda entry: entry[1].lower())]


def _name_of(value: Any) -> str:
    """For a value that only the full dialog can choose."""
    if isinstance(value, list):
        return ", ".join(map(_name_of, value))
    if isinstance(value, dict):
        return tr("As in All Settings")
    layer = QgsProject.instance().mapLayer(str(value))
    return str(value) if layer is None else layer.name()


def make_control(algorithm: Any, name: str, label: str, chosen: Chosen) -> Any:
    parameter = algorithm.parameterDefinition(name)
    if parameter is None or parameter.type() == "boolean":
        control: Any = Switch(label, chosen)
    else:
        control = (Number if parameter.type() == "number" else Pick)(parameter, chosen)
    control.setObjectName(name)
    if parameter is None:
        control.setToolTip(tooltip(own_help(name)))
    else:
        control.setToolTip(tooltip(parameter.description(), parameter.help()))
    return control


def own_help(name: str) -> str:
    return {
        SIMPLIFY: tr(
            "Makes one centre line of a street that is drawn as several, and one junction of a "
            "roundabout. The result then lies on the simplified lines."
        ),
        SURROUNDINGS: tr(
            "Adds the buildings of the OpenStreetMap file to the project as barriers, and its "
            "water, railways and motorways as obstacles that take a bridge."
        ),
    }[name]
