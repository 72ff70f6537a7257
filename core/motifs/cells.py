"""Colouring the nodes of occurrences by their cells, and packing patterns into keys."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import COUNT, INDEX, Array
from ..compiled import kernel
from .settings import Settings

#: Lifts a node that rounding left just below the border of a cell.
SLACK = 1e-6
#: Occurrences that are coloured together, few enough for the fastest cache.
BLOCK = 136


class Boxes(NamedTuple):
    """How boxes are cut, and the memory for a block of occurrences. Arrays begin with the axis."""

    cells: int
    #: An axis no longer than this share of the longest is flat.
    flat: float
    #: Of the node at each place of each occurrence.
    coordinates: Array
    lows: Array
    lengths: Array

    @classmethod
    def of(cls, settings: Settings) -> Boxes:
        coordinates = np.zeros((3, settings.size, BLOCK))
        return cls(settings.cells, settings.flat, coordinates, *np.zeros((2, 3, BLOCK)))


@kernel
def colour_by_cell(
    points: Array, nodes: Array, count: int, turns: Array, boxes: Boxes, colours: Array
) -> None:
    """Cut each occurrence's bounding box into cells (Ferreira 2022, 3.1). O(size) each.

    ``turns`` is empty, or has the cosine and sine of a bearing for each occurrence. The inner
    loops run across occurrences, so that they become vector instructions.
    """
    size, dimension = len(nodes), points.shape[1]
    cells, flat_share, coordinates, lows, lengths = boxes
    for start in range(0, count, BLOCK):
        width = min(BLOCK, count - start)
        for place in range(size):
            members = nodes[place, start:]
            for axis in range(dimension):
                values = coordinates[axis, place]
                for item in range(width):
                    values[item] = points[members[item], axis]
            if len(turns):
                for item in range(width):
                    x, y = coordinates[0, place, item], coordinates[1, place, item]
                    cosine, sine = turns[start + item, 0], turns[start + item, 1]
                    coordinates[0, place, item] = x * cosine - y * sine
                    coordinates[1, place, item] = x * sine + y * cosine
        for axis in range(dimension):
            low, length, values = lows[axis], lengths[axis], coordinates[axis, 0]
            for item in range(width):
                low[item] = length[item] = values[item]
            for place in range(1, size):
                values = coordinates[axis, place]
                for item in range(width):
                    value, least, most = values[item], low[item], length[item]
                    low[item] = value if value < least else least
                    length[item] = value if value > most else most
            for item in range(width):
                length[item] -= low[item]
        across, along, up = lengths[0], lengths[1], lengths[2]
        for item in range(width):
            first, second, third = across[item], along[item], up[item]
            longest = first if first > second else second
            flat = flat_share * (longest if longest > third else third)
            # From here on: cells for each unit of length, or 0 on a flat axis.
            across[item] = cells / first if first > flat else 0.0
            along[item] = cells / second if second > flat else 0.0
            up[item] = cells / third if third > flat else 0.0
        middle, top = cells / 2, cells - 1.0
        for place in range(size):
            result = colours[place, start:]
            for item in range(width):
                result[item] = 1 + cells * (cells - 1)
            for axis in range(dimension):
                stride = 1 if axis == 0 else -cells if axis == 1 else cells * cells
                values = coordinates[axis, place]
                low, scale = lows[axis], lengths[axis]
                for item in range(width):
                    cell = (values[item] - low[item]) * scale[item] + SLACK
                    cell = cell if scale[item] > 0 else middle
                    result[item] += np.int32(cell if cell < top else top) * stride


@dataclass(frozen=True)
class Packing:
    """A pattern as a few integers: its matrix in the first, and its colours wherever they fit."""

    settings: Settings

    @cached_property
    def bits(self) -> int:
        return max(1, self.settings.colour_count.bit_length())

    @cached_property
    def places(self) -> Array:
        """For each colour of a pattern, its word and its lowest bit."""
        places, word, used = [], 0, self.settings.size**2 - 1
        for _ in range(self.settings.size):
            if used + self.bits > 63:
                word, used = word + 1, 0
            places.append((word, used))
            used += self.bits
        return np.array(places, COUNT)

    @property
    def words(self) -> int:
        return int(self.places[-1, 0]) + 1

    def pack(self, colours: Array, matrices: Array, count: int | None = None) -> Array:
        keys = np.empty((self.words, len(matrices) if count is None else count), COUNT)
        _pack(colours, matrices, self.places, keys)
        return keys

    def unpack(self, keys: Array) -> tuple[Array, Array]:
        """The colours, a column for each key, and the matrices."""
        colours = keys[self.places[:, 0]] >> self.places[:, 1:] & (1 << self.bits) - 1
        return colours.astype(INDEX, order="C"), keys[0] & (1 << self.settings.size**2 - 1) - 1


@kernel
def _pack(colours: Array, matrices: Array, places: Array, keys: Array) -> None:
    """Distinct patterns get distinct keys. O(size) each."""
    for word in range(len(keys)):
        target = keys[word]
        for item in range(len(target)):
            target[item] = 0 if word else matrices[item]
    for place in range(len(places)):
        source, target, shift = colours[place], keys[places[place, 0]], places[place, 1]
        for item in range(len(target)):
            target[item] |= np.int64(source[item]) << shift
