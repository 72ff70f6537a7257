"""The list of the Holes dock."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtWidgets import QHeaderView, QTableView

from ...processing_provider.text import tr
from ..widgets import fill_height
from .kinds import NAME
from .table import TableModel


class TableView(QTableView):
    def __init__(self, model: TableModel) -> None:
        super().__init__()
        self.setModel(model)
        self.setAccessibleName(tr("List of the result"))
        self.setSortingEnabled(True)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setTabKeyNavigation(False)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setAlternatingRowColors(True)
        line = self.fontMetrics().height()
        fill_height(self, 6)
        rows, columns = self.verticalHeader(), self.horizontalHeader()
        rows.hide()
        rows.setMinimumSectionSize(line)
        rows.setDefaultSectionSize(line + 4)
        rows.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        columns.setHighlightSections(False)
        columns.setMinimumSectionSize(line)
        columns.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        columns.sortIndicatorChanged.connect(lambda: self.fit_columns())

    def fit_columns(self) -> None:
        """Each gets what its head and its longest figure need, and a share of the rest.

        Names take all the rest.
        """
        header, model, metrics = self.horizontalHeader(), self.model(), self.fontMetrics()
        line = metrics.height()
        needs = [
            max(
                metrics.horizontalAdvance(head) + line * (column == header.sortIndicatorSection()),
                metrics.horizontalAdvance(model.longest(column)),
            )
            + 2 * line // 3
            for column, head in enumerate(model.heads)
        ]
        spare = max(0, self.viewport().width() - sum(needs))
        for column, need in enumerate(needs):
            if NAME in model.fields:
                header.resizeSection(column, need + spare * (model.fields[column] == NAME))
            else:
                header.resizeSection(column, need + (spare + column) // len(needs))

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        self.fit_columns()
