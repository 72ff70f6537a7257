"""The radii of a run, and the fields that are named after them."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from ..arrays import REAL, Array
from ..errors import InputError
from ..field_names import MAX_NAME

CURE = "give numbers with commas between them, such as 800,2000, and 0 for no limit"


def radii_of(given: Any) -> Array:
    """From a text, a number or several. Each comes once, and inf stands for no limit."""
    if isinstance(given, str):
        parts = re.findall(r"[^\s,;]+", given)
        if any(re.match(r"0\d", part) for part in parts):
            raise InputError(f"RADII is '{given}'; write thousands without a separator, as 2000.")
    else:
        parts = list(given) if np.iterable(given) else [given]
    try:
        radii = [float(part) or np.inf for part in parts]
    except (TypeError, ValueError):
        radii = []
    if not radii or not all(radius > 0 for radius in radii):
        raise InputError(f"RADII is '{given}'; {CURE}.")
    return np.array(list(dict.fromkeys(radii)), REAL)


def field_names(measure: str, radii: Array) -> list[str]:
    """Such as btw_800, btw_0 for no limit, btw_0_25 for 0.25, and nach_100k where room is short."""
    names = [_field_name(measure, radius) for radius in radii]
    if len(set(names)) < len(names) or max(map(len, names)) > MAX_NAME:
        raise InputError(
            f"RADII have too many digits to name fields of {MAX_NAME} characters; round them."
        )
    return names


def _field_name(measure: str, radius: float) -> str:
    room = MAX_NAME - len(measure) - 1
    text = "0" if radius == np.inf else np.format_float_positional(radius, trim="-")
    for unit in "kM":
        if len(text.partition(".")[0]) > room:
            radius /= 1000
            text = f"{radius:.0f}{unit}"
    whole, _, decimals = text.partition(".")
    decimals = decimals[: max(0, room - len(whole) - 1)]
    return f"{measure}_{whole}_{decimals}".rstrip("_")
