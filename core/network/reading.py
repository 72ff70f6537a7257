"""From a layer's lines and attributes to its network: the one way for the plugin and Python."""

from __future__ import annotations

from dataclasses import replace

from ..ids import codes_of, key_of
from ..layer import Layer, is_given
from ..runner import Runner
from .assemble import Rules
from .build import build_network
from .directions import passage_of
from .ground import Ground
from .line_network import LineNetwork
from .lines import Lines
from .settings import NetworkSettings


def fields_to_read(settings: NetworkSettings, fields: list[str]) -> list[str]:
    """Those of a layer's ``fields`` that ``network_of`` will ask for."""
    named = settings.level_field, settings.from_field, settings.to_field, settings.direction_field
    return [field for field in named if is_given(field)]


def network_of(
    source: Layer, lines: Lines, settings: NetworkSettings, ground: Ground, runner: Runner
) -> LineNetwork:
    """The network of ``lines``, which are the shapes of ``source``."""
    levels = end_keys = None
    key_names: list[str] = []
    if is_given(settings.level_field):
        values = source.values(settings.level_field)
        levels = codes_of((key_of(value) or "0").lower() for value in values)[0]
    if is_given(settings.from_field):
        ends = source.values(settings.from_field) + source.values(settings.to_field)
        codes, key_names = codes_of(ends)
        end_keys = codes.reshape(2, -1).T
    passage = passage_of(source, settings, runner)
    rules = Rules(settings.nodes, settings.connect, settings.tolerance, levels, end_keys, passage)
    net = build_network(lines, rules, ground, runner)
    return replace(net, layer=source, settings=settings, key_names=key_names, levels=levels)
