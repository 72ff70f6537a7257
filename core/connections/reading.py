"""From the layers that ``best_connections`` is given to its site and its candidates."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..layer import Layer
from ..network.line_network import LineNetwork
from ..network.repair import single_parts
from ..network.tables import beside
from ..packages import load_shapely
from ..runner import Runner, spans
from .barriers import Barriers
from .hairpins import REACH, find_hairpins
from .proposals import Proposals
from .site import Site

#: A warning names at most so many features.
MAX_NAMED = 10
#: The fields that say what an obstacle is, the first one that has a value.
KIND_FIELDS = ("kind", "name")


def with_layers(
    site: Site,
    net: LineNetwork,
    barriers: Any,
    clearance: float,
    obstacles: Any,
    area: Any,
    runner: Runner,
) -> Site:
    """The site with those of the three that are given."""
    if not 0 <= clearance < np.inf:
        raise InputError("CLEARANCE must be 0 or more metres.")
    if barriers is not None:
        found = _indexed(net, _layers(net, barriers, "BARRIERS"), "BARRIERS", runner)
        shapes = found.parts
        if clearance:
            found = runner.call(Barriers, _widened(net, shapes, clearance, runner))
        site = replace(site, barriers=found, barrier_shapes=shapes)
    if obstacles is not None:
        layers = _layers(net, obstacles, "OBSTACLES")
        kinds = tuple(kind for layer in layers for kind in _kinds(layer))
        site = replace(site, obstacles=_indexed(net, layers, "OBSTACLES", runner), kinds=kinds)
    if area is not None:
        site = replace(site, area=runner.call(_one_polygon, beside(net, area, "AREA")))
    return site


def with_hairpins(site: Site, net: LineNetwork, runner: Runner) -> Site:
    """The site with the ground around the hairpin bends of the network's streets."""
    points = runner.call(find_hairpins, net)
    if not len(points):
        return site
    discs = _widened(net, load_shapely().points(points), REACH, runner)
    return replace(site, hairpins=runner.call(Barriers, discs))


def warn_of_left_out(proposals: Proposals, layer: Layer, runner: Runner) -> None:
    for fault, rows in proposals.left_out.items():
        ids = [str(layer.ids[row]) for row in rows[:MAX_NAMED]] + ["..."] * (len(rows) > MAX_NAMED)
        runner.warn(
            f"Proposals that {fault}, left out: {len(rows):,} (feature ids: {', '.join(ids)})."
        )


def _layers(net: LineNetwork, given: Any, name: str) -> list[Layer]:
    """One layer, or a list of layers."""
    is_list = isinstance(given, (list, tuple)) and all(
        isinstance(one, Layer) or np.iterable(one) for one in given
    )
    return [beside(net, one, name) for one in (given if is_list else [given])]


def _indexed(net: LineNetwork, layers: list[Layer], name: str, runner: Runner) -> Barriers:
    shapely = load_shapely()
    shapes = np.concatenate([np.empty(0, object), *(layer.geometries for layer in layers)])
    barriers = runner.call(Barriers, shapes)
    if len(barriers.parts):
        if not shapely.get_dimensions(barriers.parts).any():
            raise InputError(f"{name} holds points; choose a layer of lines or polygons.")
        extent = shapely.box(*net.shapes.xy.min(axis=0), *net.shapes.xy.max(axis=0))
        if not len(barriers.tree.query(extent)):
            runner.warn(f"Nothing of {name} lies within the network's extent; check its CRS.")
    return barriers


def _widened(net: LineNetwork, parts: Array, metres: float, runner: Runner) -> Array:
    """The shapes with all that lies within so many metres of them; round corners have facets."""
    shapely, plane = load_shapely(), net.ground.plane(net.shapes.xy)

    def widen(shapes: Array) -> Array:
        # What has no place on the plane, as with a wrong CRS, is nowhere near the network.
        xy, shape = shapely.get_coordinates(shapes, return_index=True)
        shapes = np.delete(shapes, shape[~np.isfinite(plane.forward(xy)).all(axis=1)])
        wide = shapely.buffer(shapely.transform(shapes, plane.forward), metres, quad_segs=3)
        return shapely.transform(wide, plane.back)

    chunks = (runner.call(widen, parts[first:end]) for first, end in spans(len(parts), 20_000))
    return np.concatenate([parts[:0], *chunks])


def _kinds(layer: Layer) -> list[str]:
    """For each feature, what it is by its fields or else by the name of its layer."""
    named = {field.lower(): field for field in layer.fields}
    columns = [layer.values(named[field]) for field in KIND_FIELDS if field in named]
    columns.append(["obstacle" if layer.name == "OBSTACLES" else layer.name] * len(layer))
    return [next((text for text in map(text_of, row) if text), "obstacle") for row in zip(*columns)]


def text_of(value: Any) -> str | None:
    """None for NULL and for an empty text."""
    return None if value is None or value != value else str(value).strip() or None


def _one_polygon(layer: Layer) -> Any:
    shapely = load_shapely()
    parts: Array = single_parts(layer.geometries)[0]
    polygons = parts[shapely.get_dimensions(parts) == 2]
    if not len(polygons):
        raise InputError("AREA has no polygon; choose a layer of polygons, or clear it.")
    area = shapely.union_all(polygons)
    shapely.prepare(area)
    return area
