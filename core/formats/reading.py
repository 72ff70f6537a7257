"""Reading a graph file of any format, which is recognised from its content."""

from __future__ import annotations

import os
import re
from dataclasses import replace
from itertools import islice
from pathlib import Path

from ..errors import InputError
from ..runner import Runner
from . import (
    dimacs,
    edge_list,
    ferreira,
    foreign,
    gexf,
    gml,
    gmns,
    graphml,
    matrix,
    matrix_market,
    pajek,
    tntp,
    ucinet,
)
from .columns import find, names_nodes
from .graph_file import GraphFile
from .headers import header_among
from .kinds import READ_FORMATS, TWO_MODES
from .source import PADDING, Source
from .tables import SAMPLE, table_rows
from .text import read_text
from .two_mode import projected

READERS = {
    "matrix": matrix.read_matrix,
    "ucinet": ucinet.read_ucinet,
    "pajek": pajek.read_pajek,
    "ferreira": ferreira.read_ferreira,
    "dimacs": dimacs.read_dimacs,
    "graphml": graphml.read_graphml,
    "edge_list": edge_list.read_edge_list,
    "tntp": tntp.read_tntp,
    "gmns": gmns.read_gmns,
    "gml": gml.read_gml,
    "gexf": gexf.read_gexf,
}
#: The line by which a format makes itself known, within so many characters of the start.
SIGNS = {
    "graphml": graphml.START,
    "pajek": pajek.START,
    "ucinet": ucinet.START,
    "dimacs": dimacs.START,
    "tntp": tntp.START,
    "gml": gml.START,
    "gexf": gexf.START,
}
OPENING = 2**18
#: The formats in which a file may hold several graphs.
SEVERAL = ("ucinet", "pajek", "graphml", "gml", "gexf")
KONECT = re.compile(r"\s*%\s*(a?sym|bip)\b", re.IGNORECASE)


def read_graph(
    path: str | os.PathLike[str],
    format: str | None = None,
    *,
    matrix: str | int | None = None,
    two_mode: str | None = None,
    directed: bool | None = None,
    from_field: str = "",
    to_field: str = "",
    weight_field: str = "",
    encoding: str | None = None,
    runner: Runner | None = None,
) -> GraphFile:
    """The graph in a file; its ``network`` is ready for holes, motifs and routing.

    ``format`` overrules the content. ``matrix`` is the name, or the number from 1, of one among
    several graphs. ``two_mode`` is "both", "rows" or "columns". ``directed`` overrules the file.
    The fields name columns of an edge list; ``weight_field`` may also name an edge attribute.
    """
    runner = runner or Runner()
    for name, value, known in (("format", format, READERS), ("two_mode", two_mode, TWO_MODES)):
        if value is not None and value not in known:
            raise InputError(f"{name} is {value!r}; choose one of: {', '.join(known)}.")
    text = read_text(path, encoding, runner)
    chosen = "" if matrix is None else str(matrix).strip()
    fields = from_field.strip(), to_field.strip(), weight_field.strip()
    source = Source(text, runner, chosen, two_mode is not None, *fields, Path(path), encoding)
    if not text.strip(PADDING + "\n"):
        raise InputError("The file is empty; choose one that holds a graph.")
    quiet = replace(source, runner=runner.stage(0, 0))
    guessed, format = format is None, format or recognise(quiet)
    runner.info(f"Format: {READ_FORMATS[format]}.")
    if format not in SEVERAL:
        source.choose([""], "graphs")
    try:
        graph = READERS[format](source)
    except InputError:
        if guessed and format in ("matrix", "edge_list"):
            foreign.refuse_ragged([row.cells for row in islice(table_rows(quiet), SAMPLE)])
        raise
    if not graph.node_count:
        raise InputError("The graph has no nodes; choose another file.")
    graph = _in_one_mode(graph, two_mode, runner)
    if directed is None:
        return graph
    if directed:
        # Formats that list arcs have had their pairs folded, and get them back.
        return graph.directed(True) if format in ("edge_list", "gmns") else graph.as_arcs()
    return graph.directed(False)


def recognise(source: Source) -> str:
    """The key in ``READERS`` of the format that a text is in."""
    opening = source.text[:OPENING]
    signs = {name: found for name, sign in SIGNS.items() if (found := sign.search(opening))}
    if signs:
        name = min(signs, key=lambda name: signs[name].start())
        if name == "gml":  # Graphviz has "graph [" too.
            foreign.refuse_text(opening[: signs[name].start()])
        if not _follows_edges(source, signs[name].start(), name):
            return name
    foreign.refuse_text(opening)
    head = list(islice(table_rows(source), SAMPLE))
    if source.from_column or matrix_market.START.match(opening) or KONECT.match(opening):
        return "edge_list"
    if (place := header_among(source, head)) is not None and not matrix.has_labels(head):
        has_ends = all(find(head[place].cells, [end]) for end in gmns.ENDS)
        return "gmns" if has_ends and gmns.file_of(source, "node") else "edge_list"
    if head and names_nodes(head[0].cells):
        raise InputError(
            "The file is a table of nodes with their x and y; choose the file of links. If it does "
            "hold links, set FROM_FIELD and TO_FIELD."
        )
    foreign.refuse_metis(source.text)
    if ferreira.looks_like_ferreira(head):
        return "ferreira"
    return "matrix" if matrix.looks_like_matrix(head, source.two_mode) else "edge_list"


def _follows_edges(source: Source, position: int, format: str) -> bool:
    """Whether a sign is only a node's name in an edge list, as in the edge "p q 1"."""
    if not position or (format in ("graphml", "gexf") and source.text.lstrip().startswith("<")):
        return False
    end = source.text.find("\n", position)
    above = replace(source, text=source.text[: max(end, position) + 1])
    head = [row for row in table_rows(above) if row.cells[0].lower() != "c" or format != "dimacs"]
    place = header_among(above, head)
    widths = [len(row.cells) for row in head[place:]]
    return place is not None and len(widths) > 1 and len(set(widths)) == 1


def _in_one_mode(graph: GraphFile, two_mode: str | None, runner: Runner) -> GraphFile:
    if not graph.first_mode:
        if two_mode in ("rows", "columns"):
            raise InputError("The file holds no two-mode network; leave TWO_MODE at its default.")
        return graph
    if two_mode in ("rows", "columns"):
        return runner.call(projected, graph, two_mode == "rows")
    (runner.info if two_mode else runner.warn)(
        f"This is a two-mode network of {graph.first_mode:,} rows and "
        f"{graph.node_count - graph.first_mode:,} columns, read as a bipartite graph with both as "
        "nodes. TWO_MODE can join the rows alone, or the columns, instead. If each row is a "
        "link, set FROM_FIELD and TO_FIELD."
    )
    return graph
