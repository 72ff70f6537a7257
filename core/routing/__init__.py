"""Least costs, paths, traces and allocations. Names load on first use."""

from __future__ import annotations

from ..lazy import on_first_use

_MODULE_OF = {
    "all_pairs_costs": "costs",
    "allocate": "areas",
    "cost_matrix": "matrix",
    "shortest_costs": "costs",
    "shortest_paths": "paths",
    "trace": "traces",
}

__all__ = sorted(_MODULE_OF)

__getattr__ = on_first_use(__name__, _MODULE_OF)
