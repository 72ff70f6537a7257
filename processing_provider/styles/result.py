"""What a style is, and what it may know of the layer that it is put on."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from qgis.core import (
    NULL,
    QgsExpression,
    QgsFeatureRenderer,
    QgsFeatureRequest,
    QgsFields,
    QgsVectorLayer,
)

from ..layers.fields import find_field
from ..text import tr

#: The most rows that are read to choose a layer's legend.
SAMPLE = 20_000


class Style(NamedTuple):
    #: Our fields and their aliases. None of them comes before the first that a layer has.
    aliases: dict[str, str]
    #: None for a table.
    draw: Callable[[Result], QgsFeatureRenderer] | None = None
    #: The fields that ``draw`` may read; a layer must have one of them.
    needs: tuple[str, ...] = ()
    #: Whether fields that the user named come after ours, and give way to them.
    followed: bool = False
    #: Whether it marks a few places, and so lies over the run's other layers of its kind.
    raised: bool = False


class Result:
    def __init__(self, layer: QgsVectorLayer, style: Style, others: Iterable[Result] = ()) -> None:
        self.layer = layer
        #: The run's other layers, for a legend that they share. They may be opened on the way.
        self.others = others
        self._style = style
        self._places = _find_places(layer.fields(), style)

    def is_complete(self) -> bool:
        return any(map(self.has, self._style.needs or self._style.aliases))

    def has(self, name: str) -> bool:
        return name in self._places

    def newest(self, *names: str) -> str:
        """Of our fields, the one that was written last."""
        return max(names, key=lambda name: self._places.get(name, -1))

    def field(self, name: str) -> str:
        """What our field is called in this layer."""
        return self.layer.fields().at(self._places[name]).name()

    def column(self, name: str) -> str:
        """Our field, for an expression."""
        return QgsExpression.quotedColumnRef(self.field(name))

    def set_aliases(self) -> None:
        """A field that got a number, to spare the user's, has that number in its alias too."""
        for name, place in self._places.items():
            alias, field = tr(self._style.aliases[name]), self.field(name)
            if field.lower() != name:
                alias = f"{alias} [{field.rpartition('_')[2]}]"
            self.layer.setFieldAlias(place, alias)

    @property
    def sampled(self) -> bool:
        """Whether ``rows`` may leave rows out."""
        return not 0 <= self.layer.featureCount() <= SAMPLE

    def rows(self, *names: str) -> list[tuple[Any, ...]]:
        """The values of all rows, or of rows spread over a large layer; None for NULL."""
        places = [self._places[name] for name in names]
        request = QgsFeatureRequest().setSubsetOfAttributes(places).setLimit(SAMPLE)
        request.setFlags(request.flags() | QgsFeatureRequest.Flag.NoGeometry)
        count = self.layer.featureCount()
        features = []
        if count > SAMPLE:
            # A new layer's ids count up from 0 or 1. Steps of the golden ratio follow no period.
            ids = [int(count * (step * 0.6180339887 % 1)) for step in range(SAMPLE // 4)]
            features = list(self.layer.getFeatures(QgsFeatureRequest(request).setFilterFids(ids)))
        return [
            tuple(None if value == NULL else value for value in map(feature.attribute, places))
            for feature in features or self.layer.getFeatures(request)
        ]

    def numbers(self, name: str) -> list[float]:
        """The numbers among ``rows``, in ascending order."""
        return sorted(value for (value,) in self.rows(name) if isinstance(value, (int, float)))


def _find_places(fields: QgsFields, style: Style) -> dict[str, int]:
    """The index of each of our fields that the layer has."""
    places: dict[str, int] = {}
    for name in style.aliases:
        # A field before our first is the user's, with the name of one that this run left out.
        later = QgsFields()
        for field in fields.toList()[next(iter(places.values()), 0) :]:
            if later.append(field) and style.followed and places and find_field(later, name):
                break
        if found := find_field(later, name):
            places[name] = fields.indexOf(found)
    return places
