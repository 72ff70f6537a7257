"""A good order for the stops of a route: the best for a few, by local search for more."""

from __future__ import annotations

import numpy as np

from ..arrays import COUNT, Array
from ..compiled import kernel
from ..runner import Runner

#: Up to this many stops, the order is the best there is.
MAX_EXACT_STOPS = 14
#: Local search starts again from a shaken order this often for each stop, up to a limit.
RESTARTS_A_STOP = 10
MAX_RESTARTS = 2000
#: The longest run of stops that a shake moves.
SHAKEN = 30


def best_order(
    costs: Array, keep_first: bool, keep_last: bool, tour: bool, *, runner: Runner | None = None
) -> Array:
    """The stops of a square cost matrix, which need not be symmetric, in a cheap order.

    A tour starts at stop 0, and its way back there counts. Legs that cost inf are as few as can be.
    """
    count = len(costs)
    if count < 2:
        return np.arange(count, dtype=COUNT)
    finite = np.isfinite(costs)
    scaled = np.where(finite, costs / max(costs[finite].max(initial=0), 1e-300), count + 1.0)
    # Every case is a path between fixed ends; an end that is free is an extra stop at no cost.
    first = 0 if keep_first or tour else count
    last = count - 1 if keep_last else (0 if tour else count)
    inner = [stop for stop in range(count) if stop not in (first, last)]
    stops = np.array([first, *inner, last], COUNT)
    matrix = np.ascontiguousarray(np.pad(scaled, (0, 1))[np.ix_(stops, stops)])
    if count <= MAX_EXACT_STOPS:
        order = stops[_exact_path(matrix)]
    else:
        (path,) = (runner or Runner()).map(_searched_path, matrix, [None])
        order = stops[path]
    order = order[:-1] if last == 0 else order
    return order[order < count]


def _exact_path(matrix: Array) -> Array:
    """The cheapest path from the first stop through all to the last (Held and Karp 1962).

    ``best[s, j]`` is the least cost through the set ``s`` of k inner stops to its ``j``. O(2^k k²).
    """
    inner = len(matrix) - 2
    steps = matrix[1:-1, 1:-1]
    sets = np.arange(2**inner, dtype=COUNT)
    members = (sets[:, None] >> np.arange(inner, dtype=COUNT)) & 1
    sizes = members.sum(axis=1)
    best = np.full((len(sets), inner), np.inf)
    best[1 << np.arange(inner, dtype=COUNT), np.arange(inner, dtype=COUNT)] = matrix[0, 1:-1]
    for size in range(2, inner + 1):
        for stop in range(inner):
            chosen = sets[(sizes == size) & (members[:, stop] == 1)]
            best[chosen, stop] = (best[chosen ^ (1 << stop)] + steps[:, stop]).min(axis=1)
    path, left = [inner + 1], len(sets) - 1
    while left:
        stop = int(np.argmin(best[left] + matrix[1:-1, path[-1]]))
        path.append(stop + 1)
        left ^= 1 << stop
    return np.array([0, *path[::-1]], COUNT)


def _searched_path(matrix: Array, _: None, stop: Array) -> Array:
    """Nearest neighbours, then local search from seeded swaps of two runs of the best path."""
    count = len(matrix)
    best = np.arange(count, dtype=COUNT)
    for place in range(1, count - 1):
        nearest = place + int(np.argmin(matrix[best[place - 1], best[place:-1]]))
        best[[place, nearest]] = best[[nearest, place]]
    draw = np.random.RandomState(0).randint
    sums = np.zeros((2, count))
    unsettled = np.ones(count, bool)
    least = _improve(matrix, best, unsettled, sums, stop)
    for _restart in range(min(MAX_RESTARTS, RESTARTS_A_STOP * count)):
        if stop[0]:
            break
        start = draw(1, count - 2)
        middle = draw(start + 1, min(start + SHAKEN, count - 1))
        end = draw(middle + 1, min(middle + SHAKEN, count))
        path = np.concatenate([best[:start], best[middle:end], best[start:middle], best[end:]])
        unsettled[best[[start - 1, start, middle - 1, middle, end - 1, end]]] = True
        cost = _improve(matrix, path, unsettled, sums, stop)
        if cost <= least:
            least, best = cost, path
    return best


@kernel
def _improve(matrix: Array, path: Array, unsettled: Array, sums: Array, stop: Array) -> float:
    """Reverse runs (2-opt, Croes 1958) and move up to three stops (Or 1976) while that saves.

    Returns the path's cost. Only stops beside a changed leg are looked at again, each in O(k):
    ``sums`` are the running costs along the path and against it, so one-way costs stay exact.
    """
    last = len(path) - 1
    changed = True
    while changed and not stop[0]:
        changed = False
        _sum_up(matrix, path, sums)
        for place in range(1, last):
            if not unsettled[path[place]] or stop[0]:
                continue
            unsettled[path[place]] = False
            saving = 1e-12 * (sums[0, last] + sums[1, last])
            # The best move reverses low..high and then, unless split is 0, both its parts.
            low = high = split = 0
            for other in range(1, last):
                left, right = min(place, other), max(place, other)
                before, after = path[left - 1], path[right + 1]
                removed = matrix[before, path[left]] + matrix[path[right], after]
                gain = removed - matrix[before, path[right]] - matrix[path[left], after]
                gain += sums[0, right] - sums[0, left] - sums[1, right] + sums[1, left]
                if gain > saving:
                    saving, low, high, split = gain, left, right, 0
                for moved in range(1, min(3, right - left) + 1):
                    cut = left + moved if place == left else right + 1 - moved
                    gain = removed + matrix[path[cut - 1], path[cut]] - matrix[before, path[cut]]
                    gain -= matrix[path[right], path[left]] + matrix[path[cut - 1], after]
                    if gain > saving:
                        saving, low, high, split = gain, left, right, cut
            if low:
                changed = True
                for edge in (low, high + 1, split if split else low):
                    unsettled[path[edge - 1]] = unsettled[path[edge]] = True
                _reverse(path, low, high)
                if split:
                    _reverse(path, low, low + high - split)
                    _reverse(path, low + high - split + 1, high)
                _sum_up(matrix, path, sums)
    return sums[0, last]


@kernel
def _sum_up(matrix: Array, path: Array, sums: Array) -> None:
    for place in range(1, len(path)):
        sums[0, place] = sums[0, place - 1] + matrix[path[place - 1], path[place]]
        sums[1, place] = sums[1, place - 1] + matrix[path[place], path[place - 1]]


@kernel
def _reverse(path: Array, low: int, high: int) -> None:
    while low < high:
        path[low], path[high] = path[high], path[low]
        low += 1
        high -= 1
