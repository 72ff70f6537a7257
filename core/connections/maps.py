"""Small maps of links on their surroundings, as SVG."""

from __future__ import annotations

from collections.abc import Iterable
from html import escape
from typing import Any

import numpy as np

from ..arrays import Array
from ..network.demand import segments_of
from ..network.line_network import LineNetwork
from ..network.lines import Lines
from ..packages import load_shapely
from .site import Site
from .wording import metres

#: The width and height of a map, in its own units.
SIZE = 560
LINK, BEFORE = "#04246b", "#d55e00"
#: Colour, width and dashes of each kind of line, in the order of drawing.
STROKES = {
    "water": ("#56b4e9", 2.2, "none"),
    "railway": ("#222222", 1.4, "6 3"),
    "other obstacle": ("#cc79a7", 2.2, "none"),
    "line left out": ("#c9b896", 1, "3 2"),
    "path": ("#8f8f8f", 0.8, "none"),
    "street": ("#666666", 1.7, "none"),
}
BARRIER = "#d9d2c9"


class Maps:
    def __init__(self, net: LineNetwork, site: Site) -> None:
        shapely, self._ground = load_shapely(), net.ground
        is_street = segments_of(net, net.traits.street)[net.shapes.offsets[:-1]]
        edges = net.shapes.to_shapely()
        layers = {"street": edges[is_street], "path": edges[~is_street]}
        if net.left_out is not None:
            lines = net.left_out.without_points().to_shapely()
            layers["line left out"] = net.ground.unwrap_shapes(lines)
        layers["barrier"] = site.barrier_shapes
        if site.obstacles is not None:
            kinds = np.array(site.kinds, object)[site.obstacles.owners]
            kinds[(kinds != "water") & (kinds != "railway")] = "other obstacle"
            layers |= {kind: site.obstacles.parts[kinds == kind] for kind in set(kinds)}
        order = [name for name in ("barrier", *STROKES) if len(layers.get(name, ()))]
        self._trees = {name: shapely.STRtree(layers[name]) for name in order}

    def legend(self) -> str:
        strokes = {"new link": (LINK, 4.0, "none"), "way round": (BEFORE, 3.0, "none")}
        strokes |= {name: STROKES.get(name, (BARRIER, 9, "none")) for name in self._trees}
        return " ".join(
            f'<span class="key"><svg width="26" height="10"><path d="M0 5H26" {_stroke(*stroke)}/>'
            f"</svg> {name}</span>"
            for name, stroke in strokes.items()
        )

    def draw(
        self,
        around: Array,
        least: float,
        links: Array,
        labels: Iterable[str] = (),
        way: Any = None,
        detail: bool = True,
    ) -> str:
        """A square map, at least ``least`` metres wide, that holds the shapes ``around``."""
        shapely, ground = load_shapely(), self._ground
        xy = ground.unwrap_points(shapely.get_coordinates(around))
        centre = (xy.min(axis=0) + xy.max(axis=0)) / 2
        scale = ground.local_scale(centre[None])[0].T
        width = max(least, 2.3 * np.abs((xy - centre) @ scale).max())
        corners = np.array([(-1, -1), (-1, 1), (1, 1), (1, -1)], float) * 0.52 * width
        corners = centre + corners @ np.linalg.inv(scale)
        box = (*corners.min(axis=0), *corners.max(axis=0))

        def on_map(points: Array) -> Array:
            return (ground.unwrap_points(points) - centre) @ scale * (
                1,
                -1,
            ) / width * SIZE + SIZE / 2

        def path(shapes: Any, style: str) -> str:
            return f'<path d="{_outline(shapely.transform(shapes, on_map))}" {style}/>'

        drawn = []
        for name, tree in self._trees.items():
            if not detail and name in ("barrier", "line left out"):
                continue
            shapes = tree.geometries[tree.query(shapely.box(*box))]
            shapes = shapely.get_parts(shapely.clip_by_rect(shapes, *box))
            is_area = shapely.get_dimensions(shapes) == 2
            colour, thickness, dashes = STROKES.get(name, (BARRIER, 3, "none"))
            if is_area.any():
                rings = shapely.get_rings(shapes[is_area])
                drawn.append(path(rings, f'fill="{colour}" fill-rule="evenodd"'))
            thickness *= 1 if detail else 0.4
            drawn.append(path(shapes[~is_area], _stroke(colour, thickness, dashes)))
        if way is not None:
            drawn.append(path([way], _stroke(BEFORE, 3)))
        drawn += [path(links, _stroke("#ffffff", 7)), path(links, _stroke(LINK, 4))]
        middles = shapely.line_interpolate_point(links, 0.5, normalized=True)
        for (x, y), label in zip(on_map(shapely.get_coordinates(middles)), labels):
            drawn.append(_text(x + 7, y - 7, label))
        return (
            f'<svg class="map" viewBox="0 0 {SIZE} {SIZE}" role="img" aria-label="Map" '
            f'stroke-linecap="round" stroke-linejoin="round">{"".join(drawn)}{_bar(width)}</svg>'
        )


def _outline(shapes: Array) -> str:
    """The path data of lines, without the vertices that the eye could not tell apart."""
    lines = Lines.from_shapely(load_shapely().simplify(shapes, 0.3))
    marks = np.full(len(lines.xy), " ")
    marks[lines.offsets[:-1]] = "M"
    points = lines.xy.round(1).tolist()
    return "".join(f"{mark}{x:g} {y:g}" for mark, (x, y) in zip(marks.tolist(), points))


def _stroke(colour: str, width: float, dashes: str = "none") -> str:
    return f'fill="none" stroke="{colour}" stroke-width="{width:g}" stroke-dasharray="{dashes}"'


def _text(x: float, y: float, text: str) -> str:
    place = f'x="{x:.0f}" y="{y:.0f}" font-size="15" font-weight="bold"'
    halo = f'<text {place} stroke="#fff" stroke-width="4" aria-hidden="true">{escape(text)}</text>'
    return f"{halo}<text {place}>{escape(text)}</text>"


def _bar(width: float) -> str:
    """A scale bar of a round length, for a map that is ``width`` metres wide."""
    power = 10 ** np.floor(np.log10(width / 4))
    length = max(step * power for step in (1, 2, 5) if step * power <= width / 3.99)
    bar = f'<path d="M14 {SIZE - 14}h{length / width * SIZE:.1f}" {_stroke("#222222", 3)}/>'
    return bar + _text(14, SIZE - 22, metres(length))
