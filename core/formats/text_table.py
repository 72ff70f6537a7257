"""A table of text in named columns: what edge lists, TNTP and GMNS have in common."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Sequence
from itertools import islice
from typing import NamedTuple

from ..arrays import Array
from ..errors import InputError
from ..runner import Runner
from .columns import TOTAL, plain
from .headers import column_names
from .source import Row, Source, check_column_count, check_edge_count
from .tables import COMMENTS, table_rows, trimmed
from .values import MISSING, column_of, is_number, line_error, miscount, numbers_of

#: Stands for the end of a line among cells. No text that is read has it.
LINE_END = "\0"


class TextTable(NamedTuple):
    #: For each row, its line in the file.
    lines: Sequence[int]
    cells: dict[str, list[str]]

    @classmethod
    def of(cls, rows: Iterable[Row], names: Sequence[str]) -> TextTable:
        """Each row must have a cell for every name, and after those at most a remark."""
        width = len(names)
        check_column_count(width)
        lines: list[int] = []
        flat: list[str] = []
        for line, cells in rows:
            if len(cells) != width:
                cells = cells[:width] + trimmed(cells[width:])
                remarks = (at for at, cell in enumerate(cells) if at > 1 and cell[:1] == "#")
                cells = cells[: next(remarks, None)]
                if len(cells) != width:
                    raise miscount(line, len(cells), width)
            lines.append(line)
            flat += cells
        check_edge_count(len(lines))
        return cls(lines, {name: flat[at::width] for at, name in enumerate(names)})

    @classmethod
    def under(cls, source: Source, column: str) -> TextTable:
        """The table whose header has this column; a title above it is passed over."""
        rows = table_rows(source)
        for _, cells in islice(rows, 10):
            if plain(column) in map(plain, cells):
                return cls.of(rows, column_names(trimmed(cells)))
        raise line_error(1, f"begins a table with no column '{column}'", "add it to the header")

    @classmethod
    def if_tidy(
        cls, source: Source, first_line: int, separator: str, names: Sequence[str]
    ) -> TextTable | None:
        """The quick way, for rows with no quotes, comments, padding or blank lines; else None."""
        width, spaced = len(names), separator == " "
        marks = ['"', "'", *(f"\n{mark}" for mark in COMMENTS)]
        if spaced:
            marks += [",", ";", "\n ", "\n\t"]
        else:
            blanks = [blank for blank in " \t\xa0" if blank != separator]
            edges = [(blank, edge) for blank in blanks for edge in (separator, "\n")]
            marks += [f"\n{separator}", *map("".join, edges), *(b + a for a, b in edges)]
        columns: list[list[str]] = [[] for _ in names]
        for chunk in source.chunks(source.start_of(first_line)):
            chunk = "\n" + chunk.removesuffix("\n") + "\n"
            if any(mark.strip("\n") in chunk and mark in chunk for mark in marks):
                return None
            ended = chunk[1:].replace("\n", f"{separator}{LINE_END}{separator}")
            flat = ended.split() if spaced else ended.split(separator)[:-1]
            count = chunk.count("\n") - 1
            if flat[width :: width + 1] != [LINE_END] * count:
                return None
            for at, column in enumerate(columns):
                column += flat[at :: width + 1]
        check_edge_count(len(columns[0]))
        return cls(range(first_line, first_line + len(columns[0])), dict(zip(names, columns)))

    def without_margins(self, ids: Sequence[str], runner: Runner) -> TextTable:
        """Without a first row of units, blank in the columns ``ids``, or a last row of totals."""
        start, stop, columns = 0, len(self.lines), self.cells.values()
        if stop < 3:
            return self
        if all(self.cells[name][0].lower() in MISSING for name in ids):
            start = int(not any(is_number(column[0]) for column in columns))
        if any(TOTAL.fullmatch(cells[-1]) and cells.count(cells[-1]) == 1 for cells in columns):
            blank = not all(self.cells[name][-1] for name in ids)
            others = (cells[start:] for name, cells in self.cells.items() if name not in ids)
            stop -= blank or any(map(_ends_in_sum, others))
        if start:
            runner.warn(f"Line {self.lines[0]} was taken for a row of units, and left out.")
        if stop < len(self.lines):
            runner.warn(f"Line {self.lines[-1]} was taken for a row of totals, and left out.")
        elif not start:
            return self
        kept = slice(start, stop)
        return TextTable(
            self.lines[kept], {name: cells[kept] for name, cells in self.cells.items()}
        )

    def numbers(self, name: str, runner: Runner) -> Array:
        return numbers_of(self.cells[name], self.lines.__getitem__, runner)

    def data(self, used: Collection[str | None], runner: Runner) -> dict[str, Array]:
        """The columns that have not been used, as numbers where they hold only numbers."""
        return {
            name: column_of(cells, runner, line_of=self.lines.__getitem__)
            for name, cells in self.cells.items()
            if name not in used
        }


def _ends_in_sum(cells: list[str]) -> bool:
    try:
        *parts, last = numbers_of(cells, int, Runner()).tolist()
    except InputError:
        return False
    return last != 0 and math.isclose(sum(parts), last, rel_tol=1e-3)
