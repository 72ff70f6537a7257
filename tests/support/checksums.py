"""Compares two systems on a network so large that the product of two node numbers passes 32 bits.

It notes every result, and the dtype of every integer array that the core holds in a variable.
Usage: checksums.py write FILE on one system, then checksums.py compare FILE on the other.
"""

import hashlib
import json
import math
import sys
import threading
from collections import defaultdict
from contextlib import suppress
from pathlib import Path

import numpy as np
import shapely
from numba.core import event

from netpatterns import core
from netpatterns.core.results import NetworkResult

SIDE, SPACING = 240, 100


def city():
    """A bent grid. A street in ten is missing, and two in five stop 2 m short of their junction."""
    random = np.random.default_rng(1)
    nodes = np.arange(SIDE * SIDE, dtype=np.int64).reshape(SIDE, SIDE)
    xy = SPACING * np.stack(np.divmod(nodes.ravel(), SIDE), axis=1)
    xy = xy + random.uniform(-20, 20, xy.shape)
    east, north = (nodes[:-1], nodes[1:]), (nodes[:, :-1], nodes[:, 1:])
    edges = np.concatenate([np.stack(ends, axis=2).reshape(-1, 2) for ends in (east, north)])
    ends = xy[edges[random.random(len(edges)) < 0.9]]
    short = random.random(len(ends)) < 0.4
    ends[short, 1] += 0.02 * (ends[short, 0] - ends[short, 1])
    return shapely.linestrings(ends)


def analyses():
    lines = city()
    yield "as drawn", core.network_problems(core.from_lines(lines, nodes=2))
    net = core.from_lines(lines, tolerance=5.0)
    graph = net.network
    assert graph.node_count**2 > 2**31
    far = np.linspace(0, graph.node_count - 1, 5).astype(np.int64)
    yield "joined", core.network_problems(net)
    yield "find_holes", core.find_holes(net, max_size=6)
    yield "find_gaps", core.find_gaps(net, min_area=35_000)
    yield "best_connections", core.best_connections(net, radius=400, max_length=150, count=3)
    yield "find_motifs", core.find_motifs(net, align_radius=300.0, flat=0.1)
    yield "measure_form", core.measure_form(net, max_steps=4)
    yield "centrality", core.centrality(net, radii=[300])
    stops = graph.coords[far]
    yield "shortest_paths", core.shortest_paths(net, stops=stops)
    yield "allocate", core.allocate(net, stops)
    yield "service_areas", core.service_areas(net, stops, bands=[1000])
    yield "accessibility", core.accessibility(net, stops, stops, max_cost=20_000)
    yield "cost_matrix", core.cost_matrix(graph, far)
    yield "mocnik", core.mocnik(SIDE * SIDE, seed=1).edges
    yield "gilbert", core.gilbert(100_000, 1e-5, seed=1).edges
    yield "grid_network", core.grid_network(SIDE, SIDE).edges


def checksums(name, value):
    """Pairs of a name and a text that must be equal, or a number that must be close."""
    if isinstance(value, (core.Table, dict)):
        for key in value:
            yield from checksums(f"{name}[{key}]", value[key])
    elif isinstance(value, (int, float, str)) or value is None:
        yield name, value
    elif isinstance(value, (np.ndarray, np.generic, list)):
        values = np.ma.asarray(value)
        if values.dtype.kind == "f":
            flat = np.nan_to_num(values.filled(-1).ravel(), nan=-1, posinf=-2, neginf=-3)
            yield name, float(np.dot(np.abs(flat), np.linspace(1, 2, len(flat))))
        else:
            digest = hashlib.sha256(repr(values.tolist()).encode()).hexdigest()[:12]
            yield name, f"{values.shape} {values.dtype} {digest}"
    elif isinstance(value, NetworkResult):
        for member in dir(value):
            if not member.startswith("_"):
                with suppress(core.NetPatternsError):  # A table for other inputs.
                    yield from checksums(f"{name}.{member}", getattr(value, member))


class Untraced(event.Listener):
    """Compiling takes several times as long while every call is traced."""

    def __init__(self):
        self.paused = defaultdict(list)

    def on_start(self, _):
        self.paused[threading.get_ident()].append(sys.gettrace())
        sys.settrace(None)

    def on_end(self, _):
        sys.settrace(self.paused[threading.get_ident()].pop())


def measure():
    dtypes = defaultdict(set)

    def note_dtypes(frame, event, returned):
        module = str(frame.f_globals.get("__name__"))
        if not module.startswith("netpatterns."):
            return None
        frame.f_trace_lines = False
        if event == "return":
            for name, value in {**frame.f_locals, "its result": returned}.items():
                for array in value if isinstance(value, tuple) else [value]:
                    if isinstance(array, np.ndarray) and array.dtype.kind in "iu":
                        dtypes[f"{module}.{frame.f_code.co_name}: {name}"].add(array.dtype.name)
        return note_dtypes

    event.register("numba:compile", Untraced())
    threading.settrace(note_dtypes)
    sys.settrace(note_dtypes)
    results = dict(pair for name, value in analyses() for pair in checksums(name, value))
    sys.settrace(None)
    return results, {name: sorted(found) for name, found in dtypes.items()}


def differences(there, here):
    (results_there, dtypes_there), (results, dtypes) = there, here
    for name in sorted({*results_there, *results}):
        one, other = results_there.get(name), results.get(name)
        numbers = isinstance(one, float) and isinstance(other, float)
        if not (math.isclose(one, other, rel_tol=1e-6) if numbers else one == other):
            yield f"{name} is {other}, and {one} on the other system"
    for name in sorted(dtypes.keys() & dtypes_there.keys()):
        if dtypes[name] != dtypes_there[name]:
            yield f"{name} is {dtypes[name]}, and {dtypes_there[name]} on the other system"


if __name__ == "__main__":
    action, file = sys.argv[1], Path(sys.argv[2])
    here = measure()
    if action == "write":
        file.write_text(json.dumps(here))
    else:
        found = list(differences(json.loads(file.read_text()), here))
        summary = f"{len(here[0])} checksums and {len(here[1])} dtypes: {len(found)} differ"
        print(*found, summary, sep="\n")
        sys.exit(bool(found))
