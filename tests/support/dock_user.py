"""Works the QGIS desktop from inside, with mouse and keys, as a user does."""

import sys
import time
import traceback
from contextlib import contextmanager

from qgis import utils
from qgis.core import QgsApplication, QgsPointXY, QgsProcessingContext, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QEvent, QPoint, Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QDockWidget


class User:
    def __init__(self):
        self.iface = utils.iface
        self.window, self.canvas = self.iface.mainWindow(), self.iface.mapCanvas()
        self.project = QgsProject.instance()
        self._errors = []
        # An error in a slot would otherwise only show in the message bar.
        sys.excepthook = lambda *error: self._errors.extend(traceback.format_exception(*error))
        # What a screen of 1366 x 768 leaves between a title bar and a task bar.
        self.window.setGeometry(0, 0, 1366, 700)

    @contextmanager
    def sitting(self):
        self.window.activateWindow()
        try:
            yield
        finally:
            self.project.setDirty(False)
            self.iface.newProject(False)
            for subject in ("Holes", "Motifs"):
                if dock := self.dock(subject):
                    dock.hide()
            self.settle()
            errors, self._errors = self._errors, []
            assert not errors, "".join(errors)

    def quit(self):
        self.project.setDirty(False)
        self.iface.actionExit().trigger()

    def dock(self, subject):
        return self.window.findChild(QDockWidget, f"NetPatterns{subject}")

    def open(self, subject):
        """Click the dock's button in the toolbar, and return its panel."""
        dock = self.dock(subject)
        if not dock.isUserVisible():
            toolbar = utils.plugins["netpatterns"].desktop.toolbar
            toolbar.widgetForAction(dock.action).click()
        self.settle()
        return dock.panel

    def add(self, layer, name="streets"):
        layer = layer if isinstance(layer, QgsVectorLayer) else QgsVectorLayer(str(layer))
        layer.setName(name)
        self.project.addMapLayer(layer)
        self.iface.setActiveLayer(layer)
        self.settle()
        return layer

    def run(self, panel, algorithm=None, wait=True, **settings):
        """Press Run with these settings, and the algorithm's own defaults for the rest."""
        form = self.find(panel, algorithm)
        inputs = form.recipe.definition().parameterDefinitions()
        plain = {one.name(): one.defaultValue() for one in inputs if not one.isDestination()}
        recommended = form.recipe.recommend(form.layers.currentLayer(), settings)
        form.choices.replace({name: plain.get(name, False) for name in recommended} | settings)
        self.click(form.run_button, wait=wait)
        return panel.result

    def press_run(self, panel, algorithm=None):
        """With the settings that the dock has."""
        self.click(self.find(panel, algorithm).run_button)
        assert not panel.form.note.text(), panel.form.note.text()
        return panel.result

    def find(self, panel, algorithm):
        if algorithm:
            index = ["findholes", "findgaps", "bestconnections"].index(algorithm)
            panel.form.task.setCurrentIndex(index)
        return panel.form

    def fill(self, dialog, **values):
        """Set the widgets of All Settings."""
        context = QgsProcessingContext()
        context.setProject(self.project)
        for name, value in values.items():
            dialog.wrappers[name].setParameterValue(value, context)

    def show(self, panel, title):
        """Choose what the Holes dock charts, by the first word."""
        panel.subject.setCurrentIndex(panel.subject.findText(title, Qt.MatchFlag.MatchStartsWith))
        self.settle()

    def click(self, widget, at=None, wait=True):
        assert widget.isVisible() and widget.isEnabled()
        at = widget.rect().center() if at is None else at
        QTest.mouseClick(widget, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier, at)
        if wait:
            self.settle()

    def click_row(self, view, row, parent=None):
        model = view.model()
        index = model.index(row, 0) if parent is None else model.index(row, 0, parent)
        view.scrollTo(index)
        self.click(view.viewport(), view.visualRect(index).center())

    def click_head(self, header, column):
        middle = header.sectionViewportPosition(column) + header.sectionSize(column) // 2
        self.click(header.viewport(), QPoint(middle, header.height() // 2))

    def click_bar(self, chart, label):
        bar = [bar.label for bar in chart.bars].index(label)
        self.click(chart, chart.column(bar).center().toPoint())

    def click_map(self, x, y):
        pixel = self.canvas.getCoordinateTransform().transform(QgsPointXY(x, y))
        self.click(self.canvas.viewport(), QPoint(round(pixel.x()), round(pixel.y())))

    def press(self, *keys):
        for key in keys:
            QTest.keyClick(QgsApplication.focusWidget(), getattr(Qt.Key, f"Key_{key}"))
            self.settle()

    def zoom_to(self, layer, factor=1.05):
        extent = self.canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent())
        self.canvas.setExtent(extent.scaled(factor))
        self.canvas.refresh()
        self.settle()

    def wait_until(self, condition):
        deadline = time.monotonic() + 400
        while True:
            QgsApplication.processEvents()
            QgsApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
            if condition():
                return
            assert time.monotonic() < deadline, "QGIS is still busy"
            time.sleep(0.01)

    def settle(self):
        def idle():
            panels = [dock.panel for dock in map(self.dock, ("Holes", "Motifs")) if dock]
            busy = any(panel.busy for panel in panels if panel is not None)
            return not busy and not QgsApplication.taskManager().countActiveTasks()

        self.wait_until(idle)
        self.wait_until(idle)


def shown(view, parent=None):
    """The texts of a list or of one level of a tree, row by row."""
    model, within = view.model(), () if parent is None else (parent,)
    return [
        [model.index(row, column, *within).data() for column in range(model.columnCount())]
        for row in range(model.rowCount(*within))
    ]
