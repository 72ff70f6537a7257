"""The name and the colour of a class, the same in every table, map and page."""

from __future__ import annotations

import zlib

from ..errors import InputError
from .labels import Pattern, cell_of, parse_label
from .settings import Settings

#: The classes of three nodes in 2 x 2 cells. The hues are Okabe and Ito's, which stay apart for
#: the colour-blind; the two commonest classes get the pair that differs most.
NAMED_CLASSES = {
    "123011100100": ("corner", "#0072b2"),
    "114010101010": ("through", "#e69f00"),
    "123001001110": ("diagonal left", "#009e73"),
    "123010101010": ("diagonal right", "#56b4e9"),
    "114001001110": ("hairpin", "#d55e00"),
    "123011101110": ("triangle", "#cc79a7"),
    "114011101110": ("thin triangle", "#332288"),
    "112010101010": ("straight", "#8c8c8c"),
    "112001001110": ("straight", "#666666"),
    "112011101110": ("straight", "#404040"),
}

#: Paul Tol's muted, bright and vibrant schemes, without their palest colours.
_PALETTE = (
    *("cc6677", "332288", "117733", "882255", "44aa99", "999933", "aa4499"),
    *("4477aa", "228833", "ccbb44", "66ccee", "ee7733", "0077bb", "ee3377", "cc3311", "009988"),
)


def class_colour(label: str) -> str:
    """``#rrggbb``, from the label of a class alone.

    Beyond the named classes there are more classes than the eye can tell colours, so each gets a
    shade of a palette colour by its checksum, and two may look alike.
    """
    if label in NAMED_CLASSES:
        return NAMED_CLASSES[label][1]
    rest, choice = divmod(zlib.crc32(label.encode()), len(_PALETTE))
    shade = rest % 61 - 45
    channels = bytes.fromhex(_PALETTE[choice])
    return "#" + bytes(min(255, max(0, channel + shade)) for channel in channels).hex()


def class_name(label: str, settings: Settings) -> str:
    """What to call a class. Directions play no part, and several classes may share a name."""
    pattern = parse_label(label)
    if settings.partition is not None:
        names = (settings.partition[one - 1] if one else "outside" for one in pattern.colours)
        return f"{_topology(pattern)}: {', '.join(names)}"
    if not settings.boxed:
        return _topology(pattern)
    places = [cell_of(colour, settings.cells) for colour in pattern.colours]
    spread = [len(set(axis)) > 1 for axis in zip(*places)]
    if sum(spread) <= 1:
        return "straight"
    rim = {0, settings.cells - 1}
    if len(places) == 3 and not spread[2] and all({x, y} <= rim for x, y, _ in places):
        name = _quadrant_name([(x > 0, y > 0) for x, y, _ in places], pattern.edges)
        return "diagonal" if settings.mirror and name.startswith("diagonal") else name
    return _topology(pattern)


def class_title(label: str, name: str) -> str:
    """The name for a reader, which also tells apart the classes that are named "straight"."""
    if name != "straight":
        return name
    try:
        pattern = parse_label(label)
    except InputError:  # Someone has edited the table that it was read from.
        return name
    shape = _topology(pattern)
    if shape == "chain" and len(pattern.colours) == 3:
        # Along one axis, the order of the colours is that of the cells.
        (middle,) = set(pattern.edges[0]) & set(pattern.edges[1])
        own = pattern.colours[middle]
        if pattern.colours.count(own) == 1 and own in (min(pattern.colours), max(pattern.colours)):
            shape = "hairpin"
    return name if shape == "chain" else f"{name} {shape}"


def _quadrant_name(places: list[tuple[bool, bool]], edges: list[tuple[int, int]]) -> str:
    """Three nodes in the corner cells of the box, which they span."""
    if len(edges) == 3:
        return "triangle" if len(set(places)) == 3 else "thin triangle"
    (middle,) = set(edges[0]) & set(edges[1])
    x, y = places[middle]
    arms = [(end[0] - x, end[1] - y) for node, end in enumerate(places) if node != middle]
    side, longer = sorted(arms, key=lambda arm: abs(arm[0]) + abs(arm[1]))
    if side == longer:
        return "hairpin"
    if side == (0, 0):
        return "through"
    if 0 in longer:
        return "corner"
    return "diagonal left" if side[0] * longer[1] > side[1] * longer[0] else "diagonal right"


def _topology(pattern: Pattern) -> str:
    size, edges = len(pattern.colours), pattern.edges
    ends = [node for edge in edges for node in edge]
    highest = max(map(ends.count, range(size)))
    if len(edges) == size - 1:
        return "chain" if highest == 2 else "star" if highest == size - 1 else "tree"
    if len(edges) == size * (size - 1) // 2:
        return "triangle" if size == 3 else "clique"
    if len(edges) == size:
        return "ring" if highest == 2 else "ring with tails"
    return "mesh"
