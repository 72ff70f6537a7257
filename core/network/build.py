"""The one way from lines to a network: clean them, join them, assemble them, and report."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..runner import Runner
from .assemble import Connect, Nodes, Rules, assemble
from .crossings import with_crossings
from .ground import Ground
from .line_network import LineNetwork
from .lines import Lines
from .loose_ends import find_joins, find_near_misses, with_ends_joined
from .problems import doubled_pieces, near_miss_radius


def build_network(lines: Lines, rules: Rules, ground: Ground, runner: Runner) -> LineNetwork:
    """Build the network, and tell the runner all that was dropped, merged or looks wrong."""
    if not 0 <= rules.tolerance < np.inf:
        raise InputError("TOLERANCE must be 0 or more metres.")
    by_id = rules.end_keys is not None
    if by_id and (rules.tolerance or rules.connect or rules.levels is not None):
        runner.warn("Node ids give the topology, so CONNECT, TOLERANCE and LEVEL_FIELD are unused.")
    lines = _cleaned(lines, rules, runner)
    ground, xy = ground.holding(lines.xy)
    if ground.unwrapped:
        lines = replace(lines, xy=xy)
        lines = lines if by_id else lines.without_repeats().without_points()
    runner.check(0.1)
    if rules.connect == Connect.CROSSINGS and not by_id:
        lines = runner.call(with_crossings, lines, rules.levels)
    net = runner.call(assemble, lines, rules, ground)
    runner.check(0.6)
    if rules.tolerance and not by_id:
        misses = runner.call(find_joins, net, rules.tolerance, _joinable(lines, rules))
        joined = len(np.unique(misses.node))
        runner.info(f"Loose ends joined within {rules.tolerance:g} m: {joined:,}.")
        if joined:
            lines = runner.call(with_ends_joined, lines, net, misses)
            if rules.connect == Connect.CROSSINGS and len(lines.xy):
                lines = runner.call(with_crossings, lines, rules.levels)
            net = runner.call(assemble, lines, rules, ground)
    if not len(net.network.edges):
        raise InputError("No line joins two different places; check TOLERANCE and the node ids.")
    runner.call(lambda: net.network.simple)
    _report(net, rules, _joinable(lines, rules), runner)
    runner.check(1)
    return net


def _joinable(lines: Lines, rules: Rules) -> Array | None:
    """The only points that a loose end may join, or None for any."""
    return lines.xy[lines.ends] if rules.connect == Connect.ENDS else None


def _cleaned(lines: Lines, rules: Rules, runner: Runner) -> Lines:
    drawn = np.count_nonzero(np.bincount(lines.features))
    _count(runner, "Features with no line or no geometry", lines.feature_count - drawn)
    broken = np.zeros(len(lines.features), bool)
    if not np.isfinite(lines.xy).all():
        broken[lines.parts[~np.isfinite(lines.xy).all(axis=1)]] = True
    _count(runner, "Lines with a NaN or infinite coordinate, left out", broken.sum(), warn=True)
    lines = lines.without_parts(broken)
    if rules.end_keys is None:
        distinct = lines.without_repeats()
        _count(runner, "Repeated vertices dropped", len(lines.xy) - len(distinct.xy))
        lines = distinct.without_points()
        _count(runner, "Zero-length lines dropped", len(distinct.features) - len(lines.features))
    else:
        nameless = (rules.end_keys < 0).any(axis=1)
        _count(runner, "Features with no node id, left out", nameless.sum(), warn=True)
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
    missing = np.maximum(np.where(loops, 4, 2) - sizes, 0)
    copies = np.ones(len(distinct.xy), np.int64)
    copies[distinct.offsets[:-1]] += missing
    return replace(
        distinct,
        xy=np.repeat(distinct.xy, copies, axis=0),
        z=None if distinct.z is None else np.repeat(distinct.z, copies),
        offsets=np.append(0, np.cumsum(sizes + missing)),
    )


def _count(runner: Runner, what: str, count: int, warn: bool = False) -> None:
    if count:
        (runner.warn if warn else runner.info)(f"{what}: {count:,}.")


def _report(net: LineNetwork, rules: Rules, joinable: Array | None, runner: Runner) -> None:
    network, simple = net.network, net.network.simple
    loops = int((simple.link_of_row < 0).sum())
    doubled = len(np.unique(net.pieces.feature[doubled_pieces(net)]))
    _count(runner, "Lines drawn twice, in whole or in part, and merged", doubled)
    _count(runner, "Parallel edges", len(network.edges) - loops - len(simple.pairs))
    _count(runner, "Loops", loops)
    runner.info(
        f"Nodes: {network.node_count:,}. Edges, without loops and parallels: "
        f"{len(simple.pairs):,}. Components: {network.components.max() + 1:,}."
    )
    if rules.end_keys is not None:
        return
    joints = np.count_nonzero((net.degrees == 2) & (np.diff(simple.pointer) > 0))
    if rules.nodes == Nodes.ENDS_AND_JUNCTIONS and 3 * joints > network.node_count:
        runner.warn(
            f"{joints / network.node_count:.0%} of the nodes only join two lines, so holes and "
            "motifs depend on how the lines were cut; NODES=1 keeps junctions and dead ends only."
        )
    radius = near_miss_radius(net)
    if radius > rules.tolerance:
        count = len(runner.call(find_near_misses, net, radius, joinable).node)
        if count:
            runner.warn(
                f"Near misses: {count:,} loose ends lie within {radius:.2g} m of a line that they "
                "do not meet. Set TOLERANCE to join them; 'Build network' can map them."
            )
