"""The form of a network in a few numbers: densities, junctions, bearings and its dimension."""

from __future__ import annotations

from ..lazy import on_first_use

_MODULE_OF = {"measure_form": "measuring"}

__all__ = sorted(_MODULE_OF)

__getattr__ = on_first_use(__name__, _MODULE_OF)
