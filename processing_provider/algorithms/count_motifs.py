from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from ...core.errors import InputError
from ..algorithm import Algorithm
from ..motifs.parameters import HTML_FILES, declare_limits, declare_motifs, declare_sampling
from ..parameters import LINES, POINTS, POLYGONS, TABLE, Parameters
from ..text import tr

if TYPE_CHECKING:
    from ...core.motifs.mapping import Motifs
    from ..job import Job

#: The table of the core's result that each layer gets.
TABLES = {
    "OUTPUT": "features",
    "OUTPUT_EDGES": "edges",
    "OUTPUT_NODES": "nodes",
    "OUTPUT_TYPES": "types",
    "OUTPUT_CLASSES": "classes",
    "OUTPUT_EXAMPLES": "examples",
    "OUTPUT_ZONES": "zones",
    "OUTPUT_ZONE_CLASSES": "zone_classes",
}


class CountMotifs(Algorithm):
    ID = "countmotifs"
    GROUP = "motifs"
    TITLE = "Count motifs"
    SUMMARY = "Finds the small spatial patterns that a network is made of, and maps them."
    TAGS = "motifs,census,subgraphs,patterns,fingerprint,grid,organic,streets,morphology,zones,esu"
    HELP = """Looks at every connected group of a few nodes, cuts its bounding box into cells, and
        counts the groups by which cells their nodes lie in and how they are joined. That is a
        type; a type and its quarter turns are a class. With three nodes and 2 x 2 cells, planned
        grids are rich in the class 'corner', and towns that grew in the class 'through'.

        The layer comes back with each feature's commonest class. For streets, keep only junctions
        and dead ends, align within 500 m and set the flatness to 0.1. The result then depends on
        neither the CRS nor the way a grid points, and the gallery places the network among real
        cities. Give zones, such as a hexagon grid, to map where a city was planned and where it
        grew.

        With a direction field the motifs are directed. A census that would take too long is
        refused at once, with a sampling rate that fits. The method is from Ferreira, Subgraph
        Patterns in Spatial Networks (2022)."""

    def declare(self, add: Parameters) -> None:
        add.network()
        declare_motifs(add)
        add.source(
            "ZONES",
            "Zones",
            "Polygons that each get their own fingerprint. An occurrence belongs to the first zone "
            "that holds the centre of its bounding box.",
            POLYGONS,
            optional=True,
        )
        add.source(
            "PARTITION",
            "Partition",
            "Polygons, such as countries or districts, that colour the nodes in place of the cells "
            "of the box. They are numbered from 1 in their order; a node outside all gets 0.",
            POLYGONS,
            optional=True,
            advanced=True,
        )
        add.field(
            "PARTITION_FIELD",
            "Partition name field",
            "Names the parts, which are then numbered in the order of the names. Polygons of the "
            "same name are one part.",
            parent="PARTITION",
            advanced=True,
        )
        declare_sampling(add)
        declare_limits(add)
        _declare_outputs(add)

    def execute(self, job: Job) -> None:
        from ...core.motifs.mapping import MAPPED, find_motifs
        from ..layers.networks import read_network
        from ..motifs.reading import read_box, read_effort, read_polygons

        _check_zones(job)
        box, effort, field = read_box(job), read_effort(job), job.text("PARTITION_FIELD")
        wanted = {table for output, table in TABLES.items() if job.wants(output)}
        if job.wants("OUTPUT_JSON"):
            wanted.add("examples")
        layer = read_network(job)
        found = find_motifs(
            layer.lines,
            **box,
            **effort,
            zones=read_polygons(layer, "ZONES"),
            partition=read_polygons(layer, "PARTITION", field),
            partition_field=field,
            tables=wanted.intersection(MAPPED),
            runner=job.stage(0.55 if box["size"] < 6 else 0.85, "Counting motifs"),
        )
        job.results.update(
            OCCURRENCE_COUNT=found.occurrence_count,
            TYPE_COUNT=found.type_count,
            CLASS_COUNT=found.class_count,
            BEARING=found.bearing,
            GRIDNESS=found.gridness,
        )
        for output, table in TABLES.items():
            layer.write_table(output, partial(getattr, found, table))
        _write_files(job, found, layer.features.source.sourceName())


def _check_zones(job: Job) -> None:
    wanted = [output for output in ("OUTPUT_ZONES", "OUTPUT_ZONE_CLASSES") if job.wants(output)]
    if wanted and not job.given("ZONES"):
        raise InputError(tr("{} needs zones; choose a layer for ZONES.").format(wanted[0]))
    if job.given("ZONES") and not wanted:
        job.runner.warn(tr("To get the zones back, ask for the output OUTPUT_ZONES."))


def _write_files(job: Job, found: Motifs, name: str) -> None:
    from ...core.motifs.census_file import write_census
    from ...core.motifs.gallery import gallery_html

    census = replace(found.census, name=name)
    if job.wants("OUTPUT_JSON"):
        check, positions = job.output_stage().check, found.positions
        with job.writing("OUTPUT_JSON") as path:
            write_census(census, path, positions, check)
    if job.wants("OUTPUT_HTML"):
        html = gallery_html(census, job.output_stage().check)
        with job.writing("OUTPUT_HTML") as path:
            path.write_text(html, encoding="utf-8")


def _declare_outputs(add: Parameters) -> None:
    add.sink(
        "OUTPUT",
        "Lines with motifs",
        "The input with motif_cls (the commonest class among the occurrences that use the "
        "feature's edges), motif_name, motif_frac (its share of them) and motif_rgb (its colour).",
        LINES,
        by_default=True,
    )
    add.sink(
        "OUTPUT_EDGES",
        "Edges with motifs",
        "A line for each edge, with its source's attributes and motif_cls, motif_name, motif_frac "
        "and motif_rgb.",
        LINES,
    )
    add.sink(
        "OUTPUT_NODES",
        "Nodes with motifs",
        "A point for each node, with motif_cls, motif_name, motif_frac, motif_rgb and cell, the "
        "colour that the node has most often.",
        POINTS,
    )
    add.sink(
        "OUTPUT_TYPES",
        "Motif types",
        "A row for each type: label, motif_cls, name, count, share, their standard errors "
        "count_err and share_err, motif_rgb, and the settings of the run: cells (0 for a "
        "partition), dimension, directed, mirror, bearing, rate, align, angle, align_rad, flat, "
        "parts, nodes, mode, connect, tolerance, min_comp and level_rule.",
        TABLE,
        by_default=True,
    )
    add.sink(
        "OUTPUT_CLASSES",
        "Motif classes",
        "A row for each class: motif_cls, name, count, share, and the other fields of the types.",
        TABLE,
        by_default=True,
    )
    add.sink(
        "OUTPUT_EXAMPLES",
        "Example occurrences",
        "Up to five real occurrences of each type, and 50,000 in all, along their edges: label, "
        "motif_cls, name and motif_rgb.",
        LINES,
    )
    add.sink(
        "OUTPUT_ZONES",
        "Zones with motifs",
        "The zones with motif_n (their occurrences), motif_cls, motif_name, motif_frac, motif_rgb, "
        "bearing, shares (the 100 commonest classes, as JSON) and, for three nodes, the shares "
        "corner, through, diagonal, hairpin, triangle and straight, and gridness.",
        POLYGONS,
    )
    add.sink(
        "OUTPUT_ZONE_CLASSES",
        "Classes by zone",
        "A row for each class in each zone: zone_fid, motif_cls, name, count and share.",
        TABLE,
    )
    add.file_output(
        "OUTPUT_JSON",
        "Census file",
        "The counts and their settings, which 'Compare fingerprints' reads.",
        "JSON files (*.json)",
    )
    add.file_output(
        "OUTPUT_HTML",
        "Gallery",
        "One page, which needs no network, with a drawing of each class and type.",
        HTML_FILES,
    )
    add.number_output("OCCURRENCE_COUNT", "Number of occurrences")
    add.number_output("TYPE_COUNT", "Number of types")
    add.number_output("CLASS_COUNT", "Number of classes")
    add.number_output("BEARING", "Bearing of the axes, in degrees clockwise from north")
    add.number_output("GRIDNESS", "Gridness: the share of corners and straights")
