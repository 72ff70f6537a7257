"""Writes processing_provider/models/*.model3. Run: scripts/python scripts/make_models.py"""

from __future__ import annotations

import tempfile
from pathlib import Path
from xml.etree import ElementTree

from qgis.analysis import QgsNativeAlgorithms
from qgis.core import (
    QgsApplication,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildDependency,
    QgsProcessingModelOutput,
    QgsProcessingModelParameter,
    QgsProcessingParameterNumber,
)
from qgis.core import QgsProcessingModelChildParameterSource as Source
from qgis.PyQt.QtCore import QPointF

from netpatterns.processing_provider.layers.generated import LOCAL_PLANE
from netpatterns.processing_provider.models import FOLDER
from netpatterns.processing_provider.provider import Provider

given, output_of, expression = (
    Source.fromModelParameter,
    Source.fromChildOutput,
    Source.fromExpression,
)
#: The distances between the boxes in the model designer.
COLUMN, ROW = 260, 130
MAX_HEXAGONS = 1_000_000


class Draft:
    """A model under construction. A place is a column and a row in the model designer."""

    def __init__(self, title, summary, tags, *paragraphs):
        self.model = QgsProcessingModelAlgorithm(title, "Network Patterns examples")
        about = "\n\n".join(paragraphs)
        self.model.setHelpContent({"SHORT_DESCRIPTION": summary, "ALG_DESC": about, "TAGS": tags})
        self._inputs = []

    def ask(self, definition):
        box = QgsProcessingModelParameter(definition.name())
        box.setPosition(_point(len(self._inputs), 0))
        self.model.addModelParameter(definition, box)
        self._inputs.append(definition.name())
        self.model.setParameterOrder(self._inputs)

    def ask_as(self, algorithm, *names, **defaults):
        """Inputs with the titles, help, limits and defaults that they have in an algorithm."""
        found = QgsApplication.processingRegistry().algorithmById(algorithm)
        for name in names:
            definition = found.parameterDefinition(name).clone()
            definition.setDefaultValue(defaults.get(name, definition.defaultValue()))
            self.ask(definition)

    def step(self, name, algorithm, place, outputs=(), after=(), **values):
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

    def text(self):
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


def _point(column, row):
    return QPointF(140 + COLUMN * column, 60 + ROW * row)


def kept(child_output, name, title, mandatory=False):
    """An output of a step that the model hands on. ``name`` also names its layer."""
    output = QgsProcessingModelOutput(name, title)
    output.setChildOutputName(child_output)
    output.setMandatory(mandatory)
    return output


def gaps_and_links():
    draft = Draft(
        "Streets to gaps and best links",
        "Maps the gaps in a network, and the new links that would shorten trips most.",
        "example,model,gaps,blocks,missing links,shortcuts,planning",
        "Runs 'Find gaps' and 'Find best new connections' on the same lines. Dark gaps are wide, "
        "and so hard to get round; the numbered links are the straight shortcuts that save most.",
        "The links know nothing of water, railways or buildings. To keep clear of those, use the "
        "model 'OpenStreetMap file to gaps and best links'.",
    )
    draft.ask_as("netpatterns:bestconnections", "INPUT", "MAX_LENGTH", "RADIUS", "COUNT")
    draft.step(
        "gaps",
        "netpatterns:findgaps",
        (0, 1.3),
        [kept("OUTPUT_GAPS", "Gaps", "Gaps")],
        INPUT=given("INPUT"),
    )
    draft.step(
        "links",
        "netpatterns:bestconnections",
        (2, 1.3),
        [kept("OUTPUT", "Links", "Best new links")],
        after=["gaps"],
        **{name: given(name) for name in ("INPUT", "MAX_LENGTH", "RADIUS", "COUNT")},
    )
    return draft


#: Where most streets have their buildings mapped, those say where people are.
BUILDINGS_MAPPED = "@Extract_BUILDING_COUNT > @Extract_HIGHWAY_COUNT"
#: For what is left out, which a model that is run from a script gets as NULL.
OSM_DEFAULTS = {"MAX_LENGTH": 200, "RADIUS": 1200, "COUNT": 10, "MAX_SLOPE": 8}


def osm_to_links():
    draft = Draft(
        "OpenStreetMap file to gaps and best links",
        "Finds the new paths and bridges that a town needs most, straight from an extract.",
        "example,model,openstreetmap,osm,gaps,missing links,walking,cycling,footbridge,report",
        "Imports the file, keeps the lines of one way of travelling, and runs 'Find gaps' and "
        "'Find best new connections'. Links keep clear of buildings, and say which water, railway "
        "or motorway they cross. Places weigh by their buildings or, where few are mapped, by the "
        "length of their streets.",
        "The lengths suit walking; for cycling, try trips of 3,000 m. In hills give an elevation "
        "raster. Without one, links keep away from hairpin bends, but some will still be steep.",
    )
    draft.ask_as("netpatterns:importosm", "INPUT")
    draft.ask_as("netpatterns:bestconnections", "MODE", MODE=1)
    draft.ask_as("netpatterns:bestconnections", *OSM_DEFAULTS, **OSM_DEFAULTS)
    draft.ask_as("netpatterns:bestconnections", "ELEVATION")
    draft.ask_as("netpatterns:importosm", "EXTENT")
    draft.step(
        "extract",
        "netpatterns:importosm",
        (0, 1.3),
        INPUT=given("INPUT"),
        EXTENT=given("EXTENT"),
    )
    streets, buildings = output_of("extract", "OUTPUT"), output_of("extract", "OUTPUT_BUILDINGS")
    network = {"INPUT": streets, "MODE": expression("coalesce(@MODE, 1)")}
    gaps = [kept("OUTPUT_GAPS", "Gaps", "Gaps")]
    draft.step("gaps", "netpatterns:findgaps", (0, 2.5), gaps, **network)
    draft.step(
        "links",
        "netpatterns:bestconnections",
        (2, 2.5),
        [
            kept("OUTPUT_BEFORE", "Before", "Old ways round"),
            kept("OUTPUT", "Links", "Best new links"),
            kept("OUTPUT_HTML", "Report", "Report"),
        ],
        after=["gaps"],
        BARRIERS=buildings,
        CLEARANCE=1.5,
        OBSTACLES=output_of("extract", "OUTPUT_OBSTACLES"),
        DEMAND=expression(f"if({BUILDINGS_MAPPED}, @Extract_OUTPUT_BUILDINGS, NULL)"),
        WEIGHTS=expression(f"if({BUILDINGS_MAPPED}, 2, 1)"),
        SPACING=50,
        ASSUME_MENDED=True,
        AVOID_HAIRPINS=True,
        ELEVATION=given("ELEVATION"),
        **network,
        **{name: expression(f"coalesce(@{name}, {value})") for name, value in OSM_DEFAULTS.items()},
    )
    return draft


#: The layer's UTM zone. A layer that lies nowhere on Earth has come through unchanged, and stays
#: so. QGIS 3.22 cannot tell an expression the CRS of a step's output.
METRIC_CRS = f"""
if(
  max(-@Degrees_OUTPUT_miny, @Degrees_OUTPUT_maxy) > 90,
  'WKT:{LOCAL_PLANE}',
  concat(
    'EPSG:',
    if(@Degrees_OUTPUT_miny < 0, 32701, 32601) + floor((@Degrees_OUTPUT_minx + 540) / 6) % 60
  )
)
""".strip()
DEFAULT_WIDTH = 500
#: A model that is run from a script gets NULL for an input that was left out, not its default.
WIDTH = f"to_real(coalesce(@WIDTH, {DEFAULT_WIDTH}))"
#: With a margin, since a grid leaves notches along its sides.
GRID_EXTENT = f"""
with_variable('margin', {WIDTH}, concat(
  @Metres_OUTPUT_minx - @margin, ',', @Metres_OUTPUT_maxx + @margin, ',',
  @Metres_OUTPUT_miny - @margin, ',', @Metres_OUTPUT_maxy + @margin
))
""".strip()
TOO_MANY = f"""
(@Metres_OUTPUT_maxx - @Metres_OUTPUT_minx) * (@Metres_OUTPUT_maxy - @Metres_OUTPUT_miny)
  > {MAX_HEXAGONS} * sqrt(3) / 2 * {WIDTH} ^ 2
""".strip()


def grid_likeness():
    draft = Draft(
        "Streets to a hexagon map of grid-likeness",
        "Maps where a city is a planned grid and where it grew.",
        "example,model,hexagons,grid,organic,planned,morphology,motifs,corners",
        "Lays hexagons over the streets and runs 'Count motifs' on their junctions, with the axes "
        "of each hexagon turned to its own streets. Grid-likeness is the share of corners among a "
        "hexagon's motifs, in the field 'corner': over 60% in a grid, and about a third in a "
        "town that grew.",
        "The layer may have any CRS, degrees too: the hexagons are made in its UTM zone.",
    )
    draft.ask_as("netpatterns:countmotifs", "INPUT")
    kind = QgsProcessingParameterNumber.Type.Double
    width = QgsProcessingParameterNumber("WIDTH", "Hexagon width (metres)", kind, DEFAULT_WIDTH)
    width.setMinimum(1)
    width.setHelp("From side to side. A hexagon should span several blocks.")
    draft.ask(width)
    junctions = {"INPUT": given("INPUT"), "NODES": 1}
    draft.step("junctions", "netpatterns:buildnetwork", (0, 1), **junctions)
    nodes, metres = output_of("junctions", "OUTPUT_NODES"), output_of("metres", "OUTPUT")
    draft.step("degrees", "native:reprojectlayer", (1, 2), INPUT=nodes, TARGET_CRS="EPSG:4326")
    draft.step(
        "metres",
        "native:reprojectlayer",
        (1, 3),
        after=["degrees"],
        INPUT=nodes,
        TARGET_CRS=expression(METRIC_CRS),
    )
    draft.step(
        "limit",
        "native:raiseexception",
        (2.2, 3),
        after=["metres"],
        CONDITION=TOO_MANY,
        MESSAGE=f"The layer would need over {MAX_HEXAGONS:,} hexagons; make them wider.",
    )
    draft.step(
        "grid",
        "native:creategrid",
        (2.2, 4),
        after=["limit"],
        TYPE=4,
        CRS=metres,
        EXTENT=expression(GRID_EXTENT),
        HSPACING=expression(WIDTH),
        VSPACING=expression(WIDTH),
    )
    draft.step("index", "native:createspatialindex", (1, 4), INPUT=metres)
    draft.step(
        "occupied",
        "native:extractbylocation",
        (1.6, 5),
        INPUT=output_of("grid", "OUTPUT"),
        INTERSECT=output_of("index", "OUTPUT"),
        PREDICATE=[0],
    )
    hexagons = output_of("occupied", "OUTPUT")
    draft.step("ids", "native:retainfields", (1.6, 6), INPUT=hexagons, FIELDS=["id"])
    draft.step(
        "motifs",
        "netpatterns:countmotifs",
        (0, 7),
        [kept("OUTPUT_ZONES", "Hexagons", "Hexagons with grid-likeness", mandatory=True)],
        ZONES=output_of("ids", "OUTPUT"),
        ALIGN=True,
        **junctions,
    )
    return draft


def mocnik_fingerprint():
    draft = Draft(
        "Points to a Mocnik network to its fingerprint",
        "Links points by nearness, and counts the motifs of that network.",
        "example,model,mocnik,stops,stations,fingerprint,motifs,census",
        "Runs 'Mocnik network from points', and 'Count motifs' on its lines. The fingerprint is "
        "the share of each motif class; the Network Motifs panel draws it.",
        "Save the census file, and give it to 'Compare fingerprints' beside the real network of "
        "these points, to see how much of that nearness alone explains.",
    )
    draft.ask_as("netpatterns:mocnikfrompoints", "INPUT", "RHO")
    draft.ask_as("netpatterns:countmotifs", "SIZE", "CELLS")
    draft.step(
        "mocnik",
        "netpatterns:mocnikfrompoints",
        (0.5, 1),
        INPUT=given("INPUT"),
        RHO=given("RHO"),
        UNDIRECTED=True,
    )
    draft.step(
        "motifs",
        "netpatterns:countmotifs",
        (1, 2),
        [
            kept("OUTPUT", "Network", "Mocnik network with motifs"),
            kept("OUTPUT_CLASSES", "Fingerprint", "Fingerprint"),
            kept("OUTPUT_TYPES", "Types", "Motif types"),
            kept("OUTPUT_JSON", "Census", "Census file"),
        ],
        INPUT=output_of("mocnik", "OUTPUT"),
        SIZE=given("SIZE"),
        CELLS=given("CELLS"),
    )
    return draft


def street_motifs():
    draft = Draft(
        "Simplified streets to motifs on the original lines",
        "Counts motifs on one centre line a street, and carries them back onto the input.",
        "example,model,simplify,centre lines,motifs,join,sources",
        "Runs 'Simplify network', and 'Count motifs' on its lines, so that dual carriageways and "
        "roundabouts do not count as blocks.",
        "The table of sources says which line stands for most of each feature, and two joins give "
        "the feature that line's motif. Any other result can be carried back in the same way.",
    )
    asked = ("INPUT", "MODE", "MAX_WIDTH")
    draft.ask_as("netpatterns:simplifynetwork", *asked)
    draft.step(
        "simplify", "netpatterns:simplifynetwork", (1, 1), **{name: given(name) for name in asked}
    )
    # A line's id is its line_id, which has another name if the input has such a field.
    draft.step(
        "lines",
        "native:refactorfields",
        (2, 2),
        INPUT=output_of("simplify", "OUTPUT"),
        FIELDS_MAPPING=[{"name": "line_id", "type": 2, "expression": "$id"}],
    )
    draft.step(
        "motifs",
        "netpatterns:countmotifs",
        (2, 3),
        INPUT=output_of("lines", "OUTPUT"),
        NODES=1,
        ALIGN_RADIUS=500,
    )
    draft.step(
        "main",
        "native:extractbyexpression",
        (1, 2),
        INPUT=output_of("simplify", "OUTPUT_SOURCES"),
        EXPRESSION='"main_line" = 1',
    )
    motif = ["motif_cls", "motif_name", "motif_frac", "motif_rgb"]
    draft.step(
        "table",
        "native:joinattributestable",
        (1, 4),
        INPUT=output_of("main", "OUTPUT"),
        FIELD="line_id",
        INPUT_2=output_of("motifs", "OUTPUT"),
        FIELD_2="line_id",
        FIELDS_TO_COPY=motif,
    )
    # As text, since the calculator's whole numbers are too short for some ids.
    for name, place, layer, formula in (
        ("ids", (0, 2), given("INPUT"), "$id"),
        ("keyed", (1, 5), output_of("table", "OUTPUT"), '"src_fid"'),
    ):
        field = {"FIELD_NAME": "input_fid", "FIELD_TYPE": 2, "FIELD_LENGTH": 20}
        draft.step(name, "native:fieldcalculator", place, INPUT=layer, FORMULA=formula, **field)
    draft.step(
        "back",
        "native:joinattributestable",
        (0, 6),
        [kept("OUTPUT", "Features", "Input lines with motifs", mandatory=True)],
        INPUT=output_of("ids", "OUTPUT"),
        FIELD="input_fid",
        INPUT_2=output_of("keyed", "OUTPUT"),
        FIELD_2="input_fid",
        FIELDS_TO_COPY=motif,
    )
    return draft


MODELS = {
    "gapsandlinks": gaps_and_links,
    "gridlikeness": grid_likeness,
    "mocnikfingerprint": mocnik_fingerprint,
    "osmtolinks": osm_to_links,
    "streetmotifs": street_motifs,
}

if __name__ == "__main__":
    application = QgsApplication([], False)
    providers = [QgsNativeAlgorithms(), Provider()]
    for provider in providers:
        application.processingRegistry().addProvider(provider)
    for name, make in MODELS.items():
        (FOLDER / f"{name}.model3").write_text(make().text(), encoding="utf-8")
