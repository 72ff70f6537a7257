"""The example models: ordinary model files, shown in the toolbox beside the algorithms."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsProcessingModelAlgorithm, QgsProcessingProvider

from ..manual import algorithm_url
from ..text import tr

FOLDER = Path(__file__).parent
#: The models whose last step is QGIS's own: their output, and the algorithm whose fields it has.
CARRIED = {"streetmotifs": ("back:Features", "netpatterns:countmotifs")}


def example_models(provider: QgsProcessingProvider) -> list[ExampleModel]:
    """For a provider that is loading, and has its algorithms already."""
    files = sorted(FOLDER.glob("*.model3"))
    return [
        (CarryingModel if one.stem in CARRIED else ExampleModel)(one, provider) for one in files
    ]


class ExampleModel(QgsProcessingModelAlgorithm):
    """Its id is the name of its file, where QGIS would take its title, spaces and all."""

    def __init__(self, file: Path, loading: QgsProcessingProvider | None = None) -> None:
        super().__init__()
        self._file = file
        self._loading = loading

    def name(self) -> str:
        return self._file.stem

    def displayName(self) -> str:
        return tr(super().displayName())

    def groupId(self) -> str:
        return "examples"

    def group(self) -> str:
        return tr("Example models")

    def tags(self) -> list[str]:
        return self.helpContent().get("TAGS", "").split(",")

    def shortHelpString(self) -> str:
        from html import escape

        editing = tr("To change the model, open {} in the model designer and save a copy.")
        about = tr(self.helpContent().get("ALG_DESC", ""))
        return f"{about}\n\n{editing.format(escape(str(self._file)))}"

    def helpUrl(self) -> str:
        return algorithm_url(self.name(), self.groupId())

    def createInstance(self) -> ExampleModel:
        return type(self)(self._file)

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        provider, self._loading = self._loading, None
        if not self.fromFile(str(self._file)) or provider is None:
            return
        # QGIS looks a step's outputs up in the registry, which has no provider that is loading.
        for step in self.childAlgorithms().values():
            algorithm = provider.algorithm(step.algorithmId().removeprefix(f"{provider.id()}:"))
            if step.algorithm() is None and algorithm is not None:
                for output in step.modelOutputs().values():
                    self._declare(algorithm, output)

    def _declare(self, algorithm: Any, output: Any) -> None:
        definition = algorithm.parameterDefinition(output.childOutputName()).clone()
        definition.setName(f"{output.childId()}:{output.name()}")
        definition.setDescription(output.description())
        definition.setDefaultValue(output.defaultValue())
        if output.isMandatory():
            definition.setFlags(definition.flags() & ~definition.Flag.FlagOptional)
        if not self.addParameter(definition):
            raise ValueError(f"The output {definition.name()} is declared twice.")


class CarryingModel(ExampleModel):
    """Styles an output of QGIS's own as the main output of the algorithm whose fields it has."""

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> Any:
        from ..styles.loading import style_on_loading

        results = super().processAlgorithm(parameters, context, feedback)
        output, name = CARRIED[self.name()]
        algorithm = QgsApplication.processingRegistry().algorithmById(name)
        style_on_loading(algorithm, {"OUTPUT": results.get(output)}, context)
        return results
