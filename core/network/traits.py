"""What a level field or OpenStreetMap's tags say about each feature."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Array


class Traits(NamedTuple):
    """An array of each with a value for each feature. Without levels or a mode, all are alike."""

    #: On the layer's commonest level and, with a mode, no bridge, tunnel, indoor way or ferry.
    at_ground: Array
    #: Above the ground: a bridge by its tags or, without a mode, a level above the commonest.
    bridge: Array
    #: Below the ground, likewise.
    tunnel: Array
    #: A motorway, trunk road or slip road, on which no new link may end.
    fast_road: Array
    #: Whether its length stands for people: not a path, service way or fast road.
    street: Array
    #: A highway or ferry that is built and in use, whether or not the mode may take it.
    built: Array
    #: The mode's speed in km/h; None without a mode.
    speeds: Array | None = None
    #: The tag ``name``, None where there is none; None without a mode.
    names: Array | None = None

    @classmethod
    def plain(cls, count: int) -> Traits:
        every, none = np.ones(count, bool), np.zeros(count, bool)
        return cls(every, none, none, none, every, every)
