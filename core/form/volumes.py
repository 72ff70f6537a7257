"""Mocnik's volume law: in a network shaped by d dimensions, r edges reach about r ** d nodes."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..arrays import COUNT, INDEX, REAL, Array
from ..compiled import COMPILED, kernel
from ..network.network import Network
from ..runner import PerThread, Runner, spans
from .limits import FEWEST_STEPS
from .regions import Members

#: Of a larger network, so many nodes are drawn as centres.
MAX_CENTRES = 200_000
#: The fit ends before the volume passes this share of the nodes that can be reached at all, since
#: the rim of the network then slows its growth.
MOST_REACHED = 0.25
#: The last radius of the fit over its first. Smaller radii show the degrees more than the space.
SPAN = 4
CHUNK = 1_000 if COMPILED else 50


class Volumes(NamedTuple):
    """A row for each region; NaN where it has no centre."""

    #: Column r - 1 is the mean number of nodes within r edges of a centre, itself included.
    means: Array
    #: The mean number of nodes in a centre's component.
    reachable: Array


class Fit(NamedTuple):
    """A line through log volume against log r, for each region; NaN or masked for none."""

    slope: Array
    first: Array
    last: Array
    r_squared: Array


class _Scratch(NamedTuple):
    #: For each node, the last centre that reached it.
    reached_by: Array
    queue: Array


def mean_volumes(net: Network, nodes: Members, steps: int, runner: Runner) -> Volumes:
    """A region's nodes are the centres; what they reach may lie outside it."""
    centres = np.arange(net.node_count, dtype=INDEX)
    if net.node_count > MAX_CENTRES:
        centres = np.sort(np.random.RandomState(0).permutation(centres)[:MAX_CENTRES])
        runner.info(f"Volumes are means over {MAX_CENTRES:,} nodes that were drawn at random.")
    simple, scratch = net.simple, PerThread(_scratch, net.node_count)

    def count(_: None, span: tuple[int, int], stop: Array) -> Array:
        own = centres[slice(*span)]
        volumes = np.zeros((steps, len(own)), INDEX)
        _grow_balls(simple.pointer, simple.neighbours, own, scratch.get(), volumes, stop)
        return volumes

    volumes = np.hstack(list(runner.local().map(count, None, spans(len(centres), CHUNK))))
    places = np.full(net.node_count, -1, COUNT)
    places[centres] = np.arange(len(centres), dtype=COUNT)
    drawn = places[nodes.items] >= 0
    members = Members(nodes.regions[drawn], places[nodes.items[drawn]], nodes.region_count)
    sizes = members.total(np.ones(len(centres)))
    sizes = np.where(sizes > 0, sizes, np.nan)
    in_component = np.bincount(net.components)[net.components[centres]]
    means = np.column_stack([members.total(row) / sizes for row in volumes])
    return Volumes(means, members.total(in_component) / sizes)


def fit_dimension(volumes: Volumes) -> Fit:
    """Least squares over the whole radii from a quarter of the last one up to it."""
    means = volumes.means
    last = np.count_nonzero(means <= MOST_REACHED * volumes.reachable[:, None], axis=1)
    first, unfit = -(-last // SPAN), last < FEWEST_STEPS
    radii = np.arange(1, means.shape[1] + 1, dtype=REAL)
    unused = (radii < first[:, None]) | (radii > last[:, None]) | unfit[:, None]

    def centred_log(values: Array) -> Any:
        logs: Any = np.ma.masked_array(np.log(np.broadcast_to(values, means.shape)), unused)
        return logs - logs.mean(axis=1)[:, None]

    x, y = centred_log(radii), centred_log(means)
    xx, xy, yy = ((a * b).sum(axis=1).filled(np.nan) for a, b in ((x, x), (x, y), (y, y)))
    first, last = (np.ma.masked_array(end.astype(INDEX), unfit) for end in (first, last))
    return Fit(xy / xx, first, last, np.minimum(xy**2 / (xx * yy), 1))


def _scratch(node_count: int) -> _Scratch:
    return _Scratch(np.full(node_count, -1, INDEX), np.empty(node_count + 1, INDEX))


@kernel
def _grow_balls(
    pointer: Array,
    neighbours: Array,
    centres: Array,
    scratch: _Scratch,
    volumes: Array,
    stop: Array,
) -> None:
    """Breadth-first search from each centre, which costs the edges within its last radius.

    After r rounds, ``queue[:end]`` holds exactly the nodes within r edges.
    """
    reached_by, queue = scratch
    for place in range(len(centres)):
        if stop[0]:
            return
        centre = centres[place]
        reached_by[centre] = queue[0] = centre
        done, end = 0, 1
        for step in range(len(volumes)):
            rim = end
            for item in range(done, rim):
                node = np.uint32(queue[np.uint32(item)])
                for slot in range(np.uint32(pointer[node]), np.uint32(pointer[node + 1])):
                    other = np.uint32(neighbours[slot])
                    # Written always and kept if new, which spares a branch that is hard to predict.
                    queue[np.uint32(end)] = other
                    end += int(reached_by[other] != centre)
                    reached_by[other] = centre
            done = rim
            volumes[step, place] = end
