"""Taking a census of a network."""

from __future__ import annotations

import secrets
from numbers import Integral
from typing import Any, NamedTuple

from ..errors import InputError
from ..network.network import Network
from ..runner import Runner
from .census import Census
from .details import Details, Wanted, find_details
from .plan import plan_search
from .search import Catalogue, MotifSearch, find_types
from .settings import MAX_OCCURRENCES, Settings
from .space import Space
from .walk import Graph


class Effort(NamedTuple):
    """How much of the network a census looks at."""

    rate: float = 1.0
    seed: int | None = None
    #: 0 for no limit.
    max_occurrences: float = MAX_OCCURRENCES


class Survey(NamedTuple):
    census: Census
    catalogue: Catalogue
    #: None if nothing needed the second pass.
    details: Details | None
    #: Lists the same occurrences again.
    search: MotifSearch


def survey(
    net: Network,
    settings: Settings,
    space: Space,
    effort: Effort,
    runner: Runner,
    wanted: Wanted | None = None,
) -> Survey:
    """The census and, in a second pass over the same occurrences, whatever else is wanted."""
    graph = Graph.of(net.simple)
    plan = plan_search(graph, settings.size, effort.rate, effort.max_occurrences)
    sampled = effort.rate < 1
    seed = checked_seed(effort.seed) if sampled else None
    search = MotifSearch(graph, settings, space, plan, seed or 0)
    twice = sampled or wanted is not None
    catalogue = find_types(search, runner.stage(0, 0.35 if twice else 1))
    details = None
    if twice:
        details = find_details(search, catalogue, wanted or Wanted(), runner.stage(0.35, 1))
    met = catalogue.table.counts
    classes = map(catalogue.class_labels.__getitem__, catalogue.classes.tolist())
    census = Census(
        settings,
        dict(zip(catalogue.labels, (met / effort.rate if sampled else met).tolist())),
        dict(zip(catalogue.labels, classes)),
        "",
        space.bearing,
        float(effort.rate),
        seed,
        {} if details is None else details.type_errors,
        {} if details is None else details.class_errors,
    )
    runner.check(1)
    return Survey(census, catalogue, details, search)


def checked_seed(seed: Any) -> int:
    """The seed, or a new one for None."""
    if seed is None:
        return secrets.randbelow(2**31)
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"The seed must be a whole number from 0, not {seed!r}.")
    return int(seed)
