"""An OpenStreetMap file as three tables: highways, buildings and obstacles."""

from __future__ import annotations

from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

from ...arrays import COUNT, Array
from ...errors import InputError
from ...field_names import MAX_NAME
from ...packages import load_shapely
from ...runner import Runner
from ...table import Columns, Table
from . import rules
from .gdal_reader import Element, UnsortedNodes, elements
from .xml_files import is_pbf, readable

#: The tags of a highway that get a field. Those whose names would not fit go into other_tags.
KEPT = ("name", "ref", *rules.KEYS, "lanes", "surface")
OWN_FIELDS = tuple(key for key in KEPT if len(key) <= MAX_NAME and ":" not in key)

WATERWAYS = ("river", "canal", "stream", "tidal_channel", "riverbank", "dock")
#: Trams run in the street, and are crossed anywhere.
RAILWAYS = ("rail", "light_rail", "subway", "narrow_gauge", "funicular", "monorail", "preserved")


class Extract(NamedTuple):
    highways: Table
    buildings: Table
    obstacles: Table


def read_extract(path: Path, bounds: tuple[float, ...] | None, runner: Runner) -> Extract:
    """All that meets ``bounds``, which are west, south, east and north in degrees, uncut."""
    with TemporaryDirectory(prefix="netpatterns-") as name:
        folder = Path(name)
        path = readable(path, folder, runner.stage(0, 0.2))
        reading = runner.stage(0.2, 0.9)
        try:
            found = list(elements(path, folder, is_pbf(path), bounds, reading))
        except UnsortedNodes:
            found = list(elements(path, folder, False, bounds, reading))
    whole = [element for element in found if element is not None]
    ways = [one for one in whole if rules.class_of(one.tags)]
    houses = [one for one in whole if _is_building(one.tags)]
    obstacles = [one for one in whole if obstacle_kind(one.tags)]
    if not (ways or houses or obstacles):
        where = "in EXTENT; choose an extent that the file covers" if bounds else "at all"
        raise InputError(f"INPUT has no highway, building or obstacle {where}.")
    buildings, open_rings = runner.call(_buildings, houses)
    extract = Extract(runner.call(_highways, ways), buildings, runner.call(_obstacles, obstacles))
    kinds = Counter(extract.obstacles["kind"].tolist())
    runner.info(
        f"Highways: {len(extract.highways):,}. Buildings: {len(buildings):,}. Obstacles: "
        + (", ".join(f"{kind} {count:,}" for kind, count in sorted(kinds.items())) or "none")
        + "."
    )
    if broken := len(found) - len(whole) + open_rings:
        runner.info(f"Broken rings, as where an extract is clipped, left out: {broken:,}.")
    if not ways:
        runner.warn("INPUT has no highway here, so there is no network to analyse.")
    return extract


def obstacle_kind(tags: rules.Tags) -> str | None:
    if rules.is_tunnel(tags) or tags.get("location") == "underground":
        return None
    if tags.get("highway") in ("motorway", "motorway_link") or tags.get("motorroad") == "yes":
        return "motorway"
    if tags.get("railway") in RAILWAYS:
        return "railway"
    water = tags.get("natural") in ("water", "coastline") or tags.get("landuse") == "reservoir"
    return "water" if water or tags.get("waterway") in WATERWAYS else None


def _is_building(tags: rules.Tags) -> bool:
    """One that stands in the way: not a building below the ground, such as a station."""
    return tags.get("building", "no") != "no" and tags.get("location") != "underground"


def _highways(ways: list[Element]) -> Table:
    rows, lines = _as_lines(ways)
    tags = [one.tags for one in ways]
    columns = _columns(ways, tags, OWN_FIELDS)
    columns["other_tags"] = np.array(list(map(_other_tags, tags)), object)
    return Table({name: values[rows] for name, values in columns.items()}, lines, "LineString")


def _obstacles(found: list[Element]) -> Table:
    rows, lines = _as_lines(found)
    tags = [{**one.tags, "kind": obstacle_kind(one.tags) or ""} for one in found]
    columns = _columns(found, tags, ("kind", "name", "bridge"))
    return Table({name: values[rows] for name, values in columns.items()}, lines, "LineString")


def _buildings(found: list[Element]) -> tuple[Table, int]:
    """Valid polygons, and the number of buildings that enclose no area."""
    shapely = load_shapely()
    shapes = _shapes(found)
    invalid = ~shapely.is_valid(shapes) & (shapely.get_dimensions(shapes) == 2)
    shapes[invalid] = shapely.make_valid(shapes[invalid])
    parts, rows = shapely.get_parts(shapes, return_index=True)
    parts, within = shapely.get_parts(parts, return_index=True)
    is_area = shapely.get_dimensions(parts) == 2
    rows, numbers = np.unique(rows[within][is_area], return_inverse=True)
    polygons = np.empty(len(rows), object)
    if len(rows):
        shapely.multipolygons(parts[is_area], indices=numbers, out=polygons)
    columns = _columns(found, [one.tags for one in found], ("building", "name"))
    table = Table(
        {name: values[rows] for name, values in columns.items()}, polygons, "MultiPolygon"
    )
    return table, len(found) - len(rows)


def _as_lines(found: list[Element]) -> tuple[Array, Array]:
    """A line for each way and for each ring of an area, and the element of each."""
    shapely = load_shapely()
    shapes = _shapes(found)
    areas = shapely.get_dimensions(shapes) == 2
    shapes[areas] = shapely.boundary(shapes[areas])
    lines, rows = shapely.get_parts(shapes, return_index=True)
    return rows, lines


def _shapes(found: list[Element]) -> Array:
    return load_shapely().from_wkb(
        np.array([one.wkb for one in found], object), on_invalid="ignore"
    )


def _columns(found: list[Element], tags: list[dict[str, str]], keys: tuple[str, ...]) -> Columns:
    ids = np.array([one.osm_id for one in found], COUNT)
    return {
        "osm_id": ids,
        **{key: np.array([one.get(key) for one in tags], object) for key in keys},
    }


def _other_tags(tags: rules.Tags) -> str | None:
    """As GDAL writes them, which QGIS's hstore_to_map reads."""

    def quoted(text: str) -> str:
        return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'

    keys = [key for key in tags if key in KEPT and key not in OWN_FIELDS]
    return ",".join(f"{quoted(key)}=>{quoted(tags[key])}" for key in keys) or None
