"""Which lines touch or cross anywhere but end to end.

Only those need cutting before faces are traced, and in a street network they are few. shapely's
``STRtree`` needs a geometry for each segment, which takes longer to make than this whole search.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import COUNT, Array, in_z_order
from ..compiled import inline, kernel
from ..network.lines import Lines
from ..runner import Runner, spans

#: Lines touch if they are closer than this share of the largest coordinate. That is far more than
#: rounding, so cutting the tangled lines cannot move one of them across any other.
SLACK = 1e-9
#: The segments in one leaf of the tree.
LEAF = 8


class SegmentTree(NamedTuple):
    """A binary tree over runs of segments: branch b has the children 2b and 2b + 1."""

    xy: Array
    #: For each vertex, whether it ends its line.
    ends: Array
    #: The first vertex of each segment; neighbours on the ground are mostly close in this order.
    starts: Array
    #: West, south, east and north of each segment, with the slack, and of each branch.
    boxes: Array
    branches: Array
    slack: float

    @classmethod
    def of(cls, lines: Lines) -> SegmentTree:
        xy, starts = lines.xy, lines.segments
        starts, slack = starts[in_z_order(xy[starts])], SLACK * float(np.abs(xy).max())
        tails, heads = xy[starts], xy[starts + 1]
        boxes = np.hstack([np.minimum(tails, heads) - slack, np.maximum(tails, heads) + slack])
        firsts = np.arange(0, len(starts), LEAF, dtype=COUNT)
        width = 1 << (len(firsts) - 1).bit_length()
        branches = np.tile([np.inf, np.inf, -np.inf, -np.inf], (2 * width, 1))
        for pick, side in ((np.minimum, slice(2)), (np.maximum, slice(2, 4))):
            branches[width : width + len(firsts), side] = pick.reduceat(boxes[:, side], firsts)
            for level in reversed(range(width.bit_length() - 1)):
                children = branches[2 << level : 4 << level, side]
                branches[1 << level : 2 << level, side] = pick(children[::2], children[1::2])
        return cls(xy, lines.ends, starts, boxes, branches, slack)


def tangled(lines: Lines, runner: Runner) -> Array:
    """For each part, whether it has such a contact, with another part or with itself."""
    tree, marks = runner.call(SegmentTree.of, lines), np.zeros(len(lines.xy), bool)

    def task(_: None, span: tuple[int, int], stop: Array) -> None:
        _mark_contacts(tree, *span, marks, stop)

    list(runner.local().map(task, None, spans(len(tree.starts), 20_000)))
    return np.logical_or.reduceat(marks, lines.offsets[:-1])


@kernel
def _mark_contacts(tree: SegmentTree, first: int, end: int, marks: Array, stop: Array) -> None:
    """Mark the first vertex of each segment that has a contact. About O(log n) a segment."""
    xy, ends, starts, boxes, branches, slack = tree
    leaves = len(branches) // 2
    for own in range(first, end):
        branch, one = 1, starts[own]
        while branch and not marks[one] and not stop[0]:
            if _overlap(boxes, own, branches, branch):
                if branch < leaves:
                    branch *= 2
                    continue
                low = (branch - leaves) * LEAF
                for other in range(low, min(low + LEAF, len(starts))):
                    if other != own and _overlap(boxes, own, boxes, other):
                        marks[one] |= _in_contact(xy, ends, one, starts[other], slack)
            while branch & 1:
                branch >>= 1
            branch += branch > 0


@inline
def _overlap(boxes: Array, one: int, others: Array, other: int) -> bool:
    return (
        (boxes[one, 0] <= others[other, 2])
        & (others[other, 0] <= boxes[one, 2])
        & (boxes[one, 1] <= others[other, 3])
        & (others[other, 1] <= boxes[one, 3])
    )


@kernel
def _in_contact(xy: Array, ends: Array, one: int, other: int, slack: float) -> bool:
    """Whether two segments have more in common than a vertex of one line, or the ends of two."""
    shared, straddles = 0, 0
    for own, far in ((one, other), (other, one)):
        by_x, by_y = xy[far + 1, 0] - xy[far, 0], xy[far + 1, 1] - xy[far, 1]
        left = 0
        for vertex in range(own, own + 2):
            x, y = xy[vertex, 0] - xy[far, 0], xy[vertex, 1] - xy[far, 1]
            left += x * by_y < y * by_x
            twin = far + (x != 0 or y != 0)
            same = xy[vertex, 0] == xy[twin, 0] and xy[vertex, 1] == xy[twin, 1]
            if same and (vertex == twin or (ends[vertex] and ends[twin])):
                shared += 1
                continue
            share = min(1.0, max(0.0, (x * by_x + y * by_y) / (by_x**2 + by_y**2 + 1e-300)))
            if (x - share * by_x) ** 2 + (y - share * by_y) ** 2 <= slack**2:
                return True
        straddles += left == 1
    return shared > 2 or (shared == 0 and straddles == 2)
