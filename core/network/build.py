"""The one way from lines to a network: clean them, join them, assemble them, and report."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import COUNT, Array, offsets_of
from ..errors import InputError
from ..runner import Runner
from .assemble import Connect, Rules, assemble
from .crossings import with_crossings
from .ground import Ground
from .line_network import LineNetwork, Problems
from .lines import Lines
from .loose_ends import Joinable, find_joins, with_ends_joined
from .node_ids import drawn_backward
from .report import ids_at_two_places, log_count, meeting_levels, report
from .scraps import without_scraps
from .stars import reversed_passage


def build_network(lines: Lines, rules: Rules, ground: Ground, runner: Runner) -> LineNetwork:
    """Build the network, and tell the runner all that was dropped, merged or looks wrong."""
    by_id = rules.end_keys is not None
    if by_id and (rules.tolerance or rules.connect or rules.parting_levels is not None):
        runner.warn(
            "Node ids say where lines meet, so CONNECT, TOLERANCE and LEVEL_FIELD are unused for "
            "that."
        )
    lines = _cleaned(lines, rules, runner)
    ground, xy = ground.holding(lines.xy)
    if ground.unwrapped:
        lines = replace(lines, xy=xy)
        lines = lines if by_id else lines.without_repeats().without_points()
    turned = None
    if rules.end_keys is not None:
        turned = runner.call(drawn_backward, lines, rules.end_keys)
        rules = _with_ids_turned(rules, rules.end_keys, turned, runner)
    runner.check(0.1)
    if rules.connect == Connect.CROSSINGS and not by_id:
        lines = runner.call(with_crossings, lines, rules.level_codes)
    net = runner.call(assemble, lines, rules, ground)
    runner.check(0.6)
    if rules.tolerance and not by_id:
        misses = find_joins(net, rules.tolerance, _joinable(lines, rules), runner)
        joined = len(np.unique(misses.node))
        runner.info(f"Loose ends joined within {rules.tolerance:g} m: {joined:,}.")
        if joined:
            lines = runner.call(with_ends_joined, lines, net, misses)
            if rules.connect == Connect.CROSSINGS and len(lines.xy):
                lines = runner.call(with_crossings, lines, rules.level_codes)
            net = runner.call(assemble, lines, rules, ground)
    if not len(net.network.edges):
        raise InputError("No line joins two different places; check TOLERANCE and the node ids.")
    if rules.least_component:
        net = without_scraps(net, rules.least_component, runner)
    noticed = _noticed(net, lines, rules, runner)
    net = replace(
        net, key_names=rules.key_names, levels=rules.level_codes, turned=turned, noticed=noticed
    )
    runner.call(lambda: net.network.simple)
    report(net, rules, _joinable(lines, rules), runner)
    runner.check(1)
    return net


def _joinable(lines: Lines, rules: Rules) -> Joinable:
    by_tags = rules.levels is not None and not rules.levels.keep_apart
    line_ends = lines.xy[lines.ends] if rules.connect == Connect.ENDS else None
    return Joinable(line_ends, rules.level_codes if by_tags else None)


def _with_ids_turned(rules: Rules, end_keys: Array, turned: Array, runner: Runner) -> Rules:
    """The rules with each line's ids in the order in which it is drawn."""
    log_count(runner, "Lines drawn from their end id to their start id", np.count_nonzero(turned))
    passage = rules.passage
    if passage is not None and rules.passage_follows_ids:
        passage = np.where(turned, reversed_passage(passage), passage)
    end_keys = np.where(turned[:, None], end_keys[:, ::-1], end_keys)
    return replace(rules, end_keys=end_keys, passage=passage)


def _noticed(net: LineNetwork, lines: Lines, rules: Rules, runner: Runner) -> list[Problems]:
    levels = rules.parting_levels
    if rules.end_keys is not None:
        return [ids_at_two_places(net, lines, rules.end_keys, rules.key_names, runner)]
    if levels is None or levels.end_codes is not None or rules.level_rule:
        return []
    return [meeting_levels(net, lines, levels, rules.connect == Connect.ENDS, runner)]


def _cleaned(lines: Lines, rules: Rules, runner: Runner) -> Lines:
    broken = np.zeros(len(lines.features), bool)
    if not np.isfinite(lines.xy).all():
        broken[lines.parts[~np.isfinite(lines.xy).all(axis=1)]] = True
    log_count(runner, "Lines with a NaN or infinite coordinate, left out", broken.sum(), warn=True)
    lines = lines.without_parts(broken)
    if rules.end_keys is None:
        distinct = lines.without_repeats()
        log_count(runner, "Repeated vertices dropped", len(lines.xy) - len(distinct.xy))
        lines = distinct.without_points()
        log_count(runner, "Zero-length lines dropped", len(distinct.features) - len(lines.features))
    else:
        nameless = (rules.end_keys < 0).any(axis=1)
        log_count(runner, "Features with no node id, left out", nameless.sum(), warn=True)
        lines = _with_id_ends(lines.without_parts(nameless[lines.features]), rules.end_keys)
    if not len(lines.xy):
        raise InputError("The layer has no usable line; choose one whose lines have some length.")
    return lines


def _with_id_ends(lines: Lines, end_keys: Array) -> Lines:
    """Drop repeated vertices, but keep a zero-length line: its two ids are still two nodes."""
    distinct = lines.without_repeats()
    sizes = np.diff(distinct.offsets)
    loops = (end_keys[:, 0] == end_keys[:, 1])[distinct.features]
    # A loop needs four vertices to stay a ring, any other line two; all of them may coincide.
    missing = np.maximum(np.where(loops, COUNT(4), COUNT(2)) - sizes, 0)
    copies = np.ones(len(distinct.xy), np.int64)
    copies[distinct.offsets[:-1]] += missing
    return replace(
        distinct,
        xy=np.repeat(distinct.xy, copies, axis=0),
        z=None if distinct.z is None else np.repeat(distinct.z, copies),
        offsets=offsets_of(sizes + missing),
    )
