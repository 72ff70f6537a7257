"""The steps of simplifying, repeated until none finds anything to do."""

from __future__ import annotations

import numpy as np

from ..arrays import COUNT, Array
from ..runner import Runner
from .abreast import sightings
from .centre_lines import with_centre_lines
from .graph import EdgeGraph
from .junctions import without_clusters, without_roundabouts
from .overpasses import with_markers, without_markers
from .paths import Paths
from .sketch import Sketch
from .slip_lanes import without_slip_lanes
from .survey import Blocks, Brief, Faces, narrow_faces
from .twins import find_runs

#: Cities settle in ten to twenty rounds, of which all but the first few look at very little.
MOST_ROUNDS = 100
#: Merging goes on for at most this many rounds before slip lanes get their turn.
MERGES_IN_A_ROW = 3
NONE = np.empty(0, COUNT)


def simplified(sketch: Sketch, brief: Brief, runner: Runner) -> Sketch:
    """A sketch that no step would change, so that a second run has nothing left to do."""
    work, merges = _Work(runner.call(with_markers, sketch, brief), brief), 0
    for number in range(MOST_ROUNDS):
        stage = runner.stage(1 - 0.8**number, 1 - 0.8 ** (number + 1))
        if len(work.to_shrink):
            work.shrink(stage)
        elif len(work.to_merge) and (merges < MERGES_IN_A_ROW or not len(work.to_fold)):
            work.merge(stage)
            merges += 1
        elif len(work.to_fold):
            work.fold(stage)
            merges = 0
        else:
            break
    return without_markers(work.sketch)


class _Work:
    """A sketch, and where each step has yet to look: at what has changed since its last turn."""

    def __init__(self, sketch: Sketch, brief: Brief) -> None:
        self.sketch, self.brief, self.blocks = sketch, brief, Blocks()
        #: Vertices.
        self.to_shrink = self.to_merge = np.arange(len(sketch.xy), dtype=COUNT)
        self.to_fold = NONE

    def shrink(self, runner: Runner) -> None:
        """Roundabouts become junctions."""
        graph = EdgeGraph(runner.call(Paths.edges, self.sketch))
        near = graph.edges.holding(self._marks(self.to_shrink))
        self.to_shrink = NONE
        if near.any():
            found, _ = self._survey(graph, near, runner)
            self._take(runner.call(without_roundabouts, self.sketch, found, self.brief))

    def merge(self, runner: Runner) -> None:
        """Lines that run abreast become one. A stroke near a change is looked at as a whole."""
        brief = self.brief
        graph = EdgeGraph(edges := runner.call(Paths.edges, self.sketch))
        near = graph.near(edges.holding(self._marks(self.to_merge)), brief.width)
        self.to_merge = NONE
        if not near.any():
            return
        strokes = runner.call(Paths.strokes, edges, brief.kinds)
        edge_of = strokes.paths_in(edges)
        looking = strokes.any_along(near[edge_of])
        near[edge_of[looking[strokes.path_of[strokes.starts]]]] = True
        found, around = self._survey(graph, near, runner.stage(0, 0.4))
        seen = sightings(strokes, looking, around[edge_of], brief.width, runner)
        runs = find_runs(strokes, seen, found, graph, brief, runner)
        runner.check(0.8)
        free = ~found.block[found.rim_face]
        self.to_fold = np.union1d(self.to_fold, found.rim[free])
        self.to_shrink = found.rim[free & (found.round & found.closed)[found.rim_face]]
        if runs:
            self._take(runner.call(with_centre_lines, strokes, runs, brief))
        self._take(runner.call(without_clusters, self.sketch, self.blocks.rims, brief))

    def fold(self, runner: Runner) -> None:
        """Slip lanes are dropped."""
        graph = EdgeGraph(runner.call(Paths.edges, self.sketch))
        among = self._marks(self.to_fold)[graph.edges.ends].any(axis=1)
        self.to_fold = NONE
        self._take(without_slip_lanes(graph, among, self.blocks, self.brief, runner))
        self._take(runner.call(without_clusters, self.sketch, self.blocks.rims, self.brief))

    def _survey(self, graph: EdgeGraph, near: Array, runner: Runner) -> tuple[Faces, Array]:
        """The narrow faces beside the marked edges, and the edges that were looked at."""
        around = graph.near(near, 3 * self.brief.width)
        found = narrow_faces(graph.edges, around, self.blocks, self.brief, runner)
        self.blocks.add(found)
        return found, around

    def _take(self, new: Sketch | None) -> None:
        """Goes on with a step's result, and notes what it changed."""
        if new is None:
            return
        old, count = self.sketch, len(self.sketch.xy)
        differs = np.ones(len(new.xy), bool)
        differs[:count] = (new.xy[:count] != old.xy).any(axis=1)
        differs[:count] |= new.degrees[:count] != old.degrees
        if not differs[:count].any():
            return
        changed = np.flatnonzero(differs)
        self.sketch = new
        self.to_merge = np.union1d(self.to_merge, changed)
        self.to_fold = np.union1d(self.to_fold, changed)

    def _marks(self, vertices: Array) -> Array:
        return np.bincount(vertices, minlength=len(self.sketch.xy)) > 0
