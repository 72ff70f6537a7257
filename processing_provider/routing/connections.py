"""Reading the goal, the demand and the candidates of bestconnections, and writing its links."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...core import connections
from ...core.arrays import Array
from ...core.errors import InputError
from ...core.packages import load_shapely
from ...core.routing.travel import refuse_infinite, refuse_negative
from ..layers.features import Features
from ..layers.writing import Columns, Rows, write_rows
from ..text import tr
from .barriers import read_barriers
from .points import point_reach

if TYPE_CHECKING:
    from ..job import Job
    from ..layers.networks import NetworkLayer

#: A warning names at most so many features.
MAX_NAMED = 10


class ProposalLayer(NamedTuple):
    features: Features
    #: For each candidate, its feature, counted from 0.
    sources: Array


def read_goal(job: Job) -> connections.Goal:
    if job.given("PROPOSALS") and job.given("ROUTES"):
        raise InputError(tr("PROPOSALS and ROUTES are two kinds of candidates; give only one."))
    if job.given("DEMAND_FIELD") and not job.given("DEMAND"):
        raise InputError(tr("DEMAND_FIELD needs a layer; set DEMAND, or clear the field."))
    return connections.Goal(
        connections.Objective(job.choice("OBJECTIVE")),
        job.real("RADIUS"),
        job.real("MIN_DETOUR"),
        job.integer("COUNT") or np.inf,
        job.real("BUDGET") or np.inf,
        per_metre=job.choice("RANK_BY") == 1,
    )


def read_demand(job: Job, layer: NetworkLayer) -> Array | connections.Trips | None:
    if not job.given("DEMAND"):
        return None
    runner = job.stage(0.15, "Joining the demand")
    features = Features.of(job, "DEMAND", "points", "lines", "polygons")
    field = job.text("DEMAND_FIELD")
    geometries = layer.read_beside(features, field)
    amounts = features.numbers(field) if field else np.ones(len(features))
    refuse_negative(amounts, features.ids, "DEMAND", "demand")
    refuse_infinite(amounts, features.ids, "DEMAND", "demand")
    if empty := np.count_nonzero(np.isnan(amounts)):
        runner.info(tr("Demand features with no value, counted as 0: {:,}.").format(empty))
    dimensions = set(load_shapely().get_dimensions(geometries).tolist()) - {-1}
    if 1 in dimensions and len(dimensions) > 1:
        raise InputError(tr("DEMAND mixes lines with points or polygons; give one or the other."))
    join = connections.trips_along if 1 in dimensions else connections.node_weights
    return join(layer.lines, geometries, np.nan_to_num(amounts), point_reach(job), runner)


def read_candidates(
    job: Job, layer: NetworkLayer
) -> tuple[connections.Candidates, ProposalLayer | None]:
    runner = job.stage(0.25, "Listing the candidates")
    net, max_length = layer.lines, job.real("MAX_LENGTH")
    shapes = read_barriers(layer, "lines", "polygons")
    barriers = None if shapes is None else runner.call(connections.Barriers, shapes)
    if job.given("ROUTES"):
        streets = layer.read_beside(Features.of(job, "ROUTES", "lines"))
        tolerance = job.real("ROUTE_TOLERANCE")
        return connections.Routes(
            net, streets, max_length, tolerance, barriers, runner=runner
        ), None
    if not job.given("PROPOSALS"):
        may_cross = job.switch("ALLOW_CROSSING")
        return connections.StraightLinks(net, max_length, may_cross, barriers, runner=runner), None
    features = Features.of(job, "PROPOSALS", "lines")
    drawn = layer.read_beside(features)
    proposals = connections.Proposals(net, drawn, point_reach(job), barriers, runner=runner)
    for fault, rows in proposals.left_out.items():
        ids = [str(features.ids[row]) for row in rows[:MAX_NAMED]]
        runner.warn(
            tr("Proposals that {}, left out: {:,} (feature ids: {}).").format(
                fault, len(rows), ", ".join(ids + ["..."] * (len(rows) > MAX_NAMED))
            )
        )
    return proposals, ProposalLayer(features, proposals.sources)


def write_links(
    job: Job, layer: NetworkLayer, ranking: connections.Ranking, proposals: ProposalLayer | None
) -> None:
    links = ranking.links
    saving = np.array([link.saving for link in links])
    length = np.array([link.length for link in links])
    before = np.array([link.before for link in links])
    share = saving / (ranking.total or 1)
    columns: Columns = {
        "rank": np.arange(1, len(links) + 1, dtype=np.int32),
        "saving": saving,
        "length": length,
        "before": before,
        "detour": before / np.where(length > 0, length, np.nan),
        "per_metre": saving / np.where(length > 0, length, np.nan),
        "share": share,
        "near_share": saving / (ranking.near_total or np.nan),
        "cum_length": length.cumsum(),
        "cum_share": share.cumsum(),
    }
    features = sources = None
    if proposals is not None:
        features, sources = proposals.features, proposals.sources[[link.row for link in links]]
        columns["src_fid"] = np.array(features.ids, np.int64)[sources]
    shapes = np.array([load_shapely().linestrings(link.xy) for link in links], object)
    rows = Rows(columns, layer.wrapped(shapes), sources)
    write_rows(job, "OUTPUT", rows, "LineString", layer.features.crs, features)
    job.results["CANDIDATE_COUNT"] = ranking.candidate_count
    job.results["LINK_COUNT"] = len(links)
    job.results["TOTAL_BEFORE"] = ranking.total
    job.results["TOTAL_SAVING"] = float(saving.sum())
    if not links:
        return
    summary = tr("Links: {:,}, of {:,.0f} m in all. They save {:.3g}% of the total.")
    job.runner.info(summary.format(len(links), length.sum(), 100 * share.sum()))
    if ranking.near_total > 0:
        near = tr("That is {:.3g}% of the length of all trips shorter than RADIUS.")
        job.runner.info(near.format(100 * saving.sum() / ranking.near_total))
