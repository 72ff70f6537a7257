"""One depth-first search with low links, for strong components, bridges and blocks.

SciPy and NetworkX have these, but QGIS need not ship either.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import INDEX, Array
from ..compiled import kernel
from ..uncompiled import by_element, unsigned


class LowLinks(NamedTuple):
    """A depth-first forest. All but ``order`` have a value for each node, -1 if it is blocked."""

    #: The nodes in the order of their visits, so each comes after its parent.
    order: Array
    #: A node's place in ``order``, and its place in the order in which the search left the nodes.
    visit: Array
    finish: Array
    #: The node and the arc from which it was reached. A root is its own parent, with the arc -1.
    parent: Array
    arc: Array
    #: The earliest visit in its component that one arc from its subtree leads to, or its own.
    low: Array
    #: The first visited node of its strong component.
    component: Array


def low_links(
    pointer: Array, heads: Array, blocked: Array | None = None, edges: Array | None = None
) -> LowLinks:
    """Search a forward star from each node in turn, never entering a node that is ``blocked``.

    For a star with both arcs of every edge, ``edges`` gives each arc's edge, and the search does
    not go back along the edge that it came by. The components are then the parts between bridges:
    a node's ``arc`` is a bridge if the node is its own ``component``. It starts a biconnected
    block if its ``low`` is at least the ``visit`` of its parent.
    """
    count = len(pointer) - 1
    found = LowLinks(*np.full((len(LowLinks._fields), count), -1, INDEX))
    blocked = np.zeros(count, bool) if blocked is None else blocked.astype(bool, copy=False)
    edges = np.empty(0, INDEX) if edges is None else edges
    visited = _search(pointer, heads, blocked, edges, found, *np.empty((2, count), INDEX))
    return found._replace(order=found.order[:visited])


def strong_components(pointer: Array, heads: Array, blocked: Array) -> Array:
    """For each node, one node that stands for its component; -1 for those that are ``blocked``."""
    return low_links(pointer, heads, blocked).component


@by_element
@kernel
def _search(
    pointer: Array,
    heads: Array,
    blocked: Array,
    edges: Array,
    found: LowLinks,
    next_arc: Array,
    unplaced: Array,
) -> int:
    """Tarjan's (1972) search, without recursion. O(n + m). Returns the number of nodes visited.

    ``unplaced`` holds the visited nodes that have no component yet, in the order of their visits.
    A node that is left with its own visit as its ``low`` closes the component of those after it.
    """
    order, visit, finish, parent, entry, low, component = found
    visited = finished = waiting = 0
    for root in range(len(blocked)):
        if visit[root] >= 0 or blocked[root]:
            continue
        parent[root] = root
        node = unsigned(root)
        while finish[root] < 0:
            if visit[node] < 0:
                visit[node] = low[node] = visited
                order[visited] = unplaced[waiting] = node
                next_arc[node] = pointer[node]
                visited += 1
                waiting += 1
            came_by = edges[entry[node]] if len(edges) and node != root else -1
            onward = node
            for arc in range(unsigned(next_arc[node]), unsigned(pointer[node + 1])):
                other = unsigned(heads[arc])
                if visit[other] < 0:
                    if not blocked[other]:
                        parent[other], entry[other], next_arc[node] = node, arc, arc + 1
                        onward = other
                        break
                elif component[other] < 0 and (came_by < 0 or edges[arc] != came_by):
                    low[node] = min(low[node], visit[other])
            if onward == node:
                finish[node] = finished
                finished += 1
                while low[node] == visit[node] and component[node] < 0:
                    waiting -= 1
                    component[unsigned(unplaced[waiting])] = node
                onward = unsigned(parent[node])
                low[onward] = min(low[onward], low[node])
            node = onward
    return visited
