"""Holes, spatial motifs, generators and routing on arrays, in any Python, without QGIS.

What this module exports is kept from release to release; the modules below it are internal.
Names load on first use, so that importing the package does not import numpy or numba.
"""

from __future__ import annotations

from .lazy import on_first_use

_MODULE_OF = {
    "Cancelled": "errors",
    "InputError": "errors",
    "LimitError": "errors",
    "MissingPackageError": "errors",
    "NetPatternsError": "errors",
    "Network": "network.network",
    "LineNetwork": "network.line_network",
    "Table": "table",
    "Runner": "runner",
    "DaskExecutor": "cluster",
    "count_holes": "holes",
    "iter_holes": "holes",
    "smallest_holes": "holes",
    "hole_matrices": "holes",
    "holes_from_solution": "holes",
    "niche_overlap": "holes",
    "Census": "motifs",
    "count_motifs": "motifs",
    "read_census": "motifs",
    "write_census": "motifs",
    "compare_fingerprints": "motifs",
    "motif_significance": "motifs",
    "mocnik": "generators",
    "mocnik_from_points": "generators",
    "gilbert": "generators",
    "random_network": "generators",
    "grid_network": "generators",
    "shortest_costs": "routing",
    "cost_matrix": "routing",
    "all_pairs_costs": "routing",
    "network_problems": "network.overview",
    "find_holes": "holes",
    "find_gaps": "gaps",
    "best_connections": "connections",
    "find_motifs": "motifs",
    "measure_form": "form",
    "simplify": "simplifying",
    "shortest_paths": "routing",
    "trace": "routing",
    "allocate": "routing",
    "centrality": "flows",
    "service_areas": "access",
    "accessibility": "access",
    "locate_facilities": "access",
    "GraphFile": "formats",
    "read_graph": "formats",
    "write_graph": "formats",
    "from_lines": "network.from_lines",
    "from_networkx": "formats",
    "to_networkx": "formats",
}

__all__ = sorted(_MODULE_OF)

__getattr__ = on_first_use(__name__, _MODULE_OF)


def __dir__() -> list[str]:
    return __all__
