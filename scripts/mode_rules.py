"""Writes the tables of docs/openstreetmap.md from the rules themselves.

Run: scripts/python scripts/mode_rules.py
"""

from __future__ import annotations

import re
from pathlib import Path

from netpatterns.core.network.osm import rules

PAGE = Path(__file__).resolve().parent.parent / "docs" / "openstreetmap.md"
TITLES = {"walk": "walking", "cycle": "cycling", "drive": "driving", "streets": "streets"}


def table(*rows: list[str]) -> str:
    lines = ["| " + " | ".join(row) + " |" for row in rows]
    return "\n".join([lines[0], "|---" * len(rows[0]) + "|", *lines[1:]]) + "\n"


def listed(values: tuple[str, ...]) -> str:
    return ", ".join(f"`{value}`" for value in values)


def tables() -> list[str]:
    classes = [
        [
            "`route=ferry`" if name == "ferry" else f"`{name}`",
            *("yes" if mode in kind.modes.split() else "" for mode in TITLES),
            f"{kind.speed:g}",
        ]
        for name, kind in rules.CLASSES.items()
    ]
    access = [[TITLES[mode], *map(listed, tags)] for mode, tags in rules.ACCESS_TAGS.items()]
    return [
        table(["`highway`", *TITLES.values(), "km/h by car"], *classes),
        table(["mode", "tags that name it", "wider tags"], *access),
        table(
            ["a way is", "by the values"],
            ["open", listed(rules.OPEN)],
            ["closed", listed(rules.CLOSED)],
        ),
    ]


def page() -> str:
    """The page, with each table replaced by the new one of the same heading."""
    text = PAGE.read_text(encoding="utf-8")
    for new in tables():
        heading = re.escape(new.partition("\n")[0])
        text, found = re.subn(rf"^{heading}\n(\|.*\n)*", new, text, flags=re.MULTILINE)
        if found != 1:
            raise ValueError(f"The page lacks the table {heading}.")
    return text


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
