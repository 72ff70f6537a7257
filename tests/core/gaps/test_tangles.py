from itertools import combinations

import numpy as np
import pytest
import shapely
from holes_lines import lines_of, square

from netpatterns.core import Runner
from netpatterns.core.gaps.tangles import tangled


def by_brute_force(paths):
    lines = [shapely.LineString(path) for path in paths]
    marked = np.array([not line.is_simple for line in lines])
    for one, other in combinations(range(len(lines)), 2):
        ends = [{tuple(paths[row][0]), tuple(paths[row][-1])} for row in (one, other)]
        common = shapely.get_parts(lines[one] & lines[other])
        for part in common[~shapely.is_empty(common)]:
            if part.geom_type != "Point" or part.coords[0] not in ends[0] & ends[1]:
                marked[[one, other]] = True
    return marked


@pytest.mark.filterwarnings("ignore:invalid value")
@pytest.mark.parametrize("seed", range(8))
def test_the_tangled_lines_are_those_that_geos_finds_touching(seed):
    random = np.random.default_rng(seed)
    steps = np.array([(0, 1), (1, 0), (0, -1), (-1, 0), (1, 1), (1, -1), (2, 0), (2, 1)])
    paths = [
        np.cumsum([random.integers(0, 20, 2), *random.choice(steps, random.integers(1, 5))], axis=0)
        for _ in range(70)
    ]
    paths = [path for path in paths if shapely.LineString(path).is_simple]
    knot, back, ring = [(0, 0), (2, 2), (2, 0), (0, 2)], [(0, 0), (2, 0), (1, 0)], square(0, 0, 2)
    paths += [np.add(path, 40 + 5 * row) for row, path in enumerate([knot, back, ring])]
    expected = by_brute_force(paths)
    assert 10 < expected.sum() < 60
    assert tangled(lines_of(paths), Runner()).tolist() == expected.tolist()
