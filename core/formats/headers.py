"""The top of an edge list: which rows are titles, which names the columns, and which are edges."""

from __future__ import annotations

import re
from collections.abc import Sequence

from .columns import LINK_IDS, end_columns, find, letter_columns, names_links, plain
from .source import Row, Source
from .tables import trimmed
from .values import is_number, is_value, miscount, shown

#: Two column names such as "city1" and "city2", or "Stop A" and "Stop B".
TWIN_NAMES = re.compile(r"(\D+)1\n\1[2]|(\D+[ _])a\n\2b")


def header_among(source: Source, head: Sequence[Row]) -> int | None:
    """The place of the row that names the columns of the two ends."""
    for place, (_, cells) in enumerate(head[:10]):
        wanted = source.from_column
        if (
            end_columns(cells)
            or _has_lettered_ends(cells, head[-1].cells)
            or (
                not wanted.isdecimal() and find(filter(None, cells), [plain(wanted)] * bool(wanted))
            )
        ):
            # A title may have the words "from" and "to" too, but not one word for each column.
            below = head[place + 1 :]
            if not below or (
                len(below[0].cells) > 1
                and len(trimmed(cells)) in {len(row.cells) for row in below} | {usual_width(below)}
            ):
                return place
    return None


def _has_lettered_ends(cells: list[str], last: list[str]) -> bool:
    """Whether a row is like "LINK,A,B", above node numbers; A and B might else be two nodes."""
    ends = letter_columns(cells)
    if ends is None or not names_links(cells) or any(map(is_number, cells)):
        return False
    if last is cells:
        return plain(cells[0]) in LINK_IDS
    return max(ends) < len(last) and all(last[at].isdecimal() for at in ends)


def likely_ends(rows: Sequence[Row], first: int = 0) -> int | None:
    """The first of two columns of whole numbers that share values, as the ends of links do.

    They are the column ``first`` and the next, or follow that column if it has an id for each row.
    """
    columns = list(zip(*(row.cells[first : first + 3] for row in rows)))
    for at, (tails, heads) in enumerate(zip(columns, columns[1:])):
        whole = all(cell.isdecimal() and cell.strip("0") for cell in tails + heads)
        if whole and all(map(str.__ne__, tails, heads)):
            if 2 * len(set(tails) & set(heads)) >= max(len(set(tails)), len(set(heads)), 3):
                return first + at
        if len(set(tails)) < len(tails):
            break
    return None


def usual_width(head: Sequence[Row]) -> int:
    widths = [len(trimmed(row.cells)) for row in head]
    return max(widths[len(widths) // 2 :], key=lambda width: (widths.count(width), width))


def split_header(source: Source, head: list[Row]) -> tuple[list[str] | None, list[Row]]:
    """The names of the columns, if there are any, and the rows below them and below any title."""
    place = header_among(source, head)
    if place is not None:
        return trimmed(head[place].cells), head[place + 1 :]
    if not head:
        return None, head
    if _names_twin_columns(head):
        return trimmed(head[0].cells), head[1:]
    width = usual_width(head)
    lower = [row.cells for row in head[len(head) // 2 :] if len(row.cells) >= width]
    numeric = [at for at in range(width) if all(is_number(cells[at]) for cells in lower)]

    def is_edge(cells: list[str]) -> bool:
        if numeric[:1] in ([0], [1]):
            return len(cells) > 1 and all(is_number(cells[at]) for at in numeric if at < 2)
        return len(cells) >= width and all(is_value(cells[at]) for at in numeric)

    def fits(cells: list[str]) -> bool:
        return is_edge(cells) and (len(trimmed(cells)) <= width or all(map(is_value, cells)))

    first = next((at for at, row in enumerate(head) if fits(row.cells)), 0)
    for line, cells in head[:first]:
        if all(map(is_number, trimmed(cells))):
            raise miscount(line, len(trimmed(cells)), width)
    above = trimmed(head[first - 1].cells) if first else []
    header = above if len(above) == width else None
    if len(above) > 2 and len(head[first - 1].cells) == len(head[first].cells):
        # The last columns may be empty, or the last one may have no name.
        header = (
            head[first - 1].cells[: max(width, len(above))] if len(above) >= width - 1 else None
        )
    if header and any(map(is_number, header)):
        source.runner.warn(
            f"Line {head[first - 1].line} was taken for a title or a header: "
            f"{shown(' '.join(header))}. If it is an edge, mend it."
        )
    for line, cells in head[: first - bool(header)]:
        source.runner.info(f"Line {line} was taken for a title: {shown(' '.join(cells).strip())}.")
    return header, head[first:]


def column_names(header: Sequence[str]) -> list[str]:
    names: dict[str, None] = {}
    for number, name in enumerate(header, 1):
        while not name or name in names:
            name = f"{name or 'column'}_{number}"
        names[name] = None
    return list(names)


def _names_twin_columns(head: Sequence[Row]) -> bool:
    """Whether the first row is like "city1,city2", and no node below it has such a name."""
    found = TWIN_NAMES.fullmatch("\n".join(head[0].cells[:2]).casefold())
    return (
        found is not None
        and len(head) > 2
        and not any(map(is_number, head[0].cells))
        and not any(
            cell.casefold().startswith(found[1] or found[2])
            for row in head[1:]
            for cell in row.cells[:2]
        )
    )
