"""Which of the lines that run abreast are one street.

A *run* is a length of one stroke, the guest, that is to be merged into another, the host.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import COUNT, Array, run_starts
from ..network.stars import BOTH, reversed_passage
from ..packages import load_shapely
from ..runner import Runner
from .abreast import STEP, Sightings
from .graph import EdgeGraph
from .overpasses import Overpasses
from .paths import Paths
from .sketch import crosses, dots, matches, norms, units
from .survey import Brief, Faces

#: A run goes on across this many looks that see nothing.
MISSED = 3
#: A face is a strip if this share of its rim has a parallel line opposite.
STRIP = 0.55
#: Lines over half of MAX_WIDTH apart must run abreast for this many times their distance: if they
#: converge or are one-way in opposite directions, and otherwise.
LIKELY, UNLIKELY = 2.5, 10.0
#: In MAX_WIDTH: the shortest run between lines that enclose no narrow face.
UNENCLOSED = 6.0
#: In MAX_WIDTH: the same, if the lines are close together and the faces between them are narrow.
BRIDGED = 0.6
#: In MAX_WIDTH: the longest lay-by.
LAY_BY = 6.0
#: A line that joins at a greater angle is a side street, and no ramp.
SIDE_STREET = math.radians(60)


class Run(NamedTuple):
    """Stations of the guest, ascending, and those of the host that lie abreast of them."""

    guest: Array
    host: Array
    #: Whether the host moves to the middle, or stays because the guest only lies beside it.
    centred: bool = True


def find_runs(
    strokes: Paths, seen: Sightings, found: Faces, graph: EdgeGraph, brief: Brief, runner: Runner
) -> list[Run]:
    """Runs that can be merged at once: no guest is another run's host or guest."""
    judge = _Judge(strokes, seen, found, graph, brief)
    runs = []
    for rows in judge.abreast():
        runs += judge.runs_of(rows)
        runner.check()
    runs.sort(key=lambda run: round(run.guest[0] - run.guest[-1], 2))
    return list(filter(_Taken().claim, runs))


class _Taken:
    """The stations that runs have claimed, filed by the kilometre of station."""

    def __init__(self) -> None:
        self._claims: dict[int, list[tuple[float, float, bool]]] = {}

    def claim(self, run: Run) -> bool:
        own = [(run.guest[0], run.guest[-1], True), (run.host.min(), run.host.max(), False)]
        files = [
            (self._claims.setdefault(kilometre, []), (low, high, guest))
            for low, high, guest in own
            for kilometre in range(int(low // 1000), int(high // 1000) + 1)
        ]
        for claims, (low, high, guest) in files:
            if any(low < end and start < high and (guest or was) for start, end, was in claims):
                return False
        for claims, claim in files:
            claims.append(claim)
        return True


class _Judge:
    def __init__(
        self, strokes: Paths, seen: Sightings, found: Faces, graph: EdgeGraph, brief: Brief
    ) -> None:
        self.strokes, self.graph, self.brief = strokes, graph, brief
        self.step, self.overpasses = STEP * brief.width, Overpasses(strokes.sketch)
        segments = strokes.sketch.segments
        own, other = strokes.stop_before(seen.station), strokes.stop_before(seen.seen)
        guest, host = strokes.path_of[own], strokes.path_of[other]
        own, other = own - guest, other - host
        face = found.at((strokes.at(seen.station) + strokes.at(seen.seen)) / 2)
        abreast = np.bincount(face + 1, minlength=len(found.polygons) + 1)[1:] * self.step
        strips = found.closed & (abreast >= STRIP * load_shapely().length(found.polygons))
        rank = self._ranks(seen, guest)
        mine, theirs = segments.feature[own], segments.feature[other]
        keep = (rank[host] > rank[guest]) | ((host == guest) & (seen.seen < seen.station))
        keep &= ~np.append(found.block | (found.round & found.closed), False)[face]
        self.seen, self.guest, self.host = seen.taking(keep), guest[keep], host[keep]
        #: For each sighting: whether it is across a closed face, and whether across a strip.
        self.enclosed = np.append(found.closed, False)[face[keep]]
        self.in_strip = np.append(strips, False)[face[keep]]
        self.close = ((face >= 0) & (np.abs(seen.offset) <= brief.width / 2))[keep]
        self.level = (brief.storeys[mine] == brief.storeys[theirs])[keep]
        self.alike = (brief.kinds[mine] == brief.kinds[theirs])[keep]
        names = brief.names[np.stack([mine[keep], theirs[keep]])]
        self.named_apart = (names[0] != names[1]) & names.all(axis=0)
        ways, others = segments.ways[own], segments.ways[other]
        others = np.where(seen.opposed, reversed_passage(others), others)
        self.contraflow = ((ways ^ others == BOTH) & (ways > 0) & (others > 0))[keep]
        self.junctions = np.flatnonzero((strokes.sketch.degrees != 2)[strokes.vertices])
        self.junction_stations = strokes.stations[self.junctions]

    def _ranks(self, seen: Sightings, guest: Array) -> Array:
        """Streets host paths. Otherwise a long stroke hosts a short one, and a middle one most."""
        strokes, count = self.strokes, len(self.strokes)
        flanked = np.bincount(guest, np.bincount(seen.look)[seen.look] - 1, count) * self.step / 2
        major = self.brief.kinds[strokes.sketch.segments.feature] > 0
        metres = np.bincount(strokes.path_of[strokes.starts], major * strokes.sketch.lengths)
        order = np.lexsort(((strokes.lengths + flanked).round(2), 2 * metres > strokes.lengths))
        return np.argsort(order)

    def abreast(self) -> Iterator[slice]:
        """Each series of sightings in which one stroke keeps another beside it."""
        seen = self.seen
        if not len(seen.look):
            return
        fresh = run_starts(self.guest, self.host, seen.opposed, seen.offset < 0)
        advance = np.diff(seen.seen) * np.where(seen.opposed[1:], -1.0, 1.0)
        fresh[1:] |= np.diff(seen.look) > MISSED + 1
        fresh[1:] |= np.abs(advance - np.diff(seen.station)) > 2.5 * self.step
        first = np.flatnonzero(fresh)
        sizes = np.diff(first, append=len(fresh))
        hopeful = np.logical_or.reduceat(self.in_strip, first) | (sizes * STEP >= UNENCLOSED)
        hopeful |= np.add.reduceat(self.close, first, dtype=COUNT) * STEP >= BRIDGED
        for start, size in zip(first[hopeful].tolist(), sizes[hopeful].tolist()):
            yield slice(start, start + size)

    def runs_of(self, rows: slice) -> list[Run]:
        enclosed = self.enclosed[rows]
        if not enclosed.all():
            steady = self._steady(rows)
            if self._are_twins(steady):
                if run := self._run(steady):
                    return [run]
                if self._go_together(steady) and (parts := self._halves(steady)):
                    return parts
        bounds = np.flatnonzero(np.diff(enclosed, prepend=False, append=False)) + rows.start
        runs = []
        for start, end in bounds.reshape(-1, 2).tolist():
            strip = np.flatnonzero(self.in_strip[start:end]) + start
            if len(strip):
                runs.append(self._run(slice(strip[0], strip[-1] + 1)))
        return [run for run in runs if run is not None]

    def _halves(self, rows: slice) -> list[Run]:
        """What can be merged of a long road whose carriageways must stay apart somewhere."""
        middle = (rows.start + rows.stop) // 2
        if (middle - rows.start) * STEP < UNENCLOSED:
            return []
        runs = []
        for half in (slice(rows.start, middle), slice(middle, rows.stop)):
            run = self._run(half)
            runs += self._halves(half) if run is None else [run]
        return runs

    def _steady(self, rows: slice) -> slice:
        """Without the ends at which the lines are drawing apart."""
        apart = np.abs(self.seen.offset[rows])
        near = np.flatnonzero((apart <= 1.25 * np.median(apart)) | self.enclosed[rows])
        return slice(rows.start + near[0], rows.start + near[-1] + 1)

    def _are_twins(self, rows: slice) -> bool:
        """Whether lines that enclose no strip are one road all the same, as the carriageways of a
        motorway are between its bridges. A road that merely follows another is not."""
        seen, loose = self.seen.taking(rows), ~self.enclosed[rows]
        length = seen.station[-1] - seen.station[0] + self.step
        least = BRIDGED if self.close[rows].mean() > 0.7 else UNENCLOSED
        if length < least * self.brief.width or not loose.any():
            return False
        if self.guest[rows.start] == self.host[rows.start] or self.alike[rows].mean() < 0.5:
            return False
        rungs = np.stack([self.strokes.at(seen.station), self.strokes.at(seen.seen)], axis=1)
        shapely = load_shapely()
        if self.brief.protected.query(shapely.linestrings(rungs[loose]), "intersects").size:
            return False
        wide = loose & (np.abs(seen.offset) > self.brief.width / 2)
        if self._has_side_street(seen.station[wide]) or self._has_side_street(seen.seen[wide]):
            return False
        if not loose.all() or self._go_together(rows):
            return True
        margin = max(length / 2, 1.25 * self.brief.width)
        starts, goals = (self._nodes_about(one, margin) for one in (seen.station, seen.seen))
        return self.graph.route(starts, goals, length, ()) is not None

    def _go_together(self, rows: slice) -> bool:
        """Whether two strokes are one-way in opposite directions, or abreast nearly throughout."""
        longer = self.strokes.lengths[[self.guest[rows.start], self.host[rows.start]]].max()
        abreast = (rows.stop - rows.start) * self.step
        return bool(self.contraflow[rows].mean() > 0.5 or abreast >= 0.6 * longer)

    def _has_side_street(self, stations: Array) -> bool:
        """Whether a line joins a stroke at a steep angle at one of some stations. None joins a
        motorway so, but many join the frontage road beside it."""
        before = np.searchsorted(self._side_streets, stations - self.step)
        return bool((np.searchsorted(self._side_streets, stations + self.step) > before).any())

    @cached_property
    def _side_streets(self) -> Array:
        """The stations of such junctions, ascending."""
        strokes, sketch = self.strokes, self.strokes.sketch
        along = units(sketch.xy[sketch.ends[:, 1]] - sketch.xy[sketch.ends[:, 0]])
        rows, ends = matches(strokes.vertices[self.junctions], sketch.ends.ravel())
        own = strokes.segment_at(self.junction_stations)[rows]
        steep = np.abs(crosses(along[own], along[ends // 2])) > math.sin(SIDE_STREET)
        return self.junction_stations[rows[steep]]

    def _nodes_about(self, stations: Array, margin: float) -> set[int]:
        stops = self._junctions_ahead(stations.min() - margin, 1.0, np.ptp(stations) + 2 * margin)
        return set(self.strokes.vertices[stops].tolist())

    def _vertices(self, stations: Array) -> Array:
        """Those from the first of some stations to the last, and the next if they are near."""
        first, last = np.sort(stations[[0, -1]])
        low, high = self.strokes.stop_before(np.add((first, last), (0.1, -0.1)))
        low += self.strokes.stations[low] < first - self.brief.width
        high -= self.strokes.stations[high + 1] > last + self.brief.width
        return self.strokes.vertices[low : high + 2]

    def _run(self, rows: slice) -> Run | None:
        """The run along some sightings; None if there is a block or a level between the lines."""
        if self.level[rows].mean() < 0.6:
            return None
        seen = self.seen.taking(rows)
        sense = -1.0 if seen.opposed[0] else 1.0
        guest, host = seen.station, np.maximum.accumulate(seen.seen * sense) * sense
        pair = self.guest[rows.start], self.host[rows.start]
        start, meets = self._end(pair, guest[0], host[0], -1.0, sense)
        end, meets_again = self._end(pair, guest[-1], host[-1], 1.0, sense)
        length, apart = end[0] - start[0], float(np.mean(np.abs(seen.offset)))
        if apart > self.brief.width / 2 and self.named_apart[rows].mean() > 0.5:
            return None
        likely = meets or meets_again or self.contraflow[rows].mean() > 0.5
        least = 1.0 if apart <= self.brief.width / 2 else LIKELY if likely else UNLIKELY
        if length < max(least * apart, self.step) or (end[1] - start[1]) * sense < self.step / 2:
            return None
        inner = (guest > start[0] + 1) & (guest < end[0] - 1)
        # Where the lines draw together, a look does not find the place that is abreast.
        inner &= np.abs(np.gradient(np.append(seen.offset, seen.offset[-1]))[:-1]) < 0.1 * self.step
        inner &= ((host - start[1]) * sense > 1) & ((end[1] - host) * sense > 1)
        run = Run(*(np.r_[start[k], one[inner], end[k]] for k, one in enumerate((guest, host))))
        if self.overpasses.forbid_join(self._vertices(run.guest), self._vertices(run.host)):
            return None
        if pair[0] == pair[1]:
            return run if run.host.max() <= run.guest[0] else None
        return run._replace(centred=not self._is_lay_by(run, pair, sense))

    def _is_lay_by(self, run: Run, pair: tuple[int, int], sense: float) -> bool:
        """Whether a short guest lies beside a host that is straighter than their middle line."""
        strokes, width = self.strokes, self.brief.width
        own, other = strokes.lengths[list(pair)]
        if run.guest[-1] - run.guest[0] > LAY_BY * width or own > 0.6 * other:
            return False
        beyond = run.host[[0, 0, -1, -1]] + np.multiply((-1, -0.5, 0.5, 1), sense * width)
        beyond = np.clip(beyond, *self._bounds(pair[1]))
        host = strokes.at(np.concatenate([beyond[:2], run.host, beyond[2:]]))
        middle = host.copy()
        middle[2:-2] = (host[2:-2] + strokes.at(run.guest)) / 2
        return _turning(host) < 0.7 * _turning(middle)

    def _bounds(self, stroke: int) -> Array:
        return self.strokes.stations[[self.strokes.first[stroke], self.strokes.last[stroke]]]

    def _end(
        self, pair: tuple[int, int], guest: float, host: float, outward: float, sense: float
    ) -> tuple[tuple[float, float], bool]:
        """Where a run ends, given its last sighting, and whether the two strokes meet there.

        That is the node at which they meet, if it is near; or else a junction of the guest.
        """
        strokes, width = self.strokes, self.brief.width
        own = self._junctions_ahead(guest, outward, 1.25 * width)
        other = self._junctions_ahead(host, outward * sense, 1.25 * width)
        for stop in own:
            for match in other:
                if strokes.vertices[stop] == strokes.vertices[match]:
                    return (strokes.stations[stop], strokes.stations[match]), True
        if own and abs(strokes.stations[own[0]] - guest) <= 2 * self.step:
            host += (strokes.stations[own[0]] - guest) * sense
            guest = strokes.stations[own[0]]
        low, high = self._bounds(pair[1])
        brink = high if outward * sense > 0 else low
        return (guest, brink if abs(brink - host) < self.step else min(max(host, low), high)), False

    def _junctions_ahead(self, station: float, way: float, reach: float) -> list[int]:
        """Stops, the nearest first."""
        bounds = sorted((station - way * 0.01, station + way * reach))
        low, high = np.searchsorted(self.junction_stations, bounds)
        return self.junctions[low:high].tolist()[:: int(way)]


def _turning(xy: Array) -> float:
    """The radians by which a line turns, left and right alike."""
    steps = np.diff(xy, axis=0)
    steps = steps[norms(steps) > 0.5]
    return np.abs(np.arctan2(crosses(steps[:-1], steps[1:]), dots(steps[:-1], steps[1:]))).sum()
