"""From a layer's lines and attributes to its network: the one way for the plugin and Python."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..field_names import latest_name
from ..ids import codes_of
from ..layer import Layer, is_given
from ..runner import Runner
from ..table_checks import check_encoding
from .assemble import Rules
from .build import build_network
from .directions import passage_of
from .ground import Ground
from .levels import Levels
from .line_network import LineNetwork
from .lines import Lines
from .osm.modes import TITLES, Tagged, apply_mode, fields_for, warn_if_mixed
from .settings import Mode, NetworkSettings
from .traits import Traits

#: A field that marks the result of ``simplify``, and the values of its field ``direction``.
STRANDS = "strands"
DIRECTIONS: dict[str, Any] = {
    "value_forward": "forward",
    "value_backward": "backward",
    "value_both": "both",
    "value_closed": "none",
}


def fields_to_read(settings: NetworkSettings, fields: list[str]) -> list[str]:
    """Those of a layer's ``fields`` that ``network_of`` will ask for."""
    named = [value for name, value in vars(settings).items() if name.endswith("_field")]
    own = _simplified_direction(settings, fields)
    return [*filter(is_given, [*named, own, own and STRANDS]), *fields_for(settings.mode, fields)]


def network_of(
    source: Layer, lines: Lines, settings: NetworkSettings, ground: Ground, runner: Runner
) -> LineNetwork:
    """The network of ``lines``, which are the shapes of ``source``."""
    drawn = np.bincount(lines.features, minlength=len(source)) > 0
    if not drawn.all():
        runner.info(f"Features with no line or no geometry: {np.count_nonzero(~drawn):,}.")
    tagged = left_out = None
    if settings.mode:
        tagged = apply_mode(source, settings.mode, runner)
        left_out = lines.without_parts(tagged.takes_part[lines.features])
        lines = lines.without_parts(~tagged.takes_part[lines.features])
        if drawn.any() and not len(lines.xy):
            raise InputError("No feature of this MODE is a line; choose another mode or layer.")
    else:
        warn_if_mixed(source, drawn, runner)
    end_keys, key_names = None, list[str]()
    if is_given(settings.from_field):
        ends = source.values(settings.from_field) + source.values(settings.to_field)
        codes, key_names = codes_of(ends)
        check_encoding(key_names, source.name, runner)
        end_keys = codes.reshape(2, -1).T
    directions = settings
    if own := _simplified_direction(settings, source.fields):
        runner.info(f"The layer was simplified, so its field '{own}' gives the directions.")
        directions = replace(settings, direction_field=own, **DIRECTIONS)
    rules = Rules(
        nodes=settings.nodes,
        connect=settings.connect,
        tolerance=settings.tolerance,
        levels=_levels(source, settings, tagged, runner),
        end_keys=end_keys,
        passage=passage_of(source, directions, tagged.passage if tagged else None, runner),
        level_rule=settings.level_rule,
        least_component=settings.least_component,
        key_names=key_names,
        nodes_matter=settings.nodes_matter,
        passage_follows_ids=not (settings.mode or is_given(settings.direction_field)),
    )
    net = build_network(lines, rules, ground, runner)
    traits = tagged.traits if tagged else Traits.plain(len(source))
    if rules.levels is not None:
        traits = rules.levels.applied(traits, net.took_part)
    by_mode = 0 if tagged is None else np.count_nonzero(~tagged.takes_part)
    runner.info(_took_part(net, settings, by_mode))
    return replace(net, layer=source, settings=settings, known_traits=traits, left_out=left_out)


def _simplified_direction(settings: NetworkSettings, fields: list[str]) -> str | None:
    """The field of ``simplify`` that replaces the tag oneway, which a merged line inherits."""
    by_tags = settings.mode in (Mode.CYCLE, Mode.DRIVE) and not is_given(settings.direction_field)
    if not by_tags or STRANDS not in fields:
        return None
    return latest_name(fields, "direction")


def _took_part(net: LineNetwork, settings: NetworkSettings, by_mode: int) -> str:
    """One line for the log, which the docks show too."""
    count, metres = np.count_nonzero(net.took_part), net.network.lengths.sum()
    length = f"{metres / 1000:,.0f} km" if metres >= 10_000 else f"{metres:,.0f} m"
    share = "all " if count == net.feature_count else f"{count:,} of "
    mode = f", {TITLES[settings.mode]}" if settings.mode else ""
    other = "isolated or unusable" if settings.least_component else "unusable"
    reasons = {"by the mode": by_mode, other: net.feature_count - count - by_mode}
    listed = ", ".join(f"{number:,} {reason}" for reason, number in reasons.items() if number)
    rest = f" Left out: {listed}." if listed else ""
    return f"Took part: {share}{net.feature_count:,} lines ({length}){mode}.{rest}"


def _levels(
    source: Layer, settings: NetworkSettings, tagged: Tagged | None, runner: Runner
) -> Levels | None:
    per_end = is_given(settings.to_level_field)
    if settings.level_rule and (per_end or not is_given(settings.level_field)):
        runner.warn("LEVEL_RULE is unused; it needs LEVEL_FIELD, without TO_LEVEL_FIELD.")
    if not is_given(settings.level_field):
        return None if tagged is None else Levels.of_tags(tagged.levels)
    ends = source.values(settings.to_level_field) if per_end else None
    return Levels.of_fields(source.values(settings.level_field), ends)
