"""All settings of a dock's algorithm, in the widgets that Processing gives them.

Processing's own dialog would also do the run, into layers that are lost with the session.
"""

from __future__ import annotations

from typing import Any

from qgis.core import (
    Qgis,
    QgsProcessingContext,
    QgsProcessingParameterDefinition,
    QgsProject,
)
from qgis.gui import (
    QgsCollapsibleGroupBoxBasic,
    QgsFileWidget,
    QgsGui,
    QgsProcessingContextGenerator,
    QgsProcessingGui,
    QgsProcessingParameterWidgetContext,
    QgsScrollArea,
)
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QGroupBox,
    QHBoxLayout,
    QLabel,
    QTextBrowser,
    QVBoxLayout,
    QWidget,
)

from ..processing_provider.text import tr
from .choices import LAYER_KINDS, ONE_RUN_ONLY, Choices
from .stored import for_processing, plain
from .widgets import Note, open_page, tooltip

_STANDARD = getattr(Qgis, "ProcessingMode", None) or QgsProcessingGui.WidgetType


class _Context(QgsProcessingContextGenerator):
    def __init__(self) -> None:
        super().__init__()
        self.context = QgsProcessingContext()
        self.context.setProject(QgsProject.instance())

    def processingContext(self) -> QgsProcessingContext:
        return self.context


class SettingsDialog(QDialog):
    """When it is accepted, the choices have its values, but for those of ``for_this_run``."""

    def __init__(self, iface: Any, choices: Choices) -> None:  # noqa: QGS105
        super().__init__(iface.mainWindow())
        self._choices, self._algorithm = choices, choices.recipe.definition()
        self.setWindowTitle(f"{self._algorithm.displayName()}: {choices.layer.name()}")
        self.wrappers: dict[str, Any] = {}
        self.outputs: dict[str, QCheckBox] = {}
        self.files: dict[str, QgsFileWidget] = {}
        self._generator = _Context()
        self._surroundings = QgsProcessingParameterWidgetContext()
        self._surroundings.setProject(QgsProject.instance())
        self._surroundings.setMapCanvas(iface.mapCanvas())
        self._advanced = QgsCollapsibleGroupBoxBasic(tr("Advanced Parameters"))

        self._scroll = QgsScrollArea()
        self._scroll.setWidgetResizable(True)
        self._scroll.setWidget(self._page())
        about = QTextBrowser()
        about.setPlainText(self._algorithm.shortHelpString())
        self.problem = Note()
        columns = QHBoxLayout()
        columns.addWidget(self._scroll, 3)
        columns.addWidget(about, 2)
        layout = QVBoxLayout(self)
        layout.addLayout(columns)
        layout.addWidget(self.problem)
        layout.addWidget(self._buttons())
        line = self.fontMetrics().height()
        self.resize(52 * line, min(44 * line, iface.mainWindow().height() - 4 * line))
        self._advanced.setCollapsed(True)
        self._show_values(choices.changes())

    def go_to(self, name: str) -> None:
        wrapper = self.wrappers.get(name)
        widget = wrapper.wrappedWidget() if wrapper else (self.outputs | self.files)[name]
        if self._advanced.isAncestorOf(widget):
            self._advanced.setCollapsed(False)
        widget.setFocus()
        # Once the group has unfolded.
        timer = QTimer(self, singleShot=True)
        timer.timeout.connect(lambda: self._scroll.ensureWidgetVisible(widget, 0, 120))
        timer.start(0)

    def for_this_run(self) -> dict[str, str]:
        values = {name: widget.filePath() for name, widget in self.files.items()}
        values[ONE_RUN_ONLY] = self._values().get(ONE_RUN_ONLY)
        return {name: value for name, value in values.items() if value}

    def accept(self) -> None:
        for name, wrapper in self.wrappers.items():
            parameter = wrapper.parameterDefinition()
            value = wrapper.parameterValue()
            if not parameter.checkValueIsAcceptable(value, self._generator.context):
                self.problem.say(tr("“{}” needs another value.").format(parameter.description()))
                self.go_to(name)
                return
        # A widget may spell a value in its own way, which is no change by the user.
        edited = {name: one for name, one in self._values().items() if one != self._shown[name]}
        self._choices.replace(self._changes | edited)
        super().accept()

    def _page(self) -> QWidget:
        page, extra = QWidget(), QGroupBox(tr("Also Make"))
        main, advanced, outputs = map(QVBoxLayout, (page, self._advanced, extra))
        for parameter in self._algorithm.parameterDefinitions():
            if not parameter.isDestination():
                rare = parameter.flags() & QgsProcessingParameterDefinition.Flag.FlagAdvanced
                self._add_parameter(parameter, advanced if rare else main)
            elif parameter.name() not in self._choices.recipe.outputs:
                self._add_output(parameter, outputs)
        for wrapper in self.wrappers.values():
            wrapper.postInitialize(list(self.wrappers.values()))
        main.addWidget(self._advanced)
        main.addWidget(extra)
        main.addStretch()
        return page

    def _add_parameter(self, parameter: Any, layout: QVBoxLayout) -> None:
        registry = QgsGui.processingGuiRegistry()
        wrapper = registry.createParameterWidgetWrapper(parameter, _STANDARD.Standard)
        wrapper.setParent(self)
        wrapper.setWidgetContext(self._surroundings)
        wrapper.registerProcessingContextGenerator(self._generator)
        self.wrappers[parameter.name()] = wrapper
        widget = wrapper.createWrappedWidget(self._generator.context)
        for part in filter(None, (wrapper.createWrappedLabel(), widget)):
            layout.addWidget(part)
            # The dock chooses the lines; they are here for the lists of their fields.
            part.setHidden(parameter.name() == "INPUT")

    def _add_output(self, parameter: Any, layout: QVBoxLayout) -> None:
        if parameter.type() == "fileDestination":
            widget = self.files[parameter.name()] = QgsFileWidget()
            widget.setStorageMode(QgsFileWidget.StorageMode.SaveFile)
            widget.setFilter(parameter.fileFilter())
            layout.addWidget(
                QLabel(tr("{} (a file, from this run only)").format(parameter.description()))
            )
        else:
            widget = self.outputs[parameter.name()] = QCheckBox(parameter.description())
        widget.setToolTip(tooltip(parameter.help()))
        layout.addWidget(widget)

    def _buttons(self) -> QDialogButtonBox:
        kinds, roles = QDialogButtonBox.StandardButton, QDialogButtonBox.ButtonRole
        box = QDialogButtonBox(kinds.Cancel | kinds.Help)
        self.run_button = box.addButton(tr("Run"), roles.AcceptRole)
        self.reset_button = box.addButton(tr("Recommended Settings"), roles.ResetRole)
        self.reset_button.clicked.connect(lambda: self._show_values({}))
        self.reset_button.setAutoDefault(False)
        self.run_button.setDefault(True)
        box.accepted.connect(self.accept)
        box.rejected.connect(self.reject)
        box.helpRequested.connect(lambda: open_page(self._algorithm.helpUrl()))
        return box

    def _show_values(self, changes: dict[str, Any]) -> None:
        values = self._choices.values(changes) | {"INPUT": self._choices.layer.id()}
        for name, wrapper in self.wrappers.items():
            wrapper.setParameterValue(for_processing(values[name]), self._generator.context)
        for name, box in self.outputs.items():
            box.setChecked(values[name])
        self._changes, self._shown = changes, self._values()

    def _values(self) -> dict[str, Any]:
        values = {name: plain(one.parameterValue()) for name, one in self.wrappers.items()}
        for name, wrapper in self.wrappers.items():
            if wrapper.parameterDefinition().type() in LAYER_KINDS:
                values[name] = _by_id(values[name])
        return values | {name: box.isChecked() for name, box in self.outputs.items()}


def _by_id(value: Any) -> Any:
    """Some widgets name a layer of the project by its path, which changes when that is moved."""
    if isinstance(value, list):
        return list(map(_by_id, value))
    layers = QgsProject.instance().mapLayers().values()
    return next((layer.id() for layer in layers if layer.source() == value), value)
