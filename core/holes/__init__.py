"""Holes (chordless cycles) and niche-overlap graphs."""

from ..lazy import on_first_use

__getattr__ = on_first_use(
    __name__,
    {
        "count_holes": "search",
        "find_holes": "result",
        "hole_matrices": "solution",
        "holes_from_solution": "solution",
        "iter_holes": "search",
        "niche_overlap": "niche",
        "smallest_holes": "smallest",
    },
)
