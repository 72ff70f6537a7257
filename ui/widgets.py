"""Small parts that both docks use."""

from __future__ import annotations

import html
from typing import Any, Callable

from qgis.PyQt.QtCore import QLocale, Qt, QUrl
from qgis.PyQt.QtGui import QColor, QDesktopServices, QFont, QFontInfo, QPalette
from qgis.PyQt.QtWidgets import (
    QApplication,
    QComboBox,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QMenu,
    QSizePolicy,
    QToolButton,
)

from ..processing_provider.text import tr
from .dock import icon


def number(value: float, decimals: int = 0) -> str:
    """As the user's locale writes it, always with its thousands apart."""
    locale = QLocale()
    locale.setNumberOptions(QLocale.NumberOption.DefaultNumberOptions)
    return locale.toString(float(value), "f", decimals)


def short_number(value: float) -> str:
    """In at most five or six characters: 9,999, then 12k, 1.2M and so on."""
    if abs(value) < 10_000:
        return number(value, int(abs(value) < 10 and value % 1 != 0))
    for prefix in "kMGTP":
        value /= 1000
        if abs(value) < 999.5:
            return number(value, int(abs(value) < 9.95)) + prefix
    return f"{value * 1e15:.0e}"


def smaller(font: QFont, factor: float) -> QFont:
    font = QFont(font)
    if font.pointSizeF() > 0:
        font.setPointSizeF(font.pointSizeF() * factor)
    else:
        font.setPixelSize(round(font.pixelSize() * factor))
    return font


def tooltip(*lines: str) -> str:
    """Text that Qt will wrap, and not take for markup."""
    return "<p>" + "<br>".join(html.escape(line) for line in lines if line) + "</p>"


def faded(colour: QColor, opacity: float) -> QColor:
    colour = QColor(colour)
    colour.setAlphaF(opacity)
    return colour


def ink(widget: Any) -> QColor:
    """The theme's colour of text. QGIS's dark themes give a plain widget one that is too faint."""
    palette = widget.palette()
    text, back = map(palette.color, (QPalette.ColorRole.WindowText, QPalette.ColorRole.Window))
    if abs(text.lightness() - back.lightness()) > 100:
        return text
    return QColor("#cccccc" if back.lightness() < 128 else "#111111")


class Note(QLabel):
    """Plain text that wraps, and takes no room while it is empty."""

    def __init__(self, quiet: bool = False) -> None:
        super().__init__()
        if quiet:
            # A theme's style sheet would override ``setFont``.
            self.setStyleSheet(f"font-size: {0.9 * QFontInfo(self.font()).pointSizeF():.1f}pt")
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setWordWrap(True)
        # A long word, such as a layer's name, must not widen the dock.
        self.setMinimumWidth(1)
        self.hide()

    def say(self, text: str) -> None:
        self.setText(text)
        self.setVisible(bool(text))


def narrow(combo: QComboBox) -> Any:
    """A box that fills its row, whatever the length of its texts."""
    combo.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    combo.setMinimumContentsLength(6)
    combo.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
    return combo


def tool_button(picture: Any, text: str, action: Callable[[], Any] | None = None) -> QToolButton:
    """``picture`` is an icon, or the name of one of ours."""
    button = QToolButton()
    button.setIcon(icon(picture) if isinstance(picture, str) else picture)
    button.setText(text)
    button.setToolTip(text)
    button.setAccessibleName(text)
    button.setAutoRaise(True)
    if action is not None:
        button.clicked.connect(lambda: action())
    return button


def menu_button(picture: str, text: str) -> QToolButton:
    button = tool_button(picture, text)
    button.setMenu(QMenu(button))
    button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    return button


def sort_button(view: Any, header: Any, titles: Callable[[], list[str]]) -> QToolButton:
    """What a click on a column's head does, for the keyboard."""
    button = menu_button("sort", tr("Sort"))

    def sort(column: int) -> None:
        order = Qt.SortOrder.AscendingOrder if column == 0 else Qt.SortOrder.DescendingOrder
        if (header.sortIndicatorSection(), header.sortIndicatorOrder()) == (column, order):
            order = Qt.SortOrder.DescendingOrder if column == 0 else Qt.SortOrder.AscendingOrder
        view.sortByColumn(column, order)

    def fill() -> None:
        button.menu().clear()
        for column, title in enumerate(titles()):
            action = button.menu().addAction(title.replace("&", "&&"))
            action.setCheckable(True)
            action.setChecked(header.sortIndicatorSection() == column)
            action.triggered.connect(lambda _, column=column: sort(column))

    button.menu().aboutToShow.connect(fill)
    return button


def fill_height(view: Any, lines: int) -> None:
    """Take the height that is left, and at least that of some lines of text."""
    view.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
    view.setMinimumHeight(lines * view.fontMetrics().height())


def on_choice(view: Any, action: Callable[[Any], None]) -> None:
    """Call ``action`` with the index of a row that is clicked, or reached with the keys."""

    def moved() -> None:
        rows = view.selectionModel().selectedRows()
        if rows and QApplication.mouseButtons() == Qt.MouseButton.NoButton:
            action(rows[0])

    view.selectionModel().selectionChanged.connect(moved)
    view.clicked.connect(action)
    view.activated.connect(action)


def form_rows(parent: Any) -> QFormLayout:
    """Labels and fields, packed closely."""
    rows = QFormLayout(parent)
    rows.setContentsMargins(0, 0, 0, 0)
    rows.setVerticalSpacing(3)
    rows.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    return rows


def open_page(url: str) -> None:
    QDesktopServices.openUrl(QUrl(url))  # noqa: QGS202


def row(*widgets: Any) -> QHBoxLayout:
    """The first widget takes the room that is left."""
    layout = QHBoxLayout()
    layout.setSpacing(3)
    for place, widget in enumerate(widgets):
        layout.addWidget(widget, int(place == 0))
    return layout
