"""A census as JSON, with the keys of Ferreira's thesis (section 3.2.4) and its settings."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Callable

from ..errors import InputError
from .census import Census, StandardError, by_count
from .labels import cell_of, parse_label
from .settings import FLAT, Settings

FORMAT_VERSION = 2

_NUMBER = (int, float)
_NOTHING = type(None)
_KINDS_OF_SETTINGS: dict[str, tuple[type, ...]] = {
    "size": (int,),
    "cells": (int,),
    "dimension": (int,),
    "directed": (bool,),
    "mirror": (bool,),
    "align": (bool, _NOTHING),
    "angle": _NUMBER,
    "partition": (list, _NOTHING),
    "nodes": (int, _NOTHING),
    "align_radius": _NUMBER,
    "flat": _NUMBER,
    "mode": (int, _NOTHING),
    "connect": (int, _NOTHING),
    "tolerance": (*_NUMBER, _NOTHING),
    "min_component": (*_NUMBER, _NOTHING),
    "level_rule": (int, _NOTHING),
}


def write_census(
    census: Census,
    path: str | os.PathLike[str],
    positions: Mapping[str, Sequence[Sequence[float]]] | None = None,
    check: Callable[[], None] = lambda: None,
) -> None:
    """One line for each type, the commonest first.

    ``positions`` are the nodes of a real occurrence of each type; without them, a node's ``pos``
    is its cell, counted from the lower left. ``check`` is called often and may raise to cancel.
    """
    head = {
        "format_version": FORMAT_VERSION,
        "name": census.name,
        "directed": census.settings.directed,
        "settings": {key: getattr(census.settings, key) for key in _KINDS_OF_SETTINGS},
        "bearing": census.bearing,
        "sample_rate": census.rate,
        "seed": census.seed,
        "occurrences": census.total,
    }
    with open(path, "w", encoding="utf-8", newline="\n") as file:
        file.write(json.dumps(head, indent=1).removesuffix("\n}"))
        for key, counts, errors in (
            ("classes", census.class_counts, census.class_errors),
            ("subgraphs", census.counts, census.type_errors),
        ):
            file.write(f',\n "{key}": [')
            for number, label in enumerate(by_count(counts)):
                check()
                entry: dict[str, Any] = {"label": label}
                if key == "classes":
                    entry["name"] = census.name_of(label)
                else:
                    entry.update(_subgraph(census, label, (positions or {}).get(label)))
                entry.update(occurrences=counts[label], percentage=counts[label] / census.total)
                if label in errors:
                    entry["occurrences_error"], entry["percentage_error"] = errors[label]
                file.write((",\n  " if number else "\n  ") + json.dumps(entry))
            file.write("\n ]")
        file.write("\n}\n")


def _subgraph(census: Census, label: str, points: Any) -> dict[str, Any]:
    pattern, settings = parse_label(label), census.settings
    if points is None:
        cells = (cell_of(one if settings.boxed else 1, settings.cells) for one in pattern.colours)
        points = [(x, settings.cells - 1 - row, z)[: settings.dimension] for x, row, z in cells]
    nodes = [
        {"id": node, "color": colour, "pos": list(point)}
        for node, (colour, point) in enumerate(zip(pattern.colours, points))
    ]
    return {"class": census.class_of[label], "nodes": nodes, "edges": pattern.arcs}


def read_census(path: str | os.PathLike[str]) -> Census:
    """A census that ``write_census`` or ``countmotifs`` saved, in UTF-8, UTF-16 or UTF-32."""
    file = Path(path)
    try:
        return _census_of(json.loads(file.read_bytes(), object_pairs_hook=_unrepeated), file.stem)
    except OSError as error:
        raise InputError(f"{file} cannot be read ({error.strerror}); choose a census.") from None
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{file.name} is not in UTF-8 at line {line}; save it in that encoding."
        ) from None
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        problem = f"it is not JSON at {place}" if error.doc.strip() else "it is empty"
    except (ValueError, RecursionError) as error:
        problem = str(error).rstrip(".")
    raise InputError(
        f"{file.name} is not a usable motif census: {problem}; save it anew with 'Count motifs'."
    )


def _unrepeated(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        raise ValueError(f"a key comes twice among {', '.join(mapping)[:80]}")
    return mapping


def _census_of(document: Any, fallback_name: str) -> Census:
    version = _value(document, "format_version", int)
    if not 1 <= version <= FORMAT_VERSION:
        raise ValueError(
            f"its format is version {version}, and this plugin reads 1 to {FORMAT_VERSION}"
        )
    given = _value(document, "settings", dict)
    if version == 1:
        # There were no modes, so the census of a layer is one of all its lines.
        mode = None if given.get("nodes") is None else 0
        given = {**given, "align_radius": 0.0, "flat": FLAT, "mode": mode}
    values = {key: _value(given, key, *kinds) for key, kinds in _KINDS_OF_SETTINGS.items()}
    if values["partition"] is not None:
        values["partition"] = tuple(map(str, values["partition"]))
    settings = Settings(**values)
    rate = _amount(document, "sample_rate")
    if not 0 < rate <= 1:
        raise ValueError(f"'sample_rate' is {rate}")
    counts, class_of = {}, {}
    subgraphs = _value(document, "subgraphs", list)
    for entry in subgraphs:
        label = _label(entry, "label", settings)
        if label in counts:
            raise ValueError(f"the label {label} comes twice")
        count = _amount(entry, "occurrences")
        if rate == 1 and count % 1:
            raise ValueError(f"it is exact, yet {label} has {count} occurrences")
        counts[label] = int(count) if rate == 1 else float(count)
        class_of[label] = _label(entry, "class", settings)
    total = _amount(document, "occurrences")
    if abs(sum(counts.values()) - total) > 1e-9 * total:
        raise ValueError(f"its subgraphs do not add up to its {total:,} occurrences")
    return Census(
        settings,
        {label: count for label, count in counts.items() if count},
        class_of,
        (_value(document, "name", str, _NOTHING) or "").strip() or fallback_name,
        float(_value(document, "bearing", *_NUMBER)),
        float(rate),
        _value(document, "seed", int, _NOTHING),
        _errors(subgraphs) if rate < 1 else {},
        _errors(_value(document, "classes", list)) if rate < 1 else {},
    )


def _value(mapping: Any, key: str, *kinds: type) -> Any:
    """Tools that rewrite JSON may drop a null, or write 3 as 3.0."""
    value = mapping.get(key) if isinstance(mapping, dict) else None
    if isinstance(value, float) and float not in kinds and value.is_integer():
        value = int(value)
    if type(value) not in kinds:
        raise ValueError(f"it has no '{key}'" if value is None else f"'{key}' is {value!r:.40}")
    return value


def _amount(mapping: Any, key: str) -> Any:
    value = _value(mapping, key, *_NUMBER)
    if not 0 <= value < 1e300:
        raise ValueError(f"'{key}' is {value!r:.40}")
    return value


def _label(entry: Any, key: str, settings: Settings) -> str:
    # A short label is all digits, so a tool may have made a number of it.
    label = str(_value(entry, key, str, int)).strip()
    try:
        colours = parse_label(label).colours
    except InputError:
        raise ValueError(f"'{label:.80}' is not a label") from None
    lowest = 1 if settings.partition is None else 0
    if (
        len(colours) != settings.size
        or not lowest <= min(colours) <= max(colours) <= settings.colour_count
        or (":" in label) != (settings.colour_count > 9)
    ):
        raise ValueError(f"the label {label} does not fit its settings")
    return label


def _errors(entries: list[Any]) -> dict[str, StandardError]:
    return {
        str(_value(entry, "label", str, int)).strip(): StandardError(
            _amount(entry, "occurrences_error"), _amount(entry, "percentage_error")
        )
        for entry in entries
    }
