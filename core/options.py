"""Options by their word in Python, and by their number in the plugin."""

from __future__ import annotations

from collections.abc import Sequence
from numbers import Real

from .errors import InputError


def option(value: object, name: str, words: Sequence[str]) -> int:
    """The number of an option, given as one of ``words`` or as its place among them."""
    if isinstance(value, str) and value.strip().lower() in words:
        return words.index(value.strip().lower())
    if isinstance(value, Real) and value in range(len(words)):
        return int(float(value))
    listed = ", ".join(f"'{word}'" for word in words)
    numbers = f"{', '.join(map(str, range(len(words) - 1)))} or {len(words) - 1}"
    raise InputError(f"{name} is {value!r}; use one of {listed}, or its number: {numbers}.")
