"""Putting a model together, and writing it as text."""

from __future__ import annotations

import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from qgis.core import (
    QgsApplication,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildDependency,
    QgsProcessingModelOutput,
    QgsProcessingModelParameter,
)
from qgis.core import QgsProcessingModelChildParameterSource as Source
from qgis.PyQt.QtCore import QPointF

given, output_of, expression = (
    Source.fromModelParameter,
    Source.fromChildOutput,
    Source.fromExpression,
)
#: The distances between the boxes in the model designer.
COLUMN, ROW = 260, 130


class Draft:
    """A model under construction. A place is a column and a row in the model designer."""

    def __init__(self, title: str, summary: str, tags: str, *paragraphs: str) -> None:
        self.model = QgsProcessingModelAlgorithm(title, "Network Patterns examples")
        about = "\n\n".join(paragraphs)
        self.model.setHelpContent({"SHORT_DESCRIPTION": summary, "ALG_DESC": about, "TAGS": tags})
        self._inputs = []

    def ask(self, definition: Any) -> None:
        box = QgsProcessingModelParameter(definition.name())
        box.setPosition(_point(len(self._inputs), 0))
        self.model.addModelParameter(definition, box)
        self._inputs.append(definition.name())
        self.model.setParameterOrder(self._inputs)

    def ask_as(self, algorithm: str, *names: str, **defaults: Any) -> None:
        """Inputs with the titles, help, limits and defaults that they have in an algorithm."""
        found = QgsApplication.processingRegistry().algorithmById(algorithm)
        for name in names:
            definition = found.parameterDefinition(name).clone()
            definition.setDefaultValue(defaults.get(name, definition.defaultValue()))
            self.ask(definition)

    def step(
        self,
        name: str,
        algorithm: str,
        place: tuple[float, float],
        outputs: Sequence[QgsProcessingModelOutput] = (),
        after: Sequence[str] = (),
        **values: Any,
    ) -> None:
        """Expressions know the outputs of an earlier step as @Name_OUTPUT."""
        step = QgsProcessingModelChildAlgorithm(algorithm)
        step.setChildId(name)
        step.setDescription(name.capitalize())
        step.setPosition(_point(*place))
        # The model designer wants a value for each required parameter, even one with a default.
        for definition in step.algorithm().parameterDefinitions():
            if not (
                definition.flags() & definition.Flag.FlagOptional or definition.isDestination()
            ):
                values.setdefault(definition.name(), definition.defaultValue())
        for parameter, value in values.items():
            if step.algorithm().parameterDefinition(parameter) is None:
                raise ValueError(f"{algorithm} has no parameter {parameter}.")
            source = value if isinstance(value, Source) else Source.fromStaticValue(value)
            step.addParameterSources(parameter, [source])
        for number, output in enumerate(outputs):
            output.setPosition(_point(place[0] + number + 0.3, place[1] + 1))
        step.setModelOutputs({output.name(): output for output in outputs})
        step.setDependencies([QgsProcessingModelChildDependency(other) for other in after])
        self.model.addChildAlgorithm(step)

    def text(self) -> str:
        """The same on every run, and with the output names that every QGIS reads alike."""
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder) / "draft.model3"
            self.model.toFile(str(file))
            root = ElementTree.parse(file).getroot()
        for version in root.findall("Option[@name='internal_version']"):
            root.remove(version)
        for element in root.iter():
            element.attrib = dict(sorted(element.attrib.items()))
        return f"<!DOCTYPE model>\n{ElementTree.tostring(root, 'unicode')}\n"


def _point(column: float, row: float) -> QPointF:
    return QPointF(140 + COLUMN * column, 60 + ROW * row)


def kept(
    child_output: str, name: str, title: str, mandatory: bool = False
) -> QgsProcessingModelOutput:
    """An output of a step that the model hands on. ``name`` also names its layer."""
    output = QgsProcessingModelOutput(name, title)
    output.setChildOutputName(child_output)
    output.setMandatory(mandatory)
    return output
