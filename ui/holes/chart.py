"""A bar chart in which one bar can be chosen, by mouse or keyboard."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.PyQt.QtCore import QEvent, QLineF, QRectF, QSize, Qt, pyqtSignal
from qgis.PyQt.QtGui import QFont, QFontMetricsF, QPainter, QPen
from qgis.PyQt.QtWidgets import QSizePolicy, QToolTip, QWidget

from ...processing_provider.text import tr
from ..widgets import faded, ink, number, short_number, smaller, tooltip
from .bars import Bar


class Chart(QWidget):
    #: The number of the bar that the user wants, or -1 for none.
    asked = pyqtSignal(int)

    def __init__(self) -> None:
        super().__init__()
        self.bars: Sequence[Bar] = ()
        self.chosen = -1
        self._cursor, self._hovered = 0, -1
        self.setAccessibleName(tr("Bar chart"))
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)

    def set_bars(self, bars: Sequence[Bar]) -> None:
        self.bars, self._cursor = bars, 0
        self.setVisible(bool(bars))
        self.choose(-1)

    def choose(self, bar: int) -> None:
        self.chosen = bar
        self._move(bar if bar >= 0 else self._cursor)

    def column(self, bar: int) -> QRectF:
        """All the room of a bar, so that a low one is as easy to click as a high one."""
        width = self.width() / len(self.bars)
        return QRectF(bar * width, 0, width, self.height())

    def sizeHint(self) -> QSize:
        return QSize(100, 5 * self.fontMetrics().height())

    def paintEvent(self, event: Any) -> None:
        if not self.bars:
            return
        painter, colour = QPainter(self), ink(self)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        figures = [short_number(bar.height) for bar in self.bars]
        line = self.fontMetrics().height()
        floor, tallest = self.height() - line - 3, max(bar.height for bar in self.bars) or 1
        labels_font = self._fitting([bar.label for bar in self.bars])
        figures_font = self._fitting(figures)
        for place, bar in enumerate(self.bars):
            room = self.column(place)
            if place in (self.chosen, self._hovered):
                painter.fillRect(room, faded(colour, 0.12 if place == self.chosen else 0.06))
            if place == self._cursor and self.hasFocus():
                painter.setPen(QPen(faded(colour, 0.6), 1, Qt.PenStyle.DotLine))
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawRect(room.adjusted(0.5, 0.5, -0.5, -0.5))
            painter.setOpacity(1 if self.chosen in (-1, place) else 0.45)
            height = max(2, (floor - line - 3) * bar.height / tallest) if bar.height > 0 else 0
            width = min(0.74 * room.width(), 3 * line)
            painter.setPen(QPen(faded(colour, 0.4), 0.7))
            painter.setBrush(bar.colour)
            painter.drawRect(QRectF(room.center().x() - width / 2, floor - height, width, height))
            painter.setOpacity(1 if self.chosen in (-1, place) else 0.75)
            painter.setPen(colour)
            for font, text, top in (
                (figures_font, figures[place], floor - height - line),
                (labels_font, bar.label, floor + 2),
            ):
                painter.setFont(font)
                box = QRectF(room.left() - line, top, room.width() + 2 * line, line)
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
            painter.setOpacity(1)
        painter.setPen(faded(colour, 0.5))
        painter.drawLine(QLineF(0, floor + 0.5, self.width(), floor + 0.5))
        painter.end()

    def mousePressEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton and self.bars:
            self._toggle(self._bar_at(event))

    def mouseMoveEvent(self, event: Any) -> None:
        self._hovered = self._bar_at(event)
        self.update()

    def leaveEvent(self, event: Any) -> None:
        self._hovered = -1
        self.update()

    def keyPressEvent(self, event: Any) -> None:
        key = Qt.Key
        moves = {
            key.Key_Left: self._cursor - 1,
            key.Key_Right: self._cursor + 1,
            key.Key_Home: 0,
            key.Key_End: len(self.bars),
        }
        if event.key() in moves:
            self._move(moves[event.key()])
        elif event.key() in (key.Key_Space, key.Key_Return, key.Key_Enter):
            self._toggle(self._cursor)
        elif event.key() == key.Key_Escape:
            self.asked.emit(-1)
        else:
            super().keyPressEvent(event)

    def event(self, event: Any) -> bool:
        if event.type() == QEvent.Type.ToolTip and self.bars:
            hint = tr("Click to see only these on the map, and again to see all.")
            text = tooltip(self._words(self._bar_at(event)), hint)
            QToolTip.showText(event.globalPos(), text, self)
            return True
        return super().event(event)

    def _toggle(self, bar: int) -> None:
        self.asked.emit(-1 if bar == self.chosen else bar)

    def _move(self, bar: int) -> None:
        self._cursor = max(0, min(bar, len(self.bars) - 1))
        self.setAccessibleDescription(self._words(self._cursor) if self.bars else "")
        self.update()

    def _words(self, bar: int) -> str:
        return f"{self.bars[bar].label}: {number(self.bars[bar].height)}"

    def _bar_at(self, event: Any) -> int:
        return max(0, min(event.pos().x() * len(self.bars) // self.width(), len(self.bars) - 1))

    def _fitting(self, texts: list[str]) -> QFont:
        """A small font, and a smaller one if neighbours would touch."""
        font = smaller(self.font(), 0.88)
        widths = [*map(QFontMetricsF(font).horizontalAdvance, texts)]
        needed = max(widths[0], widths[-1], *((a + b) / 2 for a, b in zip(widths, widths[1:])))
        return smaller(font, max(0.6, min(1, (self.column(0).width() - 4) / needed)))
