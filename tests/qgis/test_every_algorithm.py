"""What holds for all algorithms alike."""

import gc
from concurrent.futures import ThreadPoolExecutor

import pytest
from every_algorithm import IDS, algorithm, all_outputs, examples
from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingException
from qgis_support import Log, make_layer, opened, rows, run

from netpatterns.processing_provider.garbage import THRESHOLD


def sinks(name):
    return [
        o.name() for o in algorithm(name).destinationParameterDefinitions() if o.type() == "sink"
    ]


def numbers(results):
    return {key: value for key, value in results.items() if isinstance(value, (int, float))}


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs") / "pasta de João"
    folder.mkdir()
    endings = "memory", "gpkg", "shp", "geojson", "csv"
    return {ending: examples(folder, ending) for ending in endings}


def test_the_examples_cover_the_provider():
    provider = QgsApplication.processingRegistry().providerById("netpatterns")
    assert {a.name() for a in provider.algorithms() if a.groupId() != "examples"} == set(IDS)


@pytest.mark.parametrize("name", IDS)
def test_everything_has_help_and_tags(name):
    found = algorithm(name)
    assert found.shortDescription().endswith(".") and len(found.shortHelpString()) > 100
    assert len(found.tags()) >= 4
    assert [p.name() for p in found.parameterDefinitions() if not p.help().endswith(".")] == []


@pytest.mark.parametrize("name", IDS)
def test_every_format_gives_the_same_answer(name, inputs, tmp_path):
    wanted = run(name, **inputs["memory"][name], **all_outputs(name, tmp_path))
    for ending in ("gpkg", "shp", "geojson", "csv"):
        found = run(name, **inputs[ending][name], **all_outputs(name, tmp_path, ending))
        assert numbers(found) == pytest.approx(numbers(wanted))
        for sink in sinks(name):
            assert len(rows(found[sink])) == len(rows(wanted[sink])) > 0, (ending, sink)
            names = opened(found[sink]).fields().names()
            # A comparison names its fields of shares after the layers.
            ours = {field for field in wanted[sink].fields().names() if "input" not in field}
            assert ours <= set(names), (ending, sink)


@pytest.mark.parametrize("name", IDS)
def test_progress_only_rises_and_a_cancelled_run_leaves_no_file(name, inputs, tmp_path):
    log, seen = Log(), []
    log.progressChanged.connect(seen.append)
    log.progressChanged.connect(lambda done: done > 99 and log.cancel())
    run(name, feedback=log, **inputs["gpkg"][name], **all_outputs(name, tmp_path, "gpkg"))
    assert seen == sorted(seen) and seen[-1] > 99
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    "name",
    [name for name in IDS if name not in ("mocnik", "gridnetwork", "importgraph", "importosm")],
)
def test_an_empty_layer_gets_one_sentence(name, inputs, tmp_path):
    parameters = {**inputs["memory"][name], **all_outputs(name, tmp_path)}
    if name == "comparefingerprints":
        parameters["INPUT"] = [parameters["INPUT"][0], make_layer([])]
    else:
        parameters["INPUT"] = parameters["INPUT"].clone()
        parameters["INPUT"].dataProvider().truncate()
    with pytest.raises(QgsProcessingException, match="empty") as error:
        run(name, **parameters)
    assert "\n" not in str(error.value).strip()


def test_algorithms_can_run_at_once(inputs):
    def answer(name):
        context, log = QgsProcessingContext(), Log()
        results, succeeded = algorithm(name).create().run(inputs["gpkg"][name], context, log)
        assert succeeded
        return numbers(results)

    names = ["findholes", "countmotifs", "bestconnections", "findgaps"] * 3
    thresholds = gc.get_threshold()
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(answer, names)) == [answer(name) for name in names]
    assert gc.get_threshold() == thresholds and thresholds[0] < THRESHOLD


def test_runs_that_open_one_file_at_once_do_not_deadlock(inputs):
    def nodes(_):
        given = inputs["gpkg"]["buildnetwork"]
        results, _ = algorithm("buildnetwork").create().run(given, QgsProcessingContext(), Log())
        return results["NODE_COUNT"]

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(nodes, range(150))) == {nodes(0)}
