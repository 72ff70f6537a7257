"""Tables of text: finding the separator, and cutting the lines into cells."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice

from ..numbers import SPELLINGS
from ..spreadsheets import unguarded
from .columns import end_columns
from .source import PADDING, Row, Source, cells_of
from .values import is_number, line_error

COMMENTS = ("#", "%", "//", "```")
#: The lines that show what a table is like.
SAMPLE = 60
SEPARATORS = "\t;|,"
QUOTED = re.compile(r'(?<![^\s,;|])(?:"[^"]{0,2000}")+')
EXCEL_SEPARATOR = re.compile(r'\s*"?sep=([\t;|,])"?[ \t;,]*\n', re.IGNORECASE)


def separator_of(source: Source) -> str:
    """The sign that gives the header and the rows one width, or a space for any white space."""
    if declared := EXCEL_SEPARATOR.match(source.text):
        return declared[1]
    opening = "\n".join(islice(source.chunks(), 2))
    top = [line[:20_000] for line in islice(_filled(opening), 10)]
    lines = [line[:20_000] for line in islice(_filled(QUOTED.sub("q", opening)), SAMPLE)]
    # A title or a count of nodes stands at the top, so the later lines give the rows' width.
    rows = lines[len(lines) // 3 :]
    having = {sign: [row for row in rows if sign in row.rstrip(PADDING)] for sign in SEPARATORS}
    signs = [sign for sign in SEPARATORS if 2 * len(having[sign]) > len(rows)]
    signs += [
        sign for sign in SEPARATORS if sign not in signs and set(rows[-1:]) & set(having[sign])
    ]
    if not signs:
        return " "
    widths = {sign: _usual_width(rows, sign) for sign in [*signs, " "]}
    for sign, width in widths.items():
        headers = [cells for line in top if len(cells := _cut(line, sign)) == width]
        if any(map(end_columns, headers)):
            return sign
    if "," in signs[1:] and _has_only_decimal_commas(rows, signs[0]):
        signs.remove(",")

    def fit(sign: str) -> tuple[int, bool]:
        """The lines of the usual width, and whether the first cell is free of bare commas."""
        agreeing = sum(len(_cut(line, sign)) == widths[sign] > 1 for line in lines)
        return agreeing, sign == "\t" or not re.search(r",\S", _cut(rows[-1], sign)[0])

    sign = max(signs, key=fit)
    headed = any(_is_header(_cut(line, sign), widths[sign]) for line in top)
    return sign if headed or not _is_spaced(having[sign], sign) else " "


def _is_header(cells: list[str], width: int) -> bool:
    """Whether a line has one word for each column."""
    return len(cells) == width > 2 and all(re.fullmatch(r"[^\W\d]\w*", cell) for cell in cells)


def _filled(text: str) -> Iterator[str]:
    lines = (line.strip(" ") for line in text.split("\n") if line.strip(PADDING))
    return (line for line in lines if not line.lstrip().startswith(COMMENTS))


def _cut(line: str, sign: str) -> list[str]:
    return line.split(None if sign == " " else sign)


def _usual_width(rows: list[str], sign: str) -> int:
    return Counter(len(_cut(row, sign)) for row in reversed(rows)).most_common(1)[0][0]


def _has_only_decimal_commas(rows: list[str], sign: str) -> bool:
    cells = (cell.strip().lower() for row in rows for cell in row.split(sign) if "," in cell)
    return all(any(spelling.fullmatch(cell) for spelling in SPELLINGS.values()) for cell in cells)


def _is_spaced(lines: list[str], separator: str) -> bool:
    """Whether white space parts the cells, the sign being a decimal comma or a stray tab."""
    if separator == "\t":
        numeric = sum(all(map(is_number, line.split())) for line in lines)
        tidy = len({line.count("\t") for line in lines}) == 1 and " " not in "".join(lines)
        aligned = all("\t\t" in line.strip() or line[0] == "\t" for line in lines)
        return 2 * numeric > len(lines) and (aligned or not tidy)
    if separator != ",":
        return False
    votes = Counter(
        len(cells := line.split()) > 2 and all(is_number(cell) for cell in cells if "," in cell)
        and not any(cell.endswith(",") for cell in cells)
        for line in lines
    )  # fmt: skip
    return votes[True] > votes[False]


def table_rows(source: Source, separator: str | None = None) -> Iterator[Row]:
    """The rows that hold anything but a comment, with their cells trimmed."""
    separator = separator or separator_of(source)
    declared = EXCEL_SEPARATOR.match(source.text)
    start = declared.end() if declared else 0
    rows = source.rows(start, COMMENTS) if separator == " " else _records(source, start, separator)
    if "'" not in source.text:
        return rows
    return (Row(line, list(map(unguarded, cells))) for line, cells in rows)


def _records(source: Source, start: int, separator: str) -> Iterator[Row]:
    number, first = source.line_at(start) - 1, 0

    def lines() -> Iterator[str]:
        nonlocal number, first
        for chunk in source.chunks(start):
            for line in chunk.split("\n"):
                number += 1
                # ``first`` is set within a record, where a quoted cell may span lines.
                if first or (line.strip(PADDING) and not line.lstrip().startswith(COMMENTS)):
                    first = first or number
                    yield line + "\n"
        if first:
            raise line_error(first, "opens a quotation that is never closed")

    try:
        for record in csv.reader(lines(), delimiter=separator, skipinitialspace=True):
            cells = [cell.strip() for cell in record]
            if len(cells) == 1 and separator == "\t":
                cells = cells_of(record[0]) if is_number(cells[0].partition(" ")[0]) else cells
            if any(cells):
                yield Row(first, cells)
            first = 0
    except csv.Error as error:
        raise line_error(first, f"cannot be cut into cells ({error})") from None


def trimmed(cells: list[str]) -> list[str]:
    """Without the empty cells at the end."""
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def without_padding(rows: Iterator[Row]) -> Iterator[Row]:
    """The rows without the empty columns and cells that a spreadsheet adds on the right."""
    head = list(islice(rows, SAMPLE))
    width = max((len(trimmed(row.cells)) for row in head), default=0)
    for line, cells in chain(head, rows):
        filled = trimmed(cells)
        # Empty cells among the values of a full row are missing values.
        is_title = len(filled) == 1 and (line <= head[0].line + 2)
        yield Row(line, filled if is_title or len(filled) > width else cells[:width])
