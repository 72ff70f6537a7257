"""Runs a dock's algorithms as background tasks, and puts their styled layers into the project."""

from __future__ import annotations

import re
import shutil
import tempfile
import uuid
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
    QgsTask,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..processing_provider.styles import apply_style
from ..processing_provider.text import tr
from .attachments import attach
from .choices import Choices
from .groups import add_group, add_surroundings
from .inputs import EXTRACT
from .recipes import SIMPLIFY, definition_of
from .steps import Step, plan
from .stored import Record, write_record

#: How the line of the log begins that says which features are in the network.
_INTAKE = "Took part:"


class _Feedback(QgsProcessingFeedback):
    phase = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__()
        self.intake = ""
        self.warnings: list[str] = []
        self.errors: list[str] = []

    def setProgressText(self, text: str) -> None:
        self.phase.emit(text)

    def pushInfo(self, text: str) -> None:
        # The first, since a later step may read lines that an earlier one made.
        if text.startswith(_INTAKE) and not self.intake:
            self.intake = text
        self.phase.emit(text)

    def pushWarning(self, text: str) -> None:
        self.warnings.append(text)

    def distinct_warnings(self) -> list[str]:
        """A later step may repeat a warning, with the figures of the lines that it was given."""
        distinct: dict[str, str] = {}
        for text in self.warnings:
            distinct.setdefault(re.sub(r"\d[\d,.]*", "", text), text)
        return list(distinct.values())

    def reportError(self, text: str, fatal: bool = False) -> None:
        self.errors.append(text)


class _Task(QgsProcessingAlgRunnerTask):
    """Ends without QGIS's notice "Task failed", which it would also give for Cancel."""

    def __init__(self, step: Step, context: Any, feedback: _Feedback) -> None:
        # From QGIS 3.26 a task can end with no notice at all.
        silent = getattr(QgsTask.Flag, "Silent", None)
        flags = () if silent is None else (QgsTask.Flag.CanCancel | silent,)
        parameters = step.inputs | step.files
        super().__init__(definition_of(step.algorithm), parameters, context, feedback, *flags)
        self._feedback, self._succeeded = feedback, False

    def run(self) -> bool:
        self._succeeded = super().run()
        return self._succeeded or self._feedback.isCanceled()

    def finished(self, _: bool) -> None:
        super().finished(self._succeeded)


class Run(QObject):
    #: From 0 to 100, over all steps.
    advanced = pyqtSignal(int)
    #: The key of the new result; or "", and why there is none.
    ended = pyqtSignal(str, str)

    def __init__(self, choices: Choices, selected: bool, once: dict[str, str]) -> None:
        """``once`` has parameters that are not remembered, such as the user's own output files."""
        super().__init__()
        self.feedback = _Feedback()
        self.feedback.progressChanged.connect(self._advance)
        layer, values = choices.layer, choices.values()
        self._recipe, self._input_name = choices.recipe, layer.name()
        simplified = bool(values.get(SIMPLIFY))
        self._record = Record(layer.id(), selected, simplified, choices.changes(), "", [])
        name = tr("{} (selection)").format(layer.name()) if selected else layer.name()
        self._title = self._recipe.result_title.format(name)
        sinks = [one.name() for one in self._recipe.definition().destinationParameterDefinitions()]
        extra = [name for name in sinks if values[name] and name not in self._recipe.outputs]
        #: Whether each is drawn at first.
        self._outputs = self._recipe.outputs | dict.fromkeys(extra, False)
        self._folder = Path(tempfile.mkdtemp(prefix="netpatterns-"))
        self._context = QgsProcessingContext()
        self._context.setProject(QgsProject.instance())
        algorithm = self._recipe.algorithm
        self._steps = plan(algorithm, layer, selected, values, self._outputs, self._folder)
        self._steps[-1].inputs.update(once)
        self._done = 0
        self._task: Any = None

    def start(self) -> None:
        self._task = _Task(self._steps[self._done], self._context, self.feedback)
        # Through the lambda, the task keeps its context and feedback alive as long as it lives.
        self._task.executed.connect(lambda succeeded, _: self._go_on(succeeded))
        QgsApplication.taskManager().addTask(self._task)

    def cancel(self, wait: bool = False) -> None:
        self.feedback.cancel()
        if self._task is not None:
            self._task.cancel()
        if wait and self._task is not None:
            self._task.waitForFinished()  # noqa: QGS202

    def _advance(self, percent: float) -> None:
        self.advanced.emit(int((100 * self._done + percent) / max(1, len(self._steps))))

    def _go_on(self, succeeded: bool) -> None:
        self._task = None
        self._done += 1
        if succeeded and self._done < len(self._steps) and not self.feedback.isCanceled():
            self.start()
            return
        key, problem = "", "\n".join(self.feedback.errors)
        try:
            if self.feedback.isCanceled():
                problem = tr("Cancelled.")
            elif succeeded:
                key, problem = self._load(), ""
        except OSError as error:
            problem = tr("The result could not be stored ({}); free some disk space.").format(error)
        finally:
            self._steps = []
            shutil.rmtree(self._folder, ignore_errors=True)
            self.ended.emit(key, problem or ("" if key else tr("The run failed; see the log.")))

    def _load(self) -> str:
        if self._steps[0].algorithm == "importosm":
            imported = _layers(self._steps[0]).values()
            for layer in imported:
                layer.setCustomProperty(EXTRACT, self._record.input_id)
            add_surroundings(tr("Surroundings of {}").format(self._input_name), list(imported))
        layers, key = _layers(self._steps[-1]), uuid.uuid4().hex
        warnings = self.feedback.distinct_warnings()
        record = self._record._replace(intake=self.feedback.intake, warnings=warnings)
        for layer in layers.values():
            write_record(layer, record)
        drawn = {layer: self._outputs[name] for name, layer in layers.items()}
        add_group(self._title, key, record.input_id, self._recipe.overlay, drawn)
        return key


def _layers(step: Step) -> dict[str, QgsVectorLayer]:
    """Attached and styled. An algorithm may leave out one whose inputs it was not given."""
    parameter = definition_of(step.algorithm).parameterDefinition
    layers = {
        name: QgsVectorLayer(attach(Path(file)), parameter(name).description(), "ogr")
        for name, file in step.files.items()
        if Path(file).exists()
    }
    for output, layer in layers.items():
        others = [(name, other) for name, other in layers.items() if name != output]
        apply_style(layer, step.algorithm, output, others=others)
    return layers
