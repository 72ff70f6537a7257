"""Small working parameters for every algorithm, for the tests that cover them all.

A module `example_NAME.py` here adds algorithms: its `IDS`, and `examples(given)` with the inputs of
each. `given` has `streets`, `other`, `stops`, `zones`, `folder` and `stored`.
"""

from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

from qgis.core import QgsApplication, QgsVectorLayer
from qgis_support import grid_lines, make_layer, save

CRS = "EPSG:32632"
EAST, NORTH = 500_000, 5_500_000
IDS = """findholes findgaps bestconnections countmotifs comparefingerprints motifsignificance mocnik
    mocnikfrompoints gridnetwork randomnetwork shortestpaths costmatrix trace allocate buildnetwork
    importgraph exportgraph nicheoverlap""".split()
MORE = [import_module(path.stem) for path in sorted(Path(__file__).parent.glob("example_*.py"))]
IDS += [name for module in MORE for name in module.IDS if name not in IDS]


def algorithm(name):
    return QgsApplication.processingRegistry().algorithmById(f"netpatterns:{name}")


def examples(folder, ending="gpkg"):
    """For each id, its inputs: files of the given ending in `folder`, or layers for "memory"."""

    def stored(name, shapes, kind, **columns):
        layer = make_layer(shapes, kind, CRS, **columns)
        if ending == "memory":
            return layer
        path = save(layer, folder / f"{name}.{ending}")
        if ending != "csv":
            return path
        table = QgsVectorLayer(path, name, "ogr")
        table.setCrs(layer.crs())
        return table

    def lines(name, drawing):
        moved = [[(EAST + x, NORTH + y) for x, y in line] for line in drawing]
        return stored(name, moved, "LineString", street=[f"Rua São {n}" for n in range(len(moved))])

    # A grid with a long way round a bay at its east side, and an island.
    bay = [[(300, 0), (700, 0), (700, 130), (330, 130)], [(900, 900), (920, 900)]]
    streets = lines("rüas e vias", grid_lines(4) + bay)
    other = lines("öther town", grid_lines(3))
    spots = [(10, 0), (300, 250), (100, 120), (650, 0), (0, 280)]
    spots = [(EAST + x, NORTH + y) for x, y in spots]
    stops = stored("pontos é", spots, "Point", stop=list("abcde"))
    corners = [(-50, -50), (950, -50), (950, 950), (-50, 950), (-50, -50)]
    ring = ", ".join(f"{EAST + x} {NORTH + y}" for x, y in corners)
    zones = stored("zônes", [f"POLYGON(({ring}))"], "Polygon", zone=["all"])
    prey, consumers = list("aabbccdd"), list("wxxyyzzw")
    web = stored("wéb", [spots[0]] * 8, "Point", prey=prey, consumer=consumers)
    graph = folder / "gräph file.txt"
    graph.write_text("1 2\n2 3\n3 4\n4 1\n")
    given = SimpleNamespace(
        streets=streets, other=other, stops=stops, zones=zones, folder=folder, stored=stored
    )
    return {
        "findholes": {"INPUT": streets},
        "findgaps": {"INPUT": streets},
        "bestconnections": {"INPUT": streets, "COUNT": 2},
        "countmotifs": {"INPUT": streets, "ZONES": zones},
        "comparefingerprints": {"INPUT": [streets, other]},
        "motifsignificance": {"INPUT": streets, "SEED": 1},
        "mocnik": {"COUNT": 30, "SEED": 1},
        "mocnikfrompoints": {"INPUT": stops},
        "gridnetwork": {"ROWS": 3, "COLUMNS": 4},
        "randomnetwork": {"INPUT": stops, "SEED": 1},
        "shortestpaths": {"INPUT": streets, "STOPS": stops},
        "costmatrix": {"INPUT": streets, "ORIGINS": stops},
        "trace": {"INPUT": streets, "START_POINTS": stops},
        "allocate": {"INPUT": streets, "CENTRES": stops},
        "buildnetwork": {"INPUT": streets},
        "importgraph": {"INPUT": str(graph)},
        "exportgraph": {"INPUT": streets},
        "nicheoverlap": {"INPUT": web, "PREY_FIELD": "prey", "CONSUMER_FIELD": "consumer"},
        **{name: inputs for module in MORE for name, inputs in module.examples(given).items()},
    }


def all_outputs(name, folder, ending="memory"):
    """A destination in `folder` for every output of an algorithm."""
    outputs = {}
    for output in algorithm(name).destinationParameterDefinitions():
        own = ending if output.type() == "sink" else output.defaultFileExtension()
        path = folder / f"résult of {name} {output.name()}.{own}"
        outputs[output.name()] = "memory:" if own == "memory" else str(path)
    return outputs
