"""Who may use a way, in which directions and how fast, by the tags of OpenStreetMap's wiki.

The tables here are printed in the manual.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from ...numbers import items_of, number_of

Tags = Mapping[str, str]


class Class(NamedTuple):
    """Who may use a class of way unless a tag says otherwise, and the speed of a car in km/h."""

    modes: str
    speed: float


#: By the value of ``highway``; a ferry is ``route=ferry``.
CLASSES = {
    "motorway": Class("drive", 110),
    "motorway_link": Class("drive", 60),
    "trunk": Class("walk cycle drive streets", 80),
    "trunk_link": Class("walk cycle drive", 50),
    "primary": Class("walk cycle drive streets", 60),
    "primary_link": Class("walk cycle drive", 40),
    "secondary": Class("walk cycle drive streets", 50),
    "secondary_link": Class("walk cycle drive", 40),
    "tertiary": Class("walk cycle drive streets", 45),
    "tertiary_link": Class("walk cycle drive", 30),
    "unclassified": Class("walk cycle drive streets", 40),
    "residential": Class("walk cycle drive streets", 30),
    "road": Class("walk cycle drive streets", 30),
    "living_street": Class("walk cycle drive streets", 10),
    "service": Class("walk cycle drive", 15),
    "pedestrian": Class("walk streets", 10),
    "track": Class("walk cycle", 15),
    "path": Class("walk cycle", 10),
    "cycleway": Class("cycle", 10),
    "footway": Class("walk", 10),
    "bridleway": Class("walk", 10),
    "steps": Class("walk", 5),
    "platform": Class("walk", 5),
    "corridor": Class("walk", 5),
    "elevator": Class("walk", 5),
    "busway": Class("", 30),
    "ferry": Class("walk cycle", 15),
}
#: Of each mode, the tags that name it, which can open or close a way; then the wider tags, which
#: can only close it. The first that has a known value decides.
ACCESS_TAGS = {
    "walk": (("foot",), ("access",)),
    "cycle": (("bicycle",), ("vehicle", "access")),
    "drive": (("motorcar", "motor_vehicle"), ("vehicle", "access")),
}
OPEN = ("yes", "designated", "official", "permissive", "destination", "customers", "discouraged")
CLOSED = (
    *("no", "private", "permit", "delivery", "agricultural", "forestry", "military"),
    *("emergency", "psv", "bus", "use_sidepath", "dismount"),
)
#: Values of ``service`` that are no way through for cars.
NO_DRIVING = ("parking_aisle", "drive-through", "emergency_access")
#: Values of ``highway``, and tags, of ways that are not there yet or any more.
NOT_THERE = ("proposed", "planned", "construction", "abandoned", "disused", "razed")
#: km/h.
SPEEDS = {"walk": 5.0, "cycle": 15.0}

ONE_WAY = {
    **dict.fromkeys(("yes", "true", "1"), 1),
    **dict.fromkeys(("-1", "reverse"), -1),
    **dict.fromkeys(("no", "false", "0", "alternating", "reversible"), 0),
}
YES = ("yes", "true", "1")
NO = ("", "no", "n", "false", "0")
#: The vehicle of each mode that heeds directions.
VEHICLES = {"cycle": "bicycle", "drive": "motor_vehicle"}
CYCLEWAYS = ("cycleway", "cycleway:left", "cycleway:right", "cycleway:both")
#: All that the rules read.
KEYS = (
    *("highway", "route", "service", "area", "motorroad", "segregated", "junction", "maxspeed"),
    *("access", "vehicle", "motor_vehicle", "motorcar", "bicycle", "foot"),
    *("oneway", "oneway:bicycle", *CYCLEWAYS, "cycleway:left:oneway", "cycleway:right:oneway"),
    *("oneway:motor_vehicle", "motor_vehicle:backward", "bicycle:backward", "vehicle:backward"),
    *("bridge", "tunnel", "layer", "indoor", "disused", "abandoned"),
)


def class_of(tags: Tags) -> str:
    return tags.get("highway") or ("ferry" if tags.get("route") == "ferry" else "")


def why_not(tags: Tags, mode: str) -> str:
    """Why a way takes no part in a mode, in a few words for the log; empty if it does."""
    kind = class_of(tags)
    if not kind:
        return "no highway"
    if kind in NOT_THERE or "yes" in (tags.get("disused"), tags.get("abandoned")):
        return "not built or not in use"
    if kind not in CLASSES:
        return kind
    by_class = mode in CLASSES[kind].modes.split()
    if mode in ("drive", "streets") and tags.get("area") in YES:
        return "outline of an area"
    if mode == "streets":
        if not by_class or _is_set(tags, "indoor"):
            return kind if not by_class else "indoor"
        if _is_set(tags, "motorroad"):
            return "motorroad"
        return "private or closed" if all(why_not(tags, one) for one in ACCESS_TAGS) else ""
    own, wider = ACCESS_TAGS[mode]
    allowed = _access(tags, own)
    if allowed is None:
        # A cycleway that says whether it is segregated is shared with people on foot.
        if not by_class and not (mode == "walk" and kind == "cycleway" and "segregated" in tags):
            return kind
        if mode != "drive" and _is_set(tags, "motorroad"):
            return "motorroad"
        allowed = _access(tags, wider) is not False
    if not allowed:
        return "private or closed"
    if mode == "drive" and tags.get("service") in NO_DRIVING:
        return tags["service"]
    # It changes its direction with the time of day, so a trip cannot count on it.
    return "reversible" if mode == "drive" and tags.get("oneway") == "reversible" else ""


def one_way(tags: Tags, mode: str) -> int:
    """1 if the way is open only as it is drawn, -1 only against that, and 0 for both."""
    if mode not in VEHICLES:
        return 0
    implied = class_of(tags) == "motorway" or tags.get("junction") in ("roundabout", "circular")
    way, vehicle = ONE_WAY.get(tags.get("oneway", ""), int(implied)), VEHICLES[mode]
    if tags.get(f"oneway:{vehicle}") in ONE_WAY:
        return ONE_WAY[tags[f"oneway:{vehicle}"]]
    back = _access(tags, (f"{vehicle}:backward", "vehicle:backward"))
    if back is not None and way >= 0:
        return int(not back)
    for key in CYCLEWAYS if mode == "cycle" else ():
        lane = ONE_WAY.get(tags.get(f"{key}:oneway", ""), way)
        if tags.get(key, "").startswith("opposite") or (lane != way and tags.get(key) != "no"):
            return 0
    return way


def speed_of(tags: Tags, mode: str) -> float:
    """km/h: for a car the lowest ``maxspeed``, or else that of its class."""
    if mode in SPEEDS:
        return SPEEDS[mode]
    items = items_of(tags.get("maxspeed", ""))
    limits = [SPEEDS["walk"] if item == "walk" else _number(item) for item in items]
    return min((limit for limit in limits if 0 < limit < 1000), default=CLASSES[class_of(tags)][1])


def level_of(tags: Tags) -> float:
    """The tag ``layer``; without it, 1 for a bridge, -1 for a tunnel and otherwise 0."""
    layers = [layer for layer in map(_number, items_of(tags.get("layer", ""))) if abs(layer) < 99]
    if any(layers):
        return max(layers, key=abs)
    return 1 if is_bridge(tags) else -(is_tunnel(tags) and tags["tunnel"] != "building_passage")


def is_bridge(tags: Tags) -> bool:
    return _is_set(tags, "bridge")


def is_tunnel(tags: Tags) -> bool:
    return _is_set(tags, "tunnel")


def is_in_the_open(tags: Tags) -> bool:
    """No bridge, tunnel, indoor way or ferry."""
    apart = class_of(tags) in ("ferry", "corridor", "elevator")
    return not (apart or is_bridge(tags) or is_tunnel(tags) or _is_set(tags, "indoor"))


def is_built(tags: Tags) -> bool:
    """Whether it is a way of a known class, and still in use."""
    return class_of(tags) in CLASSES and "yes" not in (tags.get("disused"), tags.get("abandoned"))


def is_fast_road(tags: Tags) -> bool:
    """A motorway, trunk road or slip road."""
    kind = class_of(tags)
    return kind in ("motorway", "trunk") or kind.endswith("_link") or _is_set(tags, "motorroad")


def is_street(tags: Tags) -> bool:
    """Whether people live along it: no path, service way, fast road or outline of a square."""
    return not why_not(tags, "streets") and not is_fast_road(tags)


def _is_set(tags: Tags, key: str) -> bool:
    return tags.get(key, "") not in NO


def _access(tags: Tags, keys: tuple[str, ...]) -> bool | None:
    for key in keys:
        values = items_of(tags.get(key, ""))
        if any(value in OPEN for value in values):
            return True
        if any(value in CLOSED for value in values):
            return False
    return None


def _number(item: str) -> float:
    return number_of(item, ".") or number_of(item, ",") or 0.0
