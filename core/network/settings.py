"""The network parameters, as the plugin and ``from_lines`` both give them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import IntEnum
from numbers import Real
from typing import Any

from ..errors import InputError
from ..layer import is_given


class Nodes(IntEnum):
    ENDS_AND_JUNCTIONS = 0
    JUNCTIONS = 1
    VERTICES = 2


class Connect(IntEnum):
    SHARED_VERTICES = 0
    ENDS = 1
    CROSSINGS = 2


class Mode(IntEnum):
    ALL = 0
    WALK = 1
    CYCLE = 2
    DRIVE = 3
    STREETS = 4


class LevelRule(IntEnum):
    #: Lines on different levels meet where one of them ends.
    ENDS_MEET = 0
    #: The same, but not where two levels each have two or more edge ends.
    THROUGH_LINES_PASS = 1


class Direction(IntEnum):
    FORWARD = 0
    BACKWARD = 1
    BOTH = 2


#: The words of Python for the options of each parameter, in the order of their numbers.
WORDS = {
    "nodes": ("ends", "junctions", "vertices"),
    "connect": ("vertices", "ends", "crossings"),
    "mode": ("all", "walk", "cycle", "drive", "streets"),
    "level_rule": ("meet", "pass"),
    "default_direction": ("forward", "backward", "both"),
}


@dataclass(frozen=True, eq=False)
class NetworkSettings:
    """Named after the parameters. A field is a column's name, a value for each feature, or None."""

    nodes: Nodes = Nodes.ENDS_AND_JUNCTIONS
    connect: Connect = Connect.SHARED_VERTICES
    #: Metres within which a loose end joins a line.
    tolerance: float = 0.0
    mode: Mode = Mode.ALL
    #: Metres; None for the mode's own.
    min_component: float | None = None
    level_field: Any = None
    to_level_field: Any = None
    level_rule: LevelRule = LevelRule.ENDS_MEET
    from_field: Any = None
    to_field: Any = None
    direction_field: Any = None
    value_forward: Any = None
    value_backward: Any = None
    value_both: Any = None
    value_closed: Any = None
    default_direction: Direction = Direction.BOTH
    #: No parameter: False for an analysis whose result does not depend on where the nodes are.
    nodes_matter: bool = True

    def __post_init__(self) -> None:
        if is_given(self.from_field) != is_given(self.to_field):
            raise InputError("Node ids need two fields: set both FROM_FIELD and TO_FIELD, or none.")
        if is_given(self.to_level_field) and not is_given(self.level_field):
            raise InputError("TO_LEVEL_FIELD needs LEVEL_FIELD, for the level of a line's start.")
        for name in ("tolerance", "least_component"):
            metres = getattr(self, name)
            if not (isinstance(metres, Real) and 0 <= float(metres) < math.inf):
                parameter = name.replace("least", "min").upper()
                raise InputError(f"{parameter} must be 0 or more metres.")

    @property
    def least_component(self) -> float:
        """MIN_COMPONENT in metres, also where it is unset."""
        if self.min_component is not None:
            return self.min_component
        return 1000.0 if self.mode else 0.0
