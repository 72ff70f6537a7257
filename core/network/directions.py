"""From a direction field to the ways in which each feature can be travelled."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..ids import key_of
from ..layer import Layer, is_given
from ..runner import Runner
from .settings import NetworkSettings
from .stars import BACKWARD, BOTH, CLOSED, FORWARD

#: Values that say "not one-way", which are no surprise where both directions are the default.
PLAIN_NO = ("no", "0")


def passage_of(
    source: Layer, settings: NetworkSettings, by_tags: Array | None, runner: Runner
) -> Array | None:
    """FORWARD and BACKWARD bits for each feature, or None if no direction was asked for.

    A mode's directions, ``by_tags``, hold wherever the direction field is empty.
    """
    given = {
        FORWARD: settings.value_forward,
        BACKWARD: settings.value_backward,
        BOTH: settings.value_both,
        CLOSED: settings.value_closed,
    }
    default = list(given)[settings.default_direction]
    if not is_given(settings.direction_field):
        if any(map(_listed, given.values())):
            runner.warn("The direction values are unused; set DIRECTION_FIELD too.")
        if settings.mode and default != BOTH:
            runner.warn("MODE gives the directions, so DEFAULT_DIRECTION is unused.")
        return (
            by_tags if settings.mode or default == BOTH else np.full(len(source), default, np.uint8)
        )
    keys = [_direction_key(value) for value in source.values(settings.direction_field)]
    meanings = _meanings(given, set(keys))
    unknown = Counter(key for key in keys if key not in meanings)
    if empty := unknown.pop(None, 0):
        given_to = "the default" if by_tags is None else "that of their tags"
        runner.info(f"Features with no direction value, given {given_to}: {empty:,}.")
    if default == BOTH:
        for plain in PLAIN_NO:
            unknown.pop(plain, 0)
    if unknown:
        listed = ", ".join(f"'{key}': {times:,}" for key, times in unknown.most_common(5))
        runner.warn(
            "Features with an unknown direction value, given the default: "
            f"{sum(unknown.values()):,} ({listed})."
        )
    passage = np.array([meanings.get(key, default) for key in keys], np.uint8)
    if by_tags is None:
        return passage
    return np.where(np.array([key is None for key in keys], bool), by_tags, passage)


def _meanings(given: dict[int, Any], found: set[str | None]) -> dict[str | None, int]:
    """The passage of each value. One with a comma is a list, unless the field has it whole."""
    meanings: dict[str | None, int] = {}
    for ways, value in given.items():
        for whole in _listed(value):
            for key in filter(None, map(_direction_key, whole.split(","))):
                key = whole if whole in found else key
                if meanings.setdefault(key, ways) != ways:
                    raise InputError(
                        f"'{key}' is given for two directions; give each its own value."
                    )
    return meanings


def _listed(value: Any) -> list[str]:
    values = value if isinstance(value, (list, tuple, set)) else [value]
    return [key for key in map(_direction_key, values) if key]


def _direction_key(value: Any) -> str | None:
    key = key_of(value)
    return None if key is None else {"true": "1", "false": "0"}.get(key.lower(), key.lower())
