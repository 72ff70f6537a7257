"""What it costs to travel each piece of a network: metres, hours, or a field's value."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..layer import Layer, is_given
from ..network.line_network import LineNetwork
from ..network.stars import BACKWARD, FORWARD
from ..options import option
from ..runner import Runner

STRATEGIES = ("shortest", "fastest")
#: The words for the options of TRAVEL_DIRECTION: from the centres, and to them.
TRAVEL_DIRECTIONS = ("from", "to")
#: In km/h.
DEFAULT_SPEED = 50.0
MANY_HOURS = 5


def travel_costs(
    net: LineNetwork,
    strategy: int | str = "shortest",
    speed_field: Any = None,
    default_speed: float = DEFAULT_SPEED,
    cost_field: Any = None,
    reverse_cost_field: Any = None,
    *,
    runner: Runner,
) -> Array:
    """(pieces, 2): the cost of each piece in the sense of its edge, and against it.

    It is inf where the piece is closed in that sense, by its direction or by its cost.
    """
    fastest = STRATEGIES[option(strategy, "strategy", STRATEGIES)] == "fastest"
    if is_given(cost_field):
        if fastest or is_given(speed_field):
            runner.warn("COST_FIELD gives the costs, so STRATEGY and the speeds are unused.")
        costs = _field_costs(net, cost_field, reverse_cost_field, runner)
    elif is_given(reverse_cost_field):
        raise InputError("REVERSE_COST_FIELD is one of a pair; set COST_FIELD too, or clear it.")
    elif fastest:
        speeds = _speeds(net, speed_field, default_speed, runner)
        costs = (net.piece_lengths / (1000 * speeds[net.pieces.feature]))[:, None]
    else:
        if is_given(speed_field):
            runner.warn("SPEED_FIELD is unused; set STRATEGY to 1 for the fastest path.")
        costs = net.piece_lengths[:, None]
    is_open = net.pieces.passage[:, None] & np.array([FORWARD, BACKWARD], np.uint8) > 0
    return np.where(is_open, costs, np.inf)


def cost_unit(strategy: int | str, cost_field: Any) -> str | None:
    """The unit of the ``travel_costs``; None for that of a field."""
    unit = ("metres", "hours")[option(strategy, "strategy", STRATEGIES)]
    return None if is_given(cost_field) else unit


def warn_of_hours(unit: str | None, cost: float, name: str, runner: Runner) -> None:
    """Warn of a limit that was probably meant in minutes or metres."""
    if unit == "hours" and MANY_HOURS <= cost < np.inf:
        runner.warn(
            f"The fastest paths cost hours, so {name} reaches {cost:g} hours. For 15 minutes, "
            "give 0.25."
        )


def open_ways(costs: Array) -> Array:
    """For each row of (k, 2) costs, the FORWARD and BACKWARD bits of those that are finite."""
    return np.isfinite(costs).astype(np.uint8) @ np.array([FORWARD, BACKWARD], np.uint8)


def limit_of(value: float | None, name: str) -> float:
    """A limit such as MAX_COST, for which 0 and None mean that there is none."""
    if value is not None and not value >= 0:
        raise InputError(f"{name} is {value}; make it more than 0, or 0 for no limit.")
    return float(value or np.inf)


def amounts_of(layer: Layer, field: Any, what: str) -> Array:
    """A field of weights, which are finite and not negative: 0 for NULL, and 1 without a field."""
    return (
        np.nan_to_num(known_amounts(layer, field, what)) if is_given(field) else np.ones(len(layer))
    )


def known_amounts(layer: Layer, field: Any, what: str) -> Array:
    """A field's numbers, which must be finite and 0 or more; NaN for NULL."""
    amounts = layer.numbers(field)
    refuse_negative(amounts, layer.ids, layer.name, what)
    refuse_infinite(amounts, layer.ids, layer.name, what)
    return amounts


def own_or(default: float, layer: Layer, field: Any, what: str) -> Array:
    """For each feature, its own value, which is not negative; ``default`` if it has none."""
    own = layer.numbers(field) if is_given(field) else np.full(len(layer), np.nan)
    refuse_negative(own, layer.ids, layer.name, what)
    return np.where(np.isnan(own), default, own)


def _speeds(net: LineNetwork, field: Any, default: float, runner: Runner) -> Array:
    """For each feature in km/h: that of the field, or else of the mode, or else the default."""
    if not 0 < default < np.inf:
        raise InputError("DEFAULT_SPEED must be more than 0 km/h.")
    speeds, fallback = np.full(net.feature_count, float(default)), f"default of {default:g} km/h"
    by_mode = net.traits.speeds
    if by_mode is not None and (by_mode > 0).any():
        speeds, fallback = np.where(by_mode > 0, by_mode, default), "speed of the mode"
        if default != DEFAULT_SPEED:
            runner.warn("MODE gives the speeds, not DEFAULT_SPEED; for others, set SPEED_FIELD.")
    if not is_given(field):
        return speeds
    own = net.source.speeds(field, runner)
    useless = ~((own > 0) & (own < np.inf))
    if count := np.count_nonzero(useless & net.took_part):
        runner.warn(
            f"Features with a NULL, zero or negative speed, given the {fallback}: {count:,}."
        )
    return np.where(useless, speeds, own)


def _field_costs(net: LineNetwork, field: Any, reverse_field: Any, runner: Runner) -> Array:
    """Each piece's share of its feature's costs: one column, or one for each sense of the edge."""
    source = net.source
    costs = source.numbers(field)
    if np.isnan(costs).all():
        raise InputError("COST_FIELD is NULL for every feature; choose a field that holds costs.")
    if not is_given(reverse_field):
        cure = "make it 0 or more or, if it closes one direction, set REVERSE_COST_FIELD too"
        refuse_negative(costs, source.ids, source.name, "cost", cure)
        if missing := np.count_nonzero(np.isnan(costs) & net.took_part):
            runner.warn(f"Features with a NULL cost, closed to travel: {missing:,}.")
        return on_pieces(net, np.where(np.isnan(costs), np.inf, costs))[:, None]
    pair = np.stack([costs, source.numbers(reverse_field)])
    if missing := np.count_nonzero(np.isnan(pair).any(axis=0) & net.took_part):
        runner.warn(f"Features with a NULL cost, closed in that direction: {missing:,}.")
    if negative := np.count_nonzero((pair < 0).any(axis=0) & net.took_part):
        runner.info(f"Features with a negative cost, closed in that direction: {negative:,}.")
    both = np.column_stack([on_pieces(net, one) for one in np.where(pair >= 0, pair, np.inf)])
    against = net.pieces.against
    if net.turned is not None:  # With node ids, the first cost is from the start id to the end id.
        against = against != net.turned[net.pieces.feature]
    return np.where(against[:, None], both[:, ::-1], both)


def on_pieces(net: LineNetwork, amounts: Array) -> Array:
    """Each feature's amount, spread over its pieces."""
    return spread_by_length(amounts, net.pieces.feature, net.piece_lengths)


def spread_by_length(amounts: Array, wholes: Array, lengths: Array) -> Array:
    """For each part, its share of its whole's amount; even shares if the whole has no length.

    Any share of an infinite amount is infinite.
    """
    lengths = np.where(np.bincount(wholes, lengths)[wholes] > 0, lengths, 1)
    shares = lengths / np.bincount(wholes, lengths)[wholes]
    return amounts[wholes] * np.where(np.isinf(amounts)[wholes], 1, shares)


def refuse_negative(
    values: Array, ids: Sequence[int], layer: str, what: str, cure: str = "make it 0 or more"
) -> None:
    """Raise an error that names the first feature whose value is below 0."""
    wrong = np.flatnonzero(values < 0)
    if len(wrong):
        others = f", as have {len(wrong) - 1:,} more" if len(wrong) > 1 else ""
        raise InputError(
            f"Feature {ids[wrong[0]]} of {layer} has a negative {what} ({values[wrong[0]]:g})"
            f"{others}; {cure}."
        )


def refuse_infinite(values: Array, ids: Sequence[int], layer: str, what: str) -> None:
    wrong = np.flatnonzero(np.isinf(values))
    if len(wrong):
        raise InputError(
            f"Feature {ids[wrong[0]]} of {layer} has an infinite {what}; give it a finite one."
        )
