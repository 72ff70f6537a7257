"""What both docks have: a form that runs, and below it one of the project's results."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QSize, Qt, QTimer
from qgis.PyQt.QtWidgets import QComboBox, QFrame, QScrollArea, QVBoxLayout, QWidget

from ..processing_provider.precompile import compile_in_background
from ..processing_provider.text import tr
from .background import Background
from .form import RunForm
from .groups import bring_forward, is_switched_off
from .notices import Notices
from .pointer import Pointer
from .recipes import Recipe, definition_of
from .results import Result, Role, find_results
from .widgets import Note, form_rows, narrow, tooltip

#: The signals of a layer after which it may be another result, and after which its rows differ.
_IDENTITY = ("nameChanged", "updatedFields", "dataSourceChanged")
_EDITS = ("layerModified", "afterRollBack", "afterCommitChanges")
_CONTENT = ("subsetStringChanged", "dataSourceChanged", "rendererChanged", *_EDITS)
#: The height, in lines of text, that a dock wants beside its settings.
_LINES_OF_A_RESULT = 40


class Panel(QScrollArea):
    """A subclass fills ``body``, and gives ``load`` and ``forget``."""

    def __init__(  # noqa: QGS105
        self,
        iface: Any,
        recipes: Sequence[Recipe],
        roles: Sequence[Role],
        invitation: str,
        section: str,
    ) -> None:
        super().__init__()
        self.iface = iface
        self.results: list[Result] = []
        self.result: Result | None = None
        self.pointer = Pointer(iface.mapCanvas())
        self._roles, self._invitation = roles, invitation
        self._workers: list[Background] = []
        self._watched: list[tuple[Any, str, Any]] = []
        self._changed: set[str] = set()
        self._muted = False
        self.reader = self.worker(self.fail)
        compile_in_background(*(recipe.algorithm for recipe in recipes), "simplifynetwork")

        self.form = RunForm(iface, recipes, section)
        self.form.made.connect(self._show_new)
        self.form.started_or_ended.connect(self._invite)
        self.picker = narrow(QComboBox())
        self.picker.activated.connect(self._pick)
        self.picker.currentIndexChanged.connect(self._pick)
        self.pickers = QWidget()
        self.picker_rows = form_rows(self.pickers)
        self.picker_rows.addRow(tr("Result"), self.picker)
        self.intake, self.notices = Note(quiet=True), Notices()
        self.notices.cure.asked.connect(self._mend)
        self.advice = Note()
        self.advice.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.advice.setContentsMargins(12, 12, 12, 12)
        self.contents = QWidget()
        self.body = QVBoxLayout(self.contents)
        self.body.setContentsMargins(0, 0, 0, 0)
        self.body.setSpacing(4)
        rule = QFrame()
        rule.setFixedHeight(1)
        rule.setStyleSheet("background: rgba(128, 128, 128, 90); border: none")
        page = QWidget()
        layout = QVBoxLayout(page)
        layout.setContentsMargins(6, 4, 6, 2)
        layout.setSpacing(4)
        for widget in (self.form, rule, self.pickers, self.intake, self.notices):
            layout.addWidget(widget)
        layout.addWidget(self.advice, 1)
        layout.addWidget(self.contents, 1)
        self.setWidget(page)
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

        self._last_in_order = self.form.cure
        self.set_tab_order(self.picker)

        # The layers of a run arrive one by one; the timer waits for all of them.
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self.refresh)
        project = QgsProject.instance()
        self._connections = [
            (project.layersAdded, self._soon),
            (project.layersRemoved, self._soon),
            (project.cleared, self._start_afresh),
        ]
        for signal, slot in self._connections:
            signal.connect(slot)

    def load(self, result: Result) -> None:
        """Start to read a result, and call ``ready`` or ``fail`` at the end."""
        raise NotImplementedError

    def forget(self, leaving: bool) -> None:
        """Drop what was read; if ``leaving`` the result, also undo what was done to the map."""
        raise NotImplementedError

    def listed(self, changed: set[str]) -> None:
        """``results`` is new, and the layers with these ids have other rows."""

    def step_back(self) -> None:
        """The dock is out of sight: take its marks off the map."""
        self.pointer.clear()

    @property
    def busy(self) -> bool:
        waiting = self._timer.isActive() or self.form.busy
        return waiting or any(worker.busy for worker in self._workers)

    def worker(self, failed: Any) -> Background:
        self._workers.append(Background(failed))
        return self._workers[-1]

    def ready(self) -> None:
        self.advice.say("")
        self.contents.show()

    def fail(self, text: str) -> None:
        self.contents.hide()
        self.advice.say(text)

    def refresh(self, wanted: str = "") -> None:
        """List the results again, and show the wanted one, a new one, or the same as before."""
        self._timer.stop()
        known = {one for result in self.results for one in result.layer_ids.values()}
        self.results = find_results(self._roles)
        shown = set(self.result.layer_ids.values()) if self.result else set()

        def preference(result: Result) -> tuple[bool, ...]:
            ids = result.layer_ids.values()
            return result.key == wanted, known.isdisjoint(ids), not shown.isdisjoint(ids)

        chosen = max(self.results, key=preference, default=None)
        fill_picker(self.picker, self.results, chosen.key if chosen else "")
        self.pickers.setVisible(bool(self.results))
        self._watch()
        changed, self._changed = self._changed, set()
        same = chosen and self.result and chosen.layer_ids == self.result.layer_ids
        if same and shown.isdisjoint(changed):
            self.result = chosen
        else:
            self.show_result(chosen)
        self.listed(changed)
        if not known and not wanted and self.result is not None:
            self._take_up(self.result)

    def draw_result(self) -> None:
        """Put the result back on the map, where one of the other dock may have taken its place."""
        if self.result is not None and is_switched_off(self.result.key):
            bring_forward(self.result.key)

    @contextmanager
    def own_change(self) -> Iterator[None]:
        """What the block does to layers is no reason to read them again."""
        before, self._muted = self._muted, True
        try:
            yield
        finally:
            self._muted = before

    def set_tab_order(self, *widgets: QWidget) -> None:
        """Tab goes on to these, after the form and those that were given before."""
        for widget in widgets:
            self.setTabOrder(self._last_in_order, widget)
            self._last_in_order = widget

    def unload(self) -> None:
        self._timer.stop()
        for signal, slot in self._connections:
            signal.disconnect(slot)
        self._unwatch()
        self.form.unload()
        for worker in self._workers:
            worker.unload()
        self.forget(leaving=True)
        self.pointer.unload()

    def sizeHint(self) -> QSize:
        line = self.fontMetrics().height()
        return QSize(25 * line, 34 * line)

    def minimumSizeHint(self) -> QSize:
        line = self.fontMetrics().height()
        return QSize(21 * line, 8 * line)

    def showEvent(self, event: Any) -> None:
        super().showEvent(event)
        self.refresh()

    def _pick(self, index: int) -> None:
        chosen = self.results[index]
        bring_forward(chosen.key)
        if chosen != self.result or not (self.reader.busy or self.contents.isVisibleTo(self)):
            self.show_result(chosen)
            self.listed(set())

    def show_result(self, result: Result | None) -> None:
        """Read a result anew."""
        self.reader.cancel()
        self.pointer.clear()
        before = set(self.result.layer_ids.values()) if self.result else set()
        with self.own_change():
            self.forget(leaving=result is None or before.isdisjoint(result.layer_ids.values()))
        self.result = result
        if result is None or before.isdisjoint(result.layer_ids.values()):
            self._tell_of_run()
        if result is None:
            self._invite()
        elif len(result.layers()) == len(result.layer_ids):
            self.fail(tr("Reading the result…"))
            self.load(result)

    def _invite(self) -> None:
        """What stands in the place of the first result."""
        if self.result is None:
            start = tr("Add a line layer, such as streets, to the project. Then press Run.")
            step = tr("Press Run.") if self.form.layers.count() else start
            self.fail(self._invitation if self.form.run else f"{step}\n\n{self._invitation}")

    def _start_afresh(self) -> None:
        """The next project may be this one as it was saved, with the same ids for other layers."""
        self.results = []
        self.show_result(None)
        self._soon()

    def _show_new(self, key: str) -> None:
        self.refresh(key)
        self._make_room()

    def _take_up(self, result: Result) -> None:
        """Go on where the project's last run left off."""
        if (record := result.record) is not None and self.form.run is None:
            self.form.turn_to(result.algorithm, record.input_id)
            self._make_room()

    def _make_room(self) -> None:
        """On a small screen the settings fold away, so that the list keeps its rows."""
        needed = self.form.height_of_settings() + _LINES_OF_A_RESULT * self.fontMetrics().height()
        if self.height() < needed:
            self.form.fold(True)

    def _tell_of_run(self) -> None:
        record = self.result.record if self.result else None
        simplified = [tr("Simplified into new lines.")] if record and record.simplified else []
        self.intake.say(" ".join([record.intake, *simplified]) if record else "")
        algorithm = definition_of(self.result.algorithm) if self.result else None
        self.notices.tell(record.warnings if record else [], algorithm)

    def _mend(self, name: str, value: Any) -> None:
        if self.result is not None and (record := self.result.record) is not None:
            self.form.mend_run(self.result.algorithm, record, name, value)

    def _soon(self, *_: Any) -> None:
        if self.isVisibleTo(self.window()) and not self._muted:
            self._timer.start(0)

    def _edited(self, *_: Any) -> None:
        if not self._muted and self.sender() is not None:
            self._changed.add(self.sender().id())
            if self.isVisibleTo(self.window()):
                self._timer.start(250)

    def _watch(self) -> None:
        self._unwatch()
        layers = QgsProject.instance().mapLayers().values()
        vectors = [layer for layer in layers if isinstance(layer, QgsVectorLayer)]
        shown = [layer for result in self.results for layer in result.layers()]
        self._watched = [(layer, name, self._soon) for layer in vectors for name in _IDENTITY]
        self._watched += [(layer, name, self._edited) for layer in shown for name in _CONTENT]
        for layer, name, slot in self._watched:
            getattr(layer, name).connect(slot)

    def _unwatch(self) -> None:
        for layer, name, slot in self._watched:
            if not sip.isdeleted(layer):
                getattr(layer, name).disconnect(slot)
        self._watched = []


def fill_picker(picker: QComboBox, results: Sequence[Result], key: str, nothing: str = "") -> None:
    """Without a signal. ``nothing`` is the text of a first entry that picks no result."""
    picker.blockSignals(True)
    picker.clear()
    if nothing:
        picker.addItem(nothing, "")
    for result in results:
        picker.addItem(result.title, result.key)
        names = tooltip(*(layer.name() for layer in result.layers()))
        picker.setItemData(picker.count() - 1, names, Qt.ItemDataRole.ToolTipRole)
    picker.setCurrentIndex(max(0, picker.findData(key)))
    picker.blockSignals(False)
