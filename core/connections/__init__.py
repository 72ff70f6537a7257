"""The new links that would help a network most."""

from ..lazy import on_first_use

__getattr__ = on_first_use(__name__, {"best_connections": "result"})
