"""What the log says of a network that has just been built."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import Array, best_of_each
from ..runner import Runner
from .assemble import Rules, at_line_ends, points_of
from .levels import Levels, levels_passing
from .line_network import LineNetwork, Problems
from .lines import Lines
from .loose_ends import Joinable, find_near_misses
from .node_ids import scattered_ids
from .problems import doubled_pieces, near_miss_radius
from .settings import Nodes


def log_count(runner: Runner, what: str, count: int, warn: bool = False) -> None:
    if count:
        (runner.warn if warn else runner.info)(f"{what}: {count:,}.")


def report(net: LineNetwork, rules: Rules, joinable: Joinable, runner: Runner) -> None:
    network, simple = net.network, net.network.simple
    loops = int((simple.pair_of_row < 0).sum())
    doubled = len(np.unique(net.pieces.feature[doubled_pieces(net)]))
    log_count(runner, "Lines drawn twice, in whole or in part, and merged", doubled)
    log_count(runner, "Parallel edges", len(network.edges) - loops - len(simple.pairs))
    log_count(runner, "Loops", loops)
    runner.info(
        f"Nodes: {network.node_count:,}. Edges, without loops and parallels: "
        f"{len(simple.pairs):,}. Components: {network.components.max() + 1:,}."
    )
    if rules.end_keys is not None:
        return
    bends = np.count_nonzero((net.degrees == 2) & (np.diff(simple.pointer) > 0))
    if (
        rules.nodes_matter
        and rules.nodes == Nodes.ENDS_AND_JUNCTIONS
        and 3 * bends > network.node_count
    ):
        runner.warn(
            f"{bends / network.node_count:.0%} of the nodes only join two lines, so holes and "
            "motifs depend on how the lines were cut; NODES=1 keeps junctions and dead ends only."
        )
    radius = near_miss_radius(net)
    if radius > rules.tolerance:
        count = len(runner.call(find_near_misses, net, radius, joinable).node)
        if count:
            # In OpenStreetMap, lines that share no vertex are mostly meant not to meet.
            (runner.warn if joinable.levels is None else runner.info)(
                f"Near misses: {count:,} loose ends lie within {radius:.2g} m of a line that they "
                f"do not meet. Set TOLERANCE={radius:.2g} to join them; 'Build network' can "
                "map them."
            )


def ids_at_two_places(
    net: LineNetwork, lines: Lines, end_keys: Array, names: Sequence[str], runner: Runner
) -> Problems:
    keys, *found = scattered_ids(lines, end_keys, net.ground, near_miss_radius(net))
    problems = Problems("id at two places", *found)
    if len(keys):
        worst = np.argmax(problems.metres)
        runner.warn(
            f"Node ids that lie at two places: {len(keys):,}, such as '{names[keys[worst]]}' at "
            f"places {problems.metres[worst]:,.0f} m apart. Their lines are joined all the same; "
            "check FROM_FIELD and TO_FIELD. 'Build network' can map them."
        )
    return problems


def meeting_levels(
    net: LineNetwork, lines: Lines, levels: Levels, ends_only: bool, runner: Runner
) -> Problems:
    """Where lines on two levels both run on, and meet only because one of them is cut there."""
    points, features = points_of(lines, net.ground), lines.features[lines.parts]
    joinable = at_line_ends(points, lines.ends, ends_only) & net.took_part[features]
    codes = levels.codes[features]
    passing = np.flatnonzero(levels_passing(lines, points, codes, joinable))
    one, other = (passing[best_of_each(points[passing], sign * codes[passing])] for sign in (1, -1))
    if len(one):
        runner.warn(
            f"Places where lines on two levels both run on, and yet meet: {len(one):,}. If these "
            "are bridges cut above a street, set LEVEL_RULE=1; 'Build network' can map them."
        )
    unmeasured = np.full(len(one), np.nan)
    return Problems("levels meet", lines.xy[one], features[one], features[other], unmeasured)
