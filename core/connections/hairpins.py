"""Hairpin bends, which betray a steep slope where no heights are known."""

from __future__ import annotations

import numpy as np

from ..arrays import COUNT, Array, groups_of, offsets_of, ranges, run_starts, steps_of
from ..network.line_network import LineNetwork
from ..network.lines import Lines
from ..network.osm.tags import read_tags
from .paths import lines_left_out, paths_of

#: At a hairpin, the places so many metres back and ahead are less than that far from each other.
LEG = 40.0
#: One hairpin may be a ramp or a crescent. Ground within these metres of so many is a hillside.
REACH, ON_A_HILLSIDE = 400.0, 2


def find_hairpins(net: LineNetwork) -> Array:
    """A point on each hairpin of a street or a track. Linear in their length.

    A bend counts only within one feature, so two corners at junctions make none. Nor does a
    feature that meets itself, such as a roundabout or a street with a turning loop.
    """
    lines = _roads(net)
    if not len(xy := lines.xy):
        return xy
    # One scale runs along all the lines, and each is sampled only within its own stretch of it.
    along = np.append(0.0, np.cumsum(net.ground.steps(xy), dtype=float))
    first, last = along[lines.offsets[:-1]] + LEG, along[lines.offsets[1:] - 1] - LEG
    step = LEG / 8
    sizes = np.maximum((last - first) // step + 1, 0).astype(COUNT)
    middles = first[groups_of(offsets_of(sizes))] + step * ranges(np.zeros_like(sizes), sizes)

    def at(metres: Array) -> Array:
        return np.column_stack([np.interp(metres, along, axis) for axis in xy.T])

    tight = middles[net.ground.distances(at(middles - LEG), at(middles + LEG)) < LEG]
    return at(tight[np.diff(tight, prepend=-np.inf) > LEG / 2])


def _roads(net: LineNetwork) -> Lines:
    """The streets and tracks as they were drawn, whether or not the mode takes them.

    Paths and service ways do not count: in parks and car parks they wind on level ground.
    """
    marked, pieces = net.traits.street, net.pieces
    if net.settings.mode:
        kinds = read_tags(net.source, ["highway"]).get("highway", [None] * len(marked))
        marked = marked | np.array([kind == "track" for kind in kinds], bool)
    feature, _, start, end, against, _ = (one[marked[pieces.feature]] for one in pieces)
    sizes = (end - start + 1).astype(COUNT)
    xy = net.shapes.xy[ranges(np.where(against, end, start), sizes, steps_of(against))]
    firsts = offsets_of(sizes)[:-1]
    breaks = run_starts(feature) | (xy[firsts] != xy[firsts - 1]).any(axis=1)
    own = paths_of(xy, np.append(firsts[breaks], len(xy))).without_repeats()
    lines = Lines.joined([own, lines_left_out(net, marked)])
    order = np.lexsort((*lines.xy.T, lines.parts))
    repeated = order[~run_starts(lines.parts[order], *lines.xy[order].T)]
    return lines.without_parts(np.bincount(lines.parts[repeated], None, len(lines.features)) > 0)
