"""The columns of a census's tables: of its types and classes, and of what lies on the map."""

from __future__ import annotations

import json
from typing import Any

import numpy as np

from ..arrays import COUNT, INDEX, REAL, Array, offsets_of
from ..runner import Runner
from ..table import Columns
from .census import ADDED_FIELDS, GRID_CLASSES, Census
from .details import ZoneCounts
from .legend import class_colour
from .survey import Survey
from .tally import Commonest

#: The fields of a zone that hold the shares of the named classes, and the names that each sums.
SHAPE_FIELDS = {
    "corner": ("corner",),
    "through": ("through",),
    "diagonal": ("diagonal", "diagonal left", "diagonal right"),
    "hairpin": ("hairpin",),
    "triangle": ("triangle", "thin triangle"),
    "straight": ("straight",),
}
#: The most classes in the field ``shares`` of a zone.
MAX_SHARES = 100

_DTYPES: dict[type, Any] = {bool: INDEX, int: INDEX, float: REAL, str: object}
_DTYPE_OF_FIELD = {
    **dict.fromkeys(("label", "motif_cls", "name", "motif_rgb"), object),
    **dict.fromkeys(("cells", "dimension", "directed", "mirror"), INDEX),
    **{name: _DTYPES[kind] for name, (_, kind) in ADDED_FIELDS.items()},
}


def typed(census: Census, lists: dict[str, list[Any]]) -> Columns:
    """The census's ``type_table`` or ``class_table`` as arrays. Lines leave no setting unknown."""
    dtypes = {**_DTYPE_OF_FIELD, "count": COUNT if census.rate == 1 else REAL}
    return {name: np.array(values, dtypes.get(name, REAL)) for name, values in lists.items()}


def legend(found: Survey, classes: Array, runner: Runner) -> tuple[Array, Array, Array]:
    """The labels, names and colours of classes by their numbers; None for -1."""
    used, places = np.unique(classes, return_inverse=True)
    texts = np.full((3, len(used)), None, object)
    for place, number in enumerate(used.tolist()):
        if place % 1000 == 0:
            runner.check()
        if number >= 0:
            label = found.catalogue.class_labels[number]
            texts[:, place] = label, found.census.name_of(label), class_colour(label)
    return texts[0, places], texts[1, places], texts[2, places]


def commonest_columns(found: Survey, commonest: Commonest, runner: Runner) -> Columns:
    labels, names, colours = legend(found, commonest.value, runner)
    return {
        "motif_cls": labels,
        "motif_name": names,
        "motif_frac": commonest.share,
        "motif_rgb": colours,
    }


def zone_class_columns(found: Survey, counts: ZoneCounts, ids: Array, runner: Runner) -> Columns:
    """A row for each class in each zone; ``ids`` are those of the zones."""
    zones, classes, met = counts
    labels, names, _ = legend(found, classes, runner)
    return {
        "zone_fid": ids[zones],
        "motif_cls": labels,
        "name": names,
        "count": _estimates(found.census, met),
        "share": met / np.bincount(zones, met)[zones],
    }


def zone_columns(
    found: Survey, counts: ZoneCounts, rows: Columns, zone_count: int, runner: Runner
) -> Columns:
    """A row for each zone, from the ``rows`` of ``zone_class_columns``."""
    census, (zones, classes, met) = found.census, counts
    labels, shares = rows["motif_cls"], rows["share"]
    totals = np.bincount(zones, met, zone_count)
    offsets = offsets_of(np.bincount(zones, minlength=zone_count))
    firsts = np.where(totals > 0, offsets[:-1], -1)
    commonest = Commonest(np.append(classes, -1)[firsts], np.append(shares, np.nan)[firsts])

    def share_of(names: tuple[str, ...], defined: bool) -> Array:
        marked = np.array([name in names for name in rows["name"]], bool)
        share = np.bincount(zones, met * marked, zone_count) / np.maximum(totals, 1)
        return np.where((totals > 0) & defined, share, np.nan)

    columns = {"motif_n": _estimates(census, totals), **commonest_columns(found, commonest, runner)}
    for field, names in SHAPE_FIELDS.items():
        columns[field] = share_of(names, census.settings.size == 3 and census.settings.boxed)
    own = found.search.space.zone_bearings
    columns["bearing"] = np.full(zone_count, census.bearing, REAL) if own is None else own[:-1]
    columns["shares"] = np.full(zone_count, None, object)
    for zone in np.flatnonzero(totals):
        runner.check()
        span = slice(offsets[zone], min(offsets[zone + 1], offsets[zone] + MAX_SHARES))
        fingerprint = dict(zip(labels[span], shares[span].round(6).tolist()))
        columns["shares"][zone] = json.dumps(fingerprint, separators=(",", ":"))
    columns["gridness"] = share_of(GRID_CLASSES, census.settings.has_gridness)
    return columns


def _estimates(census: Census, met: Array) -> Array:
    return met.astype(COUNT) if census.rate == 1 else met / census.rate
