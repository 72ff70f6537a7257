"""The search for holes on adjacency lists: any graph, with directions and a perimeter limit."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import COUNT, INDEX, REAL, Array
from ..compiled import inline, kernel
from ..network.stars import BOTH, reversed_ways
from ..uncompiled import unsigned, wide
from .halves import MAX_HALVED, Halves, count_by_halves
from .roots import HUB, Lists
from .tasks import Found, Outcome, Task, pack_ring

#: Distances are measured no further once this many nodes have one.
MAX_BALL = 4096
#: The fewest steps without a hole before the path is tested for whether it can still close.
PATIENCE = 256
UNREACHABLE = 2**40


class Path(NamedTuple):
    """The chordless path that is being grown. Its root is at depth 0."""

    #: For each depth: the node, the ways in which the path up to it can be travelled, its length,
    #: the number of targets that it can still close by, and the end of its choices in ``stack``.
    nodes: Array
    ways: Array
    walked: Array
    targets: Array
    ends: Array
    #: The slots to the nodes that may follow, depth after depth.
    stack: Array
    #: For each node, 1 + the depth of the first path node that it is next to; 0 for none.
    level: Array
    #: For each neighbour of the root, 1 + the slot that leads to it; 0 for other nodes.
    closing: Array


class Reach(NamedTuple):
    """Lower bounds on the way back to the root."""

    #: For each node: 1 + the edges to a target, or 0 if it was not reached; and the metres.
    hops: Array
    metres: Array
    #: The nodes that were reached.
    seen: Array
    queue: Array
    queued: Array


class Bounds(NamedTuple):
    """How a way back to the root may run, and how far it is followed."""

    #: It passes no node with a ``level`` up to this.
    depth: int
    ways: int
    max_hops: int
    max_metres: float
    max_nodes: int
    #: A node at which to stop, or -1.
    goal: int


class Scratch(NamedTuple):
    path: Path
    #: From the path's first step, and for the test of whether the path can still close.
    near: Reach
    test: Reach
    halves: Halves

    @classmethod
    def of(cls, node_count: int) -> Scratch:
        def whole() -> Array:
            return np.zeros(node_count + 2, INDEX)

        def real() -> Array:
            return np.zeros(node_count + 2, REAL)

        stack = np.empty(2 * node_count + 4, INDEX)
        path = Path(whole(), whole(), real(), whole(), whole(), stack, whole(), whole())
        near = Reach(whole(), real(), whole(), whole(), whole())
        test = near._replace(hops=whole(), metres=real(), seen=whole())
        return cls(path, near, test, Halves.of(node_count))


def untried(scratch: Scratch, floor: int, cursor: Array) -> Iterator[tuple[int, Array]]:
    """Each depth from ``floor`` on at which a paused search has choices left, and their cursors."""
    ends = scratch.path.ends
    for depth in floor + np.flatnonzero(cursor[floor:] < ends[floor : len(cursor)]):
        yield depth, np.arange(cursor[depth], ends[depth], dtype=COUNT)


@kernel
def search_lists(graph: Lists, scratch: Scratch, task: Task, found: Found, stop: Array) -> Outcome:
    """The holes of each root of the task's chunk, by halves if that serves, else by whole paths."""
    first_root, end_root, _, _, resume = task.chunk
    by_halves = graph.plain and not len(found.rings) and task.max_size <= MAX_HALVED
    root, steps, used, cut = first_root, wide(0), wide(0), False
    while root < end_root:
        if by_halves and (root > first_root or not len(resume)):
            start = root
            root, steps = count_by_halves(graph, scratch.halves, task, root, steps, found.counts)
            cut |= root > start
        # A root with too many halves is followed by one that may have few.
        end = min(root + 1, end_root) if by_halves else end_root
        so_far = Outcome(root, wide(-1), steps, used, cut)
        root, depth, steps, used, cut = _grow_paths(graph, scratch, task, found, so_far, end, stop)
        if root < end:
            return Outcome(root, depth, steps, used, cut)
    return Outcome(end_root, wide(-1), steps, used, cut)


@kernel
def _grow_paths(
    graph: Lists, scratch: Scratch, task: Task, found: Found, so_far: Outcome, end: int, stop: Array
) -> Outcome:
    """Grow chordless paths from each root before ``end`` (Sokhn et al.).

    A path leaves the root by one neighbour and must come back by a later one, a *target*. The
    nodes to which a step newly gives a ``level`` are just those that may follow it. A path is
    dropped when no target is left or in reach. After a run of steps without a hole it is cut back
    to where it can still close (Uno and Satoh 2014), which without directions bounds the work
    between two holes by a polynomial.
    """
    neighbours, passage, lengths = graph.neighbours, graph.passage, graph.lengths
    path, near, test, _ = scratch
    _, ways, walked, targets, ends, stack, level, closing = path
    chunk, min_size, max_size, budget = task
    counts, rings, cursor = found
    first, _, steps, used, cut = so_far
    measured, listing, max_perimeter = len(lengths) > 0, len(rings) > 0, graph.max_perimeter
    for index in range(first, end):
        # A chunk that was paused first replays its path, down to the depth ``replay``.
        own = index == chunk.first_root
        replay = len(chunk.resume) - 1 if own else -1
        floor, limit = (chunk.floor, chunk.limit) if own else (0, UNREACHABLE)
        cursor[0] = chunk.resume[0] - (replay > 0) if replay >= 0 else 0
        _start_at(graph, path, index, cursor[0])
        depth = reached = beyond = wide(0)
        stale, patience, due = True, PATIENCE, steps + PATIENCE
        while depth >= floor or depth < replay:
            place = cursor[depth]
            if depth >= replay:
                if replay >= 0:  # Or a path longer than the budget would never get further.
                    budget += steps
                replay = -1
                if steps >= budget or stop[0] or (listing and used + max_size >= len(rings)):
                    break
            steps += 1
            if place >= ends[depth] - (depth == 0) or (place >= limit and depth == floor):
                if depth:
                    _unmark(neighbours, stack, level, ends[depth - 1], ends[depth])
                depth -= 1
                continue
            if steps > due and depth > 1 and replay < 0:
                depth, work, far = _cut_back(graph, path, test, task, index, cursor, floor, depth)
                steps, patience, cut = steps + work, max(PATIENCE, 2 * work), cut | far
                due = steps + patience
                if 4 * work > budget:  # A pause forgets this long test, so first make use of it.
                    budget = max(budget, due)
                continue
            cursor[depth] = place + 1
            slot = unsigned(stack[place])
            node = unsigned(neighbours[slot])
            open_ways = ways[depth] & passage[slot]
            length = walked[depth] + lengths[slot] if measured else 0.0
            if depth == 0:
                level[node], targets[0] = 1, ends[0] - place - 1
            elif closing[node]:
                back, size = closing[node] - 1, depth + 2
                open_ways &= reversed_ways(passage[back])
                length += lengths[back] if measured else 0.0
                if open_ways and 4 <= size <= max_size and length <= max_perimeter:
                    due = steps + patience
                    counts[size] += 1
                    if listing and size >= min_size:
                        used = pack_ring(rings, used, path.nodes, size, node)
                continue
            if replay < 0:
                if not open_ways or not targets[depth] or length > max_perimeter:
                    continue
                away, hops = 1, near.hops[node]
                if depth > 1:
                    away = hops - 1 if hops else beyond
                    if measured and hops and length + near.metres[node] > max_perimeter:
                        continue
                if depth and depth + 2 + away > max_size:
                    cut |= away < UNREACHABLE
                    continue
            depth += 1
            ways[depth], walked[depth] = open_ways, length
            _step_onto(graph, path, index, depth, node)
            replayed = depth <= replay
            cursor[depth] = chunk.resume[depth] - (depth < replay) if replayed else ends[depth - 1]
            if depth == 1 and targets[1] and stale:
                stale = ends[0] <= HUB
                _forget(near, reached)
                bounds = _first_bounds(graph, path, max_size, stale)
                reached, beyond = _spread(graph, path, near, index, cursor[0], bounds)
                steps, due = steps + reached, due + reached
        _leave_root(graph, path, depth)
        _forget(near, reached)
        if depth >= floor:
            return Outcome(index, depth, steps, used, cut)
    return Outcome(end, wide(-1), steps, used, cut)


@inline
def _start_at(graph: Lists, path: Path, index: int, tried: int) -> None:
    """Begin a path at a root, from which the first ``tried`` choices have been made before."""
    root, count = graph.roots[index], 0
    for slot in range(graph.pointer[root], graph.pointer[root + 1]):
        other = graph.neighbours[slot]
        if graph.rank[other] > index:
            path.closing[other], path.level[other] = slot + 1, count < tried
            path.stack[count] = slot
            count += 1
    path.level[root] = 1
    path.nodes[0], path.ways[0], path.walked[0], path.ends[0] = root, BOTH, 0.0, count


@inline
def _step_onto(graph: Lists, path: Path, index: int, depth: int, node: int) -> None:
    """Put the node at ``depth``. Its choices are its neighbours that have no ``level`` yet."""
    top, left = path.ends[depth - 1], path.targets[depth - 1]
    for slot in range(unsigned(graph.pointer[node]), unsigned(graph.pointer[node + 1])):
        other = unsigned(graph.neighbours[slot])
        if path.level[other] == 0 and graph.rank[other] > index:
            path.level[other] = depth + 1
            path.stack[unsigned(top)] = slot
            top += 1
            left -= path.closing[other] > 0
    path.nodes[depth], path.ends[depth], path.targets[depth] = node, top, left


@inline
def _unmark(neighbours: Array, stack: Array, marks: Array, start: int, end: int) -> None:
    for place in range(unsigned(start), unsigned(end)):
        marks[unsigned(neighbours[unsigned(stack[place])])] = 0


@inline
def _leave_root(graph: Lists, path: Path, depth: int) -> None:
    _unmark(graph.neighbours, path.stack, path.level, 0, path.ends[max(depth, 0)])
    _unmark(graph.neighbours, path.stack, path.closing, 0, path.ends[0])
    path.level[path.nodes[0]] = 0


@inline
def _forget(reach: Reach, count: int) -> None:
    for place in range(count):
        reach.hops[unsigned(reach.seen[place])] = 0


@inline
def _first_bounds(graph: Lists, path: Path, max_size: int, for_one_step: bool) -> Bounds:
    """A hub's distances serve all its paths, so they may not assume the path's first step."""
    measured = len(graph.lengths) > 0
    return Bounds(
        wide(2 if for_one_step else 1),
        wide(path.ways[1] if for_one_step else BOTH),
        max_size - 3 if measured else max(1, max_size - 6),
        graph.max_perimeter - (path.walked[1] if for_one_step else 0.0),
        wide(len(graph.rank) if measured else MAX_BALL),
        wide(-1),
    )


@kernel
def _cut_back(
    graph: Lists,
    path: Path,
    test: Reach,
    task: Task,
    index: int,
    cursor: Array,
    floor: int,
    depth: int,
) -> tuple[int, int, bool]:
    """Shorten the path to its longest start that can close. Bisection, O(m log depth).

    Returns its depth, the steps taken, and whether the size limit may have been the cause.
    """
    alive, dead, work, cut = max(floor - 1, 1), depth + 1, 0, False
    while dead - alive > 1:
        trial = depth if work == 0 else (alive + dead) // 2
        tip, ways = wide(path.nodes[trial]), wide(path.ways[trial])
        hops, metres = task.max_size - trial - 1, graph.max_perimeter - path.walked[trial]
        bounds = Bounds(trial, ways, hops, metres, len(graph.rank), tip)
        reached, beyond = _spread(graph, path, test, index, cursor[0], bounds)
        if test.hops[tip]:
            alive = trial
        else:
            dead = trial
            cut |= beyond < UNREACHABLE
        _forget(test, reached)
        work += reached + 1
    _unmark(graph.neighbours, path.stack, path.level, path.ends[dead - 1], path.ends[depth])
    return dead - 1, work, cut


@kernel
def _spread(
    graph: Lists, path: Path, reach: Reach, index: int, first_target: int, bounds: Bounds
) -> tuple[int, int]:
    """Fill ``reach``, from the targets that lie in the stack from ``first_target`` on.

    Rounds of Bellman and Ford, which without lengths is a breadth-first search. Returns the number
    of nodes seen, and the fewest edges from any other node.
    """
    pointer, neighbours, passage, lengths, _, rank, _, _ = graph
    hops, metres, seen, queue, queued = reach
    depth, ways, max_hops, max_metres, max_nodes, goal = bounds
    level, back, measured = path.level, reversed_ways(ways), len(lengths) > 0
    count = 0
    for place in range(first_target, path.ends[0]):
        slot = unsigned(path.stack[place])
        node = unsigned(neighbours[slot])
        if passage[slot] & back and not 0 < level[node] <= depth:
            hops[node] = queued[node] = 1
            metres[node] = lengths[slot] if measured else 0.0
            seen[count] = queue[count] = node
            count += 1
    head, tail, rounds = 0, count, 0
    while head != tail and rounds < max_hops and count <= max_nodes:
        if goal >= 0 and hops[goal]:
            break
        rounds += 1
        last = tail
        while head != last:
            node = unsigned(queue[head])
            head = head + 1 if head + 1 < len(queue) else 0
            queued[node] = 0
            for slot in range(unsigned(pointer[node]), unsigned(pointer[node + 1])):
                other = unsigned(neighbours[slot])
                if rank[other] <= index or not passage[slot] & back:
                    continue
                if 0 < level[other] <= depth and other != goal:
                    continue
                if measured:
                    length = metres[node] + lengths[slot]
                    if length > max_metres or (hops[other] and length >= metres[other]):
                        continue
                    metres[other] = length
                elif hops[other]:
                    continue
                if not hops[other]:
                    hops[other] = rounds + 1
                    seen[count] = other
                    count += 1
                if not queued[other]:
                    queued[other] = 1
                    queue[tail] = other
                    tail = tail + 1 if tail + 1 < len(queue) else 0
    beyond = UNREACHABLE if head == tail else rounds + 1
    while head != tail:
        queued[queue[head]] = 0
        head = head + 1 if head + 1 < len(queue) else 0
    return count, beyond
