import numpy as np
import pytest
import shapely
from connections_oracle import Model, drawn, lattice, network_of, ranked, straight_offers, town

from netpatterns.core import Cancelled, Runner, compiled
from netpatterns.core.connections import balls, hubs, shorter_trips
from netpatterns.core.connections.barriers import Barriers
from netpatterns.core.connections.contest import Contest
from netpatterns.core.connections.gains import Arcs
from netpatterns.core.connections.goal import Goal, Objective
from netpatterns.core.connections.site import Site
from netpatterns.core.connections.straight import StraightLinks
from netpatterns.core.network.demand import Trips

OUTAGES = Objective.FEWER_OUTAGES
needs_numba = pytest.mark.skipif(not compiled.COMPILED, reason="slow without numba")


def random_demand(kind, count, random):
    if kind == "trips":
        ends = np.array([random.choice(count, 2, replace=False) for _ in range(40)], np.int32)
        return Trips(ends, random.uniform(0.1, 9, len(ends)))
    weights = random.uniform(0.1, 9, count) * (random.random(count) < 0.7)
    return weights if kind == "weights" else None


def check_against_brute_force(net, goal, demand=None, max_length=170, may_cross=False, walls=()):
    site = Site(barriers=Barriers(np.array(walls, object))) if walls else None
    candidates = StraightLinks(net, max_length, may_cross, site)
    ranking = ranked(candidates, goal, demand)
    model, lines, left = Model.of(net, goal, demand), list(net.shapes.to_shapely()), goal.budget
    assert ranking.total == pytest.approx(model.measure(), rel=1e-9)
    if goal.objective != OUTAGES:
        near = np.where(model.distances() < goal.radius, model.distances(), 0)
        assert ranking.near_total == pytest.approx((model.flows * near).sum())
    noise = 1e-11 * ranking.total
    for rank in range(min(goal.count, len(ranking.links) + 1)):
        found = model.savings(
            straight_offers(net.network.coords, lines, max_length, may_cross, walls)
        )
        assert rank or ranking.candidate_count == len(found)
        scores = {
            pair: saving / (length if goal.per_metre else 1)
            for pair, (saving, length, _) in found.items()
            if length <= left and saving > noise
        }
        if rank == len(ranking.links):
            assert not scores
            break
        link = ranking.links[rank]
        pair = tuple(candidates.ends[link.row].tolist())
        assert scores[pair] == pytest.approx(max(scores.values()), rel=1e-8)
        assert (link.saving, link.length, link.before) == pytest.approx(found[pair], rel=1e-8)
        assert link.trips == pytest.approx(model.gainers((*pair, link.length, 3)), rel=1e-8)
        model.edges.append((*pair, link.length, 3))
        lines.append(shapely.LineString(drawn(candidates, link)))
        left -= link.length
    return ranking


@pytest.fixture
def small_hubs(monkeypatch):
    """Makes the bound by hubs serve in a small town."""
    monkeypatch.setattr(shorter_trips, "MANY_NODES", 2)
    monkeypatch.setattr(hubs, "NODES_A_HUB", 3)
    monkeypatch.setattr(hubs, "REACH", 1)


@pytest.mark.usefixtures("small_hubs")
@pytest.mark.parametrize("kind", ["none", "weights", "trips"])
@pytest.mark.parametrize("seed", range(8))
def test_shorter_trips_agree_with_adding_each_candidate(seed, kind, monkeypatch):
    # With batches of one, an unsound bound cannot hide behind a generous batch.
    monkeypatch.setattr(shorter_trips, "FIRST_BATCH", 1)
    monkeypatch.setattr(shorter_trips, "BATCH_ENTRIES", 1 if seed % 2 else 200)
    monkeypatch.setattr(balls, "POOL", 60)
    monkeypatch.setattr(shorter_trips, "BOUNDS_A_SUM", 1)
    random = np.random.default_rng(seed)
    lines = town(seed, side=6, jitter=30 if seed % 4 else 0)
    passage = random.choice([1, 2, 3, 3, 3], len(lines)).astype(np.uint8) if seed > 4 else None
    net = network_of(lines, passage=passage)
    goal = Goal(
        radius=[220, 450, 1e5][seed % 3],
        min_detour=[2, 0, 1.3, 2][seed % 4],
        count=4,
        per_metre=seed in (2, 5),
        budget=330 if seed in (3, 5) else np.inf,
    )
    demand = random_demand(kind, net.network.node_count, random)
    assert check_against_brute_force(net, goal, demand, may_cross=seed == 6).links


@pytest.mark.parametrize("kind", ["none", "weights", "trips"])
@pytest.mark.parametrize("seed", range(4))
def test_fewer_outages_agree_with_removing_each_edge(seed, kind):
    random = np.random.default_rng(seed)
    net = network_of(town(seed, jitter=30 if seed else 0))
    goal = Goal(OUTAGES, radius=1, min_detour=50, count=4, per_metre=seed == 2)
    demand = random_demand(kind, net.network.node_count, random)
    assert len(check_against_brute_force(net, goal, demand, 145, may_cross=seed == 3).links) > 1


def test_links_keep_clear_of_barriers():
    net, goal = network_of(town(1)), Goal(count=3)
    candidates = StraightLinks(net, 170)
    first = ranked(candidates, goal).links[0]
    walls = [
        shapely.Point(drawn(candidates, first).mean(axis=0)).buffer(15),
        shapely.LineString([(0, 90), (400, 250)]),
    ]
    assert check_against_brute_force(net, goal, walls=walls).links[0].saving < first.saving


def test_an_earlier_link_raises_a_later_saving():
    net = network_of([[(0, 0), (100, 0)], [(150, 0), (250, 0)], [(310, 0), (410, 0)]])
    first, second = check_against_brute_force(net, Goal(), max_length=70).links
    assert (first.length, first.saving, first.before) == (50, 4 * (2000 - 150), np.inf)
    assert second.saving > first.saving


@needs_numba
@pytest.mark.usefixtures("small_hubs")
@pytest.mark.parametrize("first_batch", [1, 1000])
@pytest.mark.parametrize("directed", [False, True])
def test_no_bound_is_below_its_saving_as_links_are_built(directed, first_batch, monkeypatch):
    # A batch of one leaves most bounds loose or stale, and a large one gives most a sum by hubs.
    monkeypatch.setattr(shorter_trips, "FIRST_BATCH", first_batch)
    monkeypatch.setattr(shorter_trips, "BOUNDS_A_SUM", 1)
    random = np.random.default_rng(5)
    lines = town(5, side=7, kept=0.6)
    passage = random.choice([1, 2, 3, 3], len(lines)).astype(np.uint8) if directed else None
    net = network_of(lines, passage=passage)
    weights, goal = random.uniform(0, 5, net.network.node_count), Goal(radius=600, min_detour=0)
    candidates, model = StraightLinks(net, 200), Model.of(net, goal, weights)
    scorer = shorter_trips.BetweenNodes(weights, goal.radius)
    for _ in range(5):
        rows = np.flatnonzero(candidates.open)
        values = scorer.savings(candidates, Contest(candidates, rows, False), Runner())
        offers = dict(enumerate(zip(*candidates.ends[rows].T, candidates.lengths[rows])))
        exact = np.array([row[0] for row in model.savings(offers).values()])
        assert (values >= exact - 1e-6).all()
        assert np.count_nonzero(values > exact + 1) > (len(rows) / 3 if first_batch == 1 else 0)
        assert values.max() == pytest.approx(exact.max())
        best = exact.argmax()
        candidates.build(rows[best], Runner())
        link = Arcs(candidates.ends[rows[[best]]], candidates.lengths[rows[[best]]])
        scorer.note_link(candidates.network, link, Runner())
        model.edges.append((*offers[best], 3))


@needs_numba
def test_far_candidates_keep_savings_that_a_fresh_start_confirms():
    lines, goal = town(3, side=24, kept=0.62), Goal(radius=400, count=12)
    candidates = StraightLinks(network_of(lines), 160)
    for link in ranked(candidates, goal).links:
        fresh = ranked(StraightLinks(network_of(lines), 160), Goal(radius=400, count=1))
        assert fresh.links[0].saving == pytest.approx(link.saving, rel=1e-10)
        lines.append(drawn(candidates, link))


def test_ties_depend_on_neither_threads_nor_the_order_of_the_lines():
    def links(seed, threads):
        runner, goal = Runner(threads=threads), Goal(min_detour=1.2, count=5)
        candidates = StraightLinks(network_of(lattice(seed, 4, 0)), runner=runner)
        ranking = ranked(candidates, goal, runner=runner)
        return [sorted(drawn(candidates, link).tolist()) for link in ranking.links]

    assert links(0, 1) == links(1, 3) == links(2, 2)
    assert links(0, 1)[0] == [[100, 100], [200, 200]]


def test_a_network_with_no_bridge_needs_no_link():
    warnings = []
    candidates = StraightLinks(network_of(lattice(0, 3, 0)))
    ranking = ranked(candidates, Goal(OUTAGES), runner=Runner(warn=warnings.append))
    assert (ranking.links, ranking.total) == ([], 0)
    assert "No link is needed" in warnings[0]


def test_progress_rises_and_cancel_stops():
    net, seen = network_of(town(2)), []
    ranked(StraightLinks(net), Goal(count=3), runner=Runner(progress=seen.append))
    assert seen[-1] == 1 and min(np.diff(seen)) > -1e-9
    seen.clear()
    runner = Runner(progress=seen.append, cancelled=lambda: bool(seen) and seen[-1] > 0.3)
    with pytest.raises(Cancelled):
        ranked(StraightLinks(net), runner=runner)
