"""A mode applied to a layer: which features take part, and their directions, speeds and levels."""

from __future__ import annotations

from collections import Counter
from itertools import compress
from typing import NamedTuple

import numpy as np

from ...arrays import COUNT, Array
from ...errors import InputError
from ...layer import Layer
from ...runner import Runner
from ..settings import WORDS, Mode
from ..stars import BACKWARD, BOTH, FORWARD
from ..traits import Traits
from . import rules
from .tags import Value, read_tags, tag_fields

TITLES = ("All lines", "Walking", "Cycling", "Driving", "Streets")
PASSAGE = {1: FORWARD, -1: BACKWARD, 0: BOTH}


class Way(NamedTuple):
    """What the rules say of one combination of tags."""

    why_not: str
    passage: int
    level: float
    in_the_open: bool
    bridge: bool
    tunnel: bool
    fast_road: bool
    street: bool
    built: bool
    speed: float


class Tagged(NamedTuple):
    """An array of each with a value for each feature."""

    takes_part: Array
    #: None in a mode that goes both ways everywhere.
    passage: Array | None
    levels: Array
    #: ``at_ground`` does not yet heed the levels, which a field may replace.
    traits: Traits


def fields_for(mode: Mode, fields: list[str]) -> list[str]:
    """The fields that ``apply_mode`` or, without a mode, ``warn_if_mixed`` reads."""
    return tag_fields(fields, [*rules.KEYS, "name"] if mode else ["highway"])


def apply_mode(layer: Layer, mode: Mode, runner: Runner) -> Tagged:
    tags = read_tags(layer, [*rules.KEYS, "name"])
    if not any(tags.get("highway", ())) and "ferry" not in tags.get("route", ()):
        raise InputError(
            f"MODE needs OpenStreetMap's tag highway, which {layer.name} does not have; choose all "
            "lines (MODE=0), or a layer made by 'Import OpenStreetMap file'."
        )
    names = tags.pop("name", [None] * len(layer))
    # Few combinations of tags occur, so each is judged once.
    known: dict[tuple[Value, ...], int] = {}
    rows = np.array([known.setdefault(row, len(known)) for row in zip(*tags.values())], COUNT)
    runner.check()
    ways = [_judged(dict(zip(tags, row)), WORDS["mode"][mode]) for row in known]
    each = {name: np.array(values)[rows] for name, values in zip(Way._fields, zip(*ways))}
    _report(mode, ways, np.bincount(rows), runner)
    directed = mode in (Mode.CYCLE, Mode.DRIVE)
    if directed and "oneway" not in tags:
        runner.warn(
            "No line has the tag oneway, so only roundabouts and motorways are one-way. If the "
            "layer has lost it, use 'Import OpenStreetMap file', or set DIRECTION_FIELD."
        )
    if directed:
        _warn_of_unknown_directions(tags.get("oneway", []), runner)
    traits = Traits(
        at_ground=each["in_the_open"],
        bridge=each["bridge"],
        tunnel=each["tunnel"],
        fast_road=each["fast_road"],
        street=each["street"],
        built=each["built"],
        speeds=each["speed"],
        names=np.array([" / ".join(one) if type(one) is tuple else one for one in names], object),
    )
    passage = each["passage"].astype(np.uint8) if directed else None
    return Tagged(each["why_not"] == "", passage, each["level"].astype(float), traits)


def warn_if_mixed(layer: Layer, drawn: Array, runner: Runner) -> None:
    """For a run without a mode: say if streets lie among lines of quite another kind."""
    kinds = Counter(compress(read_tags(layer, ["highway"]).get("highway", ()), drawn.tolist()))
    motorways = kinds["motorway"] + kinds["motorway_link"]
    unbuilt = sum(kinds[kind] for kind in rules.NOT_THERE)
    streets = sum(kinds[kind] for kind in rules.CLASSES) - motorways
    others = {
        "lines that are no highway, such as rails, rivers and fences": kinds[None],
        "motorway lines": motorways,
        "ways that are not built": unbuilt,
    }
    if streets and (kinds[None] or motorways):
        listed = ", and ".join(f"{count:,} {what}" for what, count in others.items() if count)
        runner.warn(
            f"All lines count as streets, among them {listed}. Set MODE=4 to keep the "
            "streets alone, or choose the mode for walking, cycling or driving."
        )


def _warn_of_unknown_directions(values: list[Value], runner: Runner) -> None:
    counts = Counter(values)
    unknown = [one for one in counts if isinstance(one, str) and one not in rules.ONE_WAY]
    if unknown:
        count = sum(counts[one] for one in unknown)
        listed = ", ".join(f"'{one}'" for one in unknown[:5])
        runner.warn(
            f"Lines whose oneway is none of OpenStreetMap's values, and is ignored: "
            f"{count:,} ({listed}). To use them, set DIRECTION_FIELD."
        )


def _judged(values: dict[str, Value], mode: str) -> Way:
    """A line that OSMnx has merged from several ways is as open and as quick as the worst."""
    count = max((len(value) for value in values.values() if type(value) is tuple), default=1)
    variants = [
        {
            key: value if isinstance(value, str) else value[number % len(value)]
            for key, value in values.items()
            if value
        }
        for number in range(count)
    ]
    reason = next(filter(None, (rules.why_not(tags, mode) for tags in variants)), "")
    return Way(
        why_not=reason,
        passage=min(PASSAGE[rules.one_way(tags, mode)] for tags in variants),
        level=max(map(rules.level_of, variants), key=abs),
        in_the_open=all(map(rules.is_in_the_open, variants)),
        bridge=any(map(rules.is_bridge, variants)),
        tunnel=any(map(rules.is_tunnel, variants)),
        fast_road=any(map(rules.is_fast_road, variants)),
        street=all(map(rules.is_street, variants)),
        built=all(map(rules.is_built, variants)),
        speed=np.nan if reason else min(rules.speed_of(tags, mode) for tags in variants),
    )


def _report(mode: Mode, ways: list[Way], counts: Array, runner: Runner) -> None:
    reasons: Counter[str] = Counter()
    for way, count in zip(ways, counts.tolist()):
        reasons[way.why_not] += count
    kept = reasons.pop("", 0)
    listed = [f"{reason} {count:,}" for reason, count in reasons.most_common(6)]
    if rest := sum(count for _, count in reasons.most_common()[6:]):
        listed.append(f"others {rest:,}")
    if not kept:
        raise InputError(
            f"No line takes part in the mode '{TITLES[mode]}' (left out: {', '.join(listed)}); "
            "choose another MODE."
        )
    if listed:
        runner.info(f"Left out by the mode '{TITLES[mode]}': {', '.join(listed)}.")
