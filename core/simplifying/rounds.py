"""The steps of simplifying, repeated until none finds anything to do."""

from __future__ import annotations

import numpy as np

from ..arrays import COUNT, Array
from ..runner import Runner
from .abreast import sightings
from .centre_lines import with_centre_lines
from .graph import EdgeGraph
from .junctions import without_clusters, without_roundabouts
from .paths import Paths
from .sketch import Sketch
from .slip_lanes import without_slip_lanes
from .survey import Blocks, Brief, narrow_faces
from .twins import find_runs

#: Cities settle in about twenty rounds, of which all but the first few look at very little.
MOST_ROUNDS = 100
#: Merging goes on for at most this many rounds before slip lanes get their turn.
MERGES_IN_A_ROW = 3


def simplified(sketch: Sketch, brief: Brief, runner: Runner) -> Sketch:
    """A sketch that no step would change, so that a second run has nothing left to do."""
    work, merges = _Work(sketch, brief), 0
    for number in range(MOST_ROUNDS):
        stage = runner.stage(1 - 0.75**number, 1 - 0.75 ** (number + 1))
        if len(work.to_merge) and merges <= MERGES_IN_A_ROW:
            work.merge(stage)
            merges += 1
        elif len(work.to_fold) or len(work.to_merge):
            work.fold(stage)
            merges = 0
        else:
            break
    return work.sketch


class _Work:
    """A sketch, and where each step has yet to look: at what has changed since its last turn."""

    def __init__(self, sketch: Sketch, brief: Brief) -> None:
        self.sketch, self.brief, self.blocks = sketch, brief, Blocks()
        #: Vertices.
        self.to_merge = np.arange(len(sketch.xy), dtype=COUNT)
        self.to_fold = np.empty(0, COUNT)

    def merge(self, runner: Runner) -> None:
        """Shrinks the roundabouts or, if there are none, merges the lines that run abreast."""
        brief = self.brief
        edges = runner.call(Paths.edges, self.sketch)
        strokes, graph = runner.call(Paths.strokes, edges, brief.kinds), EdgeGraph(edges)
        near = graph.near(edges.holding(self._marks(self.to_merge)), brief.width)
        if not near.any():
            self.to_merge = np.empty(0, COUNT)
            return
        edge_of = strokes.paths_in(edges)
        looking = strokes.any_along(near[edge_of])
        near[edge_of[looking[strokes.path_of[strokes.starts]]]] = True
        around = graph.near(near, 3 * brief.width)
        found = narrow_faces(edges, around, self.blocks, brief, runner.stage(0, 0.4))
        self.blocks.add(found)
        if self._take(runner.call(without_roundabouts, self.sketch, found, brief)):
            return
        seen = sightings(strokes, looking, around[edge_of], brief.width, runner)
        runs = find_runs(strokes, seen, found, graph, brief, runner)
        runner.check(0.8)
        rims = found.rim[~found.block[found.rim_face]]
        self.to_fold = np.union1d(self.to_fold, rims)
        self.to_merge = np.empty(0, COUNT)
        if runs:
            self._take(runner.call(with_centre_lines, strokes, runs, brief))
        self._take(runner.call(without_clusters, self.sketch, self.blocks.rims, brief))

    def fold(self, runner: Runner) -> None:
        graph = EdgeGraph(runner.call(Paths.edges, self.sketch))
        among = self._marks(self.to_fold)[graph.edges.ends].any(axis=1)
        self.to_fold = np.empty(0, COUNT)
        self._take(without_slip_lanes(graph, among, self.blocks, self.brief, runner))
        self._take(runner.call(without_clusters, self.sketch, self.blocks.rims, self.brief))

    def _take(self, new: Sketch | None) -> bool:
        """Goes on with a step's result, if it differs."""
        if new is None:
            return False
        old, count = self.sketch, len(self.sketch.xy)
        differs = np.ones(len(new.xy), bool)
        differs[:count] = (new.xy[:count] != old.xy).any(axis=1)
        differs[:count] |= new.degrees[:count] != old.degrees
        if not differs[:count].any():
            return False
        changed = np.flatnonzero(differs)
        self.sketch = new
        self.to_merge = np.union1d(self.to_merge, changed)
        self.to_fold = np.union1d(self.to_fold, changed)
        return True

    def _marks(self, vertices: Array) -> Array:
        return np.bincount(vertices, minlength=len(self.sketch.xy)) > 0
