"""Signs that a table was misread before it reached us as a layer: its encoding and its header."""

from __future__ import annotations

import codecs
import re
import unicodedata
from collections.abc import Iterable, Sequence
from pathlib import Path

from .errors import InputError
from .runner import Runner

#: What a reader puts in place of a byte that is not in the encoding that it assumed.
LOST = "\ufffd"
_ENCODING_CURE = (
    "save the file as CSV UTF-8, or choose its encoding, such as windows-1251, in the layer's "
    "properties under Source"
)


def check_encoding(names: Iterable[str], source: str, runner: Runner) -> None:
    """Refuse names that lost runs of letters, since different ones may now be equal.

    Single lost letters, as in a Western text with accents, only get a warning.
    """
    garbled = [name for name in names if LOST in name]
    if not garbled:
        return
    worst = max(garbled, key=lambda name: name.count(LOST) / len(name))
    cause = f"{source} was read in the wrong encoding, so names such as '{worst}' lost letters"
    if 2 * worst.count(LOST) >= len(worst) or any(3 * LOST in name for name in garbled):
        raise InputError(f"{cause} and cannot be told apart; {_ENCODING_CURE}.")
    runner.warn(f"{cause}. To get them back, {_ENCODING_CURE}.")


def warn_of_spellings(names: Iterable[str], what: str, runner: Runner) -> None:
    """Warn of names that read alike but are not equal. ``what`` they name is a plural."""
    spellings: dict[str, dict[str, None]] = {}
    for name in names:
        plain = " ".join(unicodedata.normalize("NFKC", name).casefold().split())
        spellings.setdefault(plain, {})[name] = None
    twins = [list(group) for group in spellings.values() if len(group) > 1]
    if twins:
        runner.warn(
            f"Names that differ only in capitals, spaces or how a letter is stored, such as "
            f"'{twins[0][0]}' and '{twins[0][1]}', count as different {what}: {len(twins):,}. If "
            "they mean the same, spell them alike."
        )


def lacks_header(fields: Sequence[str]) -> bool:
    """Whether the reader numbered the columns, as GDAL does for a sheet that holds only text."""
    return bool(fields) and all(re.fullmatch(r"[Ff]ield_?\d+", field) for field in fields)


def why_unreadable(path: str) -> str:
    """For a file that QGIS could not open, the cause and the cure; empty if they are not known."""
    try:
        with Path(path).open("rb") as file:
            start = file.read(2)
    except (OSError, ValueError):
        return ""
    if start not in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        return ""
    return (
        f"{path} is text in UTF-16, which QGIS cannot open directly; save it as CSV UTF-8, or add "
        "it with Layer > Add Layer > Add Delimited Text Layer and choose the encoding UTF-16."
    )
