"""Finding OpenStreetMap's tags in a layer, however the program that wrote it stored them."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, Union

from ...field_names import MAX_NAME

if TYPE_CHECKING:
    from ...layer import Layer

#: Fields that hold many tags: as GDAL's hstore text, as JSON text, or as a dict.
CONTAINERS = ("other_tags", "all_tags", "tags")
HSTORE = re.compile(r'"((?:[^"\\]|\\.)*)"\s*=>\s*"((?:[^"\\]|\\.)*)"')
#: Geofabrik's values, where they are not OpenStreetMap's own.
GEOFABRIK = {
    "highway": {"unknown": "road", **{f"track_grade{grade}": "track" for grade in range(1, 6)}},
    "oneway": {"b": "no", "f": "yes", "t": "-1"},
    "bridge": {"t": "yes", "f": "no"},
    "tunnel": {"t": "yes", "f": "no"},
}
#: How programs write a missing value into a text field.
MISSING = ("", "nan", "none", "null", "<na>")

#: None without the tag. Several texts where OSMnx has merged ways that differ in it.
Value = Union[None, str, tuple[str, ...]]


def has_tags(fields: Sequence[str]) -> bool:
    """Whether a layer with these field names may say what kind of highway each line is."""
    return bool(tag_fields(fields, ["highway"]))


def tag_fields(fields: Sequence[str], keys: Iterable[str]) -> list[str]:
    """The fields in which these tags are found."""
    own = [_field_of(fields, key) for key in keys]
    containers = [field for field in fields if field.lower() in CONTAINERS]
    return [field for field in own if field] + ([] if all(own) else containers)


def read_tags(layer: Layer, keys: Sequence[str]) -> dict[str, list[Value]]:
    """A value for each feature of those tags that the layer has; in small letters, but for names.

    A tag's own field comes before a container.
    """
    fields, found = layer.fields, {}
    for key in keys:
        if field := _field_of(fields, key):
            found[key] = layer.values(field)
    for field in fields:
        if field.lower() in CONTAINERS:
            _unpack(layer.values(field), set(keys), found)
    return {key: _tidied(key, values) for key, values in found.items()}


def _field_of(fields: Sequence[str], key: str) -> str | None:
    """Colons become underscores in many formats, and a Shapefile keeps ten characters."""
    by_name = {field.lower(): field for field in reversed(fields)}
    names = [key, key.replace(":", "_")]
    # Cut short, cycleway:left:oneway would be cycleway:left, and likewise with a direction.
    if key.count(":") < 2 and not key.endswith("ward"):
        names += [name[:MAX_NAME] for name in names]
    if key == "highway":
        names += ["fclass", *["type"] * ("osm_id" in by_name and "oneway" in by_name)]
    return next((by_name[name] for name in names if name in by_name), None)


def _unpack(containers: list[Any], keys: set[str], found: dict[str, list[Any]]) -> None:
    found.update({key: list(values) for key, values in found.items()})
    for row, container in enumerate(containers):
        for key, value in pairs_in(container):
            if key in keys:
                if key not in found:
                    found[key] = [None] * len(containers)
                if found[key][row] in (None, ""):
                    found[key][row] = value


def pairs_in(container: Any) -> Iterable[tuple[str, Any]]:
    if isinstance(container, str):
        if not container.lstrip().startswith("{"):
            pairs = HSTORE.findall(container)
            if "\\" in container:
                return [(key, re.sub(r"\\(.)", r"\1", value)) for key, value in pairs]
            return pairs
        try:
            container = json.loads(container)
        except (ValueError, RecursionError):  # A dict as Python prints it, or JSON cut short.
            return re.findall(r"""["']([^"']+)["']\s*:\s*["']([^"']*)["']""", container)
    return container.items() if isinstance(container, dict) else ()


def _tidied(key: str, values: list[Any]) -> list[Value]:
    try:
        distinct = set(values)
    except TypeError:  # Lists.
        return [_value(key, value) for value in values]
    return list(map({value: _value(key, value) for value in distinct}.__getitem__, values))


def _split(key: str, text: str) -> str | list[str]:
    """The items of a list, as Python, JSON, ogr2ogr or QGIS have turned it into text."""
    if re.match(r"""\[\s*(["']|True|False|-?\d)""", text):
        found = re.findall(r"""'([^']*)'|"([^"]*)"|([^\s,\[\]]+)""", text)
        items = ["".join(item) for item in found]
    elif counted := re.fullmatch(r"\(\d+:(.*)\)", text):
        items = counted[1].split(",")
    elif key == "name" or re.fullmatch(r"-?\d+,\d\D*", text):  # A decimal comma.
        return text
    else:
        items = re.split("[,;]" if key in ("highway", "oneway") else ",", text)
    return text if items == [text] else items


def _value(key: str, value: Any) -> Value:
    if isinstance(value, str):
        value = _split(key, value.strip())
    if hasattr(value, "__len__") and not isinstance(value, str):
        texts = [_value(key, item) for item in value]
        several = tuple(text for text in texts if isinstance(text, str))
        return several if len(several) > 1 else several[0] if several else None
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    text = str(value).strip()
    if text.lower() in MISSING:
        return None
    return text if key == "name" else GEOFABRIK.get(key, {}).get(text.lower(), text.lower())
