"""The Motifs dock: the classes of a result, each of which leads to its places on the map."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QKeySequence
from qgis.PyQt.QtWidgets import QComboBox, QHeaderView, QShortcut, QTreeView

from ...core.errors import InputError
from ...core.motifs.cities import FEW, Placement
from ...core.motifs.gallery import gallery_html
from ...processing_provider.messages import in_dialog_words
from ...processing_provider.text import tr
from ..background import Check
from ..panel import Panel, fill_picker
from ..pointer import Highlighter, reveal
from ..results import Result
from ..widgets import (
    Note,
    fill_height,
    menu_button,
    narrow,
    number,
    on_choice,
    row,
    sort_button,
    tool_button,
)
from .fingerprint import Sheet, Source
from .kinds import ROLES, TABLES, recipes
from .members import Members, Search
from .painting import RowDelegate
from .saving import ask_for_file, picture, write_file
from .scale import Scale
from .tree import TreeModel


class MotifsPanel(Panel):
    def __init__(self, iface: Any) -> None:  # noqa: QGS105
        invitation = tr("The small patterns that the network is made of will be drawn here.")
        super().__init__(iface, recipes(), ROLES, invitation, "network-motifs")
        self._members: Members | None = None
        self._stop = -1
        self.highlighter = Highlighter(iface.mapCanvas())
        #: The result that is set beside the shown one.
        self._other: Result | None = None

        self.second = narrow(QComboBox())
        self.second.currentIndexChanged.connect(lambda: self._compare(set()))
        self.picker_rows.addRow(tr("Compare with"), self.second)
        self.model = TreeModel(self)
        self.view = _tree_view(self.model)
        self.model.modelReset.connect(self._drop_members)
        on_choice(self.view, self._select)
        self.summary, self.hint = Note(), Note(quiet=True)
        self._finder, self._saver = self.worker(self.hint.say), self.worker(self.hint.say)
        self.sort_button = sort_button(self.view, self.view.header(), self._orders)
        self.save_button = menu_button("save", tr("Save"))
        self.save_button.menu().addAction(tr("Save as Picture…"), self._ask_for_picture)
        self._gallery = self.save_button.menu().addAction(
            tr("Save as HTML Gallery…"), self._ask_for_gallery
        )
        self.previous_button = self._step_button("previous", tr("Previous Occurrence"), ",", -1)
        self.next_button = self._step_button("next", tr("Next Occurrence"), ".", 1)

        self.scale, self.likeness = Scale(), Note(quiet=True)
        self.body.addWidget(self.scale)
        self.body.addWidget(self.likeness)
        self.body.addLayout(row(self.summary, self.sort_button, self.save_button))
        self.body.addWidget(self.view, 1)
        self.body.addLayout(row(self.hint, self.previous_button, self.next_button))
        self.set_tab_order(
            self.second, *self.notices.buttons, self.sort_button, self.save_button, self.view
        )
        self.set_tab_order(self.previous_button, self.next_button)

    def load(self, result: Result) -> None:
        self._other = self._list_others()
        sources = [Source(one) for one in (result, self._other) if one is not None]

        def work(check: Check) -> tuple[Sheet, str]:
            first = sources[0].read(check)
            try:
                return Sheet([first, *(one.read(check) for one in sources[1:])], check), ""
            except InputError as error:
                return Sheet([first], check), str(error)

        self.reader.start(work, self._fill, all(source.small for source in sources))

    def forget(self, leaving: bool) -> None:
        self._deselect()
        self.model.show(None)

    def listed(self, changed: set[str]) -> None:
        self._compare(changed)

    def step_back(self) -> None:
        super().step_back()
        self.highlighter.clear()

    def unload(self) -> None:
        super().unload()
        self.highlighter.unload()

    def step(self, steps: int) -> None:
        """Go to a later or earlier occurrence of the chosen class or type, round and round."""
        members = self._members
        layer = QgsProject.instance().mapLayer(members.layer_id) if members else None
        if members is None or layer is None or not members.stops:
            return
        start = 0 if steps < 0 and self._stop < 0 else self._stop
        self._stop = (start + steps) % len(members.stops)
        wording = tr("Example {} of {}.") if members.occurrences else tr("Feature {} of {}.")
        text = wording.format(number(self._stop + 1), number(len(members.stops)))
        if not self.pointer.show(layer, members.stops[self._stop], 4):
            text += " " + tr("It has no place on this map.")
        self.hint.say(text)

    def save_picture(self, path: Path) -> None:
        as_svg = path.suffix.lower() == ".svg"
        if not as_svg and path.suffix.lower() != ".png":
            self.hint.say(tr("A picture's name must end in .png or .svg."))
        elif self.model.sheet is not None:
            content = picture(self.model, self.font(), self.summary.text(), as_svg)
            self._saver.start(lambda _: write_file(path, content), self._saved, True)

    def save_gallery(self, path: Path) -> None:
        if self.model.sheet is not None:
            census = self.model.sheet.censuses[0]
            self.hint.say(tr("Saving the gallery…"))
            self._saver.start(
                lambda check: write_file(path, gallery_html(census, check).encode()),
                self._saved,
                len(census.counts) < 100,
            )

    def _list_others(self) -> Result | None:
        """Offer the results that can be compared, and return the one that is chosen."""
        others = [one for one in self.results if one != self.result and one.layers(*TABLES)]
        fill_picker(self.second, others, self.second.currentData() or "", tr("Nothing"))
        for widget in (self.second, self.picker_rows.labelForField(self.second)):
            widget.setVisible(bool(others))
        return others[self.second.currentIndex() - 1] if self.second.currentIndex() else None

    def _compare(self, changed: set[str]) -> None:
        other = self._list_others()
        edited = other is not None and not changed.isdisjoint(other.layer_ids.values())
        if self.result is not None and (other != self._other or edited):
            self.show_result(self.result)

    def _fill(self, answer: tuple[Sheet, str]) -> None:
        sheet, problem = answer
        if not len(sheet):
            self.fail(tr("No motif was found. Check that the lines meet, or try fewer nodes."))
            return
        self.model.show(sheet)
        self.view.setRootIsDecorated(sheet.typed)
        self._gallery.setEnabled(sheet.prints[0].counted)
        header, line = self.view.header(), self.fontMetrics().height()
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        compared = len(sheet.prints) > 1
        # Its arrow takes the room of four letters from a name.
        header.setSortIndicatorShown(not compared)
        counts = self.fontMetrics().horizontalAdvance(number(sheet.censuses[0].total)) + line
        for column, least in ((1, 5 * line if compared else counts), (2, 5 * line)):
            header.resizeSection(column, max(least, min(header.sectionSizeHint(column), 6 * line)))
        elide = Qt.TextElideMode
        header.setTextElideMode(elide.ElideMiddle if compared else elide.ElideNone)
        placements = sheet.placements()
        self.scale.place(placements)
        self.likeness.say(_likeness(sheet, placements))
        self.summary.say(tr("Not compared.") if problem else _summary(sheet))
        if problem:
            self.hint.say(in_dialog_words(problem, self.form.recipe.definition()))
        self.ready()

    def _select(self, index: Any) -> None:
        if self.result is None:
            return
        entry = self.model.entry(index)
        search = Search(self.result, entry.class_label, entry.label * index.parent().isValid())
        self.step_back()
        self.draw_result()
        self._finder.start(search.run, self._found, search.small)

    def _found(self, members: Members) -> None:
        self._members, self._stop = members, -1
        layers = [QgsProject.instance().mapLayer(layer_id) for layer_id in members.features]
        for place, (layer, ids) in enumerate(zip(layers, members.features.values())):
            if layer is not None:
                layer.selectByIds(ids)
                if place == 0:
                    reveal(layer)
                if place == 0 and members.lines is not None:
                    self.highlighter.show(layer, members.lines, members.colour)
        selected = len(next(iter(members.features.values()), ()))
        if not members.features:
            text = tr("There is no map of this class. Press Run to get one.")
        elif selected:
            text = tr("Selected: {}, where this class is the commonest.").format(number(selected))
        else:
            text = tr("This class is nowhere the commonest.")
        self.hint.say(text)
        self._allow_steps()

    def _deselect(self) -> None:
        """Take back our selection, unless the user has made another since."""
        for layer_id, ids in self._members.features.items() if self._members else ():
            layer = QgsProject.instance().mapLayer(layer_id)
            if layer is not None and layer.selectedFeatureCount() == len(ids):
                layer.removeSelection()

    def _drop_members(self) -> None:
        self._finder.cancel()
        self._deselect()
        self.step_back()
        self._members = None
        self.hint.say(tr("Click a class to select it on the map."))
        self._allow_steps()

    def _allow_steps(self) -> None:
        for button in (self.previous_button, self.next_button):
            button.setEnabled(bool(self._members and self._members.stops))

    def _step_button(self, icon: str, text: str, key: str, steps: int) -> Any:
        button = tool_button(icon, text, lambda: self.step(steps))
        button.setToolTip(f"{text} ({key})")
        shortcut = QShortcut(QKeySequence(key), self.contents)
        shortcut.setContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
        shortcut.activated.connect(button.click)
        return button

    def _orders(self) -> list[str]:
        compared = self.model.sheet is not None and len(self.model.sheet.prints) > 1
        return [tr("Label"), *self.model.heads[1 : 2 + compared]]

    def _ask_for_picture(self) -> None:
        endings = {tr("PNG picture (*.png)"): "png", tr("SVG drawing (*.svg)"): "svg"}
        if path := ask_for_file(self, tr("Save as Picture"), endings):
            self.save_picture(path)

    def _ask_for_gallery(self) -> None:
        if path := ask_for_file(self, tr("Save as HTML Gallery"), {tr("Page (*.html)"): "html"}):
            self.save_gallery(path)

    def _saved(self, path: Path) -> None:
        self.hint.say(tr("Saved {}.").format(path.name))


def _likeness(sheet: Sheet, placements: list[tuple[str, Placement]]) -> str:
    """In few words, since the scale's tooltip has more."""
    gridness = sheet.censuses[0].gridness
    if placements:
        placement, words = placements[0][1], []
        if sheet.distance is None:
            city = placement.neighbours[0]
            wording = tr("Gridness: {:.0%}. Its motifs are most like those of {}.")
            if placement.is_unlike_all:
                wording = tr("Gridness: {:.0%}. Its motifs are like those of none of these cities.")
            words.append(wording.format(gridness, city.name))
        else:
            spread = (number(distance, 2) for distance in placement.spread)
            words.append(tr("The distances among these cities are {} to {}.").format(*spread))
        if any(one.counted < FEW for _, one in placements):
            words.append(tr("With so few motifs, much is chance."))
        return " ".join([*words, tr("Cities: ©\N{NO-BREAK SPACE}OpenStreetMap contributors.")])
    if gridness is None or len(sheet.prints) > 1 or not sheet.prints[0].counted:
        return ""
    wording = tr("Gridness: {:.0%}. With the recommended settings, it is set among real cities.")
    return wording.format(gridness)


def _summary(sheet: Sheet) -> str:
    census = sheet.censuses[0]
    if sheet.distance is not None:
        return tr("Distance: {} (0 alike, 1 unlike).").format(number(sheet.distance, 2))
    if not sheet.prints[0].counted:
        wording = tr("Features: {}. Classes: {}.")
    elif census.rate < 1:
        wording = tr("Motifs: about {}. Classes: {}.")
    else:
        wording = tr("Motifs: {}. Classes: {}.")
    return wording.format(number(census.total), number(len(sheet)))


def _tree_view(model: TreeModel) -> QTreeView:
    view = QTreeView()
    view.setModel(model)
    view.setAccessibleName(tr("Motif classes"))
    view.setItemDelegate(RowDelegate(view))
    view.setUniformRowHeights(True)
    view.setAllColumnsShowFocus(True)
    view.setVerticalScrollMode(QTreeView.ScrollMode.ScrollPerPixel)
    view.setSortingEnabled(True)
    view.sortByColumn(1, Qt.SortOrder.DescendingOrder)
    line = view.fontMetrics().height()
    view.setIndentation(line)
    fill_height(view, 7)
    view.header().setStretchLastSection(False)
    view.header().setSectionsMovable(False)
    return view
