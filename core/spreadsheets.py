"""Text in a CSV file that a spreadsheet must not run as a formula."""

from __future__ import annotations

import re

#: With any apostrophes before it, so that taking off the guard gives back just what was written.
FORMULA = re.compile(r"'*[=+\-@\t\r]")
#: A sign alone, a number, or a list of numbers such as OpenStreetMap's levels.
HARMLESS = re.compile(r"[-+](?:[\d.,]+(?:[eE][-+]?\d+|(?:;-?[\d.]+)+)?)?")
NEEDS_QUOTES = re.compile(r'[\s",;|]|^(?:[#%]|//|```)')


def guarded(text: str) -> str:
    """With an apostrophe before what would be taken for a formula."""
    return f"'{text}" if FORMULA.match(text) and not HARMLESS.fullmatch(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and FORMULA.match(text) else text


def csv_cell(text: str) -> str:
    """Guarded, and in quotes if it could be taken for several cells or for a comment."""
    text = guarded(text)
    return '"' + text.replace('"', '""') + '"' if NEEDS_QUOTES.search(text) else text
