"""Reading what travel costs: along the lines, and in turning from one to another."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...core.arrays import Array
from ...core.errors import InputError
from ...core.ids import key_of
from ...core.routing.routes import Router
from ...core.routing.travel import refuse_negative, travel_costs
from ...core.routing.turns import TurnTable, UTurns
from ..layers.features import Features
from ..layers.networks import NetworkLayer
from ..text import tr
from .points import JoinedPoints
from .reading import read_travel

if TYPE_CHECKING:
    from ..job import Job


def read_costed_network(job: Job, *fields: str) -> tuple[NetworkLayer, Array]:
    """The network, and the cost of each of its pieces."""
    layer, travel = read_travel(job, *fields)
    del travel["point_tolerance"]
    return layer, travel_costs(layer.lines, **travel, runner=job.runner)


def make_router(layer: NetworkLayer, piece_costs: Array, points: JoinedPoints) -> Router:
    """A router between the points, which obeys the turn table if there is one."""
    turns = _read_turns(layer) if layer.job.given("TURNS") else None
    return Router.of(points.sections, piece_costs, points.nodes, turns, layer.job.stage(0.45))


def _read_turns(layer: NetworkLayer) -> TurnTable:
    job, lines = layer.job, layer.features
    ends = job.text("TURN_FROM_FIELD"), job.text("TURN_TO_FIELD")
    if not all(ends):
        raise InputError(tr("A turn table needs TURN_FROM_FIELD and TURN_TO_FIELD; set both."))
    cost_field, id_field = job.text("TURN_COST_FIELD"), job.text("LINE_ID_FIELD")
    table = Features.of(job, "TURNS")
    table.read(job, [*ends, cost_field])
    costs = table.numbers(cost_field) if cost_field else np.full(len(table), np.nan)
    refuse_negative(costs, table.ids, "TURNS", "cost")
    keys = list(map(key_of, lines.values[id_field] if id_field else lines.ids))
    codes = {key: code for code, key in enumerate(keys) if key is not None}
    from_codes, to_codes = (
        np.array([codes.get(key_of(value) or "", -1) for value in table.values[end]])
        for end in ends
    )
    return TurnTable(
        np.array([codes.get(key or "", -1) for key in keys]),
        from_codes,
        to_codes,
        np.where(np.isnan(costs), np.inf, costs),
        UTurns(job.choice("U_TURNS")),
    )
