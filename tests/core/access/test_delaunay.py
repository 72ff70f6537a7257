import numpy as np
import pytest
from scipy.spatial import Delaunay

from netpatterns.core import Runner
from netpatterns.core.access import delaunay
from netpatterns.core.access.delaunay import SIDE, following, triangulate

SQUARE = np.array([(-1, -1), (2, -1), (2, 2), (-1, 2)]) * SIDE


def test_random_points_give_the_triangles_of_qhull(monkeypatch):
    monkeypatch.setattr(delaunay, "POINTS_AT_ONCE", 70)
    points = np.random.default_rng(0).integers(SIDE, size=(500, 2))
    found = triangulate(points, Runner()).tails.reshape(-1, 3)
    expected = Delaunay(np.concatenate([points, SQUARE])).simplices
    assert sorted(np.sort(found).tolist()) == sorted(np.sort(expected).tolist())


@pytest.mark.parametrize("size, step", [((12, 12), 1), ((12, 12), SIDE // 12), ((90, 1), 1000)])
def test_points_on_common_lines_and_circles_give_no_flat_triangle(size, step):
    points = np.argwhere(np.ones(size)) * step
    tails, twins = triangulate(points, Runner())
    a, b, c = np.concatenate([points, SQUARE])[tails.reshape(-1, 3).T]
    twice = (b - a)[:, 0] * (c - a)[:, 1] - (b - a)[:, 1] * (c - a)[:, 0]
    assert twice.min() > 0 and twice.sum() == 18 * SIDE**2
    inner = np.flatnonzero(twins >= 0)
    assert len(inner) == len(twins) - 4
    assert np.array_equal(tails[twins[inner]], tails[following(inner)])
