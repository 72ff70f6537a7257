"""NODE_LAYER: points, or a table with x and y, that place or name the nodes of a graph."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import COUNT, Array
from ..errors import InputError
from ..ids import id_key, key_of
from ..layer import Layer, first_points
from ..packages import load_shapely
from ..runner import Runner
from ..spreadsheets import unguarded
from ..table_checks import check_encoding, lacks_header
from .columns import axis_columns, find, plain
from .graph_file import GraphFile
from .kinds import ID_FIELDS


class Match(NamedTuple):
    #: For each node, its row of the table, or -1.
    rows: Array
    #: What the ids turned out to be, in words.
    by: str

    @property
    def size(self) -> int:
        return int(np.count_nonzero(self.rows >= 0))


def has_points(layer: Layer) -> bool:
    return layer.geometries is not None and not load_shapely().is_missing(layer.geometries).all()


def axes_of(layer: Layer, x_field: str = "", y_field: str = "") -> list[str]:
    """The fields that give the coordinates; none if the layer's own points do."""
    if bool(x_field) != bool(y_field):
        raise InputError("A place has two coordinates: set both X_FIELD and Y_FIELD, or neither.")
    if x_field or has_points(layer):
        return [x_field, y_field] if x_field else []
    if axes := axis_columns(layer.fields):
        return axes
    cause = "was read without a header" if lacks_header(layer.fields) else "has no points"
    raise InputError(
        f"{layer.name} {cause}, and none of its fields ({', '.join(layer.fields[:30])}) are named "
        "like x and y or lon and lat; name them so."
    )


def places_of(layer: Layer, axes: Sequence[str]) -> Array:
    """x, y and perhaps z of each feature, from the fields ``axes`` if any; NaN for none."""
    if axes:
        places = np.column_stack([layer.numbers(axis) for axis in axes])
    else:
        places = first_points(layer.geometries, True)
    return places if np.isfinite(places[:, 2:]).any() else places[:, :2]


def names_in(layer: Layer, field: str) -> list[str | None]:
    """A field's values as ids, without the apostrophes that guard them in our own CSV files."""
    return [key and unguarded(key) for key in map(key_of, layer.values(field))]


def rows_of_nodes(graph: GraphFile, layer: Layer, field: str, runner: Runner) -> Array:
    """For each node, the feature that has its name or id in ``field``, or -1."""
    usual = (find(layer.fields, [plain(name)]) for name in ID_FIELDS)
    fields = [field] if field else list(filter(None, usual))
    if not fields:
        raise InputError("Set NODE_ID_FIELD to the field of NODE_LAYER that names the nodes.")
    ids = {field: names_in(layer, field) for field in fields}
    matches = {field: runner.call(_match, graph, ids[field]) for field in fields}
    field = max(fields, key=lambda field: matches[field].size)
    match, keys = matches[field], list(filter(None, ids[field]))
    if match.size < graph.node_count:
        check_encoding(keys, layer.name, runner)
    if not match.size:
        raise InputError(
            f"No value of the field '{field}' names a node (the file has "
            f"{', '.join(graph.names[:3])}); set NODE_ID_FIELD to the field that does."
        )
    runner.info(
        f"Nodes found in the field '{field}', by {match.by}: {match.size:,} of "
        f"{graph.node_count:,}."
    )
    if repeats := len(keys) - len(set(keys)):
        runner.warn(f"Points that repeat an earlier id, passed over: {repeats:,}.")
    return match.rows


def _match(graph: GraphFile, ids: Sequence[str | None]) -> Match:
    """The reading of the ids that finds the most nodes; of equal ids, the first counts."""
    best = Match(np.full(graph.node_count, -1, COUNT), "nothing")
    for spell in (str, str.casefold):
        row_of = {spell(key): row for row, key in reversed(list(enumerate(ids))) if key}
        for by, names in _readings(graph):
            keys = (spell(id_key(name.strip())) for name in names)
            match = Match(np.fromiter((row_of.get(key, -1) for key in keys), np.int64), by)
            if match.size == graph.node_count:
                return match
            best = max(best, match, key=lambda match: match.size)
    return best


def _readings(graph: GraphFile) -> Iterator[tuple[str, Sequence[str]]]:
    if graph.labels:
        yield "their names", graph.labels
    if graph.keys is not None:
        yield "their ids in the file", graph.ids
    else:  # Reitsma counts the rows of a matrix from 0, and Zhan from 1.
        yield "their rows, from 0", graph.ids
        yield "their rows, from 1", list(map(str, range(1, graph.node_count + 1)))
