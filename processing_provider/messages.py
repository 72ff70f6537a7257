"""Messages name parameters as the command line does. This adds what the dialog calls them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from qgis import utils

from .text import tr

#: NAME or NAME=value, but not within quotes or a path, where it would be the user's own text.
_MENTION = re.compile(
    r"""(?<![\w'"“/\\.])([A-Z][A-Z_0-9]+)(?![\w'"”/\\]|\.\w)(?:=(-?\w+(?:[.,]\d+)*))?"""
)
#: Some algorithms have a parameter of this name, but in a message it is an ordinary word.
_WORDS = ("CRS",)


class Mention(NamedTuple):
    """A parameter that a message names."""

    parameter: Any
    #: The value that the message suggests, as it is typed on the command line; or None.
    value: str | None

    @property
    def title(self) -> str:
        """Without the unit or remark in brackets."""
        return re.sub(r" \(.*\)$", "", self.parameter.description())

    @property
    def option(self) -> str:
        """The text of the suggested option, if the parameter is a list of options."""
        options = self.parameter.options() if self.parameter.type() == "enum" else []
        return {str(number): text for number, text in enumerate(options)}.get(self.value or "", "")

    @property
    def words(self) -> str:
        return f"“{self.title}: {self.option}”" if self.option else f"“{self.title}”"


def mentions(message: str, algorithm: Any) -> Iterator[Mention]:
    return filter(None, (_mention(match, algorithm) for match in _MENTION.finditer(message)))


def in_dialog_words(message: str, algorithm: Any) -> str:
    """On the desktop the dialog's words lead. Elsewhere the names do, and the words follow."""
    said: dict[str, str] = {}

    def reword(match: re.Match[str]) -> str:
        mention = _mention(match, algorithm)
        if mention is None:
            return match[0]
        said[match[0] if mention.option else match[1]] = mention.words
        return f"{mention.words} ({match[0]})"

    reworded = _MENTION.sub(reword, message)
    if utils.iface is not None or not said:
        return reworded
    pairs = ", ".join(tr("{} is {}").format(*pair) for pair in said.items())
    return tr("{} (In the dialog, {}.)").format(message, pairs)


def _mention(match: re.Match[str], algorithm: Any) -> Mention | None:
    parameter = None if match[1] in _WORDS else algorithm.parameterDefinition(match[1])
    return None if parameter is None else Mention(parameter, match[2])
