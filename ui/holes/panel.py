"""The Holes dock: a chart that filters the map, and a list that leads to each feature."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QComboBox, QPushButton

from ...core.arrays import Array
from ...processing_provider.text import tr
from ..background import Check, Snapshot
from ..filtering import add_filter, added_filter, lift_filter, unfiltered
from ..panel import Panel
from ..pointer import conceal, height_on_map, reveal
from ..results import Result
from ..widgets import Note, narrow, number, on_choice, row, sort_button, tool_button
from .bars import make_bars
from .chart import Chart
from .kinds import ROLES, Listing, listings, recipes
from .links import explain_link
from .place import PlaceTool
from .table import Table, TableModel
from .view import TableView


class HolesPanel(Panel):
    def __init__(self, iface: Any) -> None:  # noqa: QGS105
        invitation = tr("The holes, gaps or best new connections will be charted and listed here.")
        super().__init__(iface, recipes(), ROLES, invitation, "network-holes")
        self._listings: list[Listing] = []
        #: The listing that the user has chosen for this result.
        self._asked_for: Listing | None = None
        #: The ids of the features at the picked place.
        self._around: Array | None = None

        self.subject = narrow(QComboBox())
        self.subject.currentIndexChanged.connect(self._change_subject)
        self.picker_rows.addRow(tr("Show"), self.subject)
        self.chart = Chart()
        self.chart.asked.connect(self._filter)
        self.model = TableModel(self)
        self.view = TableView(self.model)
        on_choice(self.view, self._point)
        self.summary, self.hint = Note(), Note(quiet=True)
        self._finder = self.worker(self.hint.say)
        self.all_button = QPushButton(tr("Show All"))
        self.all_button.setAutoDefault(True)
        self.all_button.clicked.connect(self.show_all)
        self.place_button = tool_button("place", tr("List What Is Around a Place on the Map"))
        self.place_button.setCheckable(True)
        self.place_button.clicked.connect(self._switch_tool)
        self.sort_button = sort_button(
            self.view, self.view.horizontalHeader(), lambda: self.model.heads
        )
        self.tool = PlaceTool(iface.mapCanvas())
        self.tool.setButton(self.place_button)
        self.tool.picked.connect(self._look_around)
        iface.mapCanvas().destinationCrsChanged.connect(self._drop_place)

        self.body.addWidget(self.chart)
        self.body.addLayout(row(self.summary, self.all_button, self.place_button, self.sort_button))
        self.body.addWidget(self.view, 1)
        self.body.addWidget(self.hint)
        self.set_tab_order(self.subject, *self.notices.buttons, self.chart, self.all_button)
        self.set_tab_order(self.place_button, self.sort_button, self.view)

    def load(self, result: Result) -> None:
        roles = set(result.layer_ids)
        if "OUTPUT_HOLES" in roles:
            roles.discard("OUTPUT_SIZES")
        self._listings = [one for one in listings(result.algorithm) if one.role in roles]
        self.subject.blockSignals(True)
        self.subject.clear()
        self.subject.addItems([listing.title for listing in self._listings])
        layers = [result.layer(one.role) for one in self._listings]
        ranks = [
            (one == self._asked_for, bool(added_filter(layer)), height_on_map(layer))
            for one, layer in zip(self._listings, layers)
        ]
        self.subject.setCurrentIndex(ranks.index(max(ranks)))
        self.subject.blockSignals(False)
        for widget in (self.subject, self.picker_rows.labelForField(self.subject)):
            widget.setVisible(len(self._listings) > 1)
        listing, layer = self._listings[self.subject.currentIndex()], self.layer
        with self.own_change(), unfiltered(layer):
            snapshot = Snapshot(layer)
        self.reader.start(lambda check: Table(snapshot, listing, check), self._fill, snapshot.small)

    def forget(self, leaving: bool) -> None:
        self._drop_place()
        self.model.show(None)
        self.chart.set_bars([])
        if leaving:
            self.tool.switch(False)
            self._lift_filters()
            self._listings, self._asked_for = [], None
            self.subject.clear()

    @property
    def layer(self) -> Any:
        """The layer that is charted, or None."""
        if self.result is None or not self._listings:
            return None
        return self.result.layer(self._listings[self.subject.currentIndex()].role)

    def show_all(self) -> None:
        self.view.setFocus()
        self._drop_place()
        self._filter(-1)

    def unload(self) -> None:
        super().unload()
        self.iface.mapCanvas().destinationCrsChanged.disconnect(self._drop_place)
        sip.delete(self.tool)

    def step_back(self) -> None:
        super().step_back()
        self.tool.switch(False)
        self._drop_place()

    def _change_subject(self) -> None:
        """The map draws what the chart counts, so that their colours mean the same."""
        if self.result is not None and self._listings:
            self._lift_filters()
            self.draw_result()
            if self.layer.isSpatial():
                for listing in self._listings:
                    conceal(self.result.layer_ids[listing.role])
                reveal(self.layer)
            self._asked_for = self._listings[self.subject.currentIndex()]
            self.show_result(self.result)

    def _lift_filters(self) -> None:
        with self.own_change():
            for layer in self.result.layers() if self.result else []:
                lift_filter(layer)

    def _fill(self, table: Table) -> None:
        layer = self.layer
        if layer is None:
            return
        self.model.show(table)
        field, descending = table.first_order
        order = Qt.SortOrder.DescendingOrder if descending else Qt.SortOrder.AscendingOrder
        self.view.sortByColumn(self.model.fields.index(field), order)
        self.view.fit_columns()
        self.chart.set_bars(make_bars(table, layer))
        self.chart.setEnabled(layer.isSpatial())
        self.place_button.setEnabled(layer.isSpatial())
        conditions = [bar.condition for bar in self.chart.bars]
        if (added := added_filter(layer)) in conditions:
            self.chart.choose(conditions.index(added))
        else:
            self._lift_filters()
        self._narrow()
        self.ready()

    def _filter(self, bar: int) -> None:
        layer = self.layer
        if layer is None:
            return
        self.pointer.clear()
        self.draw_result()
        with self.own_change():
            done = add_filter(layer, self.chart.bars[bar].condition) if bar >= 0 else None
            if not done and not lift_filter(layer):
                self.hint.say(tr("The filter stays while the layer is edited; stop editing first."))
                return
        self.chart.choose(bar)
        if self.tool.place is not None:
            self._look_around()
        else:
            self._narrow()
        if done is False:
            self.hint.say(
                tr("Only the list is filtered: the layer is being edited, or is a query.")
            )

    def _switch_tool(self, on: bool) -> None:
        self.tool.switch(on)
        if on:
            self.draw_result()
        else:
            self._drop_place()
        self._advise()

    def _look_around(self) -> None:
        layer = self.layer
        if layer is None or self.model.table is None:
            return
        self.pointer.clear()
        snapshot, request = Snapshot(layer), self.tool.request(layer)

        def find(check: Check) -> Array:
            return np.array([found[0] for found in snapshot.rows([], check, request)], np.int64)

        def show(ids: Array) -> None:
            self._around = ids
            self._narrow()

        self._finder.start(find, show, snapshot.small)

    def _drop_place(self) -> None:
        self._finder.cancel()
        self.tool.clear()
        if self._around is not None:
            self._around = None
            self._narrow()

    def _narrow(self) -> None:
        """List the rows of the chosen bar that lie at the picked place."""
        table = self.model.table
        if table is None:
            return
        kept = None
        if self.chart.chosen >= 0:
            kept = self.chart.bars[self.chart.chosen].holds(table.columns[table.listing.measure])
        if self._around is not None:
            kept = np.isin(table.ids, self._around) & (True if kept is None else kept)
        self.model.keep(kept)
        if kept is None:
            wording = tr("{0}: {2}")
        else:
            wording = tr("{0}: {1} of {2}") if self._around is None else tr("{0} here: {1}")
        counts = number(self.model.rowCount()), number(len(table.ids))
        text = wording.format(table.listing.noun, *counts)
        uncharted = np.count_nonzero(np.isnan(table.columns[table.listing.measure]))
        if kept is None and uncharted and table.listing.uncharted:
            text += " " + table.listing.uncharted.format(number(uncharted))
        self.summary.say(text)
        self.all_button.setVisible(kept is not None)
        self._advise()

    def _advise(self) -> None:
        table = self.model.table
        if table is None:
            return
        if not len(table.ids):
            text = tr("None were found. Widen the limits, or check that the lines meet.")
        elif table.listing.role == "OUTPUT_SIZES":
            text = tr("This table has no shapes. Press Run to see the holes on the map.")
        elif self._around is not None and not self.model.rowCount():
            text = tr("There are none at this place. Click another, or press Show All.")
        elif self.place_button.isChecked() and self._around is None:
            text = tr("Click the map to list what is around that place.")
        elif table.listing.measure == "rank":
            text = tr(
                "Each link is scored with the earlier ones built, and the best gets 100. Click one "
                "to see what it gains."
            )
        elif self.notices.isVisibleTo(self):
            text = ""
        else:
            text = tr("Click a bar to filter the map, or a row to go there.")
        self.hint.say(text)

    def _point(self, index: Any) -> None:
        layer, table = self.layer, self.model.table
        if self.result is None or layer is None or table is None or not layer.isSpatial():
            return
        self.draw_result()
        feature_id, link = self.model.feature_id(index.row()), None
        if self.result.algorithm == "bestconnections":
            link = explain_link(self.result, feature_id)
            self.hint.say(link.words)
        if not self.pointer.show(layer, feature_id, table.listing.zoom_out, link and link.old_way):
            self.hint.say(tr("This feature has no place on this map."))
