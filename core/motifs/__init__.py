"""Spatial motifs (Ferreira 2022): counting them, comparing networks by them, and testing them.

Names load on first use. ``settings``, ``labels``, ``legend``, ``drawing``, ``census``,
``census_file``, ``cities`` and ``gallery`` need neither numpy nor numba.
"""

from __future__ import annotations

from ..lazy import on_first_use

_MODULE_OF = {
    "Census": "census",
    "count_motifs": "counting",
    "find_motifs": "mapping",
    "read_census": "census_file",
    "write_census": "census_file",
    "compare_fingerprints": "compare",
    "motif_significance": "significance",
}

__all__ = sorted(_MODULE_OF)

__getattr__ = on_first_use(__name__, _MODULE_OF)
