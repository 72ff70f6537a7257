"""The example occurrences of a census, where the layer has them."""

from __future__ import annotations

from typing import Any, cast

import numpy as np

from ..arrays import COUNT, Array, groups_of, run_starts
from ..network.line_network import LineNetwork
from ..packages import load_shapely
from .details import MAX_EXAMPLES, Examples
from .survey import Survey


def example_lines(lines: LineNetwork, found: Survey, examples: Examples) -> tuple[Array, Array]:
    """The type of each example, the commonest first, and its edges as one MultiLineString."""
    types, nodes = examples
    met = found.catalogue.table.counts
    order = np.lexsort((types, -met[types]))[:MAX_EXAMPLES]
    types, nodes = types[order], np.sort(nodes[order], axis=1)
    if not len(types):
        return types, np.empty(0, object)
    network = lines.network
    simple = network.simple
    known = simple.pairs[:, 0].astype(COUNT) * network.node_count + simple.pairs[:, 1]
    first, second = np.array(np.triu_indices(nodes.shape[1], 1), COUNT)
    asked = nodes[:, first].astype(COUNT) * network.node_count + nodes[:, second]
    pair_ids = np.minimum(np.searchsorted(known, asked), len(known) - 1)
    passable = np.bincount(simple.pair_ids, simple.passage) > 0
    owners, places = np.nonzero((known[pair_ids] == asked) & passable[pair_ids])
    rows = lines.pair_rows[pair_ids[owners, places]]
    singly = np.arange(len(rows) + 1, dtype=COUNT)
    vertices, offsets = lines.walk(rows, np.zeros(len(rows), bool), singly)
    points = lines.shapes.xy[vertices]
    if lines.shapes.z is not None:
        points = np.column_stack([points, lines.shapes.z[vertices]])
    shapely = load_shapely()
    parts = shapely.linestrings(points, indices=groups_of(offsets))
    return types, shapely.multilinestrings(parts, indices=owners)


def example_positions(lines: LineNetwork, found: Survey, examples: Examples) -> dict[str, Any]:
    """For the label of each type, the nodes of its first example in the order of the label."""
    types, nodes = examples
    first = run_starts(types)
    points = lines.ground.wrap_points(lines.shapes.xy[lines.node_vertices])
    if found.census.settings.dimension == 3:
        points = np.column_stack([points, cast(Array, lines.node_z)])
    labels = found.catalogue.labels
    return {labels[kind]: points[row].tolist() for kind, row in zip(types[first], nodes[first])}
