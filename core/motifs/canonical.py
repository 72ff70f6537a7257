"""From patterns in any order of their nodes to types, classes and labels."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..arrays import COUNT, INDEX, Array
from ..compiled import COMPILED, kernel
from ..errors import MissingPackageError
from ..packages import require
from .settings import Settings

#: From this size, grouping by nauty first is quicker than the search below on every pattern.
#: Compiled, that search costs a small part of one call into nauty, so this size is never reached.
NAUTY_FROM_SIZE = 9 if COMPILED else 4

_ONES = np.array([bin(mask).count("1") for mask in range(256)], COUNT)


class Patterns(NamedTuple):
    #: A column for each pattern.
    colours: Array
    matrices: Array

    def take(self, chosen: Any) -> Patterns:
        return Patterns(np.ascontiguousarray(self.colours[:, chosen]), self.matrices[chosen])


class Scratch(NamedTuple):
    """The memory of ``_smallest_orders``. A set of nodes is a mask of bits."""

    #: For each node, the sets that it has an arc to, and from.
    heads: Array
    tails: Array
    #: For each depth: its node, the set still to try, and the rows of the matrix so far.
    chosen: Array
    left: Array
    prefix: Array
    allowed: Array
    #: The size of each set.
    ones: Array


def types_of(patterns: Patterns) -> Patterns:
    """Each pattern in the order of its label."""
    if len(patterns.colours) >= NAUTY_FROM_SIZE:
        try:
            firsts, groups = _nauty_groups(patterns, require("pynauty"))
        except MissingPackageError:
            return ordered(patterns)[0]
        return ordered(patterns.take(firsts))[0].take(groups)
    return ordered(patterns)[0]


def ordered(patterns: Patterns) -> tuple[Patterns, Array]:
    """The types, and for each place of a type the place of the pattern that it comes from."""
    types = Patterns(np.empty_like(patterns.colours), np.empty_like(patterns.matrices))
    orders = np.empty_like(patterns.colours)
    size = len(orders)
    rows = np.zeros((size + 7, size + 1), COUNT)
    scratch = Scratch(rows[0], rows[1], rows[2], rows[3], rows[4], rows[5:], _ONES)
    _smallest_orders(patterns, scratch, types, orders)
    return types, orders


def _nauty_groups(patterns: Patterns, pynauty: Any) -> tuple[Array, Array]:
    """The first pattern of each type, and each pattern's type, by nauty's certificates."""
    size = len(patterns.colours)
    rows = [[node for node in range(size) if row >> size - 1 - node & 1] for row in range(2**size)]
    known: dict[tuple[Any, ...], int] = {}
    firsts = []
    for item, (colours, matrix) in enumerate(
        zip(patterns.colours.T.tolist(), patterns.matrices.tolist())
    ):
        arcs = {
            node: rows[matrix >> size * (size - 1 - node) & 2**size - 1] for node in range(size)
        }
        cells = [{n for n in range(size) if colours[n] == one} for one in sorted(set(colours))]
        certificate = pynauty.certificate(pynauty.Graph(size, True, arcs, cells))
        # A certificate does not say which colours were used.
        firsts.append(known.setdefault((certificate, *sorted(colours)), item))
    distinct, groups = np.unique(np.array(firsts, COUNT), return_inverse=True)
    return distinct, groups


@kernel
def _smallest_orders(patterns: Patterns, scratch: Scratch, types: Patterns, orders: Array) -> None:
    """The order with ascending colours whose matrix is smallest, by branch and bound.

    ``allowed[d, p]`` is the set of nodes that may take place p once d places are filled. Choosing
    a node fixes its whole row, since the row is smallest when in each set the nodes that it has no
    arc to come first; that splits the sets. Of nodes that can be swapped, one is tried. About
    O(size ** 2) for a pattern, times its remaining symmetries.
    """
    (colours, matrices), (type_colours, type_matrices) = patterns, types
    size = len(colours)
    heads, tails, chosen, left, prefix, allowed, ones = scratch
    for item in range(len(matrices)):
        for node in range(size):
            heads[node] = tails[node] = 0
        for node in range(size):
            smaller = same = 0
            for other in range(size):
                arc = matrices[item] >> (size - node) * size - 1 - other & 1
                heads[node] |= arc << other
                tails[other] |= arc << node
                smaller += int(colours[other, item] < colours[node, item])
                same |= int(colours[other, item] == colours[node, item]) << other
            place = smaller + ones[same & (1 << node) - 1]
            allowed[0, place] = same
            type_colours[place, item] = colours[node, item]
        best, depth = -1, 0
        left[0] = allowed[0, 0]
        while depth >= 0:
            if left[depth] == 0:
                depth -= 1
                continue
            bit = left[depth] & -left[depth]
            node = ones[bit - 1]
            left[depth] ^= bit
            others = left[depth]
            while others:
                twin = others & -others
                others ^= twin
                other = ones[twin - 1]
                apart = (heads[node] ^ heads[other] | tails[node] ^ tails[other]) & ~(bit | twin)
                if apart == 0 and (heads[node] ^ tails[node]) & twin == 0:
                    left[depth] ^= twin
            chosen[depth] = node
            rows = prefix[depth]
            for place in range(depth + 1):
                rows = rows << 1 | heads[node] >> chosen[place] & 1
            place = depth + 1
            while place < size:
                group = allowed[depth, place] & ~bit
                joined = group & heads[node]
                border = place + ones[group ^ joined]
                for target in range(place, place + ones[group]):
                    allowed[depth + 1, target] = group ^ joined if target < border else joined
                    rows = rows << 1 | int(target >= border)
                place += ones[group]
            if best >= 0 and rows > best >> size * (size - 1 - depth):
                continue
            if depth == size - 1:
                best = rows
                for place in range(size):
                    orders[place, item] = chosen[place]
            else:
                depth += 1
                prefix[depth] = rows
                left[depth] = allowed[depth, depth]
        type_matrices[item] = best


def classes_of(types: Patterns, settings: Settings) -> Patterns:
    """For each type, the one with the smallest label among its quarter turns and mirror images.

    A flat axis, on which all nodes share a cell, is still flat after a turn, and so its nodes lie
    in the middle cell again. Merely turning the colours would, with an even number of cells, put
    them on the other side of the middle, in a type that no network can have.
    """
    if not settings.boxed:
        return types
    cells = settings.cells
    layer, rest = np.divmod(types.colours - 1, cells * cells)
    x, y = rest % cells, cells - 1 - rest // cells

    def reversed_axis(axis: Array) -> Array:
        return np.where((axis == axis[0]).all(axis=0), axis, cells - 1 - axis)

    back_x, back_y = reversed_axis(x), reversed_axis(y)
    images = [(y, back_x), (back_x, back_y), (back_y, x)]
    if settings.mirror:
        images += [(back_x, y), (y, x), (x, back_y), (back_y, back_x)]
    best = types
    for across, up in images:
        colours = 1 + across + cells * (cells - 1 - up + cells * layer)
        image = ordered(Patterns(colours.astype(INDEX, order="C"), types.matrices))[0]
        steps = text_order(image, settings) - text_order(best, settings)
        smaller = steps[(steps != 0).argmax(axis=0), np.arange(steps.shape[1], dtype=COUNT)] < 0
        best = Patterns(*(np.where(smaller, new, old) for new, old in zip(image, best)))
    return best


def text_order(types: Patterns, settings: Settings) -> Array:
    """A column of integers for each type, which compare from the top as their labels do as text."""
    keys = np.vstack([types.colours, types.matrices])
    if settings.colour_count > 9:
        for rows, ending in ((slice(0, -2), "."), (-2, ":")):
            texts = np.array([f"{colour}{ending}" for colour in range(settings.colour_count + 1)])
            keys[rows] = np.argsort(np.argsort(texts))[keys[rows]]
    return keys


def labels_of(types: Patterns, settings: Settings) -> list[str]:
    size = settings.size
    bits = np.unpackbits(types.matrices.astype(">i8").view(np.uint8)).reshape(-1, 64)
    digits = bits[:, 64 - size * size :]
    if settings.colour_count <= 9:
        digits = np.hstack([types.colours.T.astype(np.uint8), digits])
    lines = np.column_stack([digits + ord("0"), np.full(len(digits), ord(" "), np.uint8)])
    texts = lines.tobytes().decode().split()
    if settings.colour_count <= 9:
        return texts
    form = ".".join(["{}"] * size) + ":{}"
    return list(map(form.format, *types.colours.tolist(), texts))
