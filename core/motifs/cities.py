"""A scale for fingerprints: where a street network lies among a few real cities."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

from ..errors import InputError
from .census import Census
from .city_figures import COUNTS, KINDS
from .settings import RECOMMENDED, Settings, why_incomparable

CREDIT = "The cities' figures are from streets \N{COPYRIGHT SIGN} OpenStreetMap contributors, ODbL."
#: With fewer occurrences, chance alone moves a fingerprint as far as similar cities lie apart.
FEW = 500

_SETTINGS = Settings(
    nodes=int(RECOMMENDED["NODES"]),
    align_radius=RECOMMENDED["ALIGN_RADIUS"],
    flat=RECOMMENDED["FLAT"],
)
_CURE = (
    "To place a network among real cities, count three nodes in 2 x 2 cells with "
    + ", ".join(f"{name}={value:g}" for name, value in RECOMMENDED.items())
    + f", no directions, and {' or '.join(f'MODE={mode}' for mode in COUNTS)}."
)


class Neighbour(NamedTuple):
    name: str
    #: A few words on its streets.
    kind: str
    gridness: float
    #: The Jensen-Shannon distance from the network that was placed.
    distance: float


class Placement(NamedTuple):
    gridness: float
    #: All the cities, the nearest first.
    neighbours: list[Neighbour]
    #: The least and the greatest distance between two of the cities.
    spread: tuple[float, float]
    #: The occurrences that were counted, which in a sample are fewer than its total.
    counted: float

    @property
    def is_unlike_all(self) -> bool:
        """Whether even the nearest city is too far off to be called alike."""
        return self.neighbours[0].distance > self.spread[1] / 2

    def summary(self) -> str:
        nearest, (least, most) = self.neighbours[0], self.spread
        ranked = sorted(self.neighbours, key=lambda city: city.gridness)
        cited = [(city.gridness, f"{city.name} ({city.gridness:.0%})") for city in ranked]
        below = [text for gridness, text in cited if gridness <= self.gridness]
        above = [text for gridness, text in cited if gridness > self.gridness]
        if below and above:
            place = f"between {below[-1]} and {above[0]}"
        else:
            place = f"above even {below[-1]}" if below else f"below even {above[0]}"
        likeness = "It is most like"
        if self.is_unlike_all:
            likeness = "It is like none of the cities. The least different is"
        return (
            f"The gridness is {self.gridness:.0%}, {place}. {likeness} {nearest.name}, "
            f"{nearest.kind}, at a distance of {nearest.distance:.2f}; the cities lie {least:.2f} "
            f"to {most:.2f} from each other."
        ) + " With so few motifs, much of this is chance." * (self.counted < FEW)


def place_among_cities(census: Census) -> Placement:
    """Raises an ``InputError`` that names the right settings if the census has others."""
    mode = census.settings.mode or 0
    theirs = replace(_SETTINGS, mode=mode)
    if mode not in COUNTS or why_incomparable(["", ""], [census.settings, theirs]):
        raise InputError(_CURE)
    if census.gridness is None:
        raise InputError("A network without motifs has no place among the cities.")
    # Only classes are kept, so each stands as its own type.
    cities = [
        Census(theirs, counts, dict(zip(counts, counts)), name)
        for name, counts in COUNTS[mode].items()
    ]
    shares = census.class_shares
    neighbours = [
        Neighbour(one.name, KINDS[one.name], one.gridness or 0, _distance(shares, one.class_shares))
        for one in cities
    ]
    apart = [_distance(a.class_shares, b.class_shares) for a, b in combinations(cities, 2)]
    neighbours.sort(key=lambda city: city.distance)
    spread = min(apart), max(apart)
    return Placement(census.gridness, neighbours, spread, census.total * census.rate)


def _distance(first: Mapping[str, float], second: Mapping[str, float]) -> float:
    """``compare.jensen_shannon`` for a few classes, without numpy, which the dock loads late."""
    divergence = sum(
        share * math.log2(2 * share / (share + other.get(label, 0)))
        for one, other in ((first, second), (second, first))
        for label, share in one.items()
        if share
    )
    return math.sqrt(max(divergence / 2, 0))
