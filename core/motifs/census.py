"""The result of counting motifs, and its tables."""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from ..errors import InputError
from .labels import parse_label
from .legend import class_colour, class_name
from .settings import Settings

#: The classes whose shares add up to the gridness.
GRID_CLASSES = ("corner", "straight")
#: The fields of a table that version 0.1.0 did not write, with the setting in each and its type.
ADDED_FIELDS: dict[str, tuple[str, type]] = {
    "align": ("align", bool),
    "angle": ("angle", float),
    "align_rad": ("align_radius", float),
    "flat": ("flat", float),
    "parts": ("partition_key", str),
    "nodes": ("nodes", int),
    "mode": ("mode", int),
    "connect": ("connect", int),
    "tolerance": ("tolerance", float),
    "min_comp": ("min_component", float),
    "level_rule": ("level_rule", int),
}


class StandardError(NamedTuple):
    of_count: float = 0.0
    of_share: float = 0.0


@dataclass(frozen=True, repr=False)
class Census:
    """How often each type occurs. After sampling, counts are unbiased estimates, and floats."""

    #: The members that are kept from release to release. The others serve the core.
    _PUBLIC = (
        *("settings", "counts", "class_of", "class_counts", "class_shares", "total", "name_of"),
        *("type_errors", "class_errors", "bearing", "gridness", "name", "rate", "seed", "summary"),
    )

    settings: Settings
    #: Occurrences by the label of their type.
    counts: dict[str, Any]
    #: For the label of each type, that of its class.
    class_of: dict[str, str]
    name: str = ""
    #: Of the box's y axis, in degrees clockwise from north. With ``align_radius``, where each
    #: box has its own, the dominant bearing of the network.
    bearing: float = 0.0
    #: The chance of each occurrence to be counted.
    rate: float = 1.0
    seed: int | None = None
    #: By label; empty for an exact census.
    type_errors: dict[str, StandardError] = field(default_factory=dict)
    class_errors: dict[str, StandardError] = field(default_factory=dict)
    #: Names of classes that were read from a table, which does not hold a whole partition.
    known_names: dict[str, str] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<Census: {self.total:,.0f} occurrences of {len(self.counts):,} types>"

    @cached_property
    def total(self) -> Any:
        return sum(self.counts.values())

    @cached_property
    def class_counts(self) -> dict[str, Any]:
        counts: dict[str, Any] = {}
        for label, count in self.counts.items():
            key = self.class_of[label]
            counts[key] = counts.get(key, 0) + count
        return counts

    @cached_property
    def class_shares(self) -> dict[str, float]:
        """The fingerprint: each class's share of the occurrences."""
        return {label: count / self.total for label, count in self.class_counts.items()}

    @cached_property
    def gridness(self) -> float | None:
        """The share of corners and straights; None unless three nodes lie in 2 x 2 cells."""
        if not (self.settings.has_gridness and self.total):
            return None
        counts = self.class_counts.items()
        return sum(n for label, n in counts if self.name_of(label) in GRID_CLASSES) / self.total

    def name_of(self, class_label: str) -> str:
        if class_label not in self._names:
            self._names[class_label] = class_name(class_label, self.settings)
        return self._names[class_label]

    @cached_property
    def _names(self) -> dict[str, str]:
        return dict(self.known_names)

    def summary(self) -> str:
        """A sentence for the log."""
        if not self.counts:
            cure = "raise SAMPLE_RATE" if self.rate < 1 else "check that the lines meet"
            return f"No connected group of {self.settings.size} nodes was found; {cure}."
        shares = self.class_shares
        commonest = ", ".join(
            f"{self.name_of(label)} ({label}) {shares[label]:.1%}"
            for label in heapq.nlargest(3, shares, key=shares.__getitem__)
        )
        return (
            f"{'Occurrences' if self.rate == 1 else 'Estimated occurrences'}: {self.total:,.0f}. "
            f"Types: {len(self.counts):,}. Classes: {len(shares):,}. Commonest: {commonest}."
        )

    def type_table(self) -> dict[str, list[Any]]:
        """The columns of OUTPUT_TYPES, the commonest type first."""
        labels = by_count(self.counts)
        classes = [self.class_of[label] for label in labels]
        return {"label": labels, **self._table(labels, classes, self.counts, self.type_errors)}

    def class_table(self) -> dict[str, list[Any]]:
        """The columns of OUTPUT_CLASSES, the commonest class first."""
        labels = by_count(self.class_counts)
        return self._table(labels, labels, self.class_counts, self.class_errors)

    def _table(
        self,
        labels: list[str],
        classes: list[str],
        counts: dict[str, Any],
        errors: dict[str, StandardError],
    ) -> dict[str, list[Any]]:
        settings, exact = self.settings, StandardError()
        constants: dict[str, Any] = {
            "cells": settings.cells if settings.partition is None else 0,
            "dimension": settings.dimension,
            "directed": int(settings.directed),
            "mirror": int(settings.mirror),
            "bearing": self.bearing,
            "rate": self.rate,
        }
        for name, (setting, _) in ADDED_FIELDS.items():
            value = getattr(settings, setting)
            constants[name] = int(value) if isinstance(value, bool) else value
        return {
            "motif_cls": classes,
            "name": [self.name_of(label) for label in classes],
            "count": [counts[label] for label in labels],
            "share": [counts[label] / self.total for label in labels],
            "count_err": [errors.get(label, exact).of_count for label in labels],
            "share_err": [errors.get(label, exact).of_share for label in labels],
            "motif_rgb": [class_colour(label) for label in classes],
            **{name: [value] * len(labels) for name, value in constants.items()},
        }

    @classmethod
    def from_rows(cls, rows: Iterable[Mapping[str, Any]], name: str = "") -> Census:
        """Enough of a census to draw and compare it, from OUTPUT_TYPES or OUTPUT_CLASSES.

        The standard errors of classes cannot be had from those of types, and are left out.
        """
        counts, class_of, names, errors = {}, {}, {}, {}
        try:
            for row in rows:
                label = str(row.get("label") or row["motif_cls"])
                count, rate = float(row["count"]), float(row["rate"])
                counts[label] = count if rate < 1 else round(count)
                class_of[label] = str(row["motif_cls"])
                names[class_of[label]] = str(row["name"])
                if rate < 1:
                    errors[label] = StandardError(float(row["count_err"]), float(row["share_err"]))
            if not counts:
                return cls(Settings(), {}, {}, name)
            settings, bearing = settings_of_row(row), float(row["bearing"])
        except (KeyError, TypeError, ValueError) as error:
            raise InputError(
                f"This is not a whole table of motif types ({error}); run 'Count motifs' again."
            ) from None
        return cls(settings, counts, class_of, name, bearing, rate, None, errors, {}, names)


def settings_of_row(row: Mapping[str, Any]) -> Settings:
    """The settings in a row of OUTPUT_TYPES or OUTPUT_CLASSES, where 0 cells mean parts."""
    cells, bearing = int(row["cells"]), float(row["bearing"])
    added: dict[str, Any] = {}
    if "flat" not in row:
        # Version 0.1.0 had no modes, and recorded how far the axes were turned but not why.
        added = {"mode": 0, "align": None if bearing else False, "angle": bearing}
    for name, (setting, kind) in ADDED_FIELDS.items():
        # A CSV file gives texts, and QGIS's NULL prints as such.
        if (text := str(row.get(name)).strip()) not in ("None", "NULL", "", "nan", "<NA>"):
            added[setting] = text if kind is str else kind(float(row[name]))
    return Settings(
        size=len(parse_label(str(row["motif_cls"])).colours),
        cells=cells or 1,
        dimension=int(row["dimension"]),
        directed=bool(int(row["directed"])),
        mirror=bool(int(row["mirror"])),
        partition=None if cells else (),
        **added,
    )


def by_count(counts: Mapping[str, float]) -> list[str]:
    """The labels, the commonest first, and in a tie the smallest."""
    return sorted(sorted(counts), key=counts.__getitem__, reverse=True)
