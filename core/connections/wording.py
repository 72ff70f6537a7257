"""A link in plain sentences, for the report and the docks. It needs no numpy."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any


def title(link: Mapping[str, Any]) -> str:
    """``link`` is a row of the result's fields, with None for NULL."""
    first, second = link.get("from_name"), link.get("to_name")
    if link.get("via_name"):
        return f"Along {link['via_name']}"
    if first and first == second:
        return f"Between two parts of {first}"
    if not first and not second:
        return "A new link"
    return f"From {first or second} to {second if first and second else 'an unnamed way'}"


def sentences(link: Mapping[str, Any]) -> list[str]:
    """What the link joins and what it gains, as plain text; then any cautions."""
    crossing = f", crossing: {link['crosses']}" if link.get("crosses") else ""
    slope = "" if link.get("slope") is None else f", at a slope of {link['slope']:.1f}%"
    said = [f"{title(link)}, {metres(link['length'])} long{slope}{crossing}."]
    if link.get("before") is None:
        said.append("Without it, the network has no way from one end to the other and back.")
    else:
        said.append(f"Without it, the way round is {metres(link['before'])}.")
    if link.get("trip_share") and link.get("mean_gain"):
        # The trips that it first brings within the radius count too.
        said.append(
            f"For every 1,000 trips up to the maximum trip length, it shortens "
            f"{_rounded(1000 * link['trip_share'])}, by {metres(link['mean_gain'])} on average."
        )
    elif link.get("share"):
        said.append(f"It saves {_rounded(100 * link['share'])}% of the total.")
    return said + cautions(link)


def cautions(link: Mapping[str, Any]) -> list[str]:
    said = {
        "mends": "It lies beside mapped lines, so it may exist already, or need only to be opened.",
        "near_edge": "The layer ends near by, and a shorter way round may lie beyond its edge.",
    }
    return [text for field, text in said.items() if link.get(field)]


def metres(value: float) -> str:
    return f"{value / 1000:,.1f} km" if value >= 9999.5 else f"{_rounded(value)} m"


def _rounded(value: float) -> str:
    """Whole from 10 up, and below that with two digits."""
    return (
        f"{value:,.0f}"
        if value >= 9.95
        else f"{float(f'{value:.2g}'):.10f}".rstrip("0").rstrip(".")
    )
