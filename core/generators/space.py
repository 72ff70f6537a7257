"""Distances between points of any dimension, of which x and y may lie on a map."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..arrays import COUNT, Array, run_starts
from ..errors import InputError
from ..network.ground import Ground, earth_centred, plain_longitudes
from ..runner import Runner, spans


def first_at_each_place(points: Array) -> Array:
    """The rows that repeat no earlier row, ascending."""
    return np.flatnonzero(first_at_same_place(points) == np.arange(len(points), dtype=COUNT))


def first_at_same_place(points: Array) -> Array:
    """For each row, the first row that equals it."""
    firsts = np.arange(len(points), dtype=COUNT)
    # Only the rows that share their first coordinate need the slow sort by all of them.
    order = np.argsort(points[:, 0])
    alone = run_starts(points[order, 0])
    order = np.sort(order[~(alone & np.roll(alone, -1))])
    order = order[np.lexsort(points[order].T)]
    starts = run_starts(*points[order].T)
    firsts[order] = order[starts][np.cumsum(starts, dtype=COUNT) - 1]
    return firsts


@dataclass(frozen=True)
class Space:
    """Points whose x and y are measured on ``ground``; further axes stand square on it.

    Those axes are in the unit of x and y, or in metres if that is an angle.
    """

    coords: Array
    ground: Ground = field(default_factory=Ground)

    @cached_property
    def places(self) -> Array:
        """Coordinates that are equal exactly where the points coincide.

        On an ellipsoid they are longitude, latitude and then metres.
        """
        ground = self.ground
        if ground.ellipsoid is None:
            return self.coords
        lon, lat = ground.to_degrees(self.coords[:, :2]).T
        if not (np.isfinite(lon) & (np.abs(lat) <= 90 + 1e-9)).all():
            raise InputError("Some points lie off the globe; check their CRS.")
        lat = np.clip(lat, -90, 90)
        lon = np.where(np.abs(lat) == 90, 0, plain_longitudes(lon))
        further = self.coords[:, 2:] * (1 if ground.geographic else ground.unit)
        return np.column_stack([lon, lat, further])

    @cached_property
    def straight(self) -> Array:
        """Cartesian coordinates: on an ellipsoid, their distances are its chords, in metres."""
        if self.ground.ellipsoid is None:
            return self.coords
        centred = earth_centred(self.places[:, :2], self.ground.ellipsoid)
        return np.column_stack([centred, self.places[:, 2:]])

    def lengths(self, edges: Array, runner: Runner) -> Array:
        """Metres between the two points of each row."""
        size = max(1, 200_000 // self.places.shape[1])
        parts = runner.local().map(self._lengths, edges, spans(len(edges), size))
        return np.concatenate([np.empty(0), *parts])

    def _lengths(self, edges: Array, span: tuple[int, int], stop: Array) -> Array:
        first, second = self.places[edges[slice(*span)].T]
        steps = second - first
        if self.ground.ellipsoid is None:
            return np.sqrt(np.einsum("ij,ij->i", steps, steps)) * self.ground.unit
        steps[:, 0] = self.ground.geod.inv(*first[:, :2].T, *second[:, :2].T)[2]
        steps[:, 1] = 0
        return np.sqrt(np.einsum("ij,ij->i", steps, steps))
