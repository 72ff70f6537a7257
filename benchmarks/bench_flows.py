"""Centrality against igraph and cityseer, and facility location against known optima."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import geopandas
import igraph
import numpy as np
import shapely
from facilities_oracle import p_median
from measure import Row, best_time, by_turns, faster, same, seconds
from real_data import lines_file

from netpatterns.core import LineNetwork, Runner, centrality, from_lines, locate_facilities

TWO = Runner(2)
CITYSEER = "cityseer==5.8.0"


def rows() -> Iterator[Row]:
    streets = geopandas.read_file(lines_file("portland"))
    portland = from_lines(streets.to_crs(streets.estimate_utm_crs()))
    yield _against_igraph(portland)
    yield from _beasley()
    yield _large_choice()
    yield from _against_cityseer(portland)


def _against_igraph(net: LineNetwork) -> Row:
    graph = igraph.Graph(net.network.node_count, net.network.edges.tolist())
    lengths = net.network.lengths.tolist()
    ours, theirs = by_turns(
        lambda: centrality(net, radii=2000, runner=TWO).edges["btw_2000"],
        lambda: graph.edge_betweenness(cutoff=2000, weights=lengths),
        repeat=3,
    )
    same(np.allclose(ours.value, theirs.value), True)
    return faster("Centrality, Portland, 2,000 m", ours.seconds, "igraph", theirs.seconds, 4)


def _against_cityseer(net: LineNetwork) -> Iterator[Row]:
    """Only its searches are timed, and all of our call."""
    home = Path(os.environ.get("NETPATTERNS_HOME") or Path.home() / ".cache" / "netpatterns-dev")
    python = home / "cityseer" / "bin" / "python"
    own = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    if not python.exists():
        subprocess.run([sys.executable, "-m", "venv", home / "cityseer"], check=True, env=own)
    install = [python, "-m", "pip", "install", "-q", CITYSEER]
    subprocess.run(install, check=True, env=own, capture_output=True)
    edges = zip(net.network.edges.tolist(), shapely.to_wkt(net.shapes.to_shapely()))
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "network.json"
        file.write_text(json.dumps([net.crs.to_epsg(), net.network.coords.tolist(), list(edges)]))
        command = [python, Path(__file__).with_name("peer_cityseer.py"), file]
        own |= {"RAYON_NUM_THREADS": "2", "CITYSEER_QUIET_MODE": "1"}
        done = subprocess.run(command, check=True, env=own, stdout=subprocess.PIPE, text=True)
    for angular, theirs in zip((False, True), json.loads(done.stdout.splitlines()[-1])):
        centrality(net, radii=50, angular=angular)
        ours = best_time(lambda a=angular: centrality(net, radii=800, angular=a, runner=TWO), 2)
        work = f"{'Angular' if angular else 'Metric'} centrality, Portland, 800 m"
        yield faster(work, ours.seconds, "cityseer", theirs, 1)


def _beasley() -> Iterator[Row]:
    locate_facilities([[1, 2], [2, 1]], count=1)
    times, excesses = [], []
    for number in range(1, 40, 2):
        costs, count, least = p_median(number)
        run = best_time(lambda c=costs, n=count: locate_facilities(c, count=n, runner=TWO), 1)
        times.append(run.seconds)
        excesses.append(costs[:, run.value.chosen].min(axis=1).sum() / least - 1)
    best, worst = excesses.count(0), max(excesses)
    yield Row(
        "20 p-median problems, the slowest",
        seconds(max(times)),
        "Beasley's optima",
        f"{best} optimal, worst +{worst:.2%}",
        "5 s, 18 optimal, +0.1%",
        max(times) <= 5 and best >= 18 and worst <= 0.001,
    )


def _large_choice() -> Row:
    net = from_lines(geopandas.read_file(lines_file("porto")), mode="walk")
    xy, random = net.network.coords, np.random.RandomState(0)
    demand, candidates = (shapely.points(xy[random.choice(len(xy), n)]) for n in (10_000, 1000))
    run = best_time(lambda: locate_facilities(net, demand, candidates, count=20, runner=TWO), 1)
    gap = 1 - run.value.bound / run.value.total
    work = "20 of 1,000 sites for 10,000 points, Porto"
    return Row(work, seconds(run.seconds), "", f"within {gap:.2%}", "30 s", run.seconds <= 30)
