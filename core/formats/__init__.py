"""Graph files, and conversions from and to other libraries. Names load on first use."""

from __future__ import annotations

from ..lazy import on_first_use

_MODULE_OF = {
    "GraphFile": "graph_file",
    "from_networkx": "networkx_graphs",
    "read_graph": "reading",
    "to_networkx": "networkx_graphs",
    "write_graph": "writing",
}

__getattr__ = on_first_use(__name__, _MODULE_OF)
