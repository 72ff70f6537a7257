"""One spelling for each id or code, however a file or a layer stores it."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from .arrays import COUNT, Array


def id_key(text: str) -> str:
    """One text for the ids 7 and 7.0, and for 7e+00 as R and numpy write it."""
    if "+" in text and re.fullmatch(r"\d(\.\d+)?[eE]\+(0\d|1[0-4])", text):
        return str(int(float(text))) if float(text).is_integer() else text
    return text.partition(".")[0] if "." in text and re.fullmatch(r"-?\d+\.0*", text) else text


def key_of(value: Any) -> str | None:
    """``id_key`` of a field's value of any type. None for NULL, NaN and a blank text."""
    if isinstance(value, float):
        return None if math.isnan(value) else str(int(value) if value.is_integer() else value)
    return None if value is None else id_key(str(value).strip()) or None


def codes_of(values: Iterable[Any]) -> tuple[Array, list[str]]:
    """A code from 0 for each distinct key, -1 for none; and the keys by their code."""
    known: dict[str, int] = {}
    keys = map(key_of, values)
    codes = [-1 if key is None else known.setdefault(key, len(known)) for key in keys]
    return np.array(codes, COUNT), list(known)
