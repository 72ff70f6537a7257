"""A run's warnings, one at a time and the most important first, each with its cure as a button."""

from __future__ import annotations

import re
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QPainter
from qgis.PyQt.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QMenu,
    QSizePolicy,
    QStyle,
    QStyleOptionToolButton,
    QToolButton,
    QVBoxLayout,
)

from ..processing_provider.messages import Mention, mentions
from ..processing_provider.text import tr
from .widgets import Note, row, tool_button, tooltip

#: What a warning may mention, from what most spoils an answer down. None stands for all others.
_IMPORTANCE = (
    "CRS",
    "MODE",
    "BARRIERS",
    "ALIGN_RADIUS",
    "layer's edge",
    "CONNECT",
    "TOLERANCE",
    "NODES",
    None,
    "numba",
)


def by_importance(warnings: list[str]) -> list[str]:
    def rank(text: str) -> int:
        named = (name for name in _IMPORTANCE if name and re.search(rf"\b{name}\b", text))
        return _IMPORTANCE.index(next(named, None))

    return sorted(warnings, key=rank)


class CureButton(QToolButton):
    """Offers what a message suggests. With several suggestions, the others are in its menu."""

    #: A parameter's name, and the value to run with; None to open the full dialog there.
    asked = pyqtSignal(str, object)

    def __init__(self) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Fixed)
        self.setMinimumWidth(1)
        self._others = QMenu(self)
        self._cures: list[tuple[str, Any]] = []
        self.clicked.connect(lambda: self.asked.emit(*self._cures[0]))
        self.hide()

    def paintEvent(self, event: Any) -> None:
        """A text that is too long loses its end; Qt would cut off its beginning too."""
        option, style = QStyleOptionToolButton(), self.style()
        self.initStyleOption(option)
        metrics = self.fontMetrics()
        room = metrics.horizontalAdvance(option.text) + self.width() - self.sizeHint().width()
        if self.width() < self.sizeHint().width():
            option.text = metrics.elidedText(option.text, Qt.TextElideMode.ElideRight, room)
        painter = QPainter(self)
        style.drawComplexControl(QStyle.ComplexControl.CC_ToolButton, option, painter, self)
        painter.end()

    def offer(self, message: str, algorithm: Any) -> None:
        cures: dict[tuple[str, Any], str] = {}
        named = [one for one in mentions(message, algorithm) if one.parameter.name() != "INPUT"]
        for mention in sorted(named, key=lambda one: _value(one) is None):
            cures[mention.parameter.name(), _value(mention)] = _label(mention)
        self._cures = list(cures)
        self._others.clear()
        for cure, label in list(cures.items())[1:]:
            action = self._others.addAction(label)
            action.triggered.connect(lambda _, cure=cure: self.asked.emit(*cure))
        modes = QToolButton.ToolButtonPopupMode
        self.setMenu(self._others if len(cures) > 1 else None)
        self.setPopupMode(modes.MenuButtonPopup if len(cures) > 1 else modes.DelayedPopup)
        self.setText(next(iter(cures.values()), ""))
        self.setToolTip(tooltip(self.text()))
        self.setVisible(bool(cures))


def _value(mention: Mention) -> Any:
    """The suggested value, if it is one that the parameter takes."""
    kind, text = mention.parameter.type(), mention.value or ""
    if kind == "sink":
        return True
    if kind == "boolean":
        return {"true": True, "1": True, "false": False, "0": False}.get(text.lower())
    if kind == "enum":
        return int(text) if mention.option else None
    if kind == "number" and re.fullmatch(r"-?[\d,]+(\.\d+)?", text):
        return float(text.replace(",", ""))
    return None


def _label(mention: Mention) -> str:
    value = _value(mention)
    if value is None:
        return tr("Set “{}”…").format(mention.title)
    if isinstance(value, bool):
        return (tr("Run with “{}”") if value else tr("Run without “{}”")).format(mention.title)
    if mention.option:
        return tr("Run with “{}”").format(mention.option)
    return tr("Run with “{}” at {}").format(mention.title, mention.value)


class Notices(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("notices")
        self.setStyleSheet(
            "#notices {background: rgba(255, 170, 0, 38); border-left: 3px solid #e69500}"
            "#notices QLabel {background: transparent}"
        )
        self.warnings: list[str] = []
        self._algorithm: Any = None
        self._shown = 0
        self.text, self.cure = Note(quiet=True), CureButton()
        self.next_button = tool_button("next", tr("Next Warning"), self._next)
        self.next_button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        cross = QgsApplication.getThemeIcon("/mIconClose.svg")
        self.close_button = tool_button(cross, tr("Hide the Warnings"), self.hide)
        self.buttons = self.cure, self.next_button, self.close_button
        self._upper, self._lower = row(self.text), QHBoxLayout()
        self._lower.setSpacing(0)
        self._lower.addWidget(self.cure)
        self._lower.addStretch()
        self._lower.addWidget(self.next_button)
        self._lower.addWidget(self.close_button)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(7, 2, 2, 2)
        layout.setSpacing(1)
        layout.addLayout(self._upper)
        layout.addLayout(self._lower)
        self.hide()

    def tell(self, warnings: list[str], algorithm: Any) -> None:
        self.warnings, self._algorithm, self._shown = by_importance(warnings), algorithm, -1
        self.setVisible(bool(warnings))
        self.next_button.setVisible(len(self.warnings) > 1)
        if warnings:
            self._next()

    def _next(self) -> None:
        self._shown = (self._shown + 1) % len(self.warnings)
        self.text.say(self.warnings[self._shown])
        self.cure.offer(self.warnings[self._shown], self._algorithm)
        self.next_button.setText(tr("{} of {}").format(self._shown + 1, len(self.warnings)))
        # By itself, the button to close is not worth a row of the list.
        alone = self.cure.isHidden() and self.next_button.isHidden()
        for line in (self._upper, self._lower):
            line.removeWidget(self.close_button)
        (self._upper if alone else self._lower).addWidget(self.close_button)
