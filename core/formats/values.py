"""Numbers as people and spreadsheets spell them, and errors that name the line."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any, Callable

import numpy as np

from ..arrays import Array
from ..errors import InputError, LimitError
from ..numbers import SPELLINGS, TIDY
from ..runner import Runner, spans

BATCH = 100_000
#: Dashes and the sign for infinity mark the gaps in a printed matrix.
MISSING = {"", ".", "-", "na", "n/a", "#n/a", "null", "none", "nan", "\u2013", "\u2014", "\u221e"}
NUMBER = re.compile(r"[-+\u2212]?[.,]?\d[\d.,]*(e[-+]?\d+)?|[-+]?inf(inity)?", re.IGNORECASE)
WHOLE = re.compile(r"\+?(\d+)(?:[.,]0{0,2})?|([1-9]\d{0,2}(?:[.,]\d{3})+)")
#: A number whose point may as well group thousands.
GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}\.\d{3}")


class FileLimitError(LimitError, InputError):
    """A file is over a limit. Whatever a file holds, its reader raises only an ``InputError``."""


def line_error(line: int, fault: str, cure: str = "mend the file") -> InputError:
    return InputError(f"Line {line} {fault}; {cure}.")


def miscount(line: int, found: int, wanted: int | str) -> InputError:
    return line_error(line, f"has {found} value{'s' * (found != 1)} where {wanted} should be")


def check_size(last_line: int, found: int, wanted: int) -> None:
    if found != wanted:
        raise line_error(
            last_line,
            f"ends the data after {found:,} values, but the header calls for {wanted:,}",
            "mend the header, or get the whole file",
        )


def shown(cell: str) -> str:
    """A cell for a message: in quotes, and not too long."""
    return repr(cell if len(cell) <= 40 else cell[:40] + "...")


def is_number(cell: str) -> bool:
    return NUMBER.fullmatch(cell) is not None


def is_value(cell: str) -> bool:
    """Whether a cell is a number, or one of the marks for a missing number."""
    return is_number(cell) or cell.lower() in MISSING


def whole_number(cell: str, line: int, meaning: str) -> int:
    if len(cell) < 19 and cell.isdecimal():
        return int(cell)
    found = WHOLE.fullmatch(cell) if len(cell) < 100 else None
    if found is None:
        raise line_error(line, f"has {shown(cell)} where {meaning} should be")
    return int(found[1] or re.sub("[.,]", "", found[2]))


def numbers_of(cells: Sequence[str], line_of: Callable[[int], int], runner: Runner) -> Array:
    """Floats, NaN where one is missing. The cells together show which decimal mark they use."""
    numbers = np.empty(len(cells))
    try:
        for start, end in spans(len(cells), BATCH):
            numbers[start:end] = np.fromiter(map(float, cells[start:end]), float, end - start)
            runner.check()
    except ValueError:
        return _spelled_numbers(cells, line_of, runner)
    dotted = (cell for cell in cells if "." in cell)
    if (first := next(dotted, "")) and all(map(GROUPED.fullmatch, chain([first], dotted))):
        _warn_of_mark(first, line_of(cells.index(first)), runner)
    return numbers


def _warn_of_mark(cell: str, line: int, runner: Runner) -> None:
    mark = "comma" if "," in cell else "point"
    runner.warn(
        f"Line {line} has {shown(cell)}, which was read with a decimal {mark}; if {mark}s group "
        "thousands here, save the file without them."
    )


def _spelled_numbers(cells: Sequence[str], line_of: Callable[[int], int], runner: Runner) -> Array:
    first_places: dict[str, int] = {}
    for place, cell in enumerate(cells):
        first_places.setdefault(cell, place)
        if place % BATCH == 0:
            runner.check()
    point = _decimal_mark(first_places, line_of, runner)
    marks = {ord(point): ".", ord("." if point == "," else ","): None}
    meanings = {}
    for done, (cell, place) in enumerate(first_places.items()):
        try:
            missing = cell.lower() in MISSING
            meanings[cell] = np.nan if missing else float(cell.translate(TIDY).translate(marks))
        except ValueError:
            raise _no_number(cell, line_of(place)) from None
        if done % BATCH == 0:
            runner.check()
    return np.fromiter(map(meanings.__getitem__, cells), float, len(cells))


def _decimal_mark(places: dict[str, int], line_of: Callable[[int], int], runner: Runner) -> str:
    proofs: dict[str, str] = {}
    doubtful = ""
    for done, cell in enumerate(places):
        if ("," in cell or "." in cell) and cell != ".":
            tidy = cell.translate(TIDY).lower()
            fits = [mark for mark in ".," if SPELLINGS[mark].fullmatch(tidy)]
            if not fits:
                raise _no_number(cell, line_of(places[cell]))
            if len(fits) == 1:
                proofs.setdefault(fits[0], cell)
            elif not doubtful or ("," in cell and "," not in doubtful):
                doubtful = cell
        if done % BATCH == 0:
            runner.check()
    if len(proofs) == 2:
        first, second = proofs.values()
        raise line_error(
            line_of(places[second]),
            f"has {shown(second)} and line {line_of(places[first])} has {shown(first)}",
            "use one decimal mark throughout",
        )
    if doubtful and not proofs:
        _warn_of_mark(doubtful, line_of(places[doubtful]), runner)
    return next(iter(proofs), "," if "," in doubtful else ".")


def _no_number(cell: str, line: int) -> InputError:
    return line_error(line, f"has {shown(cell)} where a number should be")


def column_of(
    cells: Sequence[str],
    runner: Runner,
    as_text: bool = False,
    line_of: Callable[[int], int] | None = None,
) -> Array:
    """Whole numbers or floats if all cells are such, else text. An empty cell is missing.

    With ``line_of``, the runner is told of a decimal mark that had to be guessed.
    """
    filled = set() if as_text else set(cells) - {""}
    # Codes with leading zeros, and ids too long for a float, stay text.
    if filled and all(is_number(cell) and not re.match(r"0\d|\d{16}", cell) for cell in filled):
        with suppress(InputError):  # Mixed decimal marks leave the column as text.
            told = runner if line_of else Runner(cancelled=runner.cancelled)
            numbers = numbers_of(cells, line_of or int, told)
            if not all(cell.lstrip("-").isdecimal() and len(cell) < 17 for cell in filled):
                return numbers
            return np.ma.masked_array(np.nan_to_num(numbers).astype(np.int64), np.isnan(numbers))
    return np.array([cell or None for cell in cells], object)


def spelled(values: Array) -> list[str]:
    """The shortest text that reads back as the same number; NaN gives an empty text."""
    if values.dtype.kind != "f":
        return list(map(str, values.tolist()))
    return ["" if text == "nan" else text.removesuffix(".0") for text in map(repr, values.tolist())]


def lines_of(pattern: str, *columns: Any) -> Iterator[str]:
    """Blocks of lines, each line the pattern filled from one row of arrays and lists of text."""
    for start, end in spans(len(columns[0]), BATCH // 4):
        parts = [column[start:end] for column in columns]
        texts = [part if isinstance(part, list) else spelled(part) for part in parts]
        yield "".join(map(f"{pattern}\n".format, *texts))


def slots(count: int, separator: str = " ") -> str:
    """The pattern of so many values in a row."""
    return separator.join(["{}"] * count)
