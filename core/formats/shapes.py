"""The shapes of edges, which OSMnx, GMNS and databases write as text in a column."""

from __future__ import annotations

import re

import numpy as np

from ..arrays import COUNT, REAL, Array, groups_of, offsets_of, run_starts
from ..generators.space import Space, first_at_same_place
from ..network.ground import Ground
from ..packages import load_shapely
from ..runner import Runner
from .columns import find
from .graph_file import GraphFile
from .layout import MAX_COORDINATE
from .links import node_places
from .values import MISSING, shown

COLUMNS = ("geometry", "wkt", "geometrywkt", "thegeom", "geom", "geomway", "shape")
#: Only lines go to the parser, which would follow collections within collections to any depth.
WKT = re.compile(r"(?:SRID=\d+;)?\s*((?:MULTI)?LINESTRING\b.*)", re.IGNORECASE | re.DOTALL)
#: A line as PostGIS prints it.
HEX_WKB = re.compile(r"01020000[0-9a-f]+", re.IGNORECASE)
#: A shape's end is its node if they are nearer than this share of the shape's length.
NEAR = 1e-3


def shapes_in(graph: GraphFile, runner: Runner) -> Array | None:
    """A shapely line or None for each edge, from the first column that has lines; or None."""
    for name in filter(None, (find(graph.edge_data, [word]) for word in COLUMNS)):
        column = graph.edge_data[name]
        texts = [cell or "" for cell in column.tolist()] if column.dtype.kind == "O" else []
        if not any(WKT.match(text) or HEX_WKB.fullmatch(text) for text in texts):
            continue
        shapes = runner.call(_parsed, texts)
        unread = [texts[row] for row in np.flatnonzero(load_shapely().is_missing(shapes))]
        if unread := [text for text in unread if text.lower() not in MISSING]:
            runner.warn(
                f"Edges whose {shown(name)} is not one unbroken line, drawn straight: "
                f"{len(unread):,}, the first with {shown(unread[0])}."
            )
        runner.info(f"Shapes: the column {shown(name)}.")
        return shapes
    return None


def _parsed(texts: list[str]) -> Array:
    shapely = load_shapely()
    plain = np.array([found[1] if (found := WKT.match(text)) else None for text in texts], object)
    coded = np.array([HEX_WKB.fullmatch(text) is not None for text in texts], bool)
    with np.errstate(all="ignore"):
        shapes = shapely.from_wkt(plain, on_invalid="ignore")
        shapes[coded] = shapely.from_wkb(np.array(texts, object)[coded], on_invalid="ignore")
        xy, rows = shapely.get_coordinates(shapes, return_index=True)
        shapes[rows[~(np.abs(xy) < MAX_COORDINATE).all(axis=1)]] = None
    multi = shapely.get_type_id(shapes) == shapely.GeometryType.MULTILINESTRING
    shapes[multi] = shapely.line_merge(shapes[multi])
    is_line = shapely.get_type_id(shapes) == shapely.GeometryType.LINESTRING
    shapes[~is_line | shapely.is_empty(shapes)] = None
    return shapes


def _ends(lines: Array) -> Array:
    """(k, 2, 2): x and y of the first and the last vertex of each line."""
    shapely = load_shapely()
    offsets = offsets_of(shapely.get_num_coordinates(lines))
    return shapely.get_coordinates(lines)[np.column_stack([offsets[:-1], offsets[1:] - 1])]


def places_at_ends(graph: GraphFile, shapes: Array, runner: Runner) -> Array:
    """The nodes' x and y, from the shapes alone.

    A shape may be drawn against its row. It is turned if its ends then agree better with those of
    the other shapes at its two nodes.
    """
    given = ~load_shapely().is_missing(shapes)
    ends, edges = _ends(shapes[given]), graph.edges[given].astype(COUNT)
    places = first_at_same_place(ends.reshape(-1, 2)).reshape(-1, 2)
    readings = np.stack([edges << 32 | places, edges << 32 | places[:, ::-1]])
    _, kinds, votes = np.unique(readings.ravel(), return_inverse=True, return_counts=True)
    as_drawn, turned = votes[kinds].reshape(2, -1, 2).sum(axis=2, dtype=COUNT)
    ends[turned > as_drawn] = ends[turned > as_drawn, ::-1]
    return node_places(graph.ids, edges.ravel(), ends.reshape(-1, 2), runner)


def between_nodes(shapes: Array, edges: Array, coords: Array, runner: Runner) -> Array:
    """The shapes, each running from its first node to its second and ending exactly on them.

    Other algorithms join lines where they meet, so a shape that missed its node would cut the
    network. A shape that lies somewhere else altogether becomes None.
    """
    shapely = load_shapely()
    rows = np.flatnonzero(~shapely.is_missing(shapes))
    lines, nodes = shapes[rows], coords[edges[rows]]
    ends, lengths = _ends(lines), shapely.length(lines)
    as_drawn, turned = (
        np.linalg.norm(one - nodes[:, :, :2], axis=2).sum(axis=1) for one in (ends, ends[:, ::-1])
    )
    lines[turned < as_drawn] = shapely.reverse(lines[turned < as_drawn])
    gaps = np.minimum(as_drawn, turned)
    near = gaps <= lengths + np.linalg.norm(nodes[:, 0, :2] - nodes[:, 1, :2], axis=1)
    if not near.all():
        runner.warn(f"Shapes that lie far from their nodes, drawn straight: {(~near).sum():,}.")
    if missed := np.count_nonzero(near & (gaps > NEAR * lengths)):
        runner.warn(f"Shapes that did not end on their nodes, cut or lengthened to: {missed:,}.")
    fitted = np.full(len(shapes), None, object)
    if near.any():
        vertices, owners = runner.call(_with_ends, lines[near], nodes[near], gaps[near] > 0)
        fitted[rows[near]] = shapely.linestrings(vertices, indices=owners)
        _warn_of_touching(vertices[:, :2], owners, edges[rows[near]], coords[:, :2], runner)
    return fitted


def shape_lengths(shapes: Array, with_z: bool, ground: Ground, runner: Runner) -> Array:
    """Metres along each line; NaN for None."""
    shapely = load_shapely()
    vertices, owners = shapely.get_coordinates(shapes, include_z=with_z, return_index=True)
    later = np.flatnonzero(~run_starts(owners))
    steps = Space(vertices, ground).lengths(np.column_stack([later - 1, later]), runner)
    metres = np.bincount(owners[later], steps, len(shapes))
    return np.where(shapely.is_missing(shapes), np.nan, metres)


def _with_ends(lines: Array, nodes: Array, is_off: Array) -> tuple[Array, Array]:
    """The vertices between each line's two nodes, those included, and the line of each."""
    shapely, count = load_shapely(), len(lines)
    vertices = shapely.get_coordinates(lines, include_z=nodes.shape[2] == 3)
    offsets = offsets_of(shapely.get_num_coordinates(lines))
    owners = groups_of(offsets)
    steps = np.linalg.norm(np.diff(vertices[:, :2], axis=0, prepend=vertices[:1, :2]), axis=1)
    steps[offsets[:-1]] = 0
    along = np.cumsum(steps, dtype=REAL)
    along -= along[offsets[owners]]
    lengths = along[offsets[1:] - 1]
    spans = np.zeros((count, 2))
    with np.errstate(all="ignore"):
        points = shapely.points(nodes[is_off, :, :2])
        spans[is_off] = shapely.line_locate_point(lines[is_off, None], points)
    spans[~(spans[:, 0] < spans[:, 1])] = 0, np.inf
    keep = (along >= spans[owners, 0]) & (along <= spans[owners, 1] * (1 + 1e-9))
    for end, at in enumerate((offsets[:-1], offsets[1:] - 1)):
        keep[at] &= np.linalg.norm(vertices[at, :2] - nodes[:, end, :2], axis=1) > NEAR * lengths
    if nodes.shape[2] == 3:  # A vertex without a height lies on the slope between the nodes.
        share = along / np.where(lengths > 0, lengths, 1)[owners]
        low, high = nodes[owners, :, 2].T
        vertices[:, 2] = np.where(
            np.isnan(vertices[:, 2]), low + share * (high - low), vertices[:, 2]
        )
    numbers = np.arange(count, dtype=COUNT)
    owners = np.concatenate([numbers, owners[keep], numbers])
    order = np.argsort(owners, kind="stable")
    return np.concatenate([nodes[:, 0], vertices[keep], nodes[:, 1]])[order], owners[order]


def _warn_of_touching(xy: Array, owners: Array, edges: Array, nodes: Array, runner: Runner) -> None:
    """Lines that share an inner vertex would be joined there, though the file has no node."""
    starts = run_starts(owners)
    inner = ~starts & ~np.roll(starts, -1)
    pairs = np.sort(edges[owners[inner]], axis=1)
    firsts = first_at_same_place(np.concatenate([nodes, xy[inner]]))[len(nodes) :]
    at_node = firsts < len(nodes)
    foreign = (pairs[np.maximum(firsts - len(nodes), 0)] != pairs).any(axis=1)
    touching = np.where(at_node, (pairs != firsts[:, None]).all(axis=1), foreign)
    if touching.any():
        runner.warn(
            f"Places where shapes touch though the file does not join them: "
            f"{len(np.unique(firsts[touching])):,}. To keep them apart in algorithms that read "
            "the lines, set FROM_FIELD=from_node and TO_FIELD=to_node there."
        )
