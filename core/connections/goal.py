"""What makes a link good, and when to stop."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from math import inf

from ..errors import InputError

#: A figure that is at least this share of another is equal to it but for rounding.
TIE = 1 - 1e-9


class Objective(IntEnum):
    SHORTER_TRIPS = 0
    FEWER_OUTAGES = 1
    MOST_USED = 2


@dataclass(frozen=True)
class Goal:
    """Lengths are in metres."""

    objective: Objective = Objective.SHORTER_TRIPS
    radius: float = 2000.0
    min_detour: float = 2.0
    count: float = 10
    budget: float = inf
    per_metre: bool = False

    def __post_init__(self) -> None:
        if not (self.count >= 1 and self.budget >= 0 and 0 <= self.min_detour < inf):
            raise InputError("COUNT, BUDGET and MIN_DETOUR must be 0 or more.")
        if self.objective != Objective.FEWER_OUTAGES and not 0 < self.radius < inf:
            raise InputError("RADIUS must be more than 0 metres.")


def check_max_length(max_length: float) -> None:
    if not 0 < max_length < inf:
        raise InputError("MAX_LENGTH must be more than 0 metres.")
