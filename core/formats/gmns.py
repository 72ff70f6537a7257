"""GMNS, the General Modeling Network Specification: link.csv and the tables beside it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..arrays import COUNT, Array
from ..errors import InputError
from ..ids import id_key
from ..numbers import TIDY
from ..spreadsheets import csv_cell
from .columns import axis_columns, find
from .directions import with_directions
from .graph_file import GraphFile
from .links import graph_of_links, weight_column, with_node_table
from .source import Source
from .text_table import TextTable
from .values import MISSING, WHOLE, line_error, lines_of, shown, slots, spelled, whole_number

ENDS = ("fromnodeid", "tonodeid")
#: The version of the specification that is written.
VERSION = "0.96"
WRITTEN_TABLES = ("node", "config")


def companion(name: str, table: str) -> str:
    """The name of a table beside the links: node.csv for link.csv, a_node.csv for a.csv."""
    if found := re.fullmatch(r"(.*(?<![a-z]))links?((?![a-z]).*)", name, re.IGNORECASE):
        return found[1] + table + found[2]
    stem, dot, ending = name.partition(".")
    return f"{stem}_{table}{dot}{ending}"


def file_of(source: Source, table: str) -> Path | None:
    """A table beside the links. The links' own prefix may be missing from all but the nodes."""
    names = [companion(source.name, table), companion(source.name, f"{table}s")]
    return source.beside(*names, *[f"{table}.csv"] * (table != "node"))


def read_gmns(source: Source) -> GraphFile:
    links, runner = TextTable.under(source, "from_node_id"), source.runner
    ends = [name for end in ENDS if (name := find(links.cells, [end]))]
    path = file_of(source, "node")
    if len(ends) < 2 or path is None:
        lack = companion(source.name, "node") + " beside it" if path is None else "to_node_id"
        raise InputError(f"The file has no {lack}, which GMNS needs; add it, or change FORMAT.")
    with source.other(path, "Nodes") as other:
        nodes = TextTable.under(other, "node_id")
        key = find(nodes.cells, ["nodeid"]) or ""
        nodes = nodes.without_margins([key], other.runner)
    links = links.without_margins(ends, runner)
    if not links.lines:
        raise line_error(source.last_line, "ends the file before any link", "get all of it")
    _fill_shapes(source, links)
    directed = _fill_directions(source, links)
    weight = weight_column(source, links, ends)
    graph = graph_of_links(source, links, ends, weight, list(filter(None, nodes.cells[key])))
    only = TextTable(links.lines, {directed: links.cells[directed]})
    graph = with_directions(graph, only, None, runner) or graph
    with source.about(path) as about_nodes:
        graph = with_node_table(graph, nodes, key, axis_columns(nodes.cells), about_nodes)
    settings = _settings(source)
    if unit := settings.get("longlength"):
        runner.info(f"The configuration gives the unit of the links' own lengths as {shown(unit)}.")
    crs = id_key(settings.get("crs", "")) or graph.crs
    if len(crs) < 12 and WHOLE.fullmatch(crs.translate(TIDY)):
        crs = f"EPSG:{whole_number(crs.translate(TIDY), 2, 'a CRS')}"
    return replace(graph, crs=crs)


def _fill_shapes(source: Source, links: TextTable) -> None:
    """Give the links that have only a geometry_id their shapes from the table of geometries."""
    key = find(links.cells, ["geometryid"])
    if not key or not any(links.cells[key]):
        return
    shape_of: dict[str, str] = {}
    if path := file_of(source, "geometry"):
        with source.other(path, "Shapes") as other:
            table = TextTable.under(other, "geometry_id")
        ids, shapes = (find(table.cells, [name]) for name in ("geometryid", "geometry"))
        if ids and shapes:
            shape_of = dict(zip(map(id_key, table.cells[ids]), table.cells[shapes]))
    own = links.cells.setdefault(
        find(links.cells, ["geometry"]) or "geometry", [""] * len(links.lines)
    )
    unknown = 0
    for row, cell in enumerate(links.cells[key]):
        if cell.lower() not in MISSING and own[row].lower() in MISSING:
            own[row] = shape_of.get(id_key(cell), "")
            unknown += not own[row]
    if unknown:
        source.runner.warn(
            f"Links whose geometry_id is in no geometry.csv, drawn straight: {unknown:,}."
        )


def _fill_directions(source: Source, links: TextTable) -> str:
    """Complete the column "directed", which many programs leave out, and give its name."""
    blank = [""] * len(links.lines)
    name = find(links.cells, ["directed"]) or "directed"
    cells = links.cells.get(name, blank)
    flags = links.cells.get(find(links.cells, ["dirflag"]) or "", blank)
    if unstated := sum(cell.lower() in MISSING for cell in cells):
        source.runner.info(
            f"Links with an empty 'directed', read as one-way unless dir_flag is 0: {unstated:,}."
        )
    links.cells[name] = [
        str(id_key(flag) != "0") if cell.lower() in MISSING else id_key(cell)
        for cell, flag in zip(cells, flags)
    ]
    return name


def _settings(source: Source) -> dict[str, str]:
    """The CRS and the unit of length in the configuration. Other programs have a config.csv too."""
    path = file_of(source, "config")
    if path is None:
        return {}
    with source.other(path, "Configuration") as other:
        column = re.search(r"\b(crs|long_length)\b", other.text, re.IGNORECASE)
        cells = TextTable.under(other, column[0]).cells if column else {}
    names = {wanted: find(cells, [wanted]) for wanted in ("crs", "longlength")}
    return {wanted: cells[name][-1] for wanted, name in names.items() if name and cells[name]}


def write_gmns(graph: GraphFile, path: Path, unit: str) -> dict[Path, Iterator[str]]:
    """The text of each file. ``unit`` is that of the edges' column "length", if it is known."""
    if graph.coords is None:
        raise InputError("GMNS needs coordinates for every node; choose another format.")
    numbers = np.arange(1, graph.node_count + 1, dtype=COUNT)
    ids = np.array(graph.keys, object) if isinstance(graph.keys, list) else numbers
    nodes = {"node_id": ids, "name": np.full(graph.node_count, graph.labels, object)}
    nodes.update(zip(("x_coord", "y_coord", "z_coord"), graph.coords.T))
    links = {
        "link_id": graph.edge_data.get("link_id", np.arange(1, len(graph.edges) + 1, dtype=COUNT)),
        "from_node_id": ids[graph.edges[:, 0]],
        "to_node_id": ids[graph.edges[:, 1]],
        "directed": graph.one_way.astype(np.int8),
    }
    if len(np.unique(links["link_id"].astype(str))) < len(graph.edges):
        links["link_id"] = np.arange(1, len(graph.edges) + 1, dtype=COUNT)
    lengths = graph.edge_data.get("length")
    if graph.weights is not None and (lengths is None or (graph.weights != lengths).any()):
        links["weight"] = graph.weights
    settings = {
        "dataset_name": path.name.partition(".")[0],
        "short_length": unit,
        "long_length": unit,
        "crs": re.sub(r"(?i)^epsg:", "", graph.crs),
        "geometry_field_format": "wkt",
        "version_number": VERSION,
    }
    config = {name: np.array([value], object) for name, value in settings.items()}
    node_file, config_file = (path.with_name(companion(path.name, one)) for one in WRITTEN_TABLES)
    return {
        node_file: _table(nodes, graph.node_data),
        config_file: _table(config, {}),
        path: _table(links, graph.edge_data),
    }


def _table(own: dict[str, Array], further: dict[str, Array]) -> Iterator[str]:
    columns = {**own, **{name: values for name, values in further.items() if name not in own}}
    yield ",".join(map(csv_cell, columns)) + "\n"
    yield from lines_of(slots(len(columns), ","), *map(_cells, columns.values()))


def _cells(column: Array) -> list[str]:
    if column.dtype.kind == "f":
        return spelled(column)
    return ["" if value is None else csv_cell(str(value)) for value in column.tolist()]
