"""A made-up OpenStreetMap extract: two grids on the banks of a river, with one bridge."""

from example_osm import osm_parts, osm_text

#: In 0.001 degrees, which is about 72 m to the east and 111 m to the north.
WEST, EAST, NORTHS = range(4), range(5, 9), range(7)


def write_extract(path):
    """Only at the last but one row is the way across the river free of buildings."""
    street = {"highway": "residential"}
    ways = [(street | {"name": f"Avenue {x}"}, [(x, y) for y in NORTHS]) for x in (*WEST, *EAST)]
    for name, bank in (("West", WEST), ("East", EAST)):
        ways += [(street | {"name": f"{name} {y}"}, [(x, y) for x in bank]) for y in NORTHS]
    ways += [
        (street | {"name": "Old Bridge", "bridge": "yes", "layer": "1"}, [(3, 0), (5, 0)]),
        ({"highway": "footway"}, [(0, 0), (1, 1)]),
        ({"barrier": "fence"}, [(0.5, 2.5), (1.5, 2.5)]),
        ({"waterway": "river", "name": "Aa"}, [(4, -1), (4, 7)]),
    ]
    for south, north in ((0.2, 4.95), (5.05, 6.5)):
        walls = [(3.1, south), (3.6, south), (3.6, north), (3.1, north), (3.1, south)]
        ways.append(({"building": "warehouse"}, walls))
    path.write_text(osm_text(*osm_parts(ways)), encoding="utf-8")
    return path
