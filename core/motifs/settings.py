"""How a census was taken, and what must be equal for two censuses to count the same things."""

from __future__ import annotations

import json
import math
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations
from numbers import Integral, Real
from typing import Any

from ..errors import InputError

MIN_SIZE, MAX_SIZE = 3, 8
MAX_CELLS = 9
#: The default limit on the occurrences that a census visits.
MAX_OCCURRENCES = 1_000_000_000
#: The default of FLAT, with which only rounding is forgiven.
FLAT = 1e-6
#: The parameters with which a fingerprint describes the streets, and not how they were mapped.
RECOMMENDED = {"NODES": 1, "ALIGN_RADIUS": 500.0, "FLAT": 0.1}

#: The settings that a comparison needs equal, and their names in its message. A partition comes
#: first, since it changes the other settings too.
_COMPARED = {
    "partition": "PARTITION",
    "size": "SIZE",
    "cells": "CELLS",
    "dimension": "USE_Z (the dimension)",
    "directed": "DIRECTION_FIELD (directed or not)",
    "mirror": "MIRROR",
    "align_radius": "ALIGN_RADIUS",
    "align": "ALIGN",
    "angle": "ANGLE",
    "flat": "FLAT",
    "nodes": "NODES",
    "mode": "MODE",
}


@dataclass(frozen=True)
class Settings:
    size: int = 3
    #: Along each axis of the box; 1 with a partition.
    cells: int = 2
    dimension: int = 2
    directed: bool = False
    mirror: bool = False
    #: None if the axes were turned by ``angle``, and a table does not say whether ALIGN did that.
    align: bool | None = False
    #: A fixed bearing of the box, in degrees clockwise from north.
    angle: float = 0.0
    #: The names of the parts 1, 2, ... that are the colours in place of the cells; empty if a
    #: table gave only their ``partition_key``.
    partition: tuple[str, ...] | None = None
    #: The NODES rule of the layer. This and the other rules of a network are None if unknown, as
    #: for a network that came from no layer.
    nodes: int | None = None
    #: Metres. Above 0, each occurrence has axes of its own, and ``align`` and ``angle`` are off.
    align_radius: float = 0.0
    #: An axis no longer than this share of the longest is flat.
    flat: float = FLAT
    mode: int | None = None
    #: These four mend a drawing, and each source needs its own, so a comparison lets them differ.
    connect: int | None = None
    tolerance: float | None = None
    min_component: float | None = None
    level_rule: int | None = None
    #: The number of parts and a checksum of their names, short enough for a field.
    partition_key: str | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        for name, lowest, highest in (
            ("size", MIN_SIZE, MAX_SIZE),
            ("cells", 1, MAX_CELLS),
            ("dimension", 2, 3),
        ):
            value = getattr(self, name)
            if not isinstance(value, Integral) or not lowest <= int(value) <= highest:
                raise InputError(
                    f"{name.upper()} must be a whole number from {lowest} to {highest}, "
                    f"not {value!r}."
                )
            self._set(name, int(value))
        for name, least, limit, meaning in (
            ("angle", -math.inf, math.inf, "a number of degrees"),
            ("align_radius", 0, math.inf, "0 or more metres"),
            ("flat", 0, 1, "a share from 0 to below 1, such as 0.1"),
        ):
            value = getattr(self, name)
            number = float(value) if isinstance(value, Real) else math.nan
            if not (math.isfinite(number) and least <= number < limit):
                raise InputError(f"{name.upper()} must be {meaning}, not {value!r}.")
            self._set(name, number)
        if self.align_radius:
            self._set("align", False)
            self._set("angle", 0.0)
        if self.align and self.angle:
            raise InputError("ALIGN and ANGLE both turn the axes; set only one of them.")
        if self.partition:
            checksum = zlib.crc32(json.dumps(self.partition).encode())
            self._set("partition_key", f"{len(self.partition)} parts #{checksum:08x}")

    def _set(self, name: str, value: Any) -> None:
        object.__setattr__(self, name, value)

    @property
    def colour_count(self) -> int:
        return self.cells**self.dimension if self.partition is None else len(self.partition)

    @property
    def boxed(self) -> bool:
        """Whether colours are places in the box, which can be turned and mirrored."""
        return self.partition is None and self.cells > 1

    @property
    def turned(self) -> bool:
        """Whether the axes are other than those of the map."""
        return bool(self.align or self.angle or self.align_radius)

    @property
    def has_gridness(self) -> bool:
        return (self.size, self.cells, self.dimension) == (3, 2, 2)


def check_settings(names: Sequence[str], settings: Sequence[Settings]) -> None:
    if reason := why_incomparable(names, settings):
        raise InputError(reason)


def why_incomparable(names: Sequence[str], settings: Sequence[Settings]) -> str | None:
    """A sentence that names the first setting in which any two differ; None if there is none."""
    named = dict(zip(reversed(settings), reversed(names)))
    distinct = list(dict.fromkeys(settings))
    for key, parameter in _COMPARED.items():
        for first, second in combinations(distinct, 2):
            if not _agree(key, first, second):
                return (
                    f"The setting {parameter} differs: {_shown(key, first)} for '{named[first]}' "
                    f"and {_shown(key, second)} for '{named[second]}'; count all networks with "
                    "the same settings."
                )
    return None


def _agree(key: str, first: Settings, second: Settings) -> bool:
    """What is unknown agrees with anything that it may have been."""
    ours, theirs = getattr(first, key), getattr(second, key)
    if key == "partition":
        keys = first.partition_key, second.partition_key
        return (ours is None) == (theirs is None) and (None in keys or keys[0] == keys[1])
    if key == "angle" and False not in (first.align, second.align):
        return True
    # A file format may have rounded a number.
    return ours is None or theirs is None or math.isclose(ours, theirs, rel_tol=1e-9)


def _shown(key: str, settings: Settings) -> str:
    value = getattr(settings, key)
    if key in ("nodes", "mode"):
        return f"{key.upper()}={value}"  # In this form, the plugin adds the option's words.
    if isinstance(value, tuple):
        listed = f"{len(value)} parts ({', '.join(value):.60})"
        return listed if value else settings.partition_key or "some parts"
    return f"{value:.10g}" if isinstance(value, float) else str(value).lower()
