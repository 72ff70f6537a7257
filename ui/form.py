"""The upper part of a dock: a layer, settings that fold away, and Run."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

from qgis.core import QgsApplication, QgsMapLayerProxyModel, QgsProject
from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt.QtCore import Qt, QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QHBoxLayout,
    QLabel,
    QProgressBar,
    QPushButton,
    QWidget,
)

from ..processing_provider.manual import page_url
from ..processing_provider.text import tr
from .choices import Choices
from .controls import Number, make_control
from .filtering import lift_filter
from .inputs import is_network
from .notices import CureButton
from .recipes import Recipe
from .results import RUN
from .running import Run
from .stored import Record
from .widgets import Note, form_rows, narrow, open_page, tool_button, tooltip


class RunForm(QWidget):
    #: The key of a new result.
    made = pyqtSignal(str)
    started_or_ended = pyqtSignal()

    def __init__(self, iface: Any, recipes: Sequence[Recipe], section: str) -> None:  # noqa: QGS105
        """``section`` is the dock's own in the manual."""
        super().__init__()
        self.run: Run | None = None
        self.dialog: Any = None
        self.recipe = recipes[0]
        #: The widgets of the settings that the recipe shows, by name.
        self.settings: dict[str, Any] = {}
        self._iface, self._recipes = iface, recipes

        self.layers = narrow(QgsMapLayerComboBox())
        self.layers.setFilters(QgsMapLayerProxyModel.Filter.LineLayer)
        self.task = narrow(QComboBox())
        self.task.addItems([recipe.title for recipe in recipes])
        self.selected = QCheckBox(tr("Selected features only"))
        self._fold = QWidget()
        self._rows = form_rows(self._fold)
        self._rows.addRow(self.selected)
        self.note, self.cure = Note(quiet=True), CureButton()
        form = form_rows(self)
        form.addRow(tr("Line layer"), self.layers)
        if len(recipes) > 1:
            form.addRow(tr("Find"), self.task)
        for part in (self._fold, self._buttons(section), self.note, self.cure):
            form.addRow(part)

        # A layer from the toolbox is marked as a result only after it has become the active one.
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._look_at_project)
        self._turned_to: Any = iface.activeLayer()
        self.task.currentIndexChanged.connect(self._change_task)
        self.layers.layerChanged.connect(self._change_layer)
        self.cure.asked.connect(self.mend)
        project = QgsProject.instance()
        self._connections = [
            (iface.currentLayerChanged, self._follow),
            (iface.mapCanvas().selectionChanged, self._update),
            (project.cleared, self.cancel),
            (project.layersAdded, self._soon),
            (project.layersRemoved, self._soon),
            (project.readProject, self._soon),
        ]
        for signal, slot in self._connections:
            signal.connect(slot)
        self._change_task()
        self._look_at_project()

    @property
    def choices(self) -> Choices:
        return Choices(self.recipe, self.layers.currentLayer())

    @property
    def busy(self) -> bool:
        return self.run is not None or self._timer.isActive()

    def fold(self, folded: bool) -> None:
        self.fold_button.setChecked(not folded)

    def height_of_settings(self) -> int:
        return self._fold.sizeHint().height()

    def turn_to(self, algorithm: str, input_id: str) -> bool:
        """Show the layer and the task of an earlier run. False if the layer is gone."""
        layer = QgsProject.instance().mapLayer(input_id)
        if layer is not None:
            self._turned_to = None
            self.layers.setLayer(layer)
            self.task.setCurrentIndex([one.algorithm for one in self._recipes].index(algorithm))
        return layer is not None

    def mend(self, name: str, value: Any) -> None:
        """Run with one value changed; without a value, open the full dialog at that parameter."""
        if value is None:
            self.open_dialog(name)
        elif self.run is None:
            self.choices.change({name: value})
            self.start()

    def mend_run(self, algorithm: str, record: Record, name: str, value: Any) -> None:
        """The same, from the settings that an earlier run had."""
        if self.run is not None:
            return
        if self.turn_to(algorithm, record.input_id):
            self.choices.replace(record.changes)
            self.selected.setChecked(record.selected)
            self._update()
            self.mend(name, value)
        else:
            self._say(tr("The layer of that run has left the project; choose one and press Run."))

    def open_dialog(self, name: str = "") -> None:
        from .dialog import SettingsDialog

        if self.run is None and self._is_ready():
            self.dialog = SettingsDialog(self._iface, self.choices)
            self.dialog.finished.connect(self._close_dialog)
            self.dialog.open()
            if name:
                self.dialog.go_to(name)

    def start(self, once: dict[str, str] | None = None) -> None:
        if self.run is not None or not self._is_ready():
            return
        lift_filter(self.layers.currentLayer())
        self._update()
        self.run = Run(self.choices, self.selected.isChecked(), once or {})
        self.run.advanced.connect(self.progress.setValue)
        self.run.feedback.phase.connect(self._report)
        self.run.ended.connect(self._end)
        self.progress.setValue(0)  # noqa: QGS202
        self._say(tr("Starting…"))
        self._update()
        self.started_or_ended.emit()
        self.run.start()

    def cancel(self) -> None:
        if self.run is not None:
            self.run.cancel()

    def unload(self) -> None:
        self._timer.stop()
        for signal, slot in self._connections:
            signal.disconnect(slot)
        if self.dialog is not None:
            self.dialog.reject()
        if self.run is not None:
            self.run.ended.disconnect(self._end)
            self.run.advanced.disconnect()
            self.run.feedback.phase.disconnect(self._report)
            self.run.cancel(wait=True)
            self.run = None

    def _buttons(self, section: str) -> QHBoxLayout:
        picture, beside = QgsApplication.getThemeIcon, Qt.ToolButtonStyle.ToolButtonTextBesideIcon
        self.fold_button = tool_button(picture("/mIconCollapse.svg"), tr("Settings"))
        self.fold_button.setToolTip(tr("Show or hide the settings"))
        self.fold_button.setCheckable(True)
        self.fold_button.toggled.connect(self._unfold)
        self.fold_button.setChecked(True)
        self.more_button = tool_button(
            picture("/mActionOptions.svg"), tr("All Settings…"), self.open_dialog
        )
        self.fold_button.setToolButtonStyle(beside)
        self.more_button.setToolButtonStyle(beside)
        self.help_button = tool_button(
            picture("/mActionHelpContents.svg"),
            tr("Help"),
            lambda: open_page(page_url("docks", section)),
        )
        self.progress = QProgressBar()
        self.progress.setAccessibleName(tr("Progress"))
        self.cancel_button = QPushButton(tr("Cancel"))
        self.cancel_button.clicked.connect(self.cancel)
        self.run_button = QPushButton(picture("/mActionStart.svg"), tr("Run"))
        self.run_button.clicked.connect(lambda: self.start())
        buttons = QHBoxLayout()
        buttons.setSpacing(2)
        for button in (self.fold_button, self.more_button, self.help_button):
            buttons.addWidget(button)
        buttons.addWidget(self.progress, 1)
        buttons.addStretch()
        for button in (self.cancel_button, self.run_button):
            button.setAutoDefault(True)
            buttons.addWidget(button)
        return buttons

    def _unfold(self, unfolded: bool) -> None:
        self._fold.setVisible(unfolded)
        self.fold_button.setArrowType(Qt.ArrowType.UpArrow if unfolded else Qt.ArrowType.DownArrow)

    def _is_ready(self) -> bool:
        layer = self.layers.currentLayer()
        if layer is not None and not layer.isValid():
            self._say(tr("The layer's data cannot be found; repair its data source."))
        for control in list(self.settings.values()):
            if isinstance(control, Number):
                control.interpretText()
        return layer is not None and layer.isValid()

    def _soon(self, *_: Any) -> None:
        self._timer.start(0)

    def _follow(self, layer: Any) -> None:
        self._turned_to = layer
        self._soon()

    def _look_at_project(self) -> None:
        """Offer no dock's result as the input, and take the layer that the user has turned to."""
        layers = list(QgsProject.instance().mapLayers().values())
        self.layers.setExceptedLayerList([layer for layer in layers if layer.customProperty(RUN)])
        turned_to, self._turned_to = self._turned_to, None
        if turned_to in layers and is_network(turned_to):
            self.layers.setLayer(turned_to)
        self._update()

    def _change_layer(self) -> None:
        self.selected.setChecked(False)
        if self.run is None:
            self._say("")
        self._update()

    def _change_task(self) -> None:
        for _ in self.settings:
            self._rows.removeRow(1)  # noqa: QGS202
        self.recipe = self._recipes[self.task.currentIndex()]
        algorithm = self.recipe.definition()
        self.task.setToolTip(tooltip(algorithm.shortDescription()))
        self.settings = {}
        for name, label in self.recipe.settings.items():
            control = make_control(algorithm, name, label, partial(self._choose, name))
            self.settings[name] = control
            if isinstance(control, QCheckBox):
                self._rows.addRow(control)
            else:
                self._rows.addRow(QLabel(label), control)
        order = [self.layers, *[self.task] * (len(self._recipes) > 1), self.selected]
        order += [*self.settings.values(), self.fold_button, self.more_button, self.help_button]
        order += [self.cancel_button, self.run_button, self.cure]
        for first, second in zip(order, order[1:]):
            self.setTabOrder(first, second)
        self.fold(False)
        if self.run is None:
            self._say("")
        self._update()

    def _choose(self, name: str, value: Any) -> None:
        self.choices.change({name: value})
        self._update()

    def _close_dialog(self, accepted: int) -> None:
        dialog, self.dialog = self.dialog, None
        once = dialog.for_this_run()
        dialog.deleteLater()
        if accepted:
            self._update()
            self.start(once)

    def _say(self, text: str) -> None:
        self.note.say(text)
        self.cure.hide()

    def _report(self, text: str) -> None:
        if self.run is not None:
            self.note.say(text)

    def _end(self, key: str, problem: str) -> None:
        self.run = None
        self._say(problem)
        self.cure.offer(problem, self.recipe.definition())
        self._update()
        self.started_or_ended.emit()
        if key:
            self.made.emit(key)

    def _update(self, *_: Any) -> None:
        layer, running = self.layers.currentLayer(), self.run is not None
        self._show_values()
        self.selected.setEnabled(layer is not None and layer.selectedFeatureCount() > 0)
        self.selected.setChecked(self.selected.isChecked() and self.selected.isEnabled())
        focused = self.run_button.hasFocus() or self.cancel_button.hasFocus()
        for button in (self.run_button, self.more_button):
            button.setEnabled(layer is not None)
            button.setVisible(not running)
        self.progress.setVisible(running)
        self.cancel_button.setVisible(running)
        if focused:
            (self.cancel_button if running else self.run_button).setFocus()

    def _show_values(self) -> None:
        choices = self.choices
        values = choices.values()
        algorithm = self.recipe.definition()
        changed = [name for name in choices.changes() if name not in self.settings]
        unseen = [one.description() for one in map(algorithm.parameterDefinition, changed) if one]
        counted = tr("All Settings ({})…").format(len(unseen))
        self.more_button.setText(counted if unseen else tr("All Settings…"))
        self.more_button.setToolTip(tooltip(tr("Changed there:"), *unseen) if unseen else "")
        for name, control in self.settings.items():
            applies = choices.applies(name, values)
            if applies:
                control.blockSignals(True)
                control.show_value(values[name], values)
                control.blockSignals(False)
            if (label := self._rows.labelForField(control)) is not None:
                label.setVisible(applies)
            control.setVisible(applies)
