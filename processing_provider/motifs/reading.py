"""From the parameters and layers of a run to the arguments of the core's functions."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from qgis.core import QgsProcessingFeatureSource, QgsVectorLayer

from ...core.errors import InputError, LimitError
from ...core.layer import Layer
from ...core.motifs.census import Census
from ...core.motifs.census_file import read_census
from ...core.motifs.counting import asked_settings, count_motifs, with_rules
from ...core.motifs.settings import check_settings
from ..job import Job
from ..layers.features import Features
from ..layers.networks import NetworkLayer, network_settings, read_network
from ..text import tr


def read_box(job: Job) -> dict[str, Any]:
    """The keywords that say what a motif is. They are checked before any layer is read."""
    box: dict[str, Any] = {
        "size": job.integer("SIZE"),
        "cells": job.integer("CELLS"),
        **{name: job.switch(name.upper()) for name in ("mirror", "align", "use_z")},
        **{name: job.real(name.upper()) for name in ("angle", "align_radius", "flat")},
    }
    asked_settings(**box)
    return box


def read_effort(job: Job) -> dict[str, Any]:
    rate = job.real("SAMPLE_RATE")
    return {
        "sample_rate": rate,
        "seed": job.seed() if 0 < rate < 1 else None,
        "max_occurrences": job.real("MAX_OCCURRENCES"),
    }


def read_polygons(layer: NetworkLayer, name: str, *fields: str) -> Layer | None:
    """An optional input beside the network."""
    job = layer.job
    return layer.read(Features.of(job, name, "polygons"), *fields) if job.given(name) else None


def read_censuses(job: Job, until: float) -> list[Census]:
    """Those of the layers, then those of the files. Settings are checked before any counting.

    Each layer is counted as soon as it is read, so that only one network is in memory.
    """
    layers = job.layers("INPUT") if job.given("INPUT") else []
    paths = []
    if job.given("CENSUSES"):
        paths = job.algorithm.parameterAsFileList(job.parameters, "CENSUSES", job.context)
    if len(layers) + len(paths) < 2:
        raise InputError(tr("A comparison needs at least two networks; add layers or censuses."))
    saved = [job.runner.call(read_census, path) for path in paths]
    if not layers:
        return saved
    box, effort = read_box(job), read_effort(job)
    if saved:
        own = with_rules(asked_settings(**box), network_settings(job))
        # Whether a layer is directed shows only once it is read.
        own = replace(own, directed=saved[0].settings.directed)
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
            net = read_network(job, until=(place + 0.8) * step, features=features).lines
            runner = job.stage((place + 1) * step, "Counting motifs")
            censuses.append(replace(count_motifs(net, **box, **effort, runner=runner), name=name))
        except (InputError, LimitError) as error:
            if features.name in str(error):
                raise
            raise type(error)(f"{features.name}: {error}") from None
    return censuses + saved
