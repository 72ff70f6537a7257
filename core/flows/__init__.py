"""Which lines are used: betweenness, reach and closeness. Names load on first use."""

from __future__ import annotations

from ..lazy import on_first_use

__all__ = ["centrality"]

__getattr__ = on_first_use(__name__, {"centrality": "result"})
