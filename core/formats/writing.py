"""Writing a graph file, and saying what its format cannot hold."""

from __future__ import annotations

import os
import secrets
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import cached_property, partial
from importlib import import_module
from pathlib import Path
from typing import Any, Callable

import numpy as np

from ..arrays import INDEX
from ..errors import InputError
from ..layer import is_given
from ..network.line_network import LineNetwork
from ..network.network import Network
from ..packages import load_shapely
from ..runner import Runner
from ..table import Table
from .dimacs import write_dimacs
from .edge_tables import write_csv, write_edge_list
from .ferreira import write_ferreira
from .gmns import WRITTEN_TABLES, companion, write_gmns
from .graph_file import GraphFile
from .graphml import write_graphml
from .kinds import WRITE_FORMATS
from .line_graphs import graph_of_lines
from .matrix import write_matrix, write_weighted_matrix
from .pajek import write_pajek
from .ucinet import write_ucinet

WRITERS: dict[str, Callable[[GraphFile], Iterator[str]]] = {
    "graphml": write_graphml,
    "pajek": write_pajek,
    "ucinet": write_ucinet,
    "csv": write_csv,
    "edge_list": write_edge_list,
    "dimacs": write_dimacs,
    "matrix": write_matrix,
    "compact_matrix": partial(write_matrix, compact=True),
    "weighted_matrix": write_weighted_matrix,
    "ferreira": write_ferreira,
}
PACKINGS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}
HOLD_NAMES = ("graphml", "pajek", "ucinet", "csv", "edge_list", "gmns")
HOLD_COORDINATES = ("graphml", "pajek", "csv", "ferreira", "gmns")
HOLD_GAPS = ("graphml", "csv", "gmns")
HOLD_NO_WEIGHTS = ("matrix", "compact_matrix")
WHOLE_WEIGHTS = ("dimacs", "ferreira")
#: The formats whose files count nodes from 1.
FROM_ONE = ("pajek", "ucinet", "dimacs", "gmns")


def format_of(path: str | os.PathLike[str]) -> str:
    """The format that a file's ending stands for."""
    name = Path(Path(path).name.lower())
    ending = (name.with_suffix("") if name.suffix in PACKINGS else name).suffix[1:]
    for format, (_, endings) in WRITE_FORMATS.items():
        if ending in endings:
            return format
    known = ", ".join(f".{endings[0]}" for _, endings in WRITE_FORMATS.values() if endings)
    raise InputError(f"The ending of {name} names no format; set FORMAT, or use one of {known}.")


class WrittenGraph:
    """What ``write_graph`` has written."""

    def __init__(self, graph: GraphFile, format: str, crs: Any) -> None:
        self._graph, self._format, self._crs = graph, format, crs

    @property
    def node_count(self) -> int:
        return self._graph.node_count

    @property
    def edge_count(self) -> int:
        """Without loops, and with parallel edges as one."""
        return len(self._graph.network.simple.pairs)

    @cached_property
    def nodes(self) -> Table:
        """A row for each node of the file, with its number there; points if it has coordinates."""
        graph, numbers = self._graph, np.arange(self.node_count, dtype=INDEX)
        ids = (numbers + int(self._format in FROM_ONE)).astype(str)
        if self._format == "gmns" and isinstance(graph.keys, list):
            ids = np.array(graph.keys, object)
        names = np.full(self.node_count, graph.labels, object)
        columns = {"node_id": numbers, "src_id": ids, "name": names}
        if graph.coords is None:
            return Table(columns)
        shape = "PointZ" if graph.coords.shape[1] == 3 else "Point"
        return Table(columns, load_shapely().points(graph.coords), shape, crs=self._crs)


def write_graph(
    graph: LineNetwork | Network | GraphFile,
    path: str | os.PathLike[str],
    format: str | None = None,
    *,
    weights: bool = True,
    weight_field: Any = None,
    node_layer: Any = None,
    node_id_field: Any = None,
    runner: Runner | None = None,
) -> WrittenGraph:
    """Write UTF-8 text, packed if the name ends in .gz, .bz2 or .xz; on failure, write nothing.

    Without a ``format``, the file's ending decides. A network's costs are the weights, unless
    ``weights`` is off. For a network of lines, ``weight_field`` gives each line a weight, and the
    points of ``node_layer`` put the nodes in order and name them by their ``node_id_field``.
    """
    runner = runner or Runner()
    path = Path(path)
    format = format or format_of(path)
    if format not in WRITE_FORMATS:
        raise InputError(f"format is {format!r}; choose one of: {', '.join(WRITE_FORMATS)}.")
    crs, unit = getattr(graph, "crs", None) or None, ""
    if isinstance(graph, LineNetwork):
        field, unit = weight_field if weights else None, "" if crs is None else "meter"
        graph = graph_of_lines(graph, field, node_layer, node_id_field, format == "gmns", runner)
    elif not isinstance(graph, (Network, GraphFile)):
        raise InputError(
            f"graph is a {type(graph).__name__}; give a Network, a LineNetwork or a GraphFile."
        )
    elif is_given(weight_field) or is_given(node_layer):
        raise InputError("weight_field and node_layer need lines; give what from_lines returns.")
    graph = GraphFile.of(graph) if isinstance(graph, Network) else graph
    graph = graph if weights else replace(graph, weights=None)
    fitted = _fitted(graph, format, runner)
    files = write_gmns(graph, path, unit) if format == "gmns" else {path: WRITERS[format](fitted)}
    _save(files, graph.node_count + 2 * len(graph.edges) + 1, runner)
    if len(files) > 1:
        runner.info(f"Files written: {', '.join(file.name for file in files)}.")
    return WrittenGraph(graph, format, crs)


def files_beside(path: Path, format: str) -> list[Path]:
    """The other files that ``write_graph`` writes with this one."""
    tables = WRITTEN_TABLES if format == "gmns" else ()
    return [path.with_name(companion(path.name, table)) for table in tables]


def _save(files: dict[Path, Iterator[str]], expected_lines: int, runner: Runner) -> None:
    """No file takes its place before all of them are whole."""
    drafts = {path: path.with_name(f"{path.name}.{secrets.token_hex(4)}.part") for path in files}
    lines = 0
    try:
        for path, blocks in files.items():
            packing = PACKINGS.get(path.suffix.lower())
            with ExitStack() as stack:
                file = stack.enter_context(drafts[path].open("wb"))
                if packing:
                    file = stack.enter_context(import_module(packing).open(file, "wb"))
                while (block := runner.call(next, blocks, None)) is not None:
                    file.write(block.encode(errors="replace"))
                    lines += block.count("\n")
                    runner.check(min(1, lines / expected_lines))
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise InputError(
            f"{path} cannot be written ({error.strerror}); choose another file."
        ) from None
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


def _fitted(graph: GraphFile, format: str, runner: Runner) -> GraphFile:
    """The graph as the format can hold it; the runner is told what is lost."""
    title = WRITE_FORMATS[format][0]
    if isinstance(graph.keys, list) and not graph.labels:
        graph = replace(graph, labels=graph.keys)
    if graph.coords is not None and format not in HOLD_GAPS:
        if not np.isfinite(graph.coords).all():
            runner.warn("Some nodes have no coordinates, so none are written.")
            graph = replace(graph, coords=None)
    lost = {
        "names": graph.labels and format not in HOLD_NAMES,
        "coordinates": graph.coords is not None and format not in HOLD_COORDINATES,
        "weights": graph.weights is not None and format in HOLD_NO_WEIGHTS,
        "parallel edges": "matrix" in format,
    }
    if any(lost.values()):
        runner.info(f"{title} holds no {' or '.join(what for what in lost if lost[what])}.")
    if format in ("csv", "edge_list"):
        if not len(graph.edges):
            raise InputError("An edge list cannot hold a graph with no edges; choose GraphML.")
        if alone := graph.node_count - len(np.unique(graph.edges)):
            runner.warn(f"Nodes with no edge, which an edge list cannot hold: {alone:,}.")
    weights = graph.weights
    if weights is None or format in HOLD_NO_WEIGHTS:
        return graph
    if format not in HOLD_GAPS and (gaps := np.count_nonzero(~np.isfinite(weights))):
        runner.warn(f"Edges with no weight, written with the weight 1: {gaps:,}.")
        weights = np.where(np.isfinite(weights), weights, 1.0)
    if format in WHOLE_WEIGHTS and (broken := np.count_nonzero(weights != np.round(weights))):
        runner.warn(
            f"{title} holds whole weights, so {broken:,} were rounded; for finer ones, use a "
            "smaller unit."
        )
        weights = np.round(weights) + 0.0
    return replace(graph, weights=weights)
