"""Random small towns, and the same towns as fine NetworkX graphs that share no code with ours."""

from dataclasses import dataclass

import networkx as nx
import numpy as np
import shapely

from netpatterns.core import from_lines
from netpatterns.core.network.assemble import Nodes, Rules
from netpatterns.core.network.build import build_network
from netpatterns.core.network.ground import Ground
from netpatterns.core.network.joining import join_points
from netpatterns.core.network.lines import Lines
from netpatterns.core.routing.sections import Sections
from netpatterns.core.runner import Runner

#: Lines run from corner to corner of blocks this wide; the fine graph has steps of 1.
BLOCK = 4
FORWARD, BACKWARD, BOTH = 1, 2, 3


def pairwise(items):
    return zip(items[:-1], items[1:])


def line_network(lines, ground=None, **rules):
    shapes = np.array([shapely.LineString(line) for line in lines])
    return build_network(Lines.from_shapely(shapes), Rules(**rules), ground or Ground(), Runner())


def cut_at(net, points):
    return Sections.of(net, join_points(net, np.array(points, float).reshape(-1, 2)))


@dataclass
class Town:
    """Walks on a lattice: they overlap, cross, close into rings and turn back on themselves."""

    lines: list
    passage: np.ndarray
    #: For each line, the cost of a unit of its length.
    rates: np.ndarray
    nodes: Nodes
    random: np.random.Generator

    @classmethod
    def of(cls, seed, zeros=True):
        random = np.random.default_rng(seed)
        lines = []
        for _ in range(random.integers(2, 12)):
            line = [tuple(BLOCK * random.integers(0, 4, 2))]
            for _ in range(random.integers(1, 6)):
                east, north = [(1, 0), (0, 1), (-1, 0), (0, -1)][random.integers(4)]
                line.append((line[-1][0] + BLOCK * east, line[-1][1] + BLOCK * north))
            lines.append([(int(x), int(y)) for x, y in line])
        rates = random.uniform(0.5, 3, len(lines))
        if zeros:
            rates[random.random(len(lines)) < 0.15] = 0
        passage = random.choice([FORWARD, BACKWARD, BOTH, BOTH], len(lines)).astype(np.uint8)
        return cls(lines, passage, rates, Nodes(seed % 3), random)

    def network(self):
        return line_network(self.lines, nodes=self.nodes, passage=self.passage)

    def piece_costs(self, net):
        return net.piece_lengths * self.rates[net.pieces.feature]

    def steps(self):
        """Every step of length 1, as drawn: its line and its two ends."""
        for feature, line in enumerate(self.lines):
            for (x, y), (to_x, to_y) in pairwise(line):
                east, north = (to_x - x) // BLOCK, (to_y - y) // BLOCK
                spots = [(x + east * step, y + north * step) for step in range(BLOCK + 1)]
                yield from ((feature, *ends) for ends in pairwise(spots))

    def arcs(self):
        for feature, start, end in self.steps():
            if self.passage[feature] & FORWARD:
                yield feature, start, end
            if self.passage[feature] & BACKWARD:
                yield feature, end, start

    def graph(self):
        graph = nx.MultiDiGraph()
        for feature, start, end in self.arcs():
            graph.add_edge(start, end, weight=self.rates[feature], feature=feature)
        return graph

    def spots(self, count):
        """Random places on the lines, with repeats, at corners and between them."""
        spots = [end for _, *ends in self.steps() for end in ends]
        return [spots[row] for row in self.random.integers(len(spots), size=count)]


def lines_with(lines, settings=None, **columns):
    """The network of lists of (x, y) with attributes; `settings` go to `from_lines`."""
    shapes = [shapely.LineString(line) for line in lines]
    return from_lines({"geometry": shapes, **columns}, **settings or {})


class Log:
    """A runner, and all that it was told."""

    def __init__(self):
        self.lines = []
        self.runner = Runner(info=self.lines.append, warn=self.lines.append)

    @property
    def text(self):
        return "\n".join(self.lines)
