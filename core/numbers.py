"""Numbers as people type them into a field: decimal commas, units of speed, several values."""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import suppress

#: Kilometres an hour in each unit.
SPEED_UNITS = {
    **dict.fromkeys(("", "km/h", "kmh", "kph", "kmph", "km/hr"), 1.0),
    **dict.fromkeys(("mph", "mi/h"), 1.609344),
    **dict.fromkeys(("knots", "knot", "kn", "kt", "kts"), 1.852),
    "m/s": 3.6,
}
#: Marks that only ever group thousands, and the typographer's minus.
TIDY = str.maketrans("\u2212", "-", " '\xa0\u202f\u2019")
QUANTITY = re.compile(r"([-+]?[\d.,]*\d[.,]?(?:e[-+]?\d+)?)([a-z/]*)")
#: For each decimal mark, the numbers that can be read with it.
SPELLINGS = {
    mark: re.compile(rf"[-+]?(\d*|[1-9]\d{{0,2}}([{group}]\d{{3}})+)([{mark}]\d*)?(e[-+]?\d+)?")
    for mark, group in ((".", ","), (",", "."))
}


def items_of(text: str) -> list[str]:
    """The values in "50;30", "50|30" or OSMnx's "['50', '30']", or else the text alone."""
    text = text.strip()
    if text[:1] == "[" and text[-1:] == "]":
        items = [item.strip(" '\"") for item in text[1:-1].split(",")]
    elif counted := re.fullmatch(r"\(\d+:(.*)\)", text):  # As ogr2ogr writes a list.
        items = counted[1].split(",")
    else:
        items = [item.strip() for item in re.split("[;|]", text)]
    return [item for item in items if item]


def decimal_marks(items: Iterable[str]) -> set[str]:
    """The marks that some item can only be read with: "," for 7,5 and "." for 1,200.5."""
    marks = set()
    for item in items:
        fitting = [mark for mark in SPELLINGS if number_of(item, mark) is not None]
        if len(fitting) == 1:
            marks.add(fitting[0])
    return marks


def number_of(item: str, mark: str) -> float | None:
    """One number with this decimal mark, in km/h if it has a unit of speed; None if it is none."""
    quantity = QUANTITY.fullmatch(item.translate(TIDY).lower())
    if quantity and quantity[2] in SPEED_UNITS and SPELLINGS[mark].fullmatch(quantity[1]):
        digits = quantity[1].replace("." if mark == "," else ",", "").replace(",", ".")
        return float(digits) * SPEED_UNITS[quantity[2]]
    if not quantity:
        with suppress(ValueError):  # "inf" and "nan".
            return float(item)
    return None


def readings(item: str, marks: set[str]) -> set[float]:
    """What an item can mean among others that show these ``marks``. Only 1,200 can mean two."""
    found = {mark: number_of(item, mark) for mark in SPELLINGS}
    if None not in found.values():
        if len(marks) == 1:
            found = {mark: found[mark] for mark in marks}
        elif "," not in item:
            del found[","]
    return {number for number in found.values() if number is not None}
