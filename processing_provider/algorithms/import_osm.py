"""Import OpenStreetMap file."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingParameterExtent,
    QgsProcessingParameterFile,
)

from ...core.errors import InputError
from ..algorithm import Algorithm
from ..parameters import LINES, POLYGONS, Parameters
from ..text import tr

if TYPE_CHECKING:
    from ..job import Job

FILES = "OpenStreetMap files (*.pbf *.osm *.xml *.gz *.bz2 *.xz *.zip);;All files (*)"


class ImportOsm(Algorithm):
    ID = "importosm"
    GROUP = "networktools"
    TITLE = "Import OpenStreetMap file"
    SUMMARY = "Reads the streets and paths, buildings and obstacles of an OpenStreetMap extract."
    HELP = """
        Reads an .osm.pbf or .osm file, packed or not, from a download site, an editor or
        Overpass. The streets and paths come with the tags that the other algorithms need to keep
        the lines for walking, cycling or driving.

        The buildings and the obstacles (water, railways and motorways) are for 'Best connections':
        a new link avoids the former, and costs more where it crosses the latter.

        The data are © OpenStreetMap contributors, under the Open Database Licence.
    """
    TAGS = "openstreetmap, osm, pbf, overpass, geofabrik, extract, import, streets, buildings"

    def declare(self, add: Parameters) -> None:
        add.parameter(
            QgsProcessingParameterFile("INPUT", tr("OpenStreetMap file"), fileFilter=tr(FILES)),
            "An .osm.pbf or .osm file. It may be packed as .gz, .bz2, .xz or .zip.",
        )
        add.parameter(
            QgsProcessingParameterExtent("EXTENT", tr("Extent")),
            "Keeps only what reaches into this rectangle, without cutting it. An extent that names "
            "no CRS is in degrees.",
            optional=True,
        )
        add.sink(
            "OUTPUT",
            "Streets and paths",
            "Every highway and ferry, with osm_id and the tags that matter. Tags with long names "
            "are in other_tags.",
            LINES,
            by_default=True,
        )
        add.sink(
            "OUTPUT_BUILDINGS",
            "Buildings",
            "A valid polygon for each building, with osm_id, building and name.",
            POLYGONS,
        )
        add.sink(
            "OUTPUT_OBSTACLES",
            "Obstacles",
            "Water, railways and motorways outside tunnels, as lines, with osm_id, kind (water, "
            "railway or motorway), name and bridge.",
            LINES,
        )
        add.number_output("HIGHWAY_COUNT", "Number of streets and paths")
        add.number_output("BUILDING_COUNT", "Number of buildings")
        add.number_output("OBSTACLE_COUNT", "Number of obstacle lines")

    def execute(self, job: Job) -> None:
        from ...core.network.osm.extract import read_extract
        from ..layers.writing import write_table

        degrees = QgsCoordinateReferenceSystem("EPSG:4326")
        path = Path(self.parameterAsFile(job.parameters, "INPUT", job.context))
        found = read_extract(path, _bounds(job, degrees), job.stage(0.6, "Reading the file"))
        job.results["HIGHWAY_COUNT"] = len(found.highways)
        job.results["BUILDING_COUNT"] = len(found.buildings)
        job.results["OBSTACLE_COUNT"] = len(found.obstacles)
        write_table(job, "OUTPUT", lambda: found.highways, degrees)
        write_table(job, "OUTPUT_BUILDINGS", lambda: found.buildings, degrees)
        write_table(job, "OUTPUT_OBSTACLES", lambda: found.obstacles, degrees)


def _bounds(job: Job, degrees: QgsCoordinateReferenceSystem) -> tuple[float, ...] | None:
    if not job.given("EXTENT"):
        return None
    box = job.algorithm.parameterAsExtent(job.parameters, "EXTENT", job.context, degrees)
    if box.isEmpty() or not box.isFinite() or max(abs(box.yMinimum()), abs(box.yMaximum())) > 90:
        raise InputError(
            tr("EXTENT is no area on Earth; write it as west,east,south,north [EPSG:4326].")
        )
    return box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()
