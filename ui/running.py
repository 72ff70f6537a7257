"""Runs a dock's algorithms as background tasks, and puts their styled layers into the project."""

from __future__ import annotations

import re
import shutil
import tempfile
import uuid
from collections.abc import Generator, Iterable
from pathlib import Path
from typing import Any, TypeVar

from qgis.core import (
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
    QgsTask,
    QgsVectorLayer,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..core.errors import InputError
from ..processing_provider.styles import apply_style
from ..processing_provider.text import tr
from . import simplified
from .attachments import attach
from .choices import Choices
from .groups import add_group, add_surroundings
from .inputs import EXTRACT, HIGHWAYS, SURROUNDING, extract_file
from .recipes import SIMPLIFY, SURROUNDINGS, definition_of
from .steps import Step, inputs_of, own_copy
from .stored import Record, write_record

#: How the line of the log begins that says which features are in the network.
_INTAKE = "Took part:"

_End = TypeVar("_End")
#: Work that yields each algorithm to run, and is sent its results once it has succeeded.
_Steps = Generator[Step, Any, _End]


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
        self._folder = Path(tempfile.mkdtemp(prefix="netpatterns-"))
        self._context = QgsProcessingContext()
        self._context.setProject(QgsProject.instance())
        self._steps = self._work(choices, selected, once)
        self._done, self._total = 0, 1
        self._task: Any = None

    def start(self) -> None:
        self._go_on(True, None)

    def cancel(self, wait: bool = False) -> None:
        self.feedback.cancel()
        if self._task is not None:
            self._task.cancel()
        if wait and self._task is not None:
            self._task.waitForFinished()  # noqa: QGS202

    def _work(self, choices: Choices, selected: bool, once: dict[str, str]) -> _Steps[str]:
        """Ends with the key of the result. The first step comes before the layer can change."""
        recipe, layer, changes = choices.recipe, choices.layer, choices.changes()
        values, lines, input_id = choices.values(changes), own_copy(layer, selected), layer.id()
        name = tr("{} (selection)").format(layer.name()) if selected else layer.name()
        simplify = bool(values.get(SIMPLIFY))
        self._total += simplify + bool(values.get(SURROUNDINGS))
        if values.get(SURROUNDINGS):
            yield from self._import(layer)
            values = choices.values(changes)
        doubts = recipe.doubts(layer, values)
        inputs = inputs_of(recipe.algorithm, values) | once | {"INPUT": lines}
        if simplify:
            yield from self._simplify(inputs)
        sinks = [one.name() for one in recipe.definition().destinationParameterDefinitions()]
        drawn = recipe.outputs | {
            one: False for one in sinks if values[one] and one not in recipe.outputs
        }
        step = self._step(recipe.algorithm, inputs, drawn)
        yield step

        layers, key, log = _layers(step), uuid.uuid4().hex, self.feedback
        warnings = log.distinct_warnings() + doubts
        record = Record(input_id, selected, simplify, changes, log.intake, warnings)
        for made in layers.values():
            write_record(made, record)
        shown = {made: drawn[output] for output, made in layers.items()}
        add_group(recipe.result_title.format(name), key, input_id, recipe.overlay, shown)
        return key

    def _import(self, layer: QgsVectorLayer) -> _Steps[None]:
        """Add an extract's buildings and obstacles to the project, where later runs find them."""
        step = self._step("importosm", {"INPUT": extract_file(layer)}, SURROUNDING.values())
        counts = yield step
        if sip.isdeleted(layer):
            raise InputError(tr("The layer was removed while its file was read; add it again."))
        imported = list(_layers(step).values())
        for made in imported:
            made.setCustomProperty(EXTRACT, layer.id())
            made.setCustomProperty(HIGHWAYS, counts["HIGHWAY_COUNT"])
        add_surroundings(tr("Surroundings of {}").format(layer.name()), imported)

    def _simplify(self, inputs: dict[str, Any]) -> _Steps[None]:
        """Give the inputs simplified lines, and the rules that suit those."""
        lines, rules, log = inputs["INPUT"], simplified.network_rules(inputs), self.feedback
        step = self._step("simplifynetwork", rules | {"INPUT": lines}, ["OUTPUT"])
        key, file = simplified.lines_key(lines, rules), step.files["OUTPUT"]
        if (earlier := simplified.recall(key, file)) is not None:
            log.intake, log.warnings = earlier.intake, list(earlier.warnings)
            self._total -= 1
        else:
            yield step
            simplified.keep(key, simplified.Simplified(file, log.intake, list(log.warnings)))
        for name in rules:
            del inputs[name]
        inputs |= simplified.rules_afterwards(rules, lines.fields().names()) | {"INPUT": file}

    def _step(self, algorithm: str, inputs: dict[str, Any], outputs: Iterable[str]) -> Step:
        files = {name: str(self._folder / f"{algorithm}_{name.lower()}.gpkg") for name in outputs}
        return Step(algorithm, inputs, files)

    def _advance(self, percent: float) -> None:
        self.advanced.emit(int((100 * self._done + percent) / self._total))

    def _go_on(self, succeeded: bool, results: Any) -> None:
        self._done += self._task is not None
        self._task = None
        key, problem = "", "\n".join(self.feedback.errors) or tr("The run failed; see the log.")
        try:
            if self.feedback.isCanceled():
                problem = tr("Cancelled.")
            elif succeeded:
                self._task = _Task(self._steps.send(results), self._context, self.feedback)
                # Through the lambda, the task keeps its context and feedback alive while it lives.
                self._task.executed.connect(lambda *outcome: self._go_on(*outcome))
                QgsApplication.taskManager().addTask(self._task)
        except StopIteration as end:
            key, problem = end.value, ""
        except InputError as error:
            problem = str(error)
        except OSError as error:
            problem = tr("The result could not be stored ({}); free some disk space.").format(error)
        finally:
            if self._task is None:
                self._steps.close()
                shutil.rmtree(self._folder, ignore_errors=True)
                self.ended.emit(key, problem)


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
