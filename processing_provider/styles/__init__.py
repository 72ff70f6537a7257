"""How each output looks in QGIS: its symbols, legend, labels and field aliases."""

from __future__ import annotations

from collections.abc import Iterable
from importlib import import_module
from pkgutil import iter_modules

from qgis.core import QgsVectorLayer

from .result import Result, Style

#: The custom properties of a styled layer, such as "netpatterns:findholes" and "OUTPUT".
ALGORITHM_PROPERTY = "netpatterns/algorithm"
OUTPUT_PROPERTY = "netpatterns/output"

#: By algorithm, without the provider's id, and output: the STYLES of all modules here.
STYLES: dict[tuple[str, str], Style] = {
    key: style
    for _, name, _ in iter_modules(__path__)
    if name != "loading"
    for key, style in getattr(import_module(f".{name}", __name__), "STYLES", {}).items()
}


def apply_style(
    layer: QgsVectorLayer,
    algorithm_id: str,
    output_name: str,
    *,
    symbols: bool = True,
    others: Iterable[tuple[str, QgsVectorLayer]] = (),
) -> bool:
    """Mark, alias and style a result layer, in the thread that owns it.

    ``algorithm_id`` may omit "netpatterns:". Without ``symbols`` the layer is drawn as before.
    ``others`` are the run's other outputs, by name; with them a centre has one colour in all.
    False, with nothing changed, if the layer is not such an output.
    """
    name = algorithm_id.removeprefix("netpatterns:")
    style = STYLES.get((name, output_name))
    if style is None or not isinstance(layer, QgsVectorLayer) or not layer.isValid():
        return False
    result = Result(layer, style, (Result(other, STYLES[name, key]) for key, other in others))
    if not result.is_complete():
        return False
    layer.setCustomProperty(ALGORITHM_PROPERTY, f"netpatterns:{name}")
    layer.setCustomProperty(OUTPUT_PROPERTY, output_name)
    result.set_aliases()
    if symbols and style.draw is not None and layer.isSpatial():
        layer.setRenderer(style.draw(result))
        layer.emitStyleChanged()
        layer.triggerRepaint()
    return True
