"""Mocnik networks in QGIS: levels from the parameters, and the fields that they add."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ...core.arrays import COUNT, Array
from ...core.errors import InputError
from ...core.generators.mocnik_model import Hierarchy, Level, plan_levels
from ..layers.writing import Columns
from ..text import tr
from .nodes import Nodes
from .parameters import listed_numbers

if TYPE_CHECKING:
    from ..job import Job

MAX_RANKS = 100


def planned_levels(
    job: Job, counts: Sequence[float], dimensions: int, ranked: bool = False, dropped: int = 0
) -> list[Level]:
    """Levels of the given sizes. The user's lists may also cover ``dropped`` more at the top."""
    rhos, weights = (
        values[: len(counts)] if len(values) == len(counts) + dropped else values
        for values in (listed_numbers(job, "LEVEL_RHOS"), listed_numbers(job, "LEVEL_WEIGHTS"))
    )
    default = 1 if ranked or len(counts) > 1 else None
    return plan_levels(counts, rhos or job.real("RHO"), weights or default, dimensions)


def levels_of_ranks(job: Job, ranks: Array, dimensions: int) -> list[Level]:
    """A level for each rank: the nodes with that rank or a higher one."""
    _, sizes = np.unique(ranks, return_counts=True)
    if len(sizes) > MAX_RANKS:
        raise InputError(
            tr(
                "RANK_FIELD has {:,} different values, and each would be a level; sort them into "
                "at most {} classes first."
            ).format(len(sizes), MAX_RANKS)
        )
    counts = np.cumsum(sizes[::-1], dtype=COUNT)[::-1].tolist()
    alone = int(counts[-1] == 1)
    if alone:
        job.runner.warn(tr("Only one node has the highest rank, so it joins the level below."))
        counts.pop()
    return planned_levels(job, counts, dimensions, job.given("RANK_FIELD"), alone)


def write_hierarchy(job: Job, nodes: Nodes, made: Hierarchy) -> None:
    """The fields level and weight are written if the network has weights."""
    made = job.runner.call(made.in_order)
    network = made.network
    edge_columns: Columns = {}
    node_columns: Columns = {}
    if network.costs is not None:
        edge_columns = {"level": made.edge_levels, "weight": network.costs}
        node_columns = {"level": made.node_levels}
    job.results["LINE_COUNT"] = len(network.edges)
    nodes.write(job, network, edge_columns, node_columns)
