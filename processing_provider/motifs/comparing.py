"""Reading the networks of a comparison, and writing it."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import replace

import numpy as np
from qgis.core import QgsProcessingFeatureSource, QgsVectorLayer

from ...core.errors import InputError, LimitError
from ...core.field_names import MAX_NAME, free_name
from ...core.motifs.census import Census
from ...core.motifs.census_file import read_census
from ...core.motifs.compare import Comparison, check_settings
from ...core.motifs.legend import class_colour
from ...core.motifs.report import report_html
from ...core.motifs.survey import survey
from ..job import Job
from ..layers.features import Features
from ..layers.networks import read_network
from ..layers.writing import Columns, Rows, write_rows
from ..text import tr
from .reading import place_nodes, read_effort, read_settings


def gather_censuses(job: Job, until: float) -> list[Census]:
    """Those of the layers, then those of the files. Settings are checked before any counting."""
    layers = job.layers("INPUT") if job.given("INPUT") else []
    paths = []
    if job.given("CENSUSES"):
        paths = job.algorithm.parameterAsFileList(job.parameters, "CENSUSES", job.context)
    if len(layers) + len(paths) < 2:
        raise InputError(tr("A comparison needs at least two networks; add layers or censuses."))
    saved = [job.runner.call(read_census, path) for path in paths]
    if not layers:
        return saved
    settings, effort = read_settings(job), read_effort(job)
    if saved:
        # Whether a layer is directed shows only once it is read.
        own = replace(settings, directed=saved[0].settings.directed)
        names = [layers[0].name(), *(census.name for census in saved)]
        check_settings(names, [own, *(census.settings for census in saved)])
    censuses = []
    for place, layer in enumerate(layers):
        name = layer.name()
        if not isinstance(layer, QgsVectorLayer):
            raise InputError(tr("'{}' is no vector layer; choose layers of lines.").format(name))
        job.runner.info(tr("Network {} of {}: {}").format(place + 1, len(layers), name))
        source = QgsProcessingFeatureSource(layer, job.context)
        features = Features(source, f"'{name}'", "lines", check_validity=False)
        step = until / len(layers)
        try:
            read = read_network(job, until=(place + 0.8) * step, features=features)
            placed = place_nodes(read, settings)
            runner = job.stage((place + 1) * step, "Counting motifs")
            found = survey(read.lines.network, *placed[:2], effort, runner, None, name)
        except (InputError, LimitError) as error:
            if features.name in str(error):
                raise
            raise type(error)(f"{features.name}: {error}") from None
        censuses.append(found.census)
    return censuses + saved


def write_comparison(job: Job, comparison: Comparison) -> None:
    names, distances = np.array(comparison.names, object), comparison.distances
    shares = job.runner.call(_class_columns, comparison)
    fields = []
    for name, row in zip(comparison.names, comparison.shares):
        fields.append(free_name(_field_name(name), [*shares, "fid", "geom"]))
        shares[fields[-1]] = row
    write_rows(job, "OUTPUT", Rows(shares))

    pairs = np.array(np.triu_indices(len(names), 1))
    first, second = pairs[:, np.argsort(distances[tuple(pairs)], kind="stable")]
    columns = {
        "network_a": names[first],
        "network_b": names[second],
        "distance": distances[first, second],
    }
    write_rows(job, "OUTPUT_DISTANCES", Rows(columns))
    job.runner.info(
        tr("Most alike: {} and {}, at a distance of {:.3f}.").format(
            *(column[0] for column in columns.values())
        )
    )

    others = distances + np.diag(np.full(len(names), np.inf))
    columns = {
        "network": names,
        "field": np.array(fields, object),
        "count": np.array([census.total for census in comparison.censuses]),
        "bearing": np.array([census.bearing for census in comparison.censuses]),
        "group_id": np.array(comparison.groups, np.int32),
        "nearest": names[others.argmin(axis=1)],
        "distance": others.min(axis=1),
    }
    write_rows(job, "OUTPUT_GROUPS", Rows(columns))
    if job.wants("OUTPUT_HTML"):
        with job.writing("OUTPUT_HTML") as path:
            path.write_text(report_html(comparison), encoding="utf-8")


def _class_columns(comparison: Comparison) -> Columns:
    classes = comparison.classes
    return {
        "motif_cls": np.array(classes, object),
        "name": np.array(list(map(comparison.censuses[0].name_of, classes)), object),
        "motif_rgb": np.array(list(map(class_colour, classes)), object),
    }


def _field_name(name: str) -> str:
    """As much of a name as any format takes for a field."""
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    plain = re.sub(r"[^a-z0-9]+", "_", letters.lower()).strip("_")
    return (plain if plain[:1].isalpha() else f"net_{plain}")[:MAX_NAME].rstrip("_")
