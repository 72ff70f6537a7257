"""The model that maps grid-likeness on hexagons."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterNumber

from netpatterns.processing_provider.layers.generated import LOCAL_PLANE

from .draft import Draft, expression, given, kept, output_of

MAX_HEXAGONS = 1_000_000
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


def grid_likeness() -> Draft:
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
