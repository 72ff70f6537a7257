"""The settings of ``best_connections`` together, against adding each candidate by brute force."""

from itertools import combinations

import igraph
import numpy as np
import pytest
import shapely
from connections_oracle import Model, lattice, route_offers, shapes, town

from netpatterns.core import InputError, Runner, best_connections, from_lines
from netpatterns.core.connections.goal import Goal
from netpatterns.core.connections.wording import sentences

HORSESHOE = [[(0, 400), (0, 0)], [(0, 0), (100, 0)], [(100, 0), (100, 400)]]


def key(point):
    return tuple(np.round(point[:2], 6).tolist())


def ends_of(line):
    return tuple(sorted([key(line.coords[0]), key(line.coords[-1])]))


def tagged(*ways):
    """From (tags, points), a layer with a column for each tag."""
    names = {name for tags, _ in ways for name in tags}
    columns = {name: [tags.get(name) for tags, _ in ways] for name in names}
    return columns | {"geometry": shapes([points for _, points in ways])}


def height(x, y):
    return 0.07 * x + 0.06 * y


class Town:
    """A random town with all that can lie in a link's way, and its candidates by shapely."""

    def __init__(self, seed, objective):
        random = np.random.default_rng(seed)
        self.streets = town(seed, kept=0.7)[:-2]
        kinds = random.choice(["residential"] * 4 + ["footway", "trunk"], len(self.streets))
        levels = random.choice(["ground"] * 8 + ["tunnel", "bridge"], len(self.streets))
        self.layer = tagged(
            *(
                ({"highway": kind, "foot": "yes", level: "yes"}, street)
                for kind, level, street in zip(kinds.tolist(), levels.tolist(), self.streets)
            )
        )
        self.houses = shapely.buffer(shapely.points(random.uniform(0, 400, (6, 2))), 12)
        self.river = shapely.LineString([(-50, 130), (450, 260)])
        self.area = shapely.Polygon([(-50, -50), (450, -50), (450, 450), (200, 280), (-50, 450)])
        self.number, edges, weights, on_ground, fast = {}, [], {}, set(), set()
        for street, kind, level in zip(self.streets, kinds, levels):
            length = shapely.LineString(street).length
            points = np.linspace(*street, int(np.ceil(length / 60)) + 1)
            nodes = [self.number.setdefault(key(point), len(self.number)) for point in points]
            edges += [(a, b, length / (len(nodes) - 1), 3) for a, b in zip(nodes, nodes[1:])]
            for node in (nodes[0], nodes[-1]):
                weights[node] = weights.get(node, 0) + (kind == "residential") * length / 2
            on_ground |= set(nodes) if level == "ground" else set()
            fast |= set(nodes) if kind == "trunk" else set()
        self.ends = {point for point, node in self.number.items() if node in on_ground - fast}
        self.walls = list(shapes(self.streets)[levels != "tunnel"])
        weights = [weights.get(node, 0) for node in range(len(self.number))]
        self.model = Model(len(self.number), edges, Goal(objective, 500, 1.5), weights)

    def offers(self):
        found, walls = {}, shapely.union_all(self.walls)
        for a, b in combinations(sorted(self.ends), 2):
            length = np.hypot(*np.subtract(a, b))
            if length <= 110 and 100 * abs(height(*a) - height(*b)) / length <= 8:
                link = shapely.LineString(np.linspace(a, b, 1001)[[1, -2]])
                clear = walls.distance(link) > 1e-5 and shapely.distance(link, self.houses).min()
                if clear and self.area.covers(link):
                    found[a, b] = (self.number[a], self.number[b], length)
        return found

    def cost(self, ends):
        link = shapely.LineString(ends)
        return link.length * (3 if link.intersects(self.river) else 1)


@pytest.mark.parametrize(("seed", "objective"), [(0, 0), (1, 0), (2, 0), (3, 0), (4, 1)])
def test_all_settings_agree_with_brute_force(seed, objective):
    place, per_metre, left = Town(seed, objective), seed % 2, 420
    found = best_connections(
        from_lines(place.layer, mode="walk", min_component=0),
        objective=objective,
        **{"max_length": 110, "radius": 500, "min_detour": 1.5, "count": 3, "budget": left},
        **{"rank_by": per_metre, "spacing": 60, "weights": "length", "area": place.area},
        **{"barriers": place.houses, "elevation": height, "bridge_factor": 3},
        obstacles={"geometry": [place.river], "kind": ["water"]},
    )
    links, ways = found.links, dict(zip(found.before["rank"], found.before.geometry))
    assert len(links) > 1 and found.total_before == pytest.approx(place.model.measure())
    for row, line in enumerate(links.geometry):
        offers, ends = place.offers(), ends_of(line)
        savings = place.model.savings(offers)
        scores = {pair: s[0] / place.cost(pair) ** per_metre for pair, s in savings.items()}
        if row == 0:
            assert found.candidate_count == len(savings)
            check_gaps(found.gaps, savings, scores)
        best = max(score for pair, score in scores.items() if place.cost(pair) <= left)
        assert scores[ends] == pytest.approx(best)
        assert [links[name][row] for name in ("saving", "length", "before")] == pytest.approx(
            savings[ends]
        )
        assert links["cost"][row] == pytest.approx(place.cost(ends))
        assert links["crosses"][row] == ("water" if line.intersects(place.river) else None)
        assert links["slope"][row] == pytest.approx(
            100 * np.ptp(height(*np.array(ends).T)) / line.length, abs=1e-5
        )
        assert links["trips"][row] == pytest.approx(place.model.gainers((*offers[ends], 3)))
        if way := ways.get(row + 1):
            assert (ends_of(way), way.length) == (ends, pytest.approx(links["before"][row]))
        assert (way is None) == np.isinf(links["before"][row])
        place.model.edges.append((*offers[ends], 3))
        place.walls.append(line)
        left -= place.cost(ends)


def check_gaps(gaps, savings, scores):
    for gap, saving in zip(gaps.geometry, gaps["saving"]):
        inside = gap.buffer(-1e-4)
        across = [pair for pair in savings if inside.intersects(shapely.LineString(pair))]
        wanted = savings[max(across, key=scores.get)][0] if across else np.nan
        assert saving == pytest.approx(wanted, nan_ok=True, rel=1e-6, abs=1e-3)


@pytest.mark.parametrize("counted", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_most_used_routes_carry_igraphs_betweenness(seed, counted):
    everything = lattice(seed, 6, 25)[:52]
    tracks, streets = everything[:18], everything[18:]
    number = {point: n for n, point in enumerate({point for line in everything for point in line})}
    lengths = shapely.length(shapes(everything))
    graph = igraph.Graph([(number[a], number[b]) for a, b in everything])
    flows = graph.edge_betweenness(cutoff=450, weights=lengths.tolist())
    if counted:
        flows = np.random.default_rng(seed).uniform(0, 99, len(flows)).tolist()
    # A vertex in the middle of each street is no node, and so weighs nothing.
    drawn = shapes([[a, np.add(a, b) / 2, b] for a, b in everything])
    found = best_connections(
        from_lines(shapes(tracks)),
        routes={"geometry": drawn, "counts": flows},
        flow_field="counts" if counted else None,
        **{"objective": "use", "radius": 450, "max_length": 350, "min_detour": 1.5},
        rank_by=seed % 2,
        count=5,
    )
    travelled = {frozenset(line): f * m for line, f, m in zip(everything, flows, lengths)}
    assert found.link_count == 5
    assert found.total_before == pytest.approx(sum(travelled[frozenset(one)] for one in streets))
    for line, saving in zip(found.links.geometry, found.links["saving"]):
        edges = [(number[a], number[b], np.hypot(*np.subtract(a, b)), 3) for a, b in tracks]
        before = Model(len(number), edges, Goal(), np.ones(len(number))).distances()
        paths, scores = {}, {}
        for ends, (a, b, length) in route_offers(tracks, streets, number, 350, paths).items():
            if before[a, b] >= 1.5 * length:
                total = sum(
                    travelled[frozenset(step)] for step in zip(paths[ends], paths[ends][1:])
                )
                scores[ends] = total / length ** (seed % 2), total
        ends = tuple(sorted([line.coords[0], line.coords[-1]]))
        assert scores[ends] == pytest.approx((max(scores.values())[0], saving))
        for a, b in zip(paths[ends], paths[ends][1:]):
            streets.remove([a, b] if [a, b] in streets else [b, a])
            tracks.append([a, b])


def test_most_used_takes_trips_names_and_the_modes_rules():
    tracks = [({"highway": "cycleway"}, [(x, -600), (x, 0), (x, 600)]) for x in (0, 200)]
    routes = tagged(
        ({"highway": "motorway"}, [(0, 0), (200, 0)]),
        ({"highway": "residential", "name": "Bend"}, [(0, 0), (100, 75), (200, 0)]),
    )
    trips = shapes([[(0, -600), (200, 600)], [(0, 0), (0, 600)]])
    given = {"objective": "use", "routes": routes, "demand": trips, "demand_field": [7, 5]}
    links = best_connections(from_lines(tagged(*tracks), mode="cycle"), **given).links
    assert (links["saving"].tolist(), links["via_name"].tolist()) == ([7 * 250], ["Bend"])


def test_a_slope_counts_a_hill_on_the_way_but_not_the_valley_below_a_bridge():
    net, given = from_lines(shapes(HORSESHOE)), {"max_length": 100, "max_slope": 50}

    def valley(x, y):
        return np.abs(x - 50) / 5

    assert best_connections(net, elevation=valley, **given).links["slope"].tolist() == [20]
    assert not best_connections(net, elevation=valley, max_length=100).link_count
    river = shapes([[(50, 100), (50, 500)]])
    links = best_connections(net, elevation=valley, obstacles=river, **given).links
    assert (links["slope"].tolist(), links["crosses"].tolist()) == ([0], ["obstacle"])


def test_a_clearance_keeps_links_off_walls():
    net, house = from_lines(shapes(HORSESHOE)), shapely.box(40, 402, 60, 420)
    counts = [best_connections(net, barriers=house, clearance=c).link_count for c in (1.9, 2.1)]
    assert counts == [1, 0]


def test_a_place_is_not_joined_to_its_own_straight_edge():
    given = {"objective": "outages", "allow_crossing": True, "spacing": 50}
    assert not best_connections(from_lines(shapes(HORSESHOE[:1])), **given).candidate_count


def test_only_links_whose_way_round_may_be_cut_off_are_near_the_edge():
    # A canal of 600 m with no bridge: in the middle of the town, and then out to its edge.
    def flag(first):
        streets = [
            [a, b]
            for a, b in lattice(0, 25, 0)
            if not (a[1] == 1200 and b[1] == 1300 and first <= a[0] < first + 600)
        ]
        given = {"max_length": 100, "radius": 1500, "count": 1, "weights": "length"}
        return best_connections(from_lines(shapes(streets)), **given).links["near_edge"].tolist()

    assert (flag(900), flag(0)) == ([0], [1])


def test_links_that_mend_the_drawing_are_marked_or_taken_as_built():
    net = from_lines(shapes([[(0, 400), (0, 0)], [(3, 0), (100, 0)], HORSESHOE[2]]))
    marked = best_connections(net, max_length=100).links
    assert dict(zip(marked["length"], marked["mends"])) == {3: 1, 100: 0}
    links = best_connections(net, max_length=100, count=1, assume_mended=True).links
    assert (links["length"].tolist(), links["before"].tolist()) == ([100], [900])


def test_the_report_has_a_page_for_each_link_and_keeps_names_as_text():
    layer = {"geometry": shapes(HORSESHOE), "road": ["<script>x</script>", None, "East & Co"]}
    found = best_connections(from_lines(layer), name_field="road", spacing=100)
    html = found.to_html()
    assert html.count("<section") == found.link_count == 2
    assert "&lt;script&gt;x" in html and "East &amp; Co" in html
    assert "<script" not in html and "http" not in html.replace("http-equiv", "")
    assert "No link saves" in best_connections(from_lines(layer), max_length=5).to_html()


def test_a_link_in_words():
    link = {"from_name": None, "to_name": "Quay", "length": 52.4, "before": 12_345, "mends": 0}
    link |= {"crosses": "water", "trip_share": 0.00123, "mean_gain": 310.2, "near_edge": 1}
    first, second, third, caution = sentences(link)
    assert first == "From Quay to an unnamed way, 52 m long, crossing: water."
    assert "12.3 km" in second and "shortens 1.2, by 310 m" in third and "edge" in caution


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"radius": np.nan}, "RADIUS"),
        ({"budget": -1}, "BUDGET"),
        ({"spacing": -1}, "SPACING"),
        ({"clearance": -1}, "CLEARANCE"),
        ({"bridge_factor": 0.5}, "BRIDGE_FACTOR"),
        ({"objective": "use"}, "give those as ROUTES"),
        ({"flow_field": "n"}, "OBJECTIVE=2"),
        ({"name_field": "name"}, "no column 'name'"),
        ({"area": shapely.box(900, 900, 999, 999)}, "lies in AREA"),
        ({"area": shapes(HORSESHOE)}, "AREA has no polygon"),
        ({"obstacles": shapely.points([(1, 1)])}, "OBSTACLES holds points"),
        ({"elevation": "dem.tif"}, "must be a function"),
        ({"elevation": lambda x, y: x * np.nan}, "no height below any"),
    ],
)
def test_bad_settings_are_named(settings, message):
    with pytest.raises(InputError, match=message):
        best_connections(from_lines(shapes(HORSESHOE)), **settings)


def test_barriers_that_lie_elsewhere_get_a_warning():
    said = []
    far = shapely.box(9e3, 9e3, 9e4, 9e4)
    best_connections(from_lines(shapes(HORSESHOE)), barriers=far, runner=Runner(warn=said.append))
    assert "Nothing of BARRIERS" in said[0]


def test_barriers_in_metres_beside_a_layer_in_degrees_get_that_warning_with_a_clearance_too():
    said, net = [], from_lines(shapes(np.array(HORSESHOE) / 1e5), 4326)
    far = shapely.box(5e5, 5e6, 6e5, 6e6)
    found = best_connections(net, barriers=far, clearance=2, runner=Runner(warn=said.append))
    assert "Nothing of BARRIERS" in said[0] and found.link_count == 1
