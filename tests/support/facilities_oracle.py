"""Beasley's p-median problems, and an exact solver for covering."""

import numpy as np
from real_data import data_file
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse.csgraph import shortest_path


def p_median(number):
    """The matrix of costs, the number of facilities, and the least total."""
    (nodes, _, count), *edges = np.loadtxt(data_file(f"pmedian/pmed{number}.txt"), np.int64)
    lengths = np.zeros((nodes, nodes))
    for first, second, cost in edges:
        lengths[first - 1, second - 1] = lengths[second - 1, first - 1] = cost
    words = data_file("pmedian/optima.txt").read_text().split()
    return shortest_path(lengths), int(count), float(words[words.index(f"pmed{number}") + 1])


def fewest_by_highs(covers):
    ones = np.ones(covers.shape[1])
    needs = LinearConstraint(covers[covers.any(axis=1)].astype(float), 1)
    return round(milp(ones, constraints=needs, integrality=ones, bounds=Bounds(0, 1)).fun)


def most_by_highs(covers, weights, count):
    points, sites = covers.shape
    is_site = np.append(np.ones(sites), np.zeros(points))
    rules = [
        LinearConstraint(np.hstack([covers, -np.eye(points)]), 0),
        LinearConstraint(is_site, count, count),
    ]
    gains = np.append(np.zeros(sites), weights)
    exact = {"mip_rel_gap": 0}
    return -milp(
        -gains, constraints=rules, integrality=is_site, bounds=Bounds(0, 1), options=exact
    ).fun
