import re

import numpy as np
import pytest
import shapely
from holes_oracle import grid_edges

from netpatterns.core import Runner, find_gaps, from_lines


def warnings_for(streets, crs=None):
    warnings = []
    net = from_lines(shapely.linestrings(streets), crs)
    find_gaps(net, min_width=500, runner=Runner(warn=warnings.append))  # Whatever is filtered out.
    return warnings


def town(river):
    """Blocks of 100 m. No street crosses the fourth column for ``river`` metres from the south."""
    streets = (np.argwhere(np.ones((21, 21))) * 100.0)[grid_edges(21)]
    x, y = streets.mean(axis=1).T
    return streets[(x != 350) | (y >= river)]


@pytest.mark.parametrize("crs, unit", [(None, 1), (4326, 111_000)])
def test_a_river_that_the_edge_cuts_is_named_with_its_area_and_place(crs, unit):
    (warning,) = warnings_for(town(river=800) / unit, crs)
    area, x, y = re.search(r"([\d,]+) square .*south-west, near (\S+), (\S+),", warning).groups()
    assert float(area.replace(",", "")) == pytest.approx(80_000, rel=0.03)
    assert 300 < float(x) * unit < 400 and 0 < float(y) * unit < 800


def test_a_closed_town_and_a_notch_get_no_warning():
    assert warnings_for(town(river=0)) == warnings_for(town(river=100)) == []
