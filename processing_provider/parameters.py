"""Declaring parameters: each gets a title and a help text, and shared ones come from here."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingOutputNumber,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
)

from .text import tr

POINTS = QgsProcessing.SourceType.TypeVectorPoint
LINES = QgsProcessing.SourceType.TypeVectorLine
POLYGONS = QgsProcessing.SourceType.TypeVectorPolygon
TABLE = QgsProcessing.SourceType.TypeVector


class Parameters:
    """Adds parameters to an algorithm. All take ``advanced`` and ``optional`` as keywords.

    A parameter that is added to a released algorithm must be ``optional``, even with a default:
    QGIS finds fault with a saved model that lacks a mandatory one.
    """

    def __init__(self, algorithm: QgsProcessingAlgorithm) -> None:
        self._algorithm = algorithm

    def parameter(
        self, definition: Any, help: str, advanced: bool = False, optional: bool = False
    ) -> None:
        """Any of QGIS's parameter definitions."""
        definition.setHelp(tr(help))
        flag = QgsProcessingParameterDefinition.Flag
        if advanced:
            definition.setFlags(definition.flags() | flag.FlagAdvanced)
        if optional:
            definition.setFlags(definition.flags() | flag.FlagOptional)
        if not self._algorithm.addParameter(definition):
            raise ValueError("A parameter is declared twice.")

    def source(self, name: str, title: str, help: str, *kinds: Any, **flags: bool) -> None:
        definition = QgsProcessingParameterFeatureSource(name, tr(title), list(kinds))
        self.parameter(definition, help, **flags)

    def field(
        self,
        name: str,
        title: str,
        help: str,
        parent: str = "INPUT",
        numeric: bool = False,
        optional: bool = True,
        advanced: bool = False,
    ) -> None:
        kinds = QgsProcessingParameterField.DataType
        kind = kinds.Numeric if numeric else kinds.Any
        definition = QgsProcessingParameterField(name, tr(title), None, parent, kind)
        self.parameter(definition, help, advanced, optional)

    def number(
        self,
        name: str,
        title: str,
        help: str,
        default: float | None,
        minimum: float | None = None,
        maximum: float | None = None,
        whole: bool = False,
        advanced: bool = False,
        optional: bool = False,
    ) -> None:
        """Always optional if there is no default."""
        kinds = QgsProcessingParameterNumber.Type
        kind = kinds.Integer if whole else kinds.Double
        definition = QgsProcessingParameterNumber(name, tr(title), kind, default)
        if minimum is not None:
            definition.setMinimum(minimum)
        if maximum is not None:
            definition.setMaximum(maximum)
        self.parameter(definition, help, advanced, optional or default is None)

    def choice(
        self,
        name: str,
        title: str,
        help: str,
        options: Sequence[str],
        default: int = 0,
        **flags: bool,
    ) -> None:
        texts = [tr(option) for option in options]
        definition = QgsProcessingParameterEnum(name, tr(title), texts, defaultValue=default)
        self.parameter(definition, help, **flags)

    def switch(
        self, name: str, title: str, help: str, default: bool = False, **flags: bool
    ) -> None:
        self.parameter(QgsProcessingParameterBoolean(name, tr(title), default), help, **flags)

    def text(self, name: str, title: str, help: str, advanced: bool = False) -> None:
        self.parameter(QgsProcessingParameterString(name, tr(title)), help, advanced, True)

    def sink(self, name: str, title: str, help: str, kind: Any, by_default: bool = False) -> None:
        definition = QgsProcessingParameterFeatureSink(
            name, tr(title), kind, None, True, by_default
        )
        self.parameter(definition, help)

    def file_output(
        self, name: str, title: str, help: str, file_filter: str, by_default: bool = False
    ) -> None:
        definition = QgsProcessingParameterFileDestination(
            name, tr(title), tr(file_filter), None, True, by_default
        )
        self.parameter(definition, help)

    def number_output(self, name: str, title: str) -> None:
        if not self._algorithm.addOutput(QgsProcessingOutputNumber(name, tr(title))):
            raise ValueError(f"The output {name} is declared twice.")

    def network_counts(self) -> None:
        self.number_output("NODE_COUNT", "Number of nodes")
        self.number_output("EDGE_COUNT", "Number of edges")

    def seed(self, advanced: bool = False) -> None:
        self.number(
            "SEED",
            "Random seed",
            "The same seed gives the same result. Without one, a seed is drawn and logged.",
            None,
            minimum=0,
            whole=True,
            advanced=advanced,
        )

    def scheduler(self) -> None:
        self.text(
            "SCHEDULER",
            "Dask scheduler address",
            "Runs the search on a Dask cluster that you trust, such as tcp://server:8786. Its "
            "workers need the same version of the netpatterns package. Empty: on this computer.",
            advanced=True,
        )

    def network(self, shapes_only: bool = False) -> None:
        """INPUT, the rules that make a network of it, and NODE_COUNT and EDGE_COUNT.

        With ``shapes_only`` the result hardly depends on where the nodes are, so NODES is advanced.
        """
        self.source("INPUT", "Line layer", "Streets, paths, rivers or any other lines.", LINES)
        self.network_rules(shapes_only)
        self.network_fields()
        self.network_counts()

    def network_rules(self, shapes_only: bool = False) -> None:
        self.choice(
            "MODE",
            "Mode (for OpenStreetMap data)",
            "Keeps only the lines that this way of travelling can use, and takes their directions, "
            "speeds and levels from OpenStreetMap's tags. 'Streets' is for the study of form: "
            "public streets without motorways, slip roads, service ways and paths.",
            ["All lines, as drawn", "Walking", "Cycling", "Driving", "Streets"],
            optional=True,
        )
        self.choice(
            "NODES",
            "Nodes",
            "Where the network has its nodes. With junctions and dead ends only, the result does "
            "not depend on how the lines were cut into features.",
            ["Line ends and junctions", "Junctions and dead ends only", "Every vertex"],
            advanced=shapes_only,
        )
        self.choice(
            "CONNECT",
            "Lines meet",
            "Where two lines are joined. Only x and y count, not heights.",
            ["At any shared vertex", "Only at their ends", "Also where they cross or touch"],
            advanced=True,
        )
        self.number(
            "TOLERANCE",
            "Tolerance for loose ends (metres)",
            "A loose end joins the nearest vertex or line within this distance.",
            0,
            minimum=0,
            advanced=True,
        )
        self.number(
            "MIN_COMPONENT",
            "Minimum component length (metres)",
            "A group of lines that meets no others takes no part if it is shorter than this. The "
            "longest always stays. Not set: 1,000 with a mode, and otherwise 0.",
            None,
            minimum=0,
            advanced=True,
        )

    def network_fields(self) -> None:
        self.field(
            "LEVEL_FIELD",
            "Level field",
            "Lines on different levels, such as bridges and tunnels, meet only where one of them "
            "ends. An empty value is level 0.",
            advanced=True,
        )
        self.field(
            "TO_LEVEL_FIELD",
            "End level field",
            "For layers with a level at each end of a line. The level field then gives the level "
            "of its start, and ends meet only on equal levels.",
            advanced=True,
        )
        self.choice(
            "LEVEL_RULE",
            "Where lines on two levels are both cut",
            "Many layers cut a bridge, and the street below it, at the point where they cross.",
            ["They meet", "They do not meet if both run on"],
            optional=True,
            advanced=True,
        )
        for name, end in (("FROM_FIELD", "Start node id field"), ("TO_FIELD", "End node id field")):
            self.field(
                name,
                end,
                "With both id fields, lines meet where their ids are equal, whatever their "
                "coordinates.",
                advanced=True,
            )
        self.field(
            "DIRECTION_FIELD",
            "Direction field",
            "The field that says which way a line can be travelled. Case and spaces do not matter.",
            advanced=True,
        )
        for name, title, help in (
            (
                "VALUE_FORWARD",
                "Value for forward direction",
                "Marks lines open only as drawn. Put commas between several values.",
            ),
            (
                "VALUE_BACKWARD",
                "Value for backward direction",
                "Marks lines open only in reverse. Put commas between several values.",
            ),
            (
                "VALUE_BOTH",
                "Value for both directions",
                "Marks lines open both ways. Put commas between several values.",
            ),
            (
                "VALUE_CLOSED",
                "Value for closed lines",
                "Marks lines that cannot be travelled. Put commas between several values.",
            ),
        ):
            self.text(name, title, help, advanced=True)
        self.choice(
            "DEFAULT_DIRECTION",
            "Default direction",
            "The direction of lines that have none of these values, or of all lines if there "
            "is no direction field.",
            ["Forward direction", "Backward direction", "Both directions"],
            default=2,
            advanced=True,
        )
