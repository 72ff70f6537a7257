"""``find_holes``, and its result as tables."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any, cast

import numpy as np

from ..arrays import COUNT, INDEX, Array
from ..errors import InputError, LimitError
from ..layer import is_given
from ..network.line_network import LineNetwork, graph_of, lines_of
from ..network.network import Network
from ..network.tables import edge_table, feature_table, node_table, shape_table
from ..results import NetworkResult
from ..runner import Runner
from ..table import Columns, Table
from .outlines import outlines, sizes_and_perimeters
from .rings import Rings
from .search import HoleSearch, TooManyHoles, pair_lengths
from .smallest import smallest_by_pair
from .solution import check_matrix_size, matrix_order
from .survey import Survey
from .weights import PairWeights

NO_HOLE = np.iinfo(INDEX).max
#: The shares of the progress at which the count, and then the tally, are done.
COUNTED, TALLIED = 0.5, 0.9


def find_holes(
    net: LineNetwork | Network,
    *,
    min_size: int = 4,
    max_size: int | None = 12,
    max_perimeter: float | None = 0,
    max_holes: int | None = 10_000_000,
    weight_field: Any = None,
    runner: Runner | None = None,
) -> FoundHoles:
    """The result of ``findholes``: the tables ``features``, ``edges``, ``nodes``, ``holes`` and
    ``sizes``, and the matrices ``solution`` and ``delta``.

    A maximum of 0 or None is no limit. ``weight_field`` is a column's name or a number for each
    feature. On a ``Network`` it is a number for each edge, the tables have no shapes, and there
    are no ``features``.
    """
    runner = runner or Runner()
    if isinstance(min_size, int) and isinstance(max_size, int) and 0 < max_size < min_size:
        raise InputError(
            f"MIN_SIZE ({min_size}) is above MAX_SIZE ({max_size}); lower the one or raise the "
            "other."
        )
    search = runner.call(HoleSearch.of, graph_of(net), min_size, max_size, max_perimeter)
    weights = PairWeights.of(net, weight_field, runner) if is_given(weight_field) else None
    try:
        counts = search.counts(max_holes, runner.stage(0, COUNTED))
    except TooManyHoles as error:
        raise LimitError(error.sentence("MAX_SIZE", "MAX_PERIMETER", "MAX_HOLES")) from None
    runner.info(f"Holes: {sum(counts.values()):,}.")
    return FoundHoles(net, search, counts, weights, runner)


class FoundHoles(NetworkResult):
    """The holes have been counted, so a hopeless search has failed; they are listed on demand."""

    def __init__(
        self,
        net: LineNetwork | Network,
        search: HoleSearch,
        counts: dict[int, int],
        weights: PairWeights | None,
        runner: Runner,
    ) -> None:
        super().__init__(net)
        self._net, self._search, self._counts = net, search, counts
        self._weights, self._runner = weights, runner
        self._finished_survey: Survey | None = None

    @property
    def hole_count(self) -> int:
        return sum(self._counts.values())

    @cached_property
    def sizes(self) -> Table:
        """A row for each size that occurs."""
        sizes = np.array(list(self._counts), INDEX)
        weights = {} if self._weights is None else self._survey.by_size.columns(sizes)
        return Table({"size": sizes, "count": np.array([*self._counts.values()], COUNT), **weights})

    @cached_property
    def holes(self) -> Table:
        """A polygon for each hole, all in memory at once."""
        return Table.joined(self.hole_batches())

    def hole_batches(self, *, runner: Runner | None = None) -> Iterator[Table]:
        """The rows of ``holes`` as a stream of small tables, of which the first is empty."""
        before = 0
        for rings, weights in self._list(runner or self._runner.stage(COUNTED, TALLIED)):
            first = 0
            for table in self._measured(rings):
                end = first + len(table)
                ids = before + 1 + np.arange(first, end, dtype=COUNT)
                own = {name: values[first:end] for name, values in weights.items()}
                yield replace(table, columns={"hole_id": ids, **table.columns, **own})
                first = end
            before += first

    @cached_property
    def features(self) -> Table:
        net = lines_of(cast(LineNetwork, self._net))
        counts = net.where_part(self._survey.feature_counts)
        share = net.share_of_features(net.on_edges(self._survey.pair_counts) > 0)
        smallest = net.on_features(net.on_edges(self._smallest, NO_HOLE), np.minimum)
        return feature_table(net, _hole_columns(counts, smallest, hole_share=share))

    @cached_property
    def edges(self) -> Table:
        pairs = self._graph.simple.pair_of_row
        counts = np.append(self._survey.pair_counts, COUNT(0))[pairs]
        columns = _hole_columns(counts, np.append(self._smallest, INDEX(NO_HOLE))[pairs])
        net = self._net
        return edge_table(net, columns) if isinstance(net, LineNetwork) else Table(columns)

    @cached_property
    def nodes(self) -> Table:
        # A hole through a node uses exactly two of its pairs.
        ends = self._graph.simple.pairs.ravel()
        twice = np.bincount(ends, np.repeat(self._survey.pair_counts, 2), self.node_count)
        smallest = np.full(self.node_count, NO_HOLE, INDEX)
        np.minimum.at(smallest, ends, np.repeat(self._smallest, 2))
        columns = _hole_columns(twice.astype(COUNT) // 2, smallest)
        net = self._net
        return node_table(net, columns) if isinstance(net, LineNetwork) else Table(columns)

    @cached_property
    def solution(self) -> Array:
        """The boolean matrix of the arcs on holes. Rows follow the nodes, or their ids."""
        check_matrix_size(self._graph)
        return self._survey.solution.matrix(matrix_order(self._net))

    @cached_property
    def delta(self) -> Array:
        """The same for the arcs on no hole."""
        check_matrix_size(self._graph)
        return self._survey.solution.delta(matrix_order(self._net))

    def _measured(self, rings: Rings) -> Iterator[Table]:
        if isinstance(self._net, LineNetwork):
            for columns, polygons in outlines(self._net, rings):
                yield shape_table(self._net, columns, polygons, "MultiPolygon")
        else:
            yield Table(sizes_and_perimeters(self._pair_lengths[rings.pair_ids], rings.offsets))

    @cached_property
    def _pair_lengths(self) -> Array:
        return pair_lengths(self._graph)

    def _list(self, runner: Runner) -> Iterator[tuple[Rings, Columns]]:
        """Batches of holes with their weights. A pass that reaches its end serves as the survey."""
        largest = max(self._counts, default=0)
        survey = runner.call(Survey, self._net, self._weights, largest)
        yield Rings.empty(), survey.add(Rings.empty())
        for rings in self._search.rings(runner, largest) if largest else ():
            yield rings, survey.add(rings)
        self._finished_survey = survey

    @property
    def _survey(self) -> Survey:
        while self._finished_survey is None:
            deque(self._list(self._runner.stage(COUNTED, TALLIED)), maxlen=0)
        return self._finished_survey

    @cached_property
    def _smallest(self) -> Array:
        smallest = smallest_by_pair(self._graph.simple, self._runner.stage(TALLIED, 1))
        return np.where(smallest > 0, smallest, INDEX(NO_HOLE))


def _hole_columns(counts: Array, smallest: Array, **more: Array) -> Columns:
    least = np.ma.masked_equal(smallest, NO_HOLE)
    return {"in_hole": counts > 0, "hole_count": counts, **more, "hole_min": least}
