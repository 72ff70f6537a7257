from dataclasses import replace

import motif_oracle as oracle
import pytest
from scipy.spatial.distance import jensenshannon

from netpatterns.core import InputError, Network, compare_fingerprints, count_motifs
from netpatterns.core.motifs.cities import CREDIT, place_among_cities
from netpatterns.core.motifs.city_figures import COUNTS
from netpatterns.core.motifs.gallery import gallery_html
from netpatterns.core.motifs.report import report_html


def town(shake, side=20, **options):
    edges, coords = oracle.town(side, 1, shake)
    net = Network.from_edges(edges, coords * 100)
    return count_motifs(net, **{"align_radius": 500, "flat": 0.1, **options})


@pytest.mark.parametrize("mode", list(COUNTS))
def test_distances_equal_those_of_scipy(mode):
    census = town(0.2)
    placed = place_among_cities(replace(census, settings=replace(census.settings, mode=mode)))
    assert [city.distance for city in placed.neighbours] == sorted(
        one[3] for one in placed.neighbours
    )
    for city in placed.neighbours:
        pair = census.class_counts, COUNTS[mode][city.name]
        labels = sorted({*pair[0], *pair[1]})
        counts = ([one.get(label, 0) for label in labels] for one in pair)
        assert city.distance == pytest.approx(jensenshannon(*counts, 2))


def test_a_grid_and_a_tangle_lie_at_the_ends_of_the_scale():
    grid, tangle = (place_among_cities(town(shake)).summary() for shake in (0, 5))
    assert "is 100%, above even Salt Lake City" in grid
    assert "below even Porto's centre" in tangle and "like none" in tangle
    assert "chance" in place_among_cities(town(0.1, 5)).summary() and "chance" not in grid


@pytest.mark.parametrize("options", [{"flat": 0.2}, {"size": 4}, {"align_radius": 0}])
def test_other_settings_have_no_place(options):
    census = town(0.1, 5, **options)
    with pytest.raises(InputError, match="ALIGN_RADIUS=500"):
        place_among_cities(census)
    assert "ALIGN_RADIUS=500" in gallery_html(census) and CREDIT not in gallery_html(census)


def test_the_pages_show_the_scale_with_its_credit():
    censuses = [replace(town(shake, 6), name="<i>") for shake in (0.1, 1)]
    for page in (gallery_html(censuses[0]), report_html(compare_fingerprints(censuses))):
        assert CREDIT in page and "Espinho" in page and "<i>" not in page
