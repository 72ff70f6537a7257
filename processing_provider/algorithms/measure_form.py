from __future__ import annotations

from typing import TYPE_CHECKING

from ...core.form.limits import DEFAULT_STEPS, FEWEST_STEPS, MOST_STEPS
from ..algorithm import Algorithm
from ..motifs.parameters import HTML_FILES
from ..parameters import POLYGONS, TABLE, Parameters

if TYPE_CHECKING:
    from ..job import Job

#: Of the whole layer, with or without zones.
NUMBERS = {
    "JUNCTION_DENSITY": "Junctions in a square kilometre",
    "LENGTH_DENSITY": "Kilometres in a square kilometre",
    "DEAD_END_SHARE": "Share of dead ends",
    "FOUR_WAY_SHARE": "Share of four-way junctions",
    "CIRCUITY": "Circuity",
    "MESHEDNESS": "Meshedness",
    "ENTROPY": "Entropy of the bearings",
    "ORIENTATION_ORDER": "Orientation order",
    "DIMENSION": "Dimension",
}


class MeasureForm(Algorithm):
    ID = "measureform"
    GROUP = "motifs"
    TITLE = "Measure form"
    SUMMARY = "Measures how dense, connected, straight and orderly a network is, zone by zone."
    TAGS = (
        "form,morphology,density,intersections,dead ends,circuity,meshedness,entropy,orientation,"
        "bearings,polar plot,rose,dimension,zones,statistics"
    )
    HELP = """Gives the usual measures of a street network, for the whole layer and for each zone:
        the density of junctions and of length, the shares of dead ends and four-way junctions,
        how much the edges wind (circuity), and how many rings they close (meshedness).

        The report has a polar plot of the edges' bearings. The orientation order sums it up: 1 for
        a single grid, 0 where streets run equally in all directions (Boeing, 2019).

        The dimension says how fast the number of nodes within reach grows with the number of
        edges travelled: near 1 for a chain, near 2 for a grid (Mocnik's volume law).

        For streets, keep only junctions and dead ends as nodes. On OpenStreetMap data choose the
        mode 'Streets' too, or pavements and car parks count as streets."""

    def declare(self, add: Parameters) -> None:
        add.network()
        add.source(
            "ZONES",
            "Zones",
            "Polygons that are each measured, and may overlap. Without them, the layer is "
            "measured within its convex hull.",
            POLYGONS,
            optional=True,
        )
        add.field("NAME_FIELD", "Zone name field", "Names the zones in the report.", parent="ZONES")
        add.number(
            "MAX_STEPS",
            "Largest radius for the dimension (edges)",
            "The dimension is fitted from a quarter of this radius up to it. A small network "
            "gets a smaller radius.",
            DEFAULT_STEPS,
            FEWEST_STEPS,
            MOST_STEPS,
            whole=True,
            advanced=True,
        )
        add.sink(
            "OUTPUT",
            "Form",
            "The zones, or the layer's convex hull, with area_km2, length_km, junctions, junc_dens "
            "and len_dens (in a square kilometre), the shares dead_ends and four_way, circuity, "
            "meshedness, entropy, ori_order, and dimension with its radii dim_from and dim_to and "
            "its fit dim_r2.",
            POLYGONS,
            by_default=True,
        )
        add.sink(
            "OUTPUT_BEARINGS",
            "Bearings",
            "A row for every ten degrees in each zone: zone_fid (NULL for the whole layer), "
            "bearing, and the count and share of the edges, each taken in both directions.",
            TABLE,
        )
        add.sink(
            "OUTPUT_VOLUMES",
            "Volumes",
            "A row for each radius in each zone: zone_fid (NULL for the whole layer), steps, and "
            "volume, the mean number of nodes within so many edges.",
            TABLE,
        )
        add.file_output(
            "OUTPUT_HTML",
            "Report",
            "One page with the measures, polar plots of the bearings, and the volumes.",
            HTML_FILES,
            by_default=True,
        )
        for name, title in NUMBERS.items():
            add.number_output(name, title)

    def execute(self, job: Job) -> None:
        from ...core.form.measuring import measure_form
        from ..layers.networks import read_network
        from ..motifs.reading import read_polygons

        layer, field = read_network(job), job.text("NAME_FIELD")
        found = measure_form(
            layer.lines,
            read_polygons(layer, "ZONES", field),
            name_field=field,
            max_steps=job.integer("MAX_STEPS"),
            runner=job.stage(0.9, "Measuring"),
        )
        job.results.update({name: getattr(found, name.lower()) for name in NUMBERS})
        layer.write_table("OUTPUT", lambda: found.zones)
        layer.write_table("OUTPUT_BEARINGS", lambda: found.bearings)
        layer.write_table("OUTPUT_VOLUMES", lambda: found.volumes)
        if job.wants("OUTPUT_HTML"):
            html = found.report_html(layer.features.source.sourceName())
            with job.writing("OUTPUT_HTML") as path:
                path.write_text(html, encoding="utf-8")
