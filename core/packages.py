"""Imports of the packages that QGIS may lack, with errors that say how to get them."""

from __future__ import annotations

from importlib import import_module
from typing import Any

from .errors import MissingPackageError


def require(module: str, requirement: str | None = None) -> Any:
    try:
        return import_module(module)
    except Exception as error:  # A package built for another numpy raises all kinds.
        raise MissingPackageError(
            f"This needs the Python package {module}, which did not load ({error}).",
            requirement or module,
        ) from error


def load_shapely() -> Any:
    shapely = require("shapely", "shapely>=2")
    if not is_shapely_2(shapely):
        found = getattr(shapely, "__version__", "an older one")
        raise MissingPackageError(
            f"This needs shapely 2 or later, and found {found}.", "shapely>=2"
        )
    return shapely


def is_shapely_2(shapely: Any) -> bool:
    """By its functions on arrays, since some builds give their version as ``0+unknown``."""
    return hasattr(shapely, "linestrings")
