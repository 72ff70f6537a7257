"""From shapely lines, such as those of a GeoDataFrame, to a network."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..ids import key_of
from ..layer import Layer, is_given
from ..options import option
from ..packages import load_shapely, require
from ..runner import Runner
from .ground import EQUATOR, MERCATORS, Ground
from .line_network import LineNetwork
from .lines import Lines
from .reading import network_of
from .settings import WORDS, Connect, Direction, LevelRule, Mode, NetworkSettings, Nodes

#: The values of ``one_way``, and the number that each stands for.
ONE_WAY = {"1": 1, "true": 1, "yes": 1, "-1": -1, "0": 0, "false": 0, "no": 0}
#: What a missing value looks like once it has been turned into text.
MISSING = ("none", "nan", "<na>")


def from_lines(
    lines: Any,
    crs: Any = None,
    *,
    nodes: int | str = 0,
    connect: int | str = 0,
    tolerance: float = 0.0,
    mode: int | str | None = None,
    min_component: float | None = None,
    level_field: Any = None,
    to_level_field: Any = None,
    level_rule: int | str = 0,
    from_field: Any = None,
    to_field: Any = None,
    direction_field: Any = None,
    value_forward: Any = None,
    value_backward: Any = None,
    value_both: Any = None,
    value_closed: Any = None,
    default_direction: int | str = "both",
    levels: Any = None,
    one_way: Any = None,
    runner: Runner | None = None,
) -> LineNetwork:
    """The network of a GeoDataFrame, a GeoSeries or a list of shapely lines.

    ``crs`` is anything that pyproj takes; by default it is that of ``lines``. Without one, lengths
    are in the unit of the coordinates. The other arguments are the plugin's network parameters:

    - ``nodes``: "ends" (line ends and junctions), "junctions" (and dead ends) or "vertices".
    - ``connect``: lines meet at shared "vertices", at their "ends", or also at "crossings".
    - ``mode``: "walk", "cycle", "drive" or "streets", by OpenStreetMap's tags; None for all lines.
    - ``tolerance`` and ``min_component`` are metres.
    - ``level_rule``: lines on two levels that are both cut at a point "meet" or "pass" there.
    - ``default_direction``: "forward", "backward" or "both".
    - A field is the name of a column, or a value for each line. A direction value may be a list.
    - ``levels`` is short for ``level_field``, and ``one_way`` for a direction field that holds 1 or
      True as drawn, -1 against that, and 0 or False both ways.

    An option's number in the plugin serves as well as its word.
    """
    runner = runner or Runner()
    source = replace(Layer.of(lines, "lines"), runner=runner)
    if source.geometries is None:
        raise InputError("lines must be shapely geometries, a GeoSeries or a GeoDataFrame.")
    settings = NetworkSettings(
        nodes=Nodes(option(nodes, "nodes", WORDS["nodes"])),
        connect=Connect(option(connect, "connect", WORDS["connect"])),
        tolerance=tolerance,
        mode=Mode(option(mode or 0, "mode", WORDS["mode"])),
        min_component=min_component,
        level_field=level_field,
        to_level_field=to_level_field,
        level_rule=LevelRule(option(level_rule, "level_rule", WORDS["level_rule"])),
        from_field=from_field,
        to_field=to_field,
        direction_field=direction_field,
        value_forward=value_forward,
        value_backward=value_backward,
        value_both=value_both,
        value_closed=value_closed,
        default_direction=Direction(
            option(default_direction, "default_direction", WORDS["default_direction"])
        ),
    )
    settings = _with_short_forms(settings, source, levels, one_way)
    shapes = Lines.from_shapely(source.geometries, load_shapely().has_z(source.geometries).any())
    own = getattr(lines, "crs", None)
    crs = own if crs is None else crs
    if crs is None:
        runner.warn("The lines have no CRS, so lengths are in their own units and not in metres.")
    elif own is not None and own != crs:
        runner.warn(f"The lines are in {own}, but are read as crs says; to move them, use to_crs.")
    ground = Ground() if crs is None else _ground(crs).fitted(shapes.xy, runner)
    return replace(network_of(source, shapes, settings, ground, runner), crs=crs)


def _with_short_forms(
    settings: NetworkSettings, source: Layer, levels: Any, one_way: Any
) -> NetworkSettings:
    if levels is not None:
        if is_given(settings.level_field):
            raise InputError("levels and level_field both give the levels; use one of them.")
        same = {"true": "1", "false": "0"}
        texts = [same.get(text, text) for text in _texts(source, levels)]
        settings = replace(settings, level_field=texts)
    if one_way is None:
        return settings
    if is_given(settings.direction_field):
        raise InputError("one_way and direction_field both give directions; use one of them.")
    texts = _texts(source, one_way)
    if unknown := set(texts) - ONE_WAY.keys():
        raise InputError(f"one_way holds '{min(unknown)}'; use 1, -1 and 0, or True and False.")
    ways = [ONE_WAY[text] for text in texts]
    return replace(settings, direction_field=ways, value_forward=1, value_backward=-1, value_both=0)


def _texts(source: Layer, field: Any) -> list[str]:
    """A plain text for each line; "0" for a missing value."""
    texts = ((key_of(value) or "0").lower() for value in source.values(field))
    return ["0" if text in MISSING else text for text in texts]


def _ground(given: Any) -> Ground:
    """The ground of a CRS. It uses pyproj's CRS, so is not for QGIS's threads."""
    pyproj = require("pyproj")
    try:
        crs = pyproj.CRS.from_user_input(given)
    except pyproj.exceptions.CRSError as error:
        raise InputError(f"crs is not understood ({error}); give a code like EPSG:4326.") from None
    unit = crs.axis_info[0].unit_conversion_factor if crs.axis_info else 1.0
    if crs.geodetic_crs is None:
        return Ground(unit)
    axes = crs.ellipsoid.semi_major_metre, crs.ellipsoid.semi_minor_metre
    if crs.is_geographic:
        return Ground.degrees(axes, round(2 * np.pi / unit, 6))
    # A projection alone, with no change of datum, needs no grids and gives degrees.
    projection = pyproj.Proj(crs)
    return Ground(
        unit,
        axes,
        lambda points: np.column_stack(projection(*points.T, inverse=True)),
        lambda points: np.column_stack(projection(*points.T)),
        period=EQUATOR if crs.to_epsg() in MERCATORS else 0.0,
    )
