"""The order of a run's layers, wherever the Layers panel puts new ones."""

import pytest
from dock_desktop import in_desktop
from qgis_support import grid_lines, make_layer
from styles_support import load, tree


@pytest.mark.parametrize("selected", [False, True])
@in_desktop
def test_points_lie_over_lines_over_polygons(user, selected):
    streets = user.add(make_layer(grid_lines(3)))
    user.iface.layerTreeView().setCurrentLayer(streets if selected else None)
    outputs = "OUTPUT_NODES", "OUTPUT_EDGES", "OUTPUT_HOLES", "OUTPUT_SIZES"
    layers = load("findholes", *outputs, INPUT=streets)
    assert tree() == [*map(layers.get, outputs), streets]
