"""The bands of service areas: reading them, and cutting what centres reach into them."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import numpy as np

from ..arrays import COUNT, INDEX, REAL, Array, best_of_each, ranges
from ..errors import InputError
from ..routing.allocation import SLIVER, Claims
from .outlines import Spans

MAX_BANDS = 100
#: For costs in metres and in hours, how many of each unit make one.
UNITS = {
    "metres": {"": 1.0, "m": 1.0, "km": 0.001},
    "hours": {"": 1.0, "h": 1.0, "min": 60.0, "s": 3600.0},
}


def bands_of(given: Any, unit: str | None) -> Array:
    """Ascending costs in ``unit``, from numbers or from a text such as "5 min, 10 min"."""
    if isinstance(given, str):
        # Between semicolons a comma is a decimal mark.
        text = given.replace(",", ".") if ";" in given else given
        items = re.split(r"[,;]|\s+(?=[\d.])", text.strip("[]() "))
    else:
        items = [str(item) for item in (given if np.iterable(given) else [given])]
    units = UNITS.get(unit or "", {"": 1.0})
    found = [re.fullmatch(r"(.*?)\s*([a-z]*)", item.strip().lower()) for item in items]
    pairs = [(one[1], one[2]) for one in found if one and one[0]]
    costs = []
    for place, (number, own) in enumerate(pairs):
        own = own or next((later for _, later in pairs[place:] if later), "")  # As in "5, 10 min".
        if own not in units and own in UNITS["hours"] and unit == "metres":
            raise InputError("BANDS are times, but the costs are lengths; set STRATEGY=1.")
        try:
            costs.append(float(number) / units[own])
        except (KeyError, ValueError):
            costs.append(np.nan)
    if not costs or not all(0 < cost < np.inf for cost in costs):
        example = {"metres": "400,800", "hours": "5 min, 10 min"}.get(unit or "", "0.5,1")
        raise InputError(
            f"BANDS is '{given}'; give costs above 0 in {unit or 'the unit of COST_FIELD'}, with "
            f"decimal points and with commas between them, such as {example}."
        )
    if len(costs) > MAX_BANDS:
        raise InputError(f"BANDS has {len(costs):,} costs; give at most {MAX_BANDS}.")
    return np.unique(np.array(costs, REAL))


def in_words(cost: float, unit: str | None) -> str:
    """Such as "400 m" or "5 min"."""
    if unit == "hours":
        return f"{60 * cost:.6g} min"
    return f"{cost:.10g} m" if unit else f"{cost:.10g}"


class Homes(NamedTuple):
    """Centres that take part, with their nodes and the costs at which they start."""

    centre: Array
    node: Array
    cost: Array


def spans_of(claims: Claims, homes: Homes, bands: Array, ends: Array) -> Spans:
    """The claims cut at the bands, and their nodes, with the labels centre x bands + band.

    ``ends`` are the nodes of the sections.
    """
    first, last = np.searchsorted(bands, claims.near), np.searchsorted(bands, claims.far)
    sizes = np.maximum(np.minimum(last, len(bands) - 1) + 1 - first, 0)
    band, row = ranges(first, sizes), np.repeat(np.arange(len(sizes), dtype=COUNT), sizes)
    cut = claims.where(row)
    with np.errstate(divide="ignore", invalid="ignore"):
        shares = (bands[np.stack([band - 1, band])] - cut.near) / (cut.far - cut.near)
    shares[0, band == first[row]], shares[1, band == last[row]] = 0, 1
    shares = np.where(cut.rising, shares, 1 - shares[::-1])
    low, high = cut.start * (1 - shares) + cut.end * shares

    # One-way lines can meet at a node with different costs; it has the least of them.
    at_node = np.stack([claims.start <= SLIVER, claims.end >= 1 - SLIVER])
    costs = np.where(claims.rising, [claims.near, claims.far], [claims.far, claims.near])
    tips = np.stack([claims.centre] * 2), ends[claims.section].T, costs
    centre, node, cost = (np.append(own, tip[at_node]) for own, tip in zip(homes, tips))
    best = best_of_each(node, cost)
    band = np.append(np.searchsorted(bands, cost[best]), band)
    label = np.append(centre[best], cut.centre).astype(COUNT) * len(bands) + band
    low, high = (np.append(-1.0 - node[best], cut.section + one / 2) for one in (low, high))
    order = np.lexsort((high, low))
    return Spans(low[order], high[order], label[order].astype(INDEX))
