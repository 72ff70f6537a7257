"""Which sites to open: exchanges for a good choice, and Lagrangian bounds to judge and better it.

QGIS ships no solver for integer programs, and a general one would need a variable for each offer.
"""

from __future__ import annotations

import heapq
from typing import Any, NamedTuple

import numpy as np

from ..arrays import REAL, Array
from ..runner import Runner
from .facility_offers import Offers, Service, best_swap, serve, shortfalls, site_values

#: Work is counted in offers read, not in seconds, so that every computer gives the same answer.
LEAST_WORK = 1_500_000_000
WORK_AN_OFFER = 600
WORK_A_POINT = 20
WORK_A_CALL = 40_000
#: Sums that differ by no more than this share are equal.
ROUNDING = 1e-11
#: The most sites that a shake moves.
SHAKEN = 6

FREE, OPEN, CLOSED = 0, 1, -1


class Branch(NamedTuple):
    """The choices that have certain sites open and others closed."""

    #: None of them has a smaller sum.
    bound: float
    #: Orders branches with equal bounds.
    number: int
    #: For each site: FREE, OPEN or CLOSED.
    states: Array
    prices: Array


class SiteSearch:
    """Keeps the best choice of ``count`` sites so far: ``is_open``, and its sum ``total``."""

    #: What each open site adds to the sum.
    OPENING = 0

    def __init__(
        self, offers: Offers, count: int, runner: Runner, start: Array | None = None
    ) -> None:
        self._offers, self._count, self._runner = offers, count, runner
        self._service = Service.of(offers)
        self._random = np.random.RandomState(0)
        self._work = self._done = 0.0
        self._allowed = float(max(LEAST_WORK, WORK_AN_OFFER * len(offers.costs)))
        self._whole = not (np.any(offers.costs % 1) or np.any(offers.fallbacks % 1))
        self.is_open = np.zeros(offers.site_count, bool) if start is None else start.copy()
        self.total = np.inf
        self._try(self._resized(self.is_open))
        #: No choice has a smaller sum.
        self.bound = 0.0

    def solve(self) -> None:
        """Branch and bound, lowest bound first, until the best is proven or the work is done."""
        self._allowed = max(self._allowed, 2 * self._work)
        states = np.zeros(self._offers.site_count, np.int8)
        waiting = [Branch(0.0, 0, states, self._first_prices())]
        made = 0
        while self._goes_on(waiting, self._allowed):
            before = self._work
            for branch in self._divided(heapq.heappop(waiting)):
                made += 1
                heapq.heappush(waiting, branch._replace(number=made))
            until = min(self._work + (self._work - before) // 2, self._allowed)
            while self._goes_on(waiting, until):
                self._shake()
        is_proven = not self._goes_on(waiting, np.inf)
        self.bound = self.total if is_proven else waiting[0].bound

    def _first_prices(self) -> Array:
        return self._serve(self.is_open).paid.copy()

    def _goes_on(self, waiting: list[Branch], until: float) -> bool:
        return bool(waiting) and not self._is_hopeless(waiting[0].bound) and self._work < until

    def _is_hopeless(self, bounds: Any) -> Any:
        return bounds >= self.total * (1 - ROUNDING)

    def _rounded(self, bounds: Any) -> Any:
        """Whole offers have whole sums."""
        return np.ceil(bounds - ROUNDING * self.total - 1e-6) if self._whole else bounds

    def _spend(self, offers: float) -> None:
        self._work += offers + WORK_A_CALL + WORK_A_POINT * len(self._offers.fallbacks)
        self._done = max(self._done, min(self._work / self._allowed, 1))
        self._runner.check(self._done)

    def _serve(self, is_open: Array) -> Service:
        self._spend(2 * serve(self._offers, is_open, self._service))
        return self._service

    def _resized(self, is_open: Array) -> Array:
        """Open the most useful site, or close the least useful, until the count is right."""
        while missing := self._count - np.count_nonzero(is_open):
            service = self._serve(is_open)
            if missing > 0:
                is_open[np.argmax(np.where(is_open, -1, service.gains))] = True
            else:
                is_open[np.argmin(np.where(is_open, service.losses, np.inf))] = False
        return is_open

    def _try(self, is_open: Array) -> None:
        """Make the best exchange while one saves (Teitz and Bart 1968), and keep a good result."""
        regained = np.zeros(len(is_open), REAL)
        while True:
            before = self._work
            service = self._serve(is_open)
            total = float(service.paid.sum())
            if self._count in (0, len(is_open)):
                break
            gains = np.where(is_open, -np.inf, service.gains)
            losses = np.where(is_open, service.losses, np.inf)
            by_site = np.argsort(service.nearest, kind="stable")
            saving, new, old = max(
                (gains.max() - losses.min(), int(gains.argmax()), int(losses.argmin())),
                best_swap(self._offers, is_open, service, by_site, regained),
            )
            self._spend(self._work - before)
            if saving <= ROUNDING * (total + service.losses[old]):
                break
            is_open[new], is_open[old] = True, False
        if total <= self.total:
            self.is_open, self.total = is_open, total

    def _shake(self) -> None:
        """Try again from the best choice with a few sites moved (Hansen and Mladenović 1997)."""
        is_open = self.is_open.copy()
        opened, closed = np.flatnonzero(is_open), np.flatnonzero(~is_open)
        moved = min(self._random.randint(2, SHAKEN + 1), len(opened), len(closed))
        is_open[self._random.choice(opened, moved, replace=False)] = False
        is_open[self._random.choice(closed, moved, replace=False)] = True
        self._try(is_open)

    def _most_valuable(self, states: Array, values: Array) -> Array:
        """The sites that give the bound at these values."""
        is_open, free = states == OPEN, np.flatnonzero(states == FREE)
        wanted = self._count - np.count_nonzero(is_open)
        is_open[free[np.argsort(-values[free], kind="stable")[:wanted]]] = True
        return is_open

    def _margins(self, values: Array, taken: Array) -> Array:
        """For the free sites: how far the bound rises if one is made to change (Beasley 1993)."""
        least_taken = values.min(initial=np.inf, where=taken)
        return np.where(
            taken, values - values.max(initial=-np.inf, where=~taken), least_taken - values
        )

    def _can_divide(self, states: Array) -> bool:
        return np.count_nonzero(states == OPEN) < self._count < np.count_nonzero(states != CLOSED)

    def _divided(self, branch: Branch) -> list[Branch]:
        """What is left of a branch once it is bounded: nothing, or two with one more site set."""
        states, free = branch.states.copy(), np.flatnonzero(branch.states == FREE)
        if not self._can_divide(states):
            self._try(self._most_valuable(states, np.zeros(len(states), REAL)))
            return []
        bound, prices, values, often = self._ascend(branch)
        if self._is_hopeless(self._rounded(bound)):
            return []
        taken = self._most_valuable(states, values)[free]
        settled = self._is_hopeless(self._rounded(bound + self._margins(values[free], taken)))
        states[free[settled & taken]], states[free[settled & ~taken]] = OPEN, CLOSED
        bound, undecided = max(branch.bound, float(self._rounded(bound))), free[~settled]
        if not self._can_divide(states):
            return [Branch(bound, 0, states, prices)]
        site = undecided[np.argmin(np.abs(often[undecided] - 0.5))]
        other = states.copy()
        states[site], other[site] = OPEN, CLOSED
        return [Branch(bound, 0, states, prices), Branch(bound, 0, other, prices)]

    def _ascend(self, branch: Branch) -> tuple[Any, Array, Array, Array]:
        """The best bound found, its prices and site values, and how often each site was open.

        Whatever the prices, no choice costs less than their sum, less the values of its most
        valuable sites (Cornuéjols, Fisher and Nemhauser 1977). Prices move along an average of
        the subgradients, as in the volume algorithm of Barahona and Anbil (2000).
        """
        offers, is_root = self._offers, branch.number == 0
        prices, short = branch.prices, np.empty(len(branch.prices), REAL)
        best, pace, failures = -np.inf, 0.2, 0
        for step in range(3000 if is_root else 100):
            values = np.empty(offers.site_count, REAL)
            self._spend(2 * site_values(offers, prices, values))
            is_open = self._most_valuable(branch.states, values)
            bound = prices.sum() - (values[is_open] - self.OPENING).sum()
            shortfalls(offers, prices, is_open, short)
            if step == 0:
                way, often = short.copy(), is_open.astype(REAL)
            way += 0.1 * (short - way)
            often += 0.1 * (is_open - often)
            if bound > best:
                best, best_prices, best_values, failures = bound, prices, values, 0
                pace = min(pace * 1.1, 2.0) if (way * short).sum() >= 0 else pace
            elif (failures := failures + 1) % 10 == 0:
                pace *= 0.66
            if step % 100 == 99 or not short.any():
                self._try(is_open)
            length = (way * way).sum()
            if self._is_hopeless(self._rounded(best)) or pace < 1e-3 or not length:
                break
            if self._work > self._allowed:
                break
            prices = best_prices + pace * (self.total - best) / length * way
            prices = np.clip(prices, 0, offers.fallbacks)
        return best, best_prices, best_values, often
