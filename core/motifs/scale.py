"""The part of the gallery and the report that shows networks among the real cities."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

from ..errors import InputError
from .census import Census
from .cities import CREDIT, place_among_cities

#: Pixels for a gridness of 1.
BAR = 300


def scale_html(censuses: Sequence[Census], names: Sequence[str]) -> str:
    """The censuses must have the same settings. With unfit ones, a note on which to use."""
    try:
        placed = list(map(place_among_cities, censuses))
    except InputError as error:
        return f'<p class="note">{escape(str(error))}</p>'
    rows = [(city.gridness, False, city.name, city.kind) for city in placed[0].neighbours]
    for name, one in zip(names, placed):
        nearest = one.neighbours[0]
        rows.append((one.gridness, True, name, f"{nearest.distance:.2f} from {nearest.name}"))
    bars = "".join(
        f'<tr class="{"own" if own else "city"}"><th>{escape(name)}</th><td><span class="bar" '
        f'style="width:{BAR * gridness:.1f}px"></span>{gridness:.0%}</td>'
        f"<td>{escape(note)}</td></tr>"
        for gridness, own, name, note in sorted(rows, reverse=True)
    )
    sentences = "".join(
        f"<p><b>{escape(name)}.</b> {escape(one.summary())}</p>" for name, one in zip(names, placed)
    )
    return (
        f'<h2>Among real cities</h2>{sentences}<div class="wide"><table class="scale">{bars}'
        '</table></div><p class="note">Gridness is the share of corners and straights among the '
        f"groups of three nodes. {CREDIT}</p>"
    )
