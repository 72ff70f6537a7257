"""Comparing networks by their fingerprints, the shares of their motif classes."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..arrays import COUNT, INDEX, REAL, Array
from ..errors import InputError
from ..field_names import MAX_NAME, free_name
from ..network.line_network import LineNetwork
from ..network.network import Network
from ..runner import Runner
from ..table import Table
from .census import Census
from .counting import count_motifs
from .legend import class_colour
from .settings import check_settings


class Merge(NamedTuple):
    """Two groups of networks become one; ``distance`` is the mean between their members."""

    first: list[int]
    second: list[int]
    distance: float


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    censuses: list[Census]
    #: Distinct, one for each census.
    names: list[str]
    #: The labels of the classes, by falling mean share.
    classes: list[str]
    #: A row for each census, and a column for each class.
    shares: Array
    #: The Jensen-Shannon distance of each pair, in base 2: from 0, equal, to 1, nothing in common.
    distances: Array
    #: Average linkage, the nearest groups first.
    merges: list[Merge]
    #: For each census its group, from 1.
    groups: list[int]

    @property
    def network_count(self) -> int:
        return len(self.names)

    @property
    def class_count(self) -> int:
        return len(self.classes)

    @property
    def gridness(self) -> float | None:
        """Of the first network; ``group_table`` has that of each."""
        return self.censuses[0].gridness

    @cached_property
    def share_table(self) -> Table:
        """OUTPUT: a row for each class, and a field of shares for each network."""
        columns = {
            "motif_cls": np.array(self.classes, object),
            "name": np.array(list(map(self.censuses[0].name_of, self.classes)), object),
            "motif_rgb": np.array(list(map(class_colour, self.classes)), object),
        }
        return Table({**columns, **dict(zip(self._fields, self.shares))})

    @cached_property
    def distance_table(self) -> Table:
        """OUTPUT_DISTANCES: a row for each pair of networks, the nearest first."""
        names, pairs = np.array(self.names, object), np.triu_indices(len(self.names), 1)
        order = np.argsort(self.distances[pairs], kind="stable")
        first, second = pairs[0][order], pairs[1][order]
        distances = self.distances[first, second]
        return Table({"network_a": names[first], "network_b": names[second], "distance": distances})

    @cached_property
    def group_table(self) -> Table:
        """OUTPUT_GROUPS: a row for each network."""
        names, censuses = np.array(self.names, object), self.censuses
        others = self.distances + np.diag(np.full(len(names), np.inf))
        exact = all(census.rate == 1 for census in censuses)
        columns = {
            "network": names,
            "field": np.array(self._fields, object),
            "count": np.array([census.total for census in censuses], COUNT if exact else REAL),
            "bearing": np.array([census.bearing for census in censuses], REAL),
            "group_id": np.array(self.groups, INDEX),
            "nearest": names[others.argmin(axis=1)],
            "distance": others.min(axis=1),
            "gridness": np.array([census.gridness for census in censuses], REAL),
        }
        return Table(columns)

    @cached_property
    def _fields(self) -> list[str]:
        """For each network, the field of its shares."""
        taken = ["motif_cls", "name", "motif_rgb", "fid", "geom"]
        for name in self.names:
            taken.append(free_name(_field_name(name), taken))
        return taken[-len(self.names) :]


def compare_fingerprints(
    censuses: Sequence[Census | LineNetwork | Network],
    names: Sequence[str] | None = None,
    group_count: int | None = None,
    *,
    runner: Runner | None = None,
    **counting: Any,
) -> Comparison:
    """Two or more censuses of the same settings, or networks to count.

    Networks are counted with the other keywords, which are those of ``count_motifs``.
    Without a ``group_count``, the grouping stops where the distance between groups jumps most.
    """
    runner = runner or Runner()
    censuses = list(censuses)
    if len(censuses) < 2:
        raise InputError("A comparison needs at least two networks; add layers or censuses.")
    if names is not None and len(names) != len(censuses):
        raise InputError("names must hold one name for each census.")
    if group_count is not None and not 1 <= group_count <= len(censuses):
        raise InputError(f"GROUP_COUNT must be from 1 to the number of networks, {len(censuses)}.")
    if counting and all(isinstance(one, Census) for one in censuses):
        raise InputError(f"{min(counting)} is for counting networks, and these are all censuses.")
    counted: list[Census] = []
    for place, one in enumerate(censuses):
        stage = runner.stage(place / len(censuses) / 2, (place + 1) / len(censuses) / 2)
        counted.append(
            one if isinstance(one, Census) else count_motifs(one, runner=stage, **counting)
        )
    names = _distinct([census.name for census in counted] if names is None else names)
    return _compared(counted, names, group_count, runner.stage(0.5, 1))


def _compared(
    censuses: list[Census], names: list[str], group_count: int | None, runner: Runner
) -> Comparison:
    check_settings(names, [census.settings for census in censuses])
    for name, census in zip(names, censuses):
        if not census.total:
            raise InputError(f"'{name}' has no motifs, and so no fingerprint; leave it out.")
    classes, shares = runner.call(_side_by_side, censuses)
    distances = np.zeros((len(names), len(names)))
    for first in range(len(names)):
        for second in range(first):
            runner.check(first / len(names))
            distance = jensen_shannon(shares[first], shares[second])
            distances[first, second] = distances[second, first] = distance
    merges = runner.call(_average_linkage, distances)
    (first, *_), (second, *_), least = merges[0]
    runner.info(f"Most alike: {names[first]} and {names[second]}, at a distance of {least:.3f}.")
    return Comparison(
        censuses, names, classes, shares, distances, merges, _groups(merges, group_count)
    )


def jensen_shannon(first: Array, second: Array) -> float:
    """The square root of the divergence, which is a metric (Endres and Schindelin 2003)."""
    middle = (first + second) / 2
    divergence = sum(
        np.sum(one[one > 0] * np.log2(one[one > 0] / middle[one > 0])) for one in (first, second)
    )
    return float(np.sqrt(np.clip(divergence / 2, 0, 1)))


def _distinct(names: Sequence[str]) -> list[str]:
    taken: list[str] = []
    for place, name in enumerate(names, 1):
        stem = candidate = name or f"network {place}"
        number = 1
        while candidate in taken:
            number += 1
            candidate = f"{stem} ({number})"
        taken.append(candidate)
    return taken


def _field_name(name: str) -> str:
    """As much of a name as any format takes for a field."""
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    plain = re.sub(r"[^a-z0-9]+", "_", letters.lower()).strip("_")
    return (plain if plain[:1].isalpha() else f"net_{plain}")[:MAX_NAME].rstrip("_")


def _side_by_side(censuses: list[Census]) -> tuple[list[str], Array]:
    labels = sorted(set().union(*(census.class_shares for census in censuses)))
    shares = np.array(
        [[one.class_shares.get(label, 0.0) for label in labels] for one in censuses], REAL
    )
    order = np.argsort(-shares.mean(axis=0), kind="stable")
    return [labels[place] for place in order], shares[:, order]


def _average_linkage(distances: Array) -> list[Merge]:
    """What SciPy's ``linkage(..., "average")`` gives, which we cannot count on QGIS to have.

    O(n ** 3) for n networks, of which a comparison has dozens at most.
    """
    between = distances + np.diag(np.full(len(distances), np.inf))
    members = [[one] for one in range(len(distances))]
    merges = []
    for _ in range(len(distances) - 1):
        kept, gone = sorted(divmod(int(between.argmin()), len(between)))
        merges.append(Merge(members[kept], members[gone], float(between[kept, gone])))
        sizes = len(members[kept]), len(members[gone])
        between[kept] = between[:, kept] = np.average(between[[kept, gone]], 0, sizes)
        between[gone] = between[:, gone] = np.inf
        members[kept] = members[kept] + members[gone]
    return merges


def _groups(merges: list[Merge], count: int | None) -> list[int]:
    heights = [merge.distance for merge in merges]
    if count is not None:
        made = len(merges) + 1 - count
    elif not heights[-1]:
        made = len(merges)
    else:
        made = int(np.diff(heights).argmax()) + 1 if len(merges) > 1 else 0
    leaders = np.arange(len(merges) + 1, dtype=INDEX)
    for merge in merges[:made]:
        leaders[merge.second] = merge.first[0]
    return (np.unique(leaders, return_inverse=True)[1] + 1).tolist()
