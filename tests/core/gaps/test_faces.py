from unittest.mock import patch

import numpy as np
import pytest
import shapely
from holes_lines import lines_of, square
from hypothesis import given
from hypothesis import strategies as st

from netpatterns.core import Runner
from netpatterns.core.gaps import faces as module
from netpatterns.core.gaps.faces import faces

points = st.tuples(st.integers(0, 9), st.integers(0, 9))
paths = st.lists(points, min_size=2, max_size=5, unique=True)
squares = st.builds(square, st.integers(0, 5), st.integers(0, 5), st.integers(1, 9))


def assert_like_geos(paths):
    lines = lines_of(paths)
    expected = shapely.get_parts(shapely.polygonize([shapely.union_all(lines.to_shapely())]))
    for many in (0, module.MANY_VERTICES):
        with patch.object(module, "MANY_VERTICES", many):
            found = faces(lines, Runner())
        assert sorted(shapely.to_wkb(shapely.normalize(found))) == sorted(
            shapely.to_wkb(shapely.normalize(expected))
        )
    return found


@given(st.lists(paths | squares, min_size=1, max_size=8), st.sampled_from([1, 0.1, 1 / 3]))
def test_faces_agree_with_geos(drawn, scale):
    assert_like_geos([np.array(path) * scale for path in drawn])


@pytest.mark.filterwarnings("ignore:divide by zero")
@pytest.mark.parametrize("seed", range(10))
def test_lines_that_overlap_but_for_rounding(seed):
    random = np.random.default_rng(seed)
    ends = random.uniform(-1, 1, (6, 2))
    spokes = [[(0, 0), end * share] for end in ends for share in (1, *random.random(3))]
    assert len(assert_like_geos([*spokes, square(-0.1, -0.1, 0.2), square(-0.4, -0.4, 0.8)])) > 5


def test_an_island_belongs_to_the_nearest_face_round_it(monkeypatch):
    monkeypatch.setattr(module, "BATCH", 2)
    found = assert_like_geos([square(step, step, 20 - 2 * step) for step in (2, 0, 6, 4)])
    assert sorted(shapely.get_num_interior_rings(found)) == [0, 1, 1, 1]


def test_an_island_that_touches_the_shore_leaves_a_valid_polygon():
    found = assert_like_geos([square(0, 0, 10), [(0, 0), (5, 2), (2, 5), (0, 0)]])
    assert len(found) == 2 and shapely.is_valid(found).all()


def test_zero_and_minus_zero_are_one_place(monkeypatch):
    monkeypatch.setattr(module, "MANY_VERTICES", 0)
    lines = lines_of([[(0.0, 0), (4, 0), (4, 4)], [(4, 4), (-0.0, 0)], [(9, 9), (9, 9)]])
    assert shapely.area(faces(lines, Runner())).tolist() == [8]
