"""Whether a network has more or fewer of a class of motifs than chance would give it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from numbers import Integral, Real
from typing import NamedTuple

import numpy as np

from ..arrays import COUNT, INDEX, Array
from ..errors import InputError, LimitError
from ..network.line_network import LineNetwork, graph_of
from ..network.network import Network
from ..options import option
from ..runner import Runner
from ..table import Table
from .census import Census, by_count
from .counting import asked_settings, prepare
from .legend import class_colour
from .null_models import NULL_MODELS, NullModel
from .settings import FLAT, MAX_OCCURRENCES, Settings
from .space import Frame, arrange
from .survey import Effort, checked_seed, survey

#: Classes times networks.
MAX_COUNTS = 30_000_000


@dataclass(frozen=True, eq=False, repr=False)
class Significance:
    """The arrays have a value for each class that the network or any random one has."""

    census: Census
    seed: int
    #: Labels, the commonest in the network first.
    classes: list[str]
    observed: Array
    #: Of the counts in the random networks.
    mean: Array
    deviation: Array
    #: NaN where the random networks all agree.
    z_score: Array
    #: Two-sided, for each class by itself.
    p_raw: Array
    #: Two-sided, and corrected for testing all the classes.
    p_value: Array
    #: A class whose ``p_value`` is at most this is flagged.
    alpha: float
    node_count: int
    #: Without loops, and with parallel edges as one.
    edge_count: int

    @property
    def occurrence_count(self) -> int:
        return self.census.total

    @property
    def significant_count(self) -> int:
        return int(np.count_nonzero(self.p_value <= self.alpha))

    @property
    def gridness(self) -> float | None:
        return self.census.gridness

    @cached_property
    def table(self) -> Table:
        """OUTPUT: a row for each class."""
        verdicts = np.where(self.observed > self.mean, "more", "fewer")
        columns = {
            "motif_cls": np.array(self.classes, object),
            "name": np.array(list(map(self.census.name_of, self.classes)), object),
            "count": self.observed,
            "mean": self.mean,
            "deviation": self.deviation,
            "z_score": self.z_score,
            "p_value": self.p_value,
            "p_raw": self.p_raw,
            "verdict": np.where(self.p_value <= self.alpha, verdicts, "chance").astype(object),
            "motif_rgb": np.array(list(map(class_colour, self.classes)), object),
        }
        return Table(columns)


class _Trial(NamedTuple):
    model: NullModel
    frame: Frame
    settings: Settings
    effort: Effort


def motif_significance(
    net: LineNetwork | Network,
    size: int = 3,
    cells: int = 2,
    *,
    null_model: str | int = "rewired",
    runs: int = 199,
    alpha: float = 0.05,
    seed: int | None = None,
    mirror: bool = False,
    align: bool = False,
    angle: float = 0.0,
    align_radius: float = 0.0,
    flat: float = FLAT,
    use_z: bool = False,
    max_occurrences: float = MAX_OCCURRENCES,
    runner: Runner | None = None,
) -> Significance:
    """Test each class's count against ``runs`` random networks on the same nodes.

    ``null_model`` is "rewired" (degrees and, closely, lengths are kept), "gilbert" (only the
    number of edges) or "mocnik" (near nodes are joined). No p-value is below 1 / (runs + 1), and
    one up to ``alpha`` flags its class. The other keywords are those of ``count_motifs``.
    """
    runner, graph = runner or Runner(), graph_of(net)
    if graph.coords is None or graph.coords.shape[1] > 3:
        raise InputError(
            "A null model needs coords in 1, 2 or 3 dimensions; give the network some."
        )
    make_model = list(NULL_MODELS.values())[option(null_model, "null_model", list(NULL_MODELS))]
    if not isinstance(runs, Integral) or not 2 <= runs < MAX_COUNTS:
        raise InputError(f"RUNS must be a whole number from 2, such as 199, not {runs!r}.")
    if not isinstance(alpha, Real) or not 0 <= alpha <= 1:
        raise InputError(f"ALPHA must be from 0 to 1, such as 0.05, not {alpha!r}.")
    if 1 / (runs + 1) > alpha:
        runner.warn("No p-value can reach ALPHA with so few networks; raise RUNS.")
    asked = asked_settings(size, cells, mirror, align, angle, align_radius, flat, use_z)
    settings, frame = prepare(net, asked, runner.stage(0, 0))
    seed, effort = checked_seed(seed), Effort(max_occurrences=max_occurrences)
    census = _census(graph, frame, settings, effort, runner.stage(0, 0.02))
    if not census.counts:
        raise InputError(census.summary())
    columns = {label: place for place, label in enumerate(by_count(census.class_counts))}
    _check_room(len(columns), runs)
    first, *seeds = np.random.SeedSequence(seed).generate_state(runs + 1).tolist()
    model = make_model(graph, frame.points, first, runner.stage(0.02, 0.04))
    rows = [_row(census.class_counts, columns)]
    trial = _Trial(model, frame, settings, effort)
    for found in runner.stage(0.04, 0.98).map(_count_one, trial, seeds, ahead=4):
        rows.append(_row(found, columns))
        _check_room(len(columns), runs)
    statistics = runner.call(_statistics, rows, len(columns))
    sizes = graph.node_count, len(graph.simple.pairs)
    result = Significance(census, seed, list(columns), *statistics, float(alpha), *sizes)
    runner.info(census.summary())
    runner.info(f"Classes flagged: {result.significant_count:,} of {len(columns):,}.")
    return result


def _census(
    net: Network, frame: Frame, settings: Settings, effort: Effort, runner: Runner
) -> Census:
    """A random network is aligned to its own edges, just as the real one does."""
    space = arrange(frame, net.simple.pairs, settings, runner)
    try:
        return survey(net, settings, space, effort, runner).census
    except LimitError as error:
        cause = str(error).partition(";")[0]
        raise LimitError(f"{cause}; lower SIZE, or test a smaller area.") from None


def _count_one(trial: _Trial, seed: int, stop: Array) -> dict[str, int]:
    runner = Runner(threads=1, cancelled=lambda: bool(stop[0]))
    net = trial.model.draw(seed, runner, stop)
    frame = trial.frame._replace(points=np.asarray(net.coords))
    return _census(net, frame, trial.settings, trial.effort, runner).class_counts


def _row(counts: dict[str, int], columns: dict[str, int]) -> tuple[Array, Array]:
    places = [columns.setdefault(label, len(columns)) for label in counts]
    return np.array(places, INDEX), np.array(list(counts.values()), float)


def _check_room(class_count: int, runs: int) -> None:
    if class_count * (runs + 1) > MAX_COUNTS:
        raise LimitError(
            f"{class_count:,} classes in {runs:,} random networks pass the limit of "
            f"{MAX_COUNTS:,} counts; lower SIZE, CELLS or RUNS."
        )


def _statistics(
    rows: list[tuple[Array, Array]], class_count: int
) -> tuple[Array, Array, Array, Array, Array, Array]:
    counts = np.zeros((len(rows), class_count))
    for row, (places, values) in zip(counts, rows):
        row[places] = values
    mean, deviation = counts[1:].mean(axis=0), counts[1:].std(axis=0, ddof=1)
    z_score = (counts[0] - mean) / np.where(deviation > 0, deviation, np.nan)
    return counts[0].astype(COUNT), mean, deviation, z_score, *p_values(counts)


def p_values(counts: Array) -> tuple[Array, Array]:
    """Raw and corrected p-values of the first row, by Westfall and Young's (1993) step-down max-T.

    Each network is scored against all the others, so all rows are treated alike and the chance of
    any false alarm is at most the level. One is added to each variance: otherwise a class that a
    single random network happens to have once would outscore everything.
    """
    networks = len(counts)
    scores = (counts - counts.mean(axis=0)) ** 2
    others = (scores.sum(axis=0) - scores * (networks / (networks - 1))) / (networks - 2)
    scores /= np.maximum(others, 0) + 1
    bar = scores[0] * (1 - 1e-9)  # A tie counts against the network, whatever the rounding.
    raw = (scores >= bar).mean(axis=0)
    rising = np.argsort(scores[0], kind="stable")
    beaten = (np.maximum.accumulate(scores[:, rising], axis=1) >= bar[rising]).mean(axis=0)
    corrected = np.empty(len(raw))
    corrected[rising[::-1]] = np.maximum.accumulate(beaten[::-1])
    return raw, corrected
