"""Gaps: the areas that lines enclose."""

from ..lazy import on_first_use

__getattr__ = on_first_use(__name__, {"find_gaps": "result"})
