"""The three objectives of facility location, each put as a search for the least sum of offers."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import REAL, Array
from ..runner import Runner
from .facility_cover import CoverSearch, undominated
from .facility_offers import Offers, Service, serve
from .facility_search import SiteSearch

#: Leaving demand unserved costs at most this many times the dearest way, to keep sums exact.
MAX_PENALTY = 1e6


class Problem(NamedTuple):
    #: (points, candidates); inf where there is no way.
    costs: Array
    #: For each point: its weight, and its cost to the nearest fixed facility within the limit.
    weights: Array
    existing: Array
    limit: float


class Choice(NamedTuple):
    #: For each candidate.
    is_open: Array
    #: The objective's value, and a value that no choice can better.
    total: float
    bound: float


def least_cost(problem: Problem, count: int, runner: Runner) -> Choice:
    """The p-median. A point beyond the limit pays the limit; with none, serving it comes first."""
    weights = problem.weights
    if problem.limit < np.inf:
        offers = _offers(problem, np.full(len(weights), problem.limit, REAL), runner)
        penalties = np.zeros(len(weights), REAL)
    else:
        offers, penalties = _serving_first(problem, runner)
    search = SiteSearch(offers, count, runner.stage(0.1, 1))
    search.solve()
    service = _service(offers, search.is_open)
    unserved = (service.nearest < 0) & (penalties > 0)
    total = float(service.paid[~unserved].sum())
    return Choice(search.is_open, total, max(0.0, total - (search.total - search.bound)))


def most_demand(problem: Problem, count: int, runner: Runner) -> Choice:
    """The maximal covering problem of Church and ReVelle (1974)."""
    offers, penalties = _serving_first(problem, runner)
    needs = np.where(penalties > 0, problem.weights, 0)
    covering = _covering(problem.costs, problem.limit, needs, runner)
    search = SiteSearch(covering, count, runner.stage(0.1, 0.9))
    search.solve()
    is_open = _nearer(offers, covering, search.is_open, runner)
    covered = (problem.existing < np.inf) | (_service(covering, is_open).nearest >= 0)
    total = float(problem.weights[covered].sum())
    return Choice(is_open, total, total + search.total - search.bound)


def fewest(problem: Problem, runner: Runner) -> Choice:
    """The set covering problem of Toregas and others (1971)."""
    offers, penalties = _serving_first(problem, runner)
    is_open, total, bound = np.zeros(offers.site_count, bool), 0.0, 0.0
    if penalties.any():
        points, sites = undominated(
            (problem.costs <= problem.limit) & (penalties > 0)[:, None], runner
        )
        costs, needs = problem.costs[np.ix_(points, sites)], np.ones(len(points), REAL)
        search = CoverSearch(_covering(costs, problem.limit, needs, runner), runner.stage(0.1, 0.9))
        search.solve()
        is_open[sites], total, bound = search.is_open, search.total, search.bound
    covering = _covering(problem.costs, problem.limit, np.sign(penalties), runner.stage(0.9, 0.9))
    return Choice(_nearer(offers, covering, is_open, runner), total, bound)


def _offers(problem: Problem, otherwise: Array, runner: Runner) -> Offers:
    """``otherwise`` is the cost for each point that has no fixed facility to fall back on."""
    costs, weights, existing, limit = problem
    fallbacks = weights * np.where(existing < np.inf, existing, otherwise)
    return Offers.of(costs, weights, limit, fallbacks, runner.stage(0, 0))


def _serving_first(problem: Problem, runner: Runner) -> tuple[Offers, Array]:
    """Offers under which no saving makes up for a point left unserved, and each point's penalty.

    The penalty is 0 for a point that no choice of candidates can help or harm.
    """
    costs, weights, existing, limit = problem
    dearest = costs.max(axis=1, initial=-1, where=(costs <= limit) & (costs < np.inf))
    needy = (dearest >= 0) & (existing == np.inf) & (weights > 0)
    most = max(dearest.max(), existing.max(initial=0, where=existing < np.inf)) or 1.0
    times = min(2 * np.ceil(weights.sum() / weights[weights > 0].min()), MAX_PENALTY)
    penalties = np.where(needy, most * times, 0)
    return _offers(problem, penalties, runner), penalties


def _covering(costs: Array, limit: float, needs: Array, runner: Runner) -> Offers:
    """Offers whose sum is that of the ``needs`` which no open site meets within the limit."""
    free = np.zeros(len(needs), REAL)
    return Offers.of(costs, free, limit, needs, runner.stage(0, 0))


def _nearer(offers: Offers, covering: Offers, is_open: Array, runner: Runner) -> Array:
    """Many choices cover alike; move on to one whose ways are short."""
    moved = SiteSearch(offers, np.count_nonzero(is_open), runner.stage(0.9, 1), is_open).is_open
    before, after = (_service(covering, one).paid.sum() for one in (is_open, moved))
    return moved if after <= before else is_open


def _service(offers: Offers, is_open: Array) -> Service:
    service = Service.of(offers)
    serve(offers, is_open, service)
    return service
