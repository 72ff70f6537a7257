"""The names of the formats and choices. Light enough to import while QGIS starts."""

#: The keys are those of ``read_graph``; the order is that of the options of importgraph.
READ_FORMATS = {
    "matrix": "Adjacency matrix",
    "ucinet": "UCINET DL",
    "pajek": "Pajek",
    "ferreira": "Ferreira's motif input",
    "dimacs": "DIMACS",
    "graphml": "GraphML",
    "edge_list": "Edge list",
    "tntp": "TNTP",
    "gmns": "GMNS",
    "gml": "GML",
    "gexf": "GEXF",
}

#: The keys are those of ``write_graph``, each with its title and the file endings that mean it.
WRITE_FORMATS = {
    "graphml": ("GraphML", ("graphml", "xml")),
    "pajek": ("Pajek", ("net", "paj")),
    "ucinet": ("UCINET DL", ("dl", "dat")),
    "csv": ("Edge list, CSV", ("csv",)),
    "edge_list": ("Edge list, text", ("txt", "tsv", "edges", "edgelist")),
    "dimacs": ("DIMACS", ("gr", "dimacs", "col")),
    "matrix": ("Reitsma's matrix, spaced", ("matrix", "mat")),
    "compact_matrix": ("Reitsma's matrix, compact", ()),
    "weighted_matrix": ("Weighted matrix", ()),
    "ferreira": ("Ferreira's motif input", ()),
    "gmns": ("GMNS", ()),
}

#: The fields of NODE_LAYER that are tried when NODE_ID_FIELD is empty.
ID_FIELDS = ("src_id", "name", "label", "id", "node", "node_id", "osmid", "stop_id")

TWO_MODES = {
    "both": "Rows and columns as nodes",
    "rows": "Rows, joined where they share a column",
    "columns": "Columns, joined where they share a row",
}
