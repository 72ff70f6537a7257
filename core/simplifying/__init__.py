"""One centre line for each street."""

from ..lazy import on_first_use

__all__ = ["simplify"]

__getattr__ = on_first_use(__name__, {"simplify": "streets"})
