"""Drawing a class's row, in the dock and in a saved picture alike."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

from qgis.PyQt.QtCore import QByteArray, QRectF, QSize, Qt
from qgis.PyQt.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPalette, QPen
from qgis.PyQt.QtSvg import QSvgRenderer
from qgis.PyQt.QtWidgets import QStyle, QStyledItemDelegate, QStyleOptionViewItem

from ...core.errors import InputError
from ...core.motifs.drawing import draw_motif
from ...core.motifs.legend import class_colour
from ...core.motifs.settings import Settings
from ..widgets import faded, smaller
from .fingerprint import Entry, Sheet
from .tree import cell_texts

_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
#: In lines of text.
ROW_HEIGHT = 2.4


@lru_cache(maxsize=500)
def _drawing(label: str, settings: Settings, colour: str) -> QByteArray:
    try:
        return QByteArray(draw_motif(label, settings, colour).encode())
    except InputError:  # Someone has edited the label; the row still shows it.
        return QByteArray(b"<svg xmlns='http://www.w3.org/2000/svg'/>")


def paint_cell(
    painter: QPainter,
    box: QRectF,
    sheet: Sheet,
    entry: Entry,
    column: int,
    is_type: bool,
    selected: bool = False,
) -> None:
    """In the painter's font and the colour of its pen."""
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    font, ink = QFont(painter.font()), painter.pen().color()
    line, text = QFontMetricsF(font).height(), cell_texts(entry)[column]
    colour, middle = class_colour(entry.class_label), box.center().y()
    if column == 0:
        side = box.height() - 2
        picture = QRectF(box.left(), box.top() + 1, side, side)
        QSvgRenderer(_drawing(entry.label, sheet.settings, colour)).render(painter, picture)
        words = QRectF(picture.right() + 4, middle - line, box.width() - side - 4, line)
        if is_type:
            _write(painter, words.translated(0, line / 2), smaller(font, 0.85), entry.label)
        else:
            _write(painter, words, font, text)
            painter.setPen(faded(ink, 0.9 if selected else 0.72))
            _write(painter, words.translated(0, line), smaller(font, 0.8), entry.label)
    elif column == 1 and len(entry.shares) == 1:
        painter.drawText(box.adjusted(0, 0, -6, 0), _RIGHT, text)
    else:
        share = entry.shares[min(column, len(entry.shares)) - 1]
        track = QRectF(box.left() + 4, middle + 0.2 * line, box.width() - 10, 0.55 * line)
        painter.drawText(QRectF(track.left(), middle - line, track.width(), line), _LEFT, text)
        # On the selection's blue, a blue bar needs a light track.
        painter.fillRect(track, faded(QColor("white"), 0.85) if selected else faded(ink, 0.12))
        if share > 0:
            track.setWidth(max(1.5, track.width() * share / sheet.largest))
            painter.setPen(QPen(faded(ink, 0.45), 0.7))
            painter.setBrush(QColor(colour))
            painter.drawRect(track)
    painter.restore()


def _write(painter: QPainter, box: QRectF, font: QFont, text: str) -> None:
    painter.setFont(font)
    fitted = QFontMetricsF(font).elidedText(text, Qt.TextElideMode.ElideRight, box.width())
    painter.drawText(box, _LEFT, fitted)


class RowDelegate(QStyledItemDelegate):
    def paint(self, painter: QPainter, option: Any, index: Any) -> None:
        # The theme paints the background, the selection and the focus.
        blank = QStyleOptionViewItem(option)
        view = option.widget
        view.style().drawControl(QStyle.ControlElement.CE_ItemViewItem, blank, painter, view)
        selected = bool(option.state & QStyle.StateFlag.State_Selected)
        ink = option.palette.color(QPalette.ColorRole.Text)
        if selected and ink.lightness() > 128:  # A dark theme, whose grey is faint on a selection.
            ink = QColor("white")
        elif selected:
            ink = option.palette.color(QPalette.ColorRole.HighlightedText)
        painter.save()
        painter.setFont(option.font)
        painter.setPen(ink)
        model = view.model()
        is_type = index.parent().isValid()
        box = QRectF(option.rect)
        paint_cell(painter, box, model.sheet, model.entry(index), index.column(), is_type, selected)
        painter.restore()

    def sizeHint(self, option: Any, index: Any) -> QSize:
        line = option.fontMetrics.height()
        return QSize(4 * line, round(ROW_HEIGHT * line))
