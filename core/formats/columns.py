"""What the names of columns and attributes mean, in the spellings that programs give them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import Callable

from ..errors import InputError
from ..runner import Runner
from .values import MISSING, is_value, shown

#: The two ends of an edge, the likeliest first.
ENDS = (
    ("source", "target"),
    ("from", "to"),
    ("u", "v"),
    ("src", "dst"),
    ("src", "dest"),
    ("source", "destination"),
    ("origin", "destination"),
    ("start", "end"),
    ("tail", "head"),
    ("init", "term"),
    ("f", "t"),
    ("1", "2"),
    ("a", "b"),
    ("i", "j"),
    ("sender", "receiver"),
    ("ego", "alter"),
    ("von", "nach"),
    ("van", "naar"),
    ("origen", "destino"),
    ("origem", "destino"),
    ("origine", "destination"),
    ("prey", "consumer"),
    ("prey", "predator"),
    ("resource", "consumer"),
)
#: Ends that could as well be two nodes, unless a word such as "node" goes with them.
SHORT_ENDS = ("f", "1", "a", "i")
WEIGHTS = ("weight", "cost", "length", "distance", "value")
#: Columns of numbers that are no weights, even where there is no other.
NOT_WEIGHTS = ("id", "fid", "edgeid", "linkid", "key", "year", "date", "timestamp")
#: Columns that number the rows of a table of links, and others that only such a table has.
LINK_IDS = ("link", "linkid", "linkno", "edge", "edgeid", "arc", "arcid", "fid", "objectid")
LINK_WORDS = (*LINK_IDS, *WEIGHTS[:-1], "capacity", "lanes", "speed", "oneway", "miles", "km")
#: The label of a row or column of sums.
TOTAL = re.compile(
    r"(grand )?\b(totaa?l[es]?|sum|summe|somme|suma|(ins)?gesamt|all$|razem|итого|Σ)\b:?", re.I
)
ZERO = re.compile(r"-?0*(?:[.,]0*)?")
LABELS = ("label", "name")
AXES = (
    *(("x", "y"), ("lon", "lat"), ("longitude", "latitude"), ("lng", "lat"), ("long", "lat")),
    *(("xcoord", "ycoord"), ("xcoordinate", "ycoordinate"), ("coordx", "coordy")),
    *(("pointx", "pointy"), ("easting", "northing"), ("stoplon", "stoplat")),
)


def plain(name: str) -> str:
    """A name without its letter case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", name.casefold())


def find(names: Iterable[str], wanted: Sequence[str]) -> str | None:
    """The name that is the earliest of the wanted ones."""
    spellings = {plain(name): name for name in reversed(list(names))}
    return next((spellings[word] for word in wanted if word in spellings), None)


def weight_name(
    names: Iterable[str],
    wanted: Sequence[str],
    cells: Callable[[str], Iterable[str]],
    runner: Runner,
) -> str | None:
    """The earliest of the wanted columns.

    One of words is passed over, unless it is "weight". So is one of zeros and gaps, if a later
    one has more to say.
    """
    names = list(names)
    found = [(word, name) for word in wanted if (name := find(names, [word]))]
    usable = [name for word, name in found if word == "weight" or any(map(is_value, cells(name)))]
    for name in usable:
        if not all(ZERO.fullmatch(cell) or cell.lower() in MISSING for cell in cells(name)):
            if name != usable[0]:
                runner.warn(
                    f"The column {shown(usable[0])} is 0 or empty in every row, so {shown(name)} "
                    "gives the weights; set WEIGHT_FIELD for another."
                )
            return name
    if usable:
        runner.warn(f"The weights in {shown(usable[0])} are all 0 or empty; see WEIGHT_FIELD.")
    return usable[0] if usable else None


def chosen(names: Sequence[str], wanted: str, parameter: str) -> str:
    """The column that the user has given by its name, or by its number from 1."""
    if wanted not in names and wanted in map(str, range(1, len(names) + 1)):
        return names[int(wanted) - 1]
    return named(names, wanted, parameter)


def named(names: Sequence[str], wanted: str, parameter: str) -> str:
    """The column that the user has named."""
    found = wanted if wanted in names else find(names, [plain(wanted)])
    if found is None:
        raise InputError(
            f"{parameter} is {shown(wanted)}, which the file does not have; choose one of: "
            f"{', '.join(names[:30]) or 'none, so leave it empty'}."
        )
    return found


def end_columns(names: Sequence[str]) -> tuple[int, int] | None:
    """The places of two columns such as "source" and "target", or "FromNodeId" and "ToNodeId"."""
    words = [plain(name) for name in names[:200]]
    for first, second in ENDS:
        for before in ("", "node", "vertex", "id"):
            for after in ("", "node", "id", "nodeid", "name", "vertex"):
                pair = before + first + after, before + second + after
                if pair[0] in words and pair[1] in words:
                    if before or after or first not in SHORT_ENDS:
                        return words.index(pair[0]), words.index(pair[1])
    # Ids of any kind of node, such as GTFS's from_stop_id and to_stop_id.
    for first, second in ENDS:
        for place, word in enumerate(words):
            if len(first) > 2 and word.startswith(first) and word.endswith("id"):
                if (other := second + word.removeprefix(first)) in words:
                    return place, words.index(other)
    return None


def letter_columns(header: Sequence[str]) -> tuple[int, int] | None:
    """The places of columns such as "A" and "B", in a row that is known to be a header."""
    words = [plain(name) for name in header]
    for first, second, third in (("a", "b", "c"), ("i", "j", "k"), ("f", "t", "u")):
        if first in words and second in words and third not in words:
            return words.index(first), words.index(second)
    return None


def names_links(header: Sequence[str]) -> bool:
    """Whether these are the columns of a table of links, and not the nodes of a matrix."""
    words = [plain(name) for name in header]
    lettered = letter_columns(header) is not None and sum(len(word) > 1 for word in words) > 1
    return lettered or any(word in LINK_WORDS for word in words)


def names_nodes(header: Sequence[str]) -> bool:
    """Whether these are the columns of a table of nodes, such as "node", "x" and "y"."""
    return plain(header[0]) in ("node", "nodeid", "osmid", "stopid") and bool(axis_columns(header))


def crs_of_axes(axes: Sequence[str]) -> str:
    """Columns named for latitude are taken to be WGS 84."""
    return "EPSG:4326" if axes and re.search("lat(itude)?[12]?$", plain(axes[1])) else ""


def axis_columns(names: Iterable[str], before: str = "", after: str = "") -> list[str]:
    """The names of x, y and perhaps z, or none."""
    names = list(names)
    for axes in AXES:
        height = axes[0].replace("x", "z") if "x" in axes[0] else "z"
        found = [find(names, [before + axis + after]) for axis in (*axes, height)]
        if found[0] and found[1]:
            return [name for name in found if name]
    return []
