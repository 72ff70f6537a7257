"""The example models."""

import json
import runpy
from pathlib import Path

import numpy as np
import pytest
from every_algorithm import algorithm, examples
from example_osm import osm_parts, osm_text, square
from qgis.core import (
    Qgis,
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsDistanceArea,
    QgsFeatureRequest,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingModelAlgorithm,
    QgsProject,
)
from qgis_support import (
    METRES,
    ROOT,
    Log,
    column,
    geometries,
    grid_lines,
    make_layer,
    qgis_process,
    rows,
    run,
)
from real_data import lines_file
from styles_support import legend, load, rows_drawn, tree

from netpatterns.processing_provider.models import FOLDER

MODELS = {
    "gapsandlinks": ["gaps:Gaps", "links:Links"],
    "gridlikeness": ["motifs:Hexagons"],
    "mocnikfingerprint": [
        "motifs:Census",
        "motifs:Fingerprint",
        "motifs:Network",
        "motifs:Types",
    ],
    "osmtolinks": ["gaps:Gaps", "links:Before", "links:Links", "links:Report"],
    "streetmotifs": ["back:Features"],
}
#: Of a 12 x 12 grid, once its four corner nodes, which are no junctions, are gone.
GRID_MOTIFS = 100 * 6 + 40 * 3


def hexagons(streets, **parameters):
    results = run("gridlikeness", "motifs:Hexagons", INPUT=streets, **parameters)
    return results["motifs:Hexagons"]


def turned_grid(east=0, north=0):
    turn = np.array([[0.8, 0.6], [-0.6, 0.8]])
    return [(np.array(line) @ turn + (east, north)).tolist() for line in grid_lines(12)]


def two_banks(folder, houses):
    """Two streets with a brook and a barn between them, and houses at their western ends."""
    ways = [
        ({"highway": "residential", "name": "South"}, [(0, 0), (6, 0), (8, 0)]),
        ({"highway": "residential", "name": "North"}, [(0, 1.5), (6, 1.5), (8, 1.5)]),
        *(({"highway": "residential"}, [(x, 0), (x, 1.5)]) for x in (6, 8)),
        ({"highway": "motorway"}, [(0, 0), (0, 1.5)]),
        ({"waterway": "stream"}, [(-1, 0.1), (5, 0.1)]),
        ({"building": "barn"}, square(-0.5, 0.25)),
        *(({"building": "house"}, square(-2 - n, n % 2 * 3 - 2)) for n in range(houses)),
    ]
    path = folder / "banks.osm"
    path.write_text(osm_text(*osm_parts(ways)), encoding="utf-8")
    return str(path)


def declared(model):
    return {
        one.name(): (one.type(), one.description(), int(one.flags()), one.defaultValue())
        for one in model.parameterDefinitions()
    }


def test_the_toolbox_lists_them():
    provider = QgsApplication.processingRegistry().providerById("netpatterns")
    listed = [one for one in provider.algorithms() if one.groupId() == "examples"]
    assert [one.name() for one in listed] == list(MODELS)
    for model in listed:
        assert isinstance(model, QgsProcessingModelAlgorithm) and model.canExecute()[0]
        assert " to " in model.displayName() and model.shortDescription().endswith(".")
        assert "model" in model.tags() and f"{model.name()}.model3" in model.shortHelpString()


@pytest.mark.parametrize("name", MODELS)
def test_the_toolbox_and_the_model_designer_see_the_same_model(name):
    opened = QgsProcessingModelAlgorithm()
    assert opened.fromFile(str(FOLDER / f"{name}.model3"))
    assert opened.validate() == (True, [])
    assert sorted(one.name() for one in opened.destinationParameterDefinitions()) == MODELS[name]
    assert declared(algorithm(name)) == declared(opened)


@pytest.mark.skipif(Qgis.QGIS_VERSION_INT >= 32300, reason="the files are made with QGIS 3.22")
def test_the_files_are_what_the_script_makes(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    made = runpy.run_path(str(ROOT / "scripts" / "make_models.py"))["MODELS"]
    shipped = {file.stem: file.read_text("utf-8") for file in FOLDER.glob("*.model3")}
    assert {name: make().text() for name, make in made.items()} == shipped


def test_gaps_and_links_are_those_of_the_algorithms_with_the_links_on_top(tmp_path):
    streets = examples(tmp_path)["findgaps"]["INPUT"]
    settings = {"INPUT": streets, "COUNT": 2, "MAX_LENGTH": 200, "RADIUS": 900}
    gaps, links = map(
        load("gapsandlinks", *MODELS["gapsandlinks"], **settings).get, MODELS["gapsandlinks"]
    )
    assert rows(gaps) == rows(run("findgaps", "OUTPUT_GAPS", INPUT=streets)["OUTPUT_GAPS"])
    assert rows(links) == rows(run("bestconnections", "OUTPUT", **settings)["OUTPUT"])
    assert tree() == [links, gaps] and "Best new link" in legend(links)


@pytest.mark.parametrize("houses", [0, 6])
def test_an_extract_gives_gaps_and_a_bridge_beside_the_barn(houses, tmp_path):
    given = {"INPUT": two_banks(tmp_path, houses), "links:Report": str(tmp_path / "r.html")}
    layers = load("osmtolinks", *MODELS["osmtolinks"][:3], COUNT=1, **given)
    assert tree() == [layers[name] for name in ("links:Links", "links:Before", "gaps:Gaps")]
    (link,), (shape,) = rows(layers["links:Links"]), geometries(layers["links:Links"])
    assert {link["from_name"], link["to_name"]} == {"South", "North"}
    assert (link["crosses"], link["cost"]) == ("water", pytest.approx(10 * link["length"]))
    assert 9.0005 < shape.boundingBox().xMinimum() < 9.001
    # Metres of street are hundreds, and square metres of these houses tens of thousands.
    assert (link["trips"] > 1e7) == bool(houses)
    assert "OpenStreetMap contributors" in (tmp_path / "r.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("source", "east", "north", "crs"),
    [
        ("EPSG:32632", 500_000, 5_500_000, "EPSG:32632"),
        ("EPSG:32632", 500_000, 6_700_000, "EPSG:4326"),
        ("EPSG:32632", 500_000, 6_700_000, "EPSG:3857"),
        ("EPSG:32756", 330_000, 6_250_000, "EPSG:4326"),
        ("EPSG:32618", 585_000, 4_510_000, "EPSG:2263"),  # Feet.
        (METRES, 0, 0, METRES),  # No EPSG code.
    ],
)
def test_hexagons_have_their_width_and_find_a_turned_grid_in_any_crs(source, east, north, crs):
    streets = make_layer(turned_grid(east, north), crs=source)
    target = QgsCoordinateReferenceSystem(crs)
    streets = run("native:reprojectlayer", "OUTPUT", INPUT=streets, TARGET_CRS=target)["OUTPUT"]
    layer = hexagons(streets, WIDTH=400)
    ellipsoid = QgsDistanceArea()
    ellipsoid.setSourceCrs(layer.crs(), QgsProject.instance().transformContext())
    assert ellipsoid.setEllipsoid("EPSG:7030")
    for shape in geometries(layer):
        assert ellipsoid.measureArea(shape) == pytest.approx(400**2 * 3**0.5 / 2, rel=0.01)
    assert 0.97 * GRID_MOTIFS < sum(column(layer, "motif_n")) <= GRID_MOTIFS
    full = [row["corner"] for row in rows(layer) if row["motif_n"] > 60]
    assert full and min(full) > 0.6


def test_hexagons_cover_a_network_that_lies_nowhere_on_earth():
    generated = run("gridnetwork", "OUTPUT", ROWS=12, COLUMNS=12, SPACING=100)["OUTPUT"]
    for streets in (generated, make_layer(grid_lines(12), crs=None)):
        assert sum(column(hexagons(streets), "motif_n")) > 0.97 * GRID_MOTIFS


def test_a_layer_smaller_than_a_hexagon_and_broken_lines_do_no_harm():
    streets = make_layer([*grid_lines(3, 10), [(5, 5), (5, 5)], None])
    context = QgsProcessingContext()
    context.setInvalidGeometryCheck(QgsFeatureRequest.InvalidGeometryCheck.GeometryAbortOnInvalid)
    assert sum(column(hexagons(streets, context=context), "motif_n")) == 10


def test_too_many_hexagons_are_refused():
    class Errors(Log):
        def reportError(self, text, fatal=False):
            self.warnings.append(text)

    log = Errors()
    with pytest.raises(QgsProcessingException) as error:
        hexagons(make_layer(grid_lines(3, 10_000)), WIDTH=5, feedback=log)
    assert "make them wider" in f"{log.text} {error.value}"


def test_espinho_is_mapped_as_a_grid_and_the_centre_of_porto_is_not():
    def grid_share(town):
        layer = load("gridlikeness", "motifs:Hexagons", INPUT=lines_file(town))["motifs:Hexagons"]
        grid = ["(grid)" in text for text in rows_drawn(layer)]
        return np.average(grid, weights=column(layer, "motif_n"))

    assert grid_share("espinho") > 0.5 and grid_share("porto_centre") < 0.1


def test_the_fingerprint_is_that_of_the_mocnik_network(tmp_path):
    points = make_layer(list(map(tuple, np.random.default_rng(1).random((80, 2)) * 900)), "Point")
    files = {"motifs:Census": str(tmp_path / "c.json")}
    outputs = "motifs:Fingerprint", "motifs:Network"
    layers = load("mocnikfingerprint", *outputs, INPUT=points, RHO=2, SIZE=4, CELLS=1, **files)
    network = run("mocnikfrompoints", "OUTPUT", INPUT=points, RHO=2)["OUTPUT"]
    wanted = run("countmotifs", "OUTPUT_CLASSES", INPUT=network, SIZE=4, CELLS=1)["OUTPUT_CLASSES"]
    assert rows(layers["motifs:Fingerprint"]) == rows(wanted) != []
    assert "Chain" in legend(layers["motifs:Network"])
    assert json.loads(Path(files["motifs:Census"]).read_text())


def test_a_model_runs_as_a_background_task_where_qgis_allows_it(tmp_path):
    model = algorithm("gridlikeness")
    if model.flags() & model.Flag.FlagNoThreading:
        pytest.skip("this QGIS runs models in its main thread")
    context, log, ended = QgsProcessingContext(), Log(), []
    inputs = examples(tmp_path)["findgaps"] | {"motifs:Hexagons": str(tmp_path / "h.gpkg")}
    task = QgsProcessingAlgRunnerTask(model, inputs, context, log)
    task.executed.connect(lambda succeeded, _: ended.append(succeeded))
    QgsApplication.taskManager().addTask(task)
    while not ended:
        QgsApplication.processEvents()
    assert ended == [True] and sum(column(tmp_path / "h.gpkg", "motif_n")) > 0


@pytest.mark.parametrize("name", MODELS)
def test_they_run_in_qgis_process(name, tmp_path):
    inputs = examples(tmp_path)["mocnikfrompoints" if "mocnik" in name else "findgaps"]
    output = MODELS[name][-1]
    if name == "osmtolinks":
        inputs, output = {"INPUT": two_banks(tmp_path, 0)}, "links:Links"
    results = qgis_process(name, **inputs, **{output: tmp_path / "result.gpkg"})
    assert rows(results[output]) != []
