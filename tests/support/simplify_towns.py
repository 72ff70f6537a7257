"""Made-up streets with known centre lines, in metres."""

import numpy as np
import shapely

from netpatterns.core import from_lines, simplify


def lines(*drawn):
    return [shapely.LineString(points) for points in drawn]


def arc(x, y, radius, start, end):
    """From one angle to another, in degrees, with a vertex at every tenth."""
    angles = np.radians(np.linspace(start, end, abs(end - start) // 10 + 1))
    return (np.column_stack([np.cos(angles), np.sin(angles)]) * radius + (x, y)).round(6).tolist()


def dual_carriageway(apart=16):
    """Along y = 0 from -200 to 1200, divided from 0 to 1000. The first two lines are the
    carriageways, as driven. A street crosses at 500; side streets join at 250 and 750."""
    y = apart / 2
    along = (40, 250, 500, 750, 960)
    return lines(
        [(0, 0), *[(x, -y) for x in along], (1000, 0)],
        [(1000, 0), *[(x, y) for x in along[::-1]], (0, 0)],
        [(-200, 0), (0, 0)],
        [(1000, 0), (1200, 0)],
        [(500, -200), (500, -y), (500, y), (500, 200)],
        [(250, y), (250, 200)],
        [(750, -y), (750, -200)],
    )


def roundabout(radius=20, splitters=False):
    """About the origin, with four arms that end 200 m out. The first line is the ring."""
    drawn = [arc(0, 0, radius, 0, 360)]
    for angle in (0, 90, 180, 270):
        way = np.array(arc(0, 0, 1, angle, angle)[0])
        fork = way * (radius + 30 * splitters)
        drawn.append([fork, way * 200])
        if splitters:
            drawn += [[arc(0, 0, radius, one, one)[0], fork] for one in (angle - 20, angle + 20)]
    return lines(*drawn)


def cloverleaf():
    """Two divided motorways along the axes, one over the other, with loops and outer ramps."""
    quarter = [
        [(-1000, -10), (-350, -10), (-70, -10), (70, -10), (350, -10), (1000, -10)],
        arc(70, 70, 60, -90, 180),
        arc(350, 350, 340, 180, 270),
    ]
    turn = np.array([[0, 1], [-1, 0]])
    turns = [np.linalg.matrix_power(turn, count) for count in range(4)]
    return lines(*(np.array(line) @ matrix for matrix in turns for line in quarter))


def pavements():
    """A street along y = 0, drawn last, with a pavement to either hand and three cross streets."""
    along = [[(x, y) for x in (0, 150, 300)] for y in (7, -7, 0)]
    return lines(*([(x, y) for y in (-100, -7, 0, 7, 100)] for x in (0, 150, 300)), *along)


def grid(xs, ys):
    return lines(*([(x, y) for y in ys] for x in xs), *([(x, y) for x in xs] for y in ys))


def messy_town(seed):
    """An uneven grid with strips, small rings and shortcuts, some of which cross on bridges."""
    random = np.random.default_rng(seed)
    xs, ys = (np.cumsum(random.choice([7, 14, 30, 90, 160], 6)) for _ in range(2))
    at = np.stack(np.meshgrid(xs, ys), axis=2) + random.uniform(-3, 3, (6, 6, 2))
    drawn = [row[step : step + 2] for row in (*at, *at.swapaxes(0, 1)) for step in range(5)]
    drawn = [line for line in drawn if random.random() < 0.85]
    for start, end in random.choice(at.reshape(-1, 2), (5, 2)):
        drawn.append([start, (start + end) / 2 + random.uniform(-15, 15, 2), end])
    for x, y in random.choice(at.reshape(-1, 2), 2):
        drawn.append([(x, y), *arc(x - 12, y, 12, 10, 350), (x, y)])
    return lines(*drawn)


def simplified(drawn, max_width=40, protected=None, **settings):
    """The result, and the network that the next algorithm would make of its lines."""
    found = simplify(from_lines(drawn, **settings), max_width=max_width, protected=protected)
    ways = {"value_forward": "forward", "value_backward": "backward", "value_closed": "none"}
    direction = found.lines["direction"]
    return found, from_lines(found.lines.geometry, direction_field=direction, **ways)


def junctions(net):
    """Sorted (x, y, degree), to the metre."""
    rows = np.column_stack([net.network.coords.round(), net.degrees])[net.degrees > 2]
    return sorted(map(tuple, rows.astype(int).tolist()))


def distance_from(found, *drawn):
    """How far the result and the expected lines stray from one another."""
    ours, expected = (
        shapely.multilinestrings(one) for one in (found.lines.geometry, lines(*drawn))
    )
    return shapely.hausdorff_distance(ours, expected, densify=0.1)
