"""The rows of a result as arrays, and a model that sorts and narrows a million of them."""

from __future__ import annotations

import math
from array import array
from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QAbstractTableModel, QModelIndex, Qt

from ...core.arrays import REAL, Array
from ...processing_provider.layers.fields import find_field
from ...processing_provider.text import tr
from ..background import Check, Snapshot
from ..widgets import number, tooltip
from .kinds import NAME, OPTIONAL, STAND_INS, Listing

_NAMES = ("$id", "hole_id", "gap_id", "rank")
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class Table:
    """A column of floats for each field of a listing, with NaN for NULL.

    That of NAME holds places in the sorted ``names``.
    """

    def __init__(self, snapshot: Snapshot, listing: Listing, check: Check) -> None:
        self.listing = listing
        wanted = [name for name in listing.columns if not name.startswith("$")]
        fields = [one for one in wanted if one not in OPTIONAL or find_field(snapshot.fields, one)]
        numbers: dict[str, int] = {}

        def name_number(value: Any) -> float:
            return numbers.setdefault(str(value), len(numbers)) if value else math.nan

        readers = [name_number if name == NAME else _real for name in fields]
        ids, values = array("q"), array("d")
        for feature_id, *row in snapshot.rows(fields, check):
            ids.append(feature_id)
            values.extend(read(value) for read, value in zip(readers, row))
        self.ids = np.array(ids, np.int64)
        self.columns = dict(zip(fields, np.array(values, REAL).reshape(-1, len(fields)).T))
        self.columns["$id"] = self.ids
        if "$length" in listing.columns:
            self.columns["$length"] = np.fromiter(snapshot.lengths(check), REAL)
        if "saving" in self.columns:
            # Its unit depends on the weights, and means nothing to a reader.
            self.columns["saving"] /= np.fmax.reduce(self.columns["saving"], initial=0) / 100 or 1
        self.names = sorted(numbers, key=str.casefold)
        if self.names:
            named = ~np.isnan(self.columns[NAME])
            places = np.argsort([numbers[name] for name in self.names])
            self.columns[NAME][named] = places[self.columns[NAME][named].astype(np.int64)]
        filled = [
            name
            for name in listing.columns
            if name not in OPTIONAL or not np.isnan(self.columns.get(name, np.nan)).all()
        ]
        #: The heads of the columns that are shown, by field.
        self.heads = {
            one: listing.columns[one] for one in filled if STAND_INS.get(one) not in filled
        }
        self.largest = {name: np.fmax.reduce(self.columns[name], initial=0) for name in self.heads}
        self._orders: dict[tuple[str, bool], Array] = {}
        #: The column and direction of the first order, which is made here, in the background.
        self.first_order = listing.order[0], listing.order[0] != "rank"
        self.order(*self.first_order)

    def order(self, field: str, descending: bool) -> Array:
        """NULLs come last either way. Ties are in the order of the listing's last sort field."""
        if (field, descending) not in self._orders:
            column, ties = self.columns[field], -self.columns[self.listing.order[-1]]
            self._orders[field, descending] = np.lexsort((ties, -column if descending else column))
        return self._orders[field, descending]


def _real(value: Any) -> float:
    """A table that was saved as CSV has its numbers as text."""
    try:
        return float(value)
    except (TypeError, ValueError):
        return math.nan


def _text(field: str, value: float) -> str:
    if not math.isfinite(value):
        return "\N{EN DASH}"
    if field in _NAMES:
        return str(int(value))
    return number(value, int(field == "detour" or (abs(value) < 10 and value % 1 != 0)))


class TableModel(QAbstractTableModel):
    def __init__(self, parent: Any) -> None:
        super().__init__(parent)
        self.table: Table | None = None
        self.fields: list[str] = []
        self.heads: list[str] = []
        self._sorted_by = "", False
        self._kept: Array | None = None
        self._rows: Array = np.empty(0, np.int64)

    def show(self, table: Table | None) -> None:
        self.beginResetModel()
        self.table, self._kept = table, None
        self.fields = list(table.heads) if table else []
        self.heads = list(table.heads.values()) if table else []
        self._sorted_by = table.first_order if table else ("", False)
        self._arrange()
        self.endResetModel()

    def keep(self, kept: Array | None) -> None:
        """List only the rows that are marked; all of them with None."""
        self.beginResetModel()
        self._kept = kept
        self._arrange()
        self.endResetModel()

    def feature_id(self, row: int) -> int:
        return int(self.table.ids[self._rows[row]]) if self.table else -1

    def sort(self, column: int, order: Any = Qt.SortOrder.AscendingOrder) -> None:
        if 0 <= column < len(self.fields):
            self._sorted_by = self.fields[column], order == Qt.SortOrder.DescendingOrder
            self.keep(self._kept)

    def rowCount(self, parent: Any = None) -> int:
        return 0 if parent is not None and parent.isValid() else len(self._rows)

    def columnCount(self, parent: Any = None) -> int:
        return 0 if parent is not None and parent.isValid() else len(self.fields)

    def data(self, index: QModelIndex, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        field = self.fields[index.column()]
        if role == Qt.ItemDataRole.TextAlignmentRole:
            return _LEFT if field == NAME else _RIGHT
        if role not in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole) or not self.table:
            return None
        value = self.table.columns[field][self._rows[index.row()]]
        if field == NAME:
            name = tr("(no name)") if math.isnan(value) else self.table.names[int(value)]
            return name if role == Qt.ItemDataRole.DisplayRole else tooltip(name)
        return _text(field, value)

    def longest(self, column: int) -> str:
        """The text of a column's largest value."""
        field = self.fields[column]
        return _text(field, self.table.largest[field]) if self.table else ""

    def headerData(self, section: int, side: Any, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        wanted = side == Qt.Orientation.Horizontal and role == Qt.ItemDataRole.DisplayRole
        return self.heads[section] if wanted and section < len(self.heads) else None

    def _arrange(self) -> None:
        rows = self.table.order(*self._sorted_by) if self.table else np.empty(0, np.int64)
        self._rows = rows if self._kept is None else rows[self._kept[rows]]
