"""What each site offers each demand point, and the kernels that read it.

Every objective of facility location is put in one form: open some sites so that the sum over the
points is least, where a point pays the cheapest offer of an open site, or else its fallback.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import COUNT, INDEX, REAL, Array, offsets_of
from ..compiled import kernel
from ..runner import Runner, spans
from ..uncompiled import by_element, unsigned

CELLS_A_CHUNK = 1_000_000


class Offers(NamedTuple):
    """Ragged by point, cheapest first. Every offer is below its point's fallback."""

    offsets: Array
    sites: Array
    costs: Array
    fallbacks: Array
    site_count: int

    @classmethod
    def of(
        cls, costs: Array, weights: Array, limit: float, fallbacks: Array, runner: Runner
    ) -> Offers:
        """Weight x cost, wherever ``costs[point, site]`` is no more than the limit."""
        chunks = spans(len(costs), CELLS_A_CHUNK // costs.shape[1] + 1)
        parts = runner.local().map(_sorted_rows, (costs, weights, fallbacks, limit), chunks)
        sizes, sites, offered = map(np.concatenate, zip(*parts))
        return cls(offsets_of(sizes), sites, offered, fallbacks, costs.shape[1])


def _sorted_rows(
    shared: tuple[Array, Array, Array, float], span: tuple[int, int], stop: Array
) -> tuple[Array, Array, Array]:
    costs, weights, fallbacks = (array[span[0] : span[1]] for array in shared[:3])
    costs = np.where(costs <= shared[3], costs, np.inf)
    order = np.argsort(costs, axis=1, kind="stable")
    with np.errstate(invalid="ignore"):  # No weight times no way is NaN, which is not kept.
        offered = np.take_along_axis(costs, order, axis=1) * weights[:, None]
        kept = offered < fallbacks[:, None]
    return kept.sum(axis=1, dtype=COUNT), order[kept].astype(INDEX), offered[kept]


class Service(NamedTuple):
    """How the open sites serve the points."""

    #: For each point: its site or -1, what it pays, and what it would pay without that site.
    nearest: Array
    paid: Array
    second: Array
    #: For each site: what opening it would save, and what closing it would cost.
    gains: Array
    losses: Array

    @classmethod
    def of(cls, offers: Offers) -> Service:
        points, sites = len(offers.fallbacks), offers.site_count
        return cls(
            np.empty(points, INDEX), *np.empty((2, points), REAL), *np.empty((2, sites), REAL)
        )


@by_element
@kernel
def serve(offers: Offers, is_open: Array, service: Service) -> int:
    """Fill in ``service``. Returns the offers read: for each point, those up to its second site."""
    offsets, sites, costs, fallbacks, site_count = offers
    nearest, paid, second, gains, losses = service
    for site in range(site_count):
        gains[site] = losses[site] = 0.0
    read = 0
    for point in range(len(fallbacks)):
        start, end = offsets[point], offsets[point + 1]
        first = start
        while first < end and not is_open[unsigned(sites[unsigned(first)])]:
            first += 1
        other = first + 1
        while other < end and not is_open[unsigned(sites[unsigned(other)])]:
            other += 1
        pays = costs[first] if first < end else fallbacks[point]
        nearest[point], paid[point] = sites[first] if first < end else -1, pays
        second[point] = costs[other] if other < end else fallbacks[point]
        if first < end:
            losses[sites[first]] += second[point] - pays
        for offer in range(unsigned(start), unsigned(first)):
            gains[unsigned(sites[offer])] += pays - costs[offer]
        read += other - start
    return read


@by_element
@kernel
def best_swap(
    offers: Offers, is_open: Array, service: Service, by_site: Array, regained: Array
) -> tuple[float, int, int]:
    """The best exchange in which points move from the old site to the new: saving, new, old.

    Swapping saves the new site's gain, less the old one's loss, plus what the old one's points
    regain at the new (Resende and Werneck 2007). ``by_site`` lists the points by their site, and
    ``regained`` is 0 between sites. Reads twice the offers that ``serve`` does.
    """
    offsets, sites, costs = offers.offsets, offers.sites, offers.costs
    nearest, paid, second, gains, losses = service
    most, new, old = -np.inf, -1, -1
    start = 0
    for place in range(len(by_site)):
        point = by_site[place]
        closing, pays, otherwise = nearest[point], paid[point], second[point]
        if closing < 0:
            start = place + 1
            continue
        for offer in range(unsigned(offsets[point]), unsigned(offsets[point + 1])):
            if costs[offer] >= otherwise:
                break
            regained[unsigned(sites[offer])] += otherwise - max(costs[offer], pays)
        if place + 1 < len(by_site) and nearest[by_site[place + 1]] == closing:
            continue
        for member in by_site[start : place + 1]:
            for offer in range(unsigned(offsets[member]), unsigned(offsets[member + 1])):
                if costs[offer] >= second[member]:
                    break
                site = unsigned(sites[offer])
                if regained[site] > 0:
                    saving = gains[site] - losses[closing] + regained[site]
                    regained[site] = 0.0
                    if saving > most and not is_open[site]:
                        most, new, old = saving, sites[offer], closing
        start = place + 1
    return most, new, old


@by_element
@kernel
def site_values(offers: Offers, prices: Array, values: Array) -> int:
    """For each site, the sum by which it undercuts the points' prices. Returns the offers read."""
    offsets, sites, costs = offers.offsets, offers.sites, offers.costs
    for site in range(len(values)):
        values[site] = 0.0
    read = 0
    for point in range(len(prices)):
        price = prices[point]
        for offer in range(unsigned(offsets[point]), unsigned(offsets[point + 1])):
            if costs[offer] >= price:
                break
            values[unsigned(sites[offer])] += price - costs[offer]
            read += 1
    return read


@by_element
@kernel
def shortfalls(offers: Offers, prices: Array, is_open: Array, short: Array) -> None:
    """For each point, 1 less the number of open sites that undercut its price; a subgradient.

    It is 0 where the price cannot rise, since it is the fallback. Reads as ``site_values`` does.
    """
    offsets, sites, costs, fallbacks, _ = offers
    for point in range(len(prices)):
        price, serving = prices[point], 0
        for offer in range(unsigned(offsets[point]), unsigned(offsets[point + 1])):
            if costs[offer] >= price:
                break
            serving += is_open[unsigned(sites[offer])]
        short[point] = 0.0 if serving == 0 and price >= fallbacks[point] else 1.0 - serving
