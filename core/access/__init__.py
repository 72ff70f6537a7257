"""What can be reached, and where to build. Names load on first use."""

from __future__ import annotations

from ..lazy import on_first_use

_MODULE_OF = {
    "accessibility": "opportunities",
    "locate_facilities": "facilities",
    "service_areas": "service",
}

__all__ = sorted(_MODULE_OF)

__getattr__ = on_first_use(__name__, _MODULE_OF)
