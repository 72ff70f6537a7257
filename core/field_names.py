"""Names for result fields that spare the user's own."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

#: A Shapefile's limit.
MAX_NAME = 10


def free_name(name: str, taken: Iterable[str]) -> str:
    """``name`` or, if that is taken in any case of letters, ``name_2``, ``name_3`` and so on."""
    used = {other.lower() for other in taken}
    used |= {other[:MAX_NAME] for other in used}
    number, candidate = 1, name
    while candidate.lower() in used:
        number += 1
        candidate = _numbered(name, str(number))
    return candidate


def latest_name(names: Sequence[str], name: str) -> str | None:
    """The last of ``names`` that ``free_name`` may have made of ``name``."""
    for candidate in reversed(names):
        number = re.search(r"_(\d+)$", candidate)
        if candidate.lower() in (name.lower(), number and _numbered(name.lower(), number[1])):
            return candidate
    return None


def _numbered(name: str, number: str) -> str:
    return f"{name[: MAX_NAME - 1 - len(number)]}_{number}"
