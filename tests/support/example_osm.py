"""A made-up OpenStreetMap file."""

from xml.sax.saxutils import quoteattr

IDS = ["importosm"]


def osm_parts(ways, relations=()):
    """The XML of the nodes, ways and relations. A way is (tags, points in 0.001 degrees)."""
    ids = {}
    for _, points in ways:
        for point in points:
            ids.setdefault(point, len(ids) + 1)

    def tagged(tags):
        return "".join(f"<tag k={quoteattr(k)} v={quoteattr(v)}/>" for k, v in tags.items())

    nodes = [
        f'<node id="{n}" lat="{50 + y / 1000:.7f}" lon="{9 + x / 1000:.7f}"/>\n'
        for (x, y), n in ids.items()
    ]
    lines = [
        f'<way id="{n}">'
        + "".join(f'<nd ref="{ids[point]}"/>' for point in points)
        + f"{tagged(tags)}</way>\n"
        for n, (tags, points) in enumerate(ways, 1)
    ]
    areas = [
        f'<relation id="{n}">'
        + "".join(f'<member type="way" ref="{way}" role="outer"/>' for way in members)
        + tagged({"type": "multipolygon", **tags})
        + "</relation>\n"
        for n, (tags, members) in enumerate(relations, 1)
    ]
    return nodes, lines, areas


def osm_text(*parts):
    body = "".join(line for part in parts for line in part)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6">\n{body}</osm>\n'


def square(x, y):
    return [(x, y), (x + 1, y), (x + 1, y + 1), (x, y + 1), (x, y)]


VILLAGE = [
    ({"highway": "residential", "name": 'Rua "São" João'}, [(0, 0), (2, 0), (4, 0)]),
    ({"highway": "residential", "oneway": "yes", "oneway:bicycle": "no"}, [(2, 0), (2, 3)]),
    ({"highway": "pedestrian", "area": "yes"}, square(2, 3)),
    ({"highway": "motorway"}, [(0, 6), (4, 6)]),
    ({"highway": "motorway", "tunnel": "yes"}, [(4, 6), (8, 6)]),
    ({"building": "house"}, square(0, 1)),
    ({"railway": "rail"}, [(0, -1), (4, -1)]),
    ({"railway": "abandoned"}, [(0, -2), (4, -2)]),
    ({"waterway": "stream", "tunnel": "culvert"}, [(0, -3), (4, -3)]),
    ({"natural": "water"}, square(6, 0)),
    ({"barrier": "fence"}, [(0, 5), (4, 5)]),
]


def examples(given):
    path = given.folder / "vïllage.osm"
    path.write_text(osm_text(*osm_parts(VILLAGE)), encoding="utf-8")
    return {"importosm": {"INPUT": str(path)}}
