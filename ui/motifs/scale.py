"""A line of gridness, with real cities as dots and the user's networks as arrows above them."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import QLineF, QPointF, QRectF, QSize, Qt
from qgis.PyQt.QtGui import QFontMetricsF, QPainter, QPolygonF
from qgis.PyQt.QtWidgets import QSizePolicy, QWidget

from ...core.motifs.cities import CREDIT, Placement
from ...processing_provider.text import tr
from ..pointer import MARK
from ..widgets import faded, ink, smaller, tooltip


class Scale(QWidget):
    def __init__(self) -> None:
        super().__init__()
        #: Each with the name of its network.
        self.placements: list[tuple[str, Placement]] = []
        self.setAccessibleName(tr("Gridness among real cities"))
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)

    def place(self, placements: list[tuple[str, Placement]]) -> None:
        self.placements = placements
        self.setVisible(bool(placements))
        if placements:
            wording = tr("{}: gridness {:.0%}, distance {:.2f}")
            nearest = placements[0][1].neighbours
            cities = [wording.format(one.name, one.gridness, one.distance) for one in nearest]
            self.setToolTip(tooltip(placements[0][1].summary(), *cities, CREDIT))
            self.setAccessibleDescription(placements[0][1].summary())
        self.update()

    def sizeHint(self) -> QSize:
        return QSize(100, round(2.7 * self.fontMetrics().height()))

    def paintEvent(self, event: Any) -> None:
        if not self.placements:
            return
        painter, colour = QPainter(self), ink(self)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setFont(smaller(self.font(), 0.88))
        line, cities = self.fontMetrics().height(), self.placements[0][1].neighbours
        own = [(name, placement.gridness) for name, placement in self.placements]
        values = [*(city.gridness for city in cities), *(gridness for _, gridness in own)]
        least, most, axis = min(values), max(values), 1.5 * line

        def x_of(gridness: float) -> float:
            return line / 2 + (self.width() - line) * (gridness - least) / (most - least)

        painter.setPen(faded(colour, 0.45))
        painter.drawLine(QLineF(0, axis, self.width(), axis))
        painter.setBrush(faded(colour, 0.7))
        for city in cities:
            painter.drawEllipse(QPointF(x_of(city.gridness), axis), 2.5, 2.5)
        painter.setBrush(MARK)
        for _, gridness in own:
            corners = ((0, -1), (-0.3 * line, -0.55 * line), (0.3 * line, -0.55 * line))
            painter.drawPolygon(
                QPolygonF([QPointF(x_of(gridness) + x, axis + y) for x, y in corners])
            )
        painter.setPen(colour)
        labels = [(f"{name} {gridness:.0%}", x_of(gridness)) for name, gridness in own]
        self._label(painter, sorted(labels, key=lambda label: label[1]), 0, push=True)
        ranked = sorted(cities, key=lambda city: city.gridness)
        wanted = dict.fromkeys((ranked[0], ranked[-1], *cities))
        painter.setPen(faded(colour, 0.8))
        self._label(painter, [(one.name, x_of(one.gridness)) for one in wanted], axis + 3)
        painter.end()

    def _label(
        self, painter: QPainter, labels: list[tuple[str, float]], top: float, push: bool = False
    ) -> None:
        """Each at its x, if it fits beside the earlier ones; with ``push``, two make room."""
        metrics = QFontMetricsF(painter.font())
        taken: list[QRectF] = []
        half = self.width() / 2 - 4
        texts = [metrics.elidedText(text, Qt.TextElideMode.ElideMiddle, half) for text, _ in labels]
        widths = [metrics.horizontalAdvance(text) + 8 for text in texts]
        for place, (text, width, (_, x)) in enumerate(zip(texts, widths, labels)):
            left = min(x - width / 2, self.width() + 4 - (sum(widths[place:]) if push else width))
            if push and place + 1 < len(labels):
                left = min(left, (x + labels[place + 1][1]) / 2 - width)
            left = max(left, taken[-1].right() if push and taken else -4)
            box = QRectF(left, top, width, metrics.height())
            if push or not any(box.intersects(other) for other in taken):
                taken.append(box)
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
