"""How far from the network a point may lie."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...core.routing.travel import limit_of

if TYPE_CHECKING:
    from ..job import Job


def point_reach(job: Job) -> float:
    return limit_of(job.real("POINT_TOLERANCE"), "POINT_TOLERANCE")
