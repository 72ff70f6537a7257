"""One town as QGIS layers and as GeoDataFrames, to show that both give the same tables."""

import geopandas
import numpy as np
import pandas
import pytest
import shapely
from qgis_support import geometries, grid_lines, make_layer, rows

#: Degrees, UTM, and a state plane in US feet. The town lies in New York, where all three hold.
SYSTEMS = ("EPSG:4326", "EPSG:32618", "EPSG:2263")
in_every_crs = pytest.mark.parametrize("crs", SYSTEMS)


def both(shapes, crs, **columns):
    """Shapely geometries in metres about the town's corner, as (layer, GeoDataFrame) in `crs`."""
    placed = shapely.transform(np.array(shapes, object), lambda xy: xy + (586_000, 4_510_000))
    frame = geopandas.GeoDataFrame(columns, geometry=placed, crs="EPSG:32618").to_crs(crs)
    frame.index += 1  # As a memory layer numbers its features.
    texts = [None if shape is None else _exact_wkt(shape) for shape in frame.geometry]
    return make_layer(texts, frame.geom_type.dropna().iloc[0], crs, **columns), frame


def town(crs, **columns):
    """An uneven grid with a long way round a bay, and an island; `street` names its 12 lines."""
    random = np.random.default_rng(5)
    moved = {(x, y): (x, y) + random.uniform(-15, 15, 2) for line in grid_lines(5) for x, y in line}
    lines = [[moved[point] for point in line] for line in grid_lines(5)]
    lines += [[moved[400, 0], (800, 0), (800, 140), (450, 140)], [(900, 900), (930, 905)]]
    names = [f"street {number}" for number in range(len(lines))]
    return both(list(map(shapely.LineString, lines)), crs, street=names, **columns)


def assert_same(table, layer, rtol=1e-6):
    """The same fields in the same order, the same values, and the same shapes."""
    frame, written = table.to_geodataframe(), rows(layer)
    names = [name for name in frame.columns if name != "geometry"]
    assert names == layer.fields().names()
    assert len(frame) == len(written) == len(table)
    for name in names:
        ours = [None if pandas.isna(value) else value for value in frame[name]]
        theirs = [row[name] for row in written]
        if any(isinstance(value, float) for value in theirs):
            theirs = np.array(theirs, float)
            np.testing.assert_allclose(np.array(ours, float), theirs, rtol, 1e-9, err_msg=name)
        else:
            assert ours == theirs, name
    assert layer.isSpatial() == ("geometry" in frame)
    if layer.isSpatial():
        assert frame.crs.to_string() == layer.crs().authid()
        drawn = shapely.from_wkb([one.asWkb().data() or None for one in geometries(layer)])
        points = shapely.get_coordinates(frame.geometry.values, return_index=True)
        expected = shapely.get_coordinates(drawn, return_index=True)
        np.testing.assert_array_equal(points[1], expected[1])
        np.testing.assert_allclose(points[0], expected[0], rtol=1e-9)


def _exact_wkt(shape):
    return shapely.to_wkt(shape, rounding_precision=-1)
