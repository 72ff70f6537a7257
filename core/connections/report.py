"""The report: an overview, and then a page for each link."""

from __future__ import annotations

from html import escape
from typing import Any

import numpy as np

from ..motifs.page import page
from ..network.line_network import LineNetwork
from ..network.osm.modes import TITLES
from ..network.osm.tags import has_tags
from ..table import Table
from .goal import Goal, Objective
from .maps import Maps
from .site import Site
from .wording import cautions, metres, sentences, title

#: Later links are only listed, which keeps the file small.
MAX_PAGES = 100
#: The least widths of the maps, in metres.
CLOSE, WIDE = 300.0, 900.0
AIMS = {
    Objective.SHORTER_TRIPS: "The links that take the most metres off trips of up to {radius}",
    Objective.FEWER_OUTAGES: "The links that do most to keep one failure from cutting places off",
    Objective.MOST_USED: "The missing routes along which the most metres are travelled",
}
STYLE = """<style>
section { break-before: page; border-top: 1px solid #ddd; margin-top: 24px; }
h2, section p, td { overflow-wrap: anywhere; }
.maps { display: flex; gap: 12px; margin: 10px 0 4px; }
.map { flex: 1; min-width: 0; max-width: 560px; border: 1px solid #bbb; }
.key { margin-right: 12px; white-space: nowrap; font-size: 13px; }
.caution { border-left: 4px solid #e69f00; padding-left: 8px; }
</style>"""


def report(net: LineNetwork, site: Site, goal: Goal, links: Table, before: Table) -> str:
    aim = AIMS[goal.objective].format(radius=metres(goal.radius))
    aim += ", for each metre of their cost" * goal.per_metre
    mode = f" Mode: {TITLES[net.settings.mode].lower()}." if net.settings.mode else ""
    body = f"{STYLE}<p>{aim}. Each is valued with those before it built.{mode}</p>"
    if not len(links):
        return page("Best new connections", f"{body}<p>No link saves anything.</p>")
    maps, shapes = Maps(net, site), links.geometries
    rows = [dict(zip(links, row)) for row in zip(*(_plain(links[field]) for field in links))]
    ways = dict(zip(before["rank"].tolist(), before.geometries))
    credit = " Map data © OpenStreetMap contributors." * has_tags(net.source.fields)
    legend = f'<p class="note">{maps.legend()}<br>{credit}</p>'
    ranks = map(str, range(1, MAX_PAGES + 1))
    overview = maps.draw(shapes, WIDE, shapes, ranks, detail=False)
    body += f'<div class="maps">{overview}</div>{_listing(rows)}<p class="note">{credit}</p>'
    for place, row in enumerate(rows[:MAX_PAGES]):
        link, way = shapes[place : place + 1], ways.get(row["rank"])
        close = maps.draw(link, max(CLOSE, 1.6 * row["length"]), link, way=way)
        # A way round of a whole day would shrink the link to a dot.
        shown = way is not None and row["before"] < 50 * max(row["length"], CLOSE)
        around = np.array([link[0], way if shown else None], object)
        least = max(WIDE, (4 if shown else 8) * row["length"])
        wide = maps.draw(around, least, link, way=way, detail=False)
        doubts = cautions(row)
        said = "".join(
            f'<p class="{"caution" * (text in doubts)}">{escape(text)}</p>'
            for text in sentences(row)
        )
        body += (
            f'\n<section id="link{row["rank"]}"><h2>{row["rank"]}. {escape(title(row))}</h2>'
            f'{said}<div class="maps">{close}{wide}</div>{legend}</section>'
        )
    return page("Best new connections", body)


def _listing(rows: list[dict[str, Any]]) -> str:
    heads = "Rank", "Link", "Length", "Way round", "Crosses", "Saving, in % of the first"
    lines = ["".join(f"<th>{head}</th>" for head in heads)]
    for row in rows:
        name = escape(title(row))
        cells = (
            row["rank"],
            f'<a href="#link{row["rank"]}">{name}</a>' if row["rank"] <= MAX_PAGES else name,
            metres(row["length"]),
            "none" if row["before"] is None else metres(row["before"]),
            escape(row["crosses"] or ""),
            f"{100 * row['saving'] / (rows[0]['saving'] or 1):.0f}",
        )
        lines.append("".join(f"<td>{cell}</td>" for cell in cells))
    return f"<table><tr>{'</tr><tr>'.join(lines)}</tr></table>"


def _plain(column: Any) -> list[Any]:
    """The values, with None for NULL."""
    return (np.ma.masked_invalid(column) if column.dtype.kind == "f" else column).tolist()
