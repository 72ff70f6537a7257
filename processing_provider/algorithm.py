"""What all algorithms have in common."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
)
from qgis.PyQt.QtGui import QIcon

from ..core.errors import Cancelled, MissingPackageError, NetPatternsError
from .garbage import rare_collections
from .manual import algorithm_url
from .messages import in_dialog_words
from .packages import how_to_get
from .parameters import Parameters
from .text import tr

if TYPE_CHECKING:
    from .job import Job

ICONS = Path(__file__).parent.parent / "icons"

GROUPS = {
    "holes": "Holes",
    "motifs": "Motifs",
    "generators": "Generators",
    "routing": "Routing",
    "access": "Use and reach",
    "networktools": "Network tools",
}


class Algorithm(QgsProcessingAlgorithm):
    """A subclass gives the texts, ``declare`` and ``execute``, and keeps no state of a run."""

    ID: str
    GROUP: str
    TITLE: str
    #: One sentence.
    SUMMARY: str
    #: Paragraphs, with an empty line between them.
    HELP: str
    #: Search words, with commas between them.
    TAGS: str

    def declare(self, add: Parameters) -> None:
        """Add the parameters and outputs."""
        raise NotImplementedError

    def execute(self, job: Job) -> None:
        """Read, call the core, write. Raise ``InputError`` for what the user can mend."""
        raise NotImplementedError

    def name(self) -> str:
        return self.ID

    def displayName(self) -> str:
        return tr(self.TITLE)

    def groupId(self) -> str:
        return self.GROUP

    def group(self) -> str:
        return tr(GROUPS[self.GROUP])

    def shortDescription(self) -> str:
        return tr(self.SUMMARY)

    def shortHelpString(self) -> str:
        paragraphs = tr(self.HELP).split("\n\n")
        return "\n\n".join(" ".join(paragraph.split()) for paragraph in paragraphs)

    def helpUrl(self) -> str:
        return algorithm_url(self.ID, self.GROUP)

    def tags(self) -> list[str]:
        return [tag.strip() for tag in tr(self.TAGS).split(",")]

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        own = ICONS / f"{self.GROUP}.svg"
        return str(own if own.exists() else ICONS / "netpatterns.svg")

    def createInstance(self) -> Algorithm:
        return type(self)()

    def createCustomParametersWidget(self, parent: Any = None) -> None:
        """Processing asks this as it opens a dialog, and None gives its usual one."""
        from .precompile import compile_in_background

        compile_in_background(self.ID)

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        self.declare(Parameters(self))

    def checkParameterValues(self, parameters: dict[str, Any], context: Any) -> tuple[bool, str]:
        """Of a table in UTF-16, QGIS would say that it is not found, or take it for empty."""
        from ..core.table_checks import why_unreadable

        for definition in self.parameterDefinitions():
            given = parameters.get(definition.name())
            if definition.type() == "source" and isinstance(given, str):
                if reason := why_unreadable(given):
                    return False, reason
        return super().checkParameterValues(parameters, context)

    @rare_collections()
    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback | None,
    ) -> dict[str, Any]:
        from .job import Job

        job = Job(self, parameters, context, feedback or QgsProcessingFeedback())
        try:
            with job.running():
                self.execute(job)
        except Cancelled:
            return {}
        except MissingPackageError as error:
            message = f"{error.problem} {how_to_get(error.requirement)}"
        except NetPatternsError as error:
            message = in_dialog_words(str(error), self)
        except MemoryError:
            message = tr("The computer ran out of memory; try a smaller area or tighter limits.")
        else:
            if context.layersToLoadOnCompletion():
                from .styles.loading import style_on_loading

                style_on_loading(self, job.results, context)
            if _in_batch_dialog(feedback, context.feedback()):
                # That dialog (3.22, 3.40) ends in a Python error if it has a page to list. The
                # page is written all the same.
                job.results.pop("OUTPUT_HTML", None)
            return job.results
        raise QgsProcessingException(message)


def _in_batch_dialog(*feedbacks: QgsProcessingFeedback | None) -> bool:
    return "processing.gui.BatchAlgorithmDialog" in sys.modules and any(
        feedback is not None and feedback.metaObject().className().endswith("BatchFeedback")
        for feedback in feedbacks
    )
