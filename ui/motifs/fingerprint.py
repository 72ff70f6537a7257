"""A result's classes and types, read back from its layers and put in order."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice, product
from typing import Any, NamedTuple

import numpy as np
from qgis.core import QgsCategorizedSymbolRenderer, QgsFeatureRequest

from ...core.arrays import COUNT, REAL, Array
from ...core.errors import InputError
from ...core.motifs.census import ADDED_FIELDS, Census, StandardError
from ...core.motifs.cities import Placement, place_among_cities
from ...core.motifs.compare import jensen_shannon
from ...core.motifs.labels import cell_of, parse_label
from ...core.motifs.legend import class_title
from ...core.motifs.settings import MAX_CELLS, Settings, check_settings
from ...processing_provider.layers.fields import find_field
from ...processing_provider.text import tr
from ..background import Check, Snapshot
from ..results import Result
from .kinds import COUNTED, MAPPED, TABLES

#: The most labels that one call converts; the window waits for each.
_CHUNK = 10_000


class Fingerprint(NamedTuple):
    census: Census
    #: Whether the census has types. If not, each class stands as its own only type.
    typed: bool
    #: Whether it counts occurrences. With only a map to go by, it counts features.
    counted: bool
    #: Whether a dock simplified the lines first; None if no dock made the result.
    simplified: bool | None
    #: What the map's legend calls the classes that it lists, by their labels.
    legend: dict[str, str]


class Source:
    """Made in the main thread, and read in any."""

    def __init__(self, result: Result) -> None:
        self._title = result.title.removeprefix(tr("Motifs of {}").format(""))
        record = result.record
        self._simplified = None if record is None else record.simplified
        self._legend = _legend_of(result.layer(*MAPPED))
        roles = (*TABLES, *MAPPED, "OUTPUT_EXAMPLES")
        self._role = next(role for role in roles if role in result.layer_ids)
        self._snapshot = Snapshot(result.layer(self._role))
        self.small = self._snapshot.small
        self._classes = None
        if self._role == "OUTPUT_TYPES" and "OUTPUT_CLASSES" in result.layer_ids:
            self._classes = Snapshot(result.layer("OUTPUT_CLASSES"))

    def read(self, check: Check) -> Fingerprint:
        if self._role not in TABLES:
            census = self._count_features(check)
            return Fingerprint(census, False, False, self._simplified, self._legend)
        typed = self._role == "OUTPUT_TYPES"
        fields = (*COUNTED, "label") if typed else COUNTED
        census = Census.from_rows(_records(self._snapshot, fields, check), self._title)
        if census.rate < 1 and not typed:
            census.class_errors.update(census.type_errors)
        elif census.rate < 1 and self._classes is not None:
            errors = Census.from_rows(_records(self._classes, COUNTED, check)).type_errors
            census.class_errors.update(errors)
        return Fingerprint(census, typed, True, self._simplified, self._legend)

    def _count_features(self, check: Check) -> Census:
        field = "name" if self._role == "OUTPUT_EXAMPLES" else "motif_name"
        counts: Counter[str] = Counter()
        names = {}
        for _, label, name in self._snapshot.rows(("motif_cls", field), check):
            if label:
                counts[str(label)] += 1
                names[str(label)] = str(name or "")
        settings = _fitting_settings(list(islice(counts, 300)))
        classes = {label: label for label in counts}
        return Census(settings, dict(counts), classes, self._title, known_names=names)


def _legend_of(layer: Any) -> dict[str, str]:
    """A legend numbers the classes that share a name, and the list must say the same."""
    renderer = None if layer is None else layer.renderer()
    if not isinstance(renderer, QgsCategorizedSymbolRenderer):
        return {}
    entries = ((str(one.value()), one.label()) for one in renderer.categories())
    return {label: text for label, text in entries if text != label}


def _records(snapshot: Snapshot, fields: tuple[str, ...], check: Check) -> Iterator[dict[str, Any]]:
    """The rows of a table. What is the same in all of them is read once."""
    fields += tuple(name for name in ADDED_FIELDS if find_field(snapshot.fields, name))
    first = next(snapshot.rows(fields, check, QgsFeatureRequest().setLimit(1)), [None])
    record = dict(zip(fields, first[1:]))
    varying = ["label", "motif_cls", "name", "count"]
    if record.get("rate") != 1:
        varying += ["count_err", "share_err"]
    varying = [name for name in varying if name in fields]
    for _, *values in snapshot.rows(varying, check):
        record.update(zip(varying, values))
        yield record


def _fitting_settings(labels: list[str]) -> Settings:
    """The smallest box that the labels fit; if there is none, their colours are parts."""
    patterns = [parse_label(label) for label in labels]
    if not patterns:
        return Settings()
    size = len(patterns[0].colours)
    directed = any(len(pattern.arcs) != 2 * len(pattern.edges) for pattern in patterns)
    for dimension, cells in product((2, 3), range(1, MAX_CELLS + 1)):
        if all(_fits(pattern.colours, cells, dimension) for pattern in patterns):
            return Settings(size, cells, dimension, directed)
    return Settings(size, 1, directed=directed, partition=())


def _fits(colours: tuple[int, ...], cells: int, dimension: int) -> bool:
    """On each axis, a motif spans its box or lies flat in the middle of it."""
    axes = list(zip(*(cell_of(colour, cells) for colour in colours)))[:dimension]
    middles = (cells // 2, (cells - 1) // 2)
    return all(0 < colour <= cells**dimension for colour in colours) and all(
        (min(axis), max(axis)) == (0, cells - 1) or min(axis) == max(axis) in middles
        for axis in axes
    )


class Entry(NamedTuple):
    """A class or a type."""

    label: str
    class_label: str
    name: str
    #: For each fingerprint.
    counts: list[float]
    shares: list[float]
    error: StandardError | None


class Sheet:
    """The classes of one fingerprint, or of two side by side, numbered in the order of labels."""

    def __init__(self, prints: list[Fingerprint], check: Check) -> None:
        self.prints = prints
        self.censuses = [one.census for one in prints]
        self.settings = self.censuses[0].settings
        filled = [census for census in self.censuses if census.counts]
        if len(prints) > 1:
            if len(filled) < 2 or not all(one.counted for one in prints):
                raise InputError(tr("Both results need a table of motif types, with rows in it."))
            check_settings([one.name for one in filled], [one.settings for one in filled])
            if {one.simplified for one in prints} == {True, False}:
                raise InputError(tr("Only one of the two was simplified; run both alike."))
        self._classes = _distinct([census.class_counts for census in self.censuses], check)
        self._counts = _counts(self._classes, [one.class_counts for one in self.censuses], check)
        self._totals = np.array([[census.total or 1] for census in self.censuses], float)
        shares = self._counts / self._totals
        #: The share that fills a bar.
        self.largest = float(shares.max(initial=0)) or 1.0
        self.distance = jensen_shannon(*shares) if len(prints) > 1 else None
        self._by_count = [np.argsort(-counts, kind="stable") for counts in self._counts]

        self.typed = all(one.typed for one in prints)
        class_of = {}
        for census in self.censuses if self.typed else []:
            class_of.update(census.class_of)
        self._types = _distinct([class_of], check)
        places = {label: place for place, label in enumerate(_texts(self._classes, check))}
        owners = (places[class_of[label]] for label in _texts(self._types, check))
        numbers = np.fromiter(owners, np.int64)
        self._types = self._types[np.argsort(numbers, kind="stable")]
        self._starts = np.append(0, np.bincount(numbers, minlength=len(self)).cumsum(dtype=COUNT))

    def __len__(self) -> int:
        return len(self._classes)

    def placements(self) -> list[tuple[str, Placement]]:
        """Each fingerprint among the real cities; none if they were counted in another way."""
        if any(one.simplified or not one.counted for one in self.prints):
            return []
        try:
            return [(census.name, place_among_cities(census)) for census in self.censuses]
        except InputError:
            return []

    def order(self, by: int | None, descending: bool) -> Array:
        """The numbers of the classes by their counts in fingerprint ``by``; by label for None."""
        order = np.arange(len(self), dtype=COUNT)[::-1] if by is None else self._by_count[by]
        return order if descending else order[::-1]

    def class_entry(self, number: int) -> Entry:
        label = self._classes[number].decode()
        error = self.censuses[0].class_errors.get(label)
        return self._entry(label, label, self._counts[:, number].tolist(), error)

    def type_count(self, number: int) -> int:
        return int(self._starts[number + 1] - self._starts[number])

    def type_entries(self, number: int, by: int | None, descending: bool) -> list[Entry]:
        class_label, entries = self._classes[number].decode(), []
        for kind in self._types[self._starts[number] : self._starts[number + 1]]:
            label = kind.decode()
            counts = [census.counts.get(label, 0) for census in self.censuses]
            error = self.censuses[0].type_errors.get(label)
            entries.append(self._entry(label, class_label, counts, error))
        entries.sort(
            key=lambda one: one.label if by is None else one.counts[by], reverse=descending
        )
        return entries

    def _entry(self, label: str, class_label: str, counts: list[float], error: Any) -> Entry:
        name = next(
            one.known_names[class_label] for one in self.censuses if class_label in one.known_names
        )
        shares = (np.array(counts) / self._totals[:, 0]).tolist()
        title = self.prints[0].legend.get(class_label) or class_title(class_label, name)
        return Entry(label, class_label, title, counts, shares, error)


def _distinct(tables: list[dict[str, Any]], check: Check) -> Array:
    """Their keys, sorted. As bytes, which numpy sorts while other threads go on."""
    keys, labels = chain(*tables), [np.empty(0, "S1")]
    try:
        while some := list(islice(keys, _CHUNK)):
            check()
            labels.append(np.array(some, bytes))
    except UnicodeError:
        raise InputError(tr("The labels of this result were changed; press Run again.")) from None
    return np.unique(np.concatenate(labels))


def _texts(labels: Array, check: Check) -> Iterator[str]:
    for start in range(0, len(labels), _CHUNK):
        check()
        yield from map(bytes.decode, labels[start : start + _CHUNK].tolist())


def _counts(labels: Array, tables: list[dict[str, Any]], check: Check) -> Array:
    rows = ((table.get(label, 0) for label in _texts(labels, check)) for table in tables)
    return np.array([np.fromiter(row, REAL) for row in rows], REAL)
