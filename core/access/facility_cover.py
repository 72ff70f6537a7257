"""The fewest sites that cover all points: the search for sites, with their number left open."""

from __future__ import annotations

import numpy as np

from ..arrays import COUNT, REAL, Array
from ..runner import Runner
from .facility_offers import Offers, serve
from .facility_search import FREE, OPEN, SiteSearch


def undominated(covers: Array, runner: Runner) -> tuple[Array, Array]:
    """The points and sites of ``covers[point, site]`` that decide how few sites will do.

    A point does not if covering another always covers it, nor a site if another covers all that it
    does (Toregas and ReVelle 1973). On a map, that leaves few of either.
    """
    points, sites = np.flatnonzero(covers.any(axis=1)), np.flatnonzero(covers.any(axis=0))
    before = None
    while before != (len(points), len(sites)):
        before = len(points), len(sites)
        left = covers[np.ix_(points, sites)]
        kept, bits = np.ones(len(points), bool), np.packbits(left.T, axis=1)
        for point in np.argsort(left.sum(axis=1, dtype=COUNT), kind="stable"):
            if kept[point]:
                runner.check()
                kept &= ~_in_all(bits[left[point]], len(kept))
                kept[point] = True
        points, left = points[kept], left[kept]
        kept, bits = left.any(axis=0), np.packbits(left, axis=1)
        for site in np.flatnonzero(kept):
            runner.check()
            kept[site] = np.count_nonzero(kept & _in_all(bits[left[:, site]], len(kept))) == 1
        sites = sites[kept]
    return points, sites


def _in_all(bits: Array, count: int) -> Array:
    """Which of ``count`` things are in all of some sets, which are rows of packed bits."""
    return np.unpackbits(np.bitwise_and.reduce(bits), count=count).astype(bool)


class CoverSearch(SiteSearch):
    """Every offer is free, every point has one, and every fallback is 1, the cost of a site."""

    OPENING = 1

    def __init__(self, offers: Offers, runner: Runner) -> None:
        super().__init__(offers, 0, runner)
        #: The state of ``_shake``: its sites, its points' weights, and when each site last changed.
        self._trial = self.is_open.copy()
        self._weighted = offers._replace(fallbacks=offers.fallbacks.copy())
        self._changed, self._step = np.zeros(offers.site_count, COUNT), 0

    def _first_prices(self) -> Array:
        return np.full(len(self._offers.fallbacks), self.total / len(self._offers.fallbacks), REAL)

    def _most_valuable(self, states: Array, values: Array) -> Array:
        return (states == OPEN) | ((states == FREE) & (values > 1))

    def _margins(self, values: Array, taken: Array) -> Array:
        return np.abs(values - 1)

    def _can_divide(self, states: Array) -> bool:
        return bool((states == FREE).any())

    def _try(self, is_open: Array) -> None:
        """Add the site that covers most until all are covered, and drop those that are spare."""
        while (service := self._serve(is_open)).paid.any():
            is_open[np.argmax(service.gains)] = True
        while (spare := is_open & (service.losses == 0)).any():
            is_open[np.argmax(spare)] = False
            service = self._serve(is_open)
        if (count := np.count_nonzero(is_open)) < self.total:
            self.is_open, self.total = is_open.copy(), float(count)

    def _shake(self) -> None:
        """A step of row weighting (Gao, Yao, Weise and Li 2015), towards one site fewer.

        It exchanges one site, and the points that stay uncovered weigh more from then on.
        """
        offers, trial, service = self._weighted, self._trial, self._service
        self._step += 1
        # Of sites that do alike, the one that has rested longest is moved.
        unrest = self._changed / (self._step + 1)
        self._spend(2 * serve(offers, trial, service))
        if not service.paid.any():
            self._try(trial.copy())
        offers.fallbacks[service.nearest < 0] += 1
        while np.count_nonzero(trial) > max(self.total - 2, 0):
            just_opened = self._changed == self._step - 1
            losses = service.losses + unrest + just_opened * offers.fallbacks.sum()
            site = np.argmin(np.where(trial, losses, np.inf))
            trial[site], self._changed[site] = False, self._step
            self._spend(2 * serve(offers, trial, service))
        if len(uncovered := np.flatnonzero(service.nearest < 0)):
            point = self._random.choice(uncovered)
            sites = offers.sites[offers.offsets[point] : offers.offsets[point + 1]]
            gains = np.where(self._changed[sites] == self._step, 0, service.gains[sites])
            site = sites[np.argmax(gains - unrest[sites])]
            trial[site], self._changed[site] = True, self._step
