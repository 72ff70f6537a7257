"""Which candidates compete with each other, so that a scorer need be exact only for the winners."""

from __future__ import annotations

import numpy as np

from ..arrays import COUNT, Array, best_of_each, run_starts
from .candidates import Candidates
from .goal import TIE

#: Per metre, a link counts as at least this long.
SHORTEST = 1e-6


class Contest:
    """Some rows of the candidates, all against all. A *position* is a place in ``rows``."""

    def __init__(self, candidates: Candidates, rows: Array, per_metre: bool) -> None:
        self.rows = rows
        self._candidates = candidates
        self._prices = np.maximum(candidates.costs[rows], SHORTEST) if per_metre else np.ones(1)

    def rivals(self, savings: Array, exact: Array, among: Array, count: int) -> Array:
        """Of the marked positions whose bound may beat the best exact saving, the highest few."""
        scores = savings / self._prices
        found = np.flatnonzero(among & (scores >= scores[exact].max(initial=0) * TIE**2))
        if len(found) > count:
            found = found[np.argpartition(-scores[found], count)[:count]]
        return found[np.argsort(-scores[found], kind="stable")]

    def winner(self, savings: Array) -> int:
        """In a tie the cheapest link wins, then the one with the westernmost, southernmost end."""
        candidates, scores = self._candidates, savings / self._prices
        tied = np.flatnonzero(scores >= scores.max() * TIE)
        costs = candidates.costs[self.rows[tied]]
        tied = tied[costs * TIE <= costs.min()]
        # Complex numbers sort by x, then y.
        ends = np.sort(candidates.xy[candidates.ends[self.rows[tied]]] @ (1, 1j), axis=1)
        return int(tied[np.lexsort((ends[:, 1], ends[:, 0]))[0]])


class Heats(Contest):
    """A contest in each of some groups. A row may enter several, and then occurs several times."""

    def __init__(self, candidates: Candidates, rows: Array, groups: Array, per_metre: bool) -> None:
        super().__init__(candidates, rows, per_metre)
        self._groups = groups

    def rivals(self, savings: Array, exact: Array, among: Array, count: int) -> Array:
        """As for one contest, but fewer of each group, since there are many."""
        scores, groups = savings / self._prices, self._groups
        bars = np.zeros(int(groups.max(initial=0)) + 1)
        np.maximum.at(bars, groups[exact], scores[exact])
        found = np.flatnonzero(among & (scores >= bars[groups] * TIE**2))
        found = found[np.lexsort((-scores[found], groups[found]))]
        numbers = np.arange(len(found), dtype=COUNT)
        places = numbers - np.maximum.accumulate(numbers * run_starts(groups[found]))
        return found[places < max(1, count // 8)]

    def winners(self, savings: Array) -> Array:
        """A position for each group that has any."""
        return best_of_each(self._groups, -savings / self._prices)
