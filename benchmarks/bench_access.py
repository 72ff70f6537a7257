"""Service areas and accessibility on Porto, as whole runs of qgis_process."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from pathlib import Path

import geopandas
import measure
import numpy as np
import shapely
from qgis_support import column, geometries
from real_data import lines_file

from netpatterns.core import LineNetwork, cost_matrix, from_lines

BANDS = (400, 800, 1200)
#: The answers of so many centres or origins are checked.
CHECKED = 40


def rows() -> Iterator[measure.Row]:
    streets = geopandas.read_file(lines_file("porto"))
    net = from_lines(streets)
    nodes = np.random.default_rng(0).permutation(net.network.node_count)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)

        def layer(count: int) -> Path:
            points = shapely.points(net.network.coords[nodes[:count]])
            frame = geopandas.GeoDataFrame(geometry=points, crs=streets.crs)
            frame.to_file(folder / f"{count}.gpkg")
            return folder / f"{count}.gpkg"

        for count in (2, None):  # The first round only compiles.
            areas = _run("serviceareas", folder, CENTRES=layer(count or 1000), BANDS=str(BANDS))
            ends = {"ORIGINS": layer(count or len(nodes)), "DESTINATIONS": layer(count or 5000)}
            access = _run("accessibility", folder, MAX_COST=2000, **ends)
        costs = cost_matrix(net, nodes[:CHECKED], np.arange(len(nodes)))
        _check_areas(net, costs, areas.results["OUTPUT"])
        reach = column(access.results["OUTPUT"], "reach")[:CHECKED]
        measure.same(reach, (costs[:, nodes[:5000]] <= 2000).sum(axis=1).tolist())
    work = "`serviceareas`, 1,000 centres on Porto at 400, 800 and 1,200 m"
    yield measure.within(work, areas, 30, 2048)
    work = "`accessibility`, every node of Porto to 5,000 destinations within 2 km"
    yield measure.within(work, access, 15, 1024)


def _run(algorithm: str, folder: Path, **parameters: object) -> measure.Process:
    files = {"INPUT": lines_file("porto"), "OUTPUT": folder / f"{algorithm}.gpkg"}
    return measure.qgis_process(f"netpatterns:{algorithm}", **files, **parameters)


def _check_areas(net: LineNetwork, costs: np.ndarray, path: str) -> None:
    """Each area holds the nodes that are reached, and no others."""
    areas = shapely.from_wkb([one.asWkb().data() for one in geometries(path)])
    measure.same(bool(shapely.is_valid(areas).all()), True)
    for row, own in zip(costs, areas.reshape(-1, len(BANDS))):
        for band, area in zip(BANDS, own):
            inside = shapely.contains_xy(area, *net.network.coords.T)
            measure.same(np.count_nonzero(inside != (row <= band)), 0)
