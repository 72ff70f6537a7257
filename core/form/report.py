"""A page with the measures of form, polar plots of the bearings, and the volume law."""

from __future__ import annotations

import math
from html import escape
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..motifs.page import page
from ..table import Columns
from .limits import MIN_JUNCTIONS

#: The zones with the most street get a plot; the layer has them all.
MAX_PLOTS = 120
BLUE = "#0072b2"
#: For each field: its title, the form of its value, and how to read it.
ROWS = {
    "length_km": ("Length", "{:,.1f} km", ""),
    "area_km2": ("Area", "{:,.2f} km\N{SUPERSCRIPT TWO}", "of the convex hull"),
    "len_dens": ("Density of length", "{:,.1f}", "km in a km\N{SUPERSCRIPT TWO}"),
    "junc_dens": ("Density of junctions", "{:,.1f}", "in a km\N{SUPERSCRIPT TWO}"),
    "dead_ends": ("Dead ends", "{:.0%}", "of the junctions and dead ends"),
    "four_way": ("Four-way junctions", "{:.0%}", "of the junctions and dead ends"),
    "circuity": ("Circuity", "{:.3f}", "1 if all edges are straight"),
    "meshedness": ("Meshedness", "{:.3f}", "0 for a tree, 0.5 for a large grid"),
    "entropy": ("Entropy of bearings", "{:.3f}", "1.386 for a grid, at most 3.584"),
    "ori_order": ("Orientation order", "{:.2f}", "1 for one grid, 0 for no order"),
    "dimension": ("Dimension", "{:.2f}", "near 1 for a chain, near 2 for a grid"),
}


class Sheet(NamedTuple):
    """Each has a row for the whole network, and then one for each zone."""

    names: list[str]
    columns: Columns
    bearing_shares: Array

    def shown(self, field: str, row: int) -> str:
        value = self.columns[field][row]
        return ROWS[field][1].format(value) if np.isfinite(value) else "none"


def report_html(sheet: Sheet, volumes: Array) -> str:
    """``volumes`` are those of the whole network."""
    rows = "".join(
        f'<tr><th>{title}</th><td>{sheet.shown(field, 0)}</td><td class="note">{note}</td></tr>'
        for field, (title, _, note) in ROWS.items()
    )
    body = [
        f'<div class="beside"><figure>{polar_plot(sheet.bearing_shares[0])}'
        '<figcaption class="note">The share of the edges that run each way.'
        f"</figcaption></figure><table>{rows}</table></div>",
        _volume_section(sheet.columns, volumes),
        _zone_section(sheet),
    ]
    return page(f"Form of {sheet.names[0]}", "\n".join(body))


def polar_plot(shares: Array) -> str:
    """SVG text. North is up, and the longest bar reaches the rim."""
    bars, longest = [], shares.max()
    for place in np.flatnonzero(shares > 0):
        radius = 100 * shares[place] / longest
        angles = (2 * math.pi * (place + half) / len(shares) for half in (-0.5, 0.5))
        start, end = (f"{radius * math.sin(a):.1f} {-radius * math.cos(a):.1f}" for a in angles)
        bars.append(f"M0 0L{start}A{radius:.1f} {radius:.1f} 0 0 1 {end}z")
    letters = "".join(
        f'<text x="{x}" y="{y + 4}">{letter}</text>'
        for letter, x, y in (("N", 0, -109), ("E", 109, 0), ("S", 0, 109), ("W", -110, 0))
    )
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="-120 -120 240 240" role="img" '
        'aria-label="Polar plot of the bearings"><g fill="none" stroke="#ddd"><circle r="100"/>'
        '<circle r="50"/><path d="M-100 0H100M0 -100V100"/></g>'
        f'<path d="{"".join(bars)}" fill="{BLUE}" stroke="#fff" stroke-width="0.4"/>'
        f'<g font-family="sans-serif" font-size="11" text-anchor="middle" fill="#595959">{letters}'
        "</g></svg>"
    )


def _volume_section(columns: Columns, volumes: Array) -> str:
    """Both axes are logarithmic, so that a power is a straight line."""
    slope, first, last, fit = (columns[f][0] for f in ("dimension", "dim_from", "dim_to", "dim_r2"))
    if not np.isfinite(slope):
        return ""
    steps, decades = len(volumes), math.ceil(math.log10(volumes[-1]))
    x = 60 + 400 * np.log(np.linspace(1, steps, steps)) / math.log(steps)
    y = 210 - 200 * np.log10(volumes) / decades
    fitted = slice(first - 1, last)
    ends = x[[first - 1, last - 1]]
    heights = np.polyval(np.polyfit(x[fitted], y[fitted], 1), ends)
    marks = [f'<circle cx="{a:.1f}" cy="{b:.1f}" r="3" fill="{BLUE}"/>' for a, b in zip(x, y)]
    marks += [
        f'<text x="{x[r - 1]:.1f}" y="226" text-anchor="middle">{r}</text>'
        for r in (1, 2, 5, 10, 20, 50, 100, 200)
        if r <= steps
    ]
    marks += [
        f'<text x="52" y="{214 - 200 * power / decades:.1f}" text-anchor="end">{10**power:,}</text>'
        for power in range(decades + 1)
    ]
    return (
        f"<h2>Volumes</h2><p>The mean number of nodes within r edges grows as r to the power "
        f"{slope:.2f}, from r = {first} to {last} (R\N{SUPERSCRIPT TWO} = {fit:.4f}).</p>"
        '<svg class="tree" width="480" viewBox="0 0 480 246" role="img" font-size="12" '
        'aria-label="Volume against radius" fill="#595959">'
        f'<path d="M60 10V210H460" fill="none" stroke="#999"/>{"".join(marks)}'
        f'<path d="M{ends[0]:.1f} {heights[0]:.1f}L{ends[1]:.1f} {heights[1]:.1f}" '
        'stroke="#d55e00" stroke-width="2"/>'
        '<text x="260" y="242" text-anchor="middle">r, in edges</text></svg>'
    )


def _zone_section(sheet: Sheet) -> str:
    order = sheet.columns["ori_order"]
    rows = np.flatnonzero(np.isfinite(order[1:])) + 1
    if not len(rows):
        return ""
    kept = rows[np.argsort(-sheet.columns["length_km"][rows], kind="stable")[:MAX_PLOTS]]
    small = sheet.columns["junctions"][kept] < MIN_JUNCTIONS
    cards = "".join(
        f'<figure class="card" style="border-top-color:{BLUE}">'
        f'{polar_plot(sheet.bearing_shares[row])}<div class="name">{escape(sheet.names[row])}</div>'
        f'<div class="count">Order {sheet.shown("ori_order", row)}<br>'
        f"{sheet.shown('length_km', row)}</div></figure>"
        for row in kept[np.lexsort((-order[kept], small))]
    )
    which = f"The {len(kept)} zones with the most length, of {len(rows):,}. " * (
        len(rows) > len(kept)
    )
    return (
        f'<h2>Zones</h2><p class="note">{which}The most orderly come first. Those with fewer than '
        f"{MIN_JUNCTIONS} junctions come last, since a few streets always look orderly.</p>"
        f'<div class="cards">{cards}</div>'
    )
