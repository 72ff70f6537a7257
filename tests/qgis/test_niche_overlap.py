import numpy as np
import pytest
import shapely
from qgis.core import QgsProcessingException, QgsVectorFileWriter, QgsVectorLayer
from qgis_support import column, make_layer, rows, run
from real_data import data_file
from same_tables import both, in_every_crs

from netpatterns.core import from_lines, niche_overlap

WEBS = {
    "floridabay": (107, 3249, [5769, 15825, 35824, 21158, 7400]),
    "cypwet": (53, 854, [130]),
    "stmartin": (38, 312, [230, 91, 29, 6]),
    "coachella": (27, 297, [42]),
    "chesapeake": (27, 95, []),
    "skipwith": (34, 318, []),
}


def table(**columns):
    return make_layer([None] * len(next(iter(columns.values()))), "None", **columns)


def overlaps(result):
    return {(r["from_name"], r["to_name"]): r["shared"] for r in rows(result["OUTPUT"])}


def test_names_shared_prey_and_cannibals():
    layer = table(
        food=["fly", "fly", "fly", "worm", "worm", "pike", "pike", "grass", None],
        eater=["frog", "trout", "trout", "frog", "trout", "pike", "otter", "cow", "cow"],
    )
    result = run(
        "nicheoverlap",
        "OUTPUT",
        "OUTPUT_NODES",
        INPUT=layer,
        PREY_FIELD="food",
        CONSUMER_FIELD="eater",
    )
    assert overlaps(result) == {("frog", "trout"): 2, ("pike", "otter"): 1}
    assert column(result["OUTPUT_NODES"], "name") == ["frog", "trout", "pike", "otter"]
    assert column(result["OUTPUT_NODES"], "prey_count") == [2, 2, 1, 1]
    assert "left out: 1" in result["log"].text


def test_lines_run_from_the_prey_to_the_consumer():
    layer = make_layer([[(0, 0), (5, 5), (1, 0)], [(0, 0), (2, 0)], [(3, 0), (2, 0)]])
    assert overlaps(run("nicheoverlap", "OUTPUT", INPUT=layer)) == {("1.0 0.0", "2.0 0.0"): 1}


def test_an_imported_line_for_both_ways_is_two_meals():
    layer = table(from_name=["a", "b"], to_name=["b", "c"], direction=["both", "forward"])
    assert overlaps(run("nicheoverlap", "OUTPUT", INPUT=layer)) == {("a", "c"): 1}


@pytest.mark.parametrize(("direction", "warned"), [(0, True), (1, False), (2, True)])
def test_a_web_imported_without_its_directions_is_warned_of(tmp_path, direction, warned):
    web = tmp_path / "web.txt"
    web.write_text("1 2\n1 3\n2 3\n3 2\n")
    lines = run("importgraph", "OUTPUT", INPUT=str(web), DIRECTION=direction)["OUTPUT"]
    assert ("DIRECTION=1" in run("nicheoverlap", "OUTPUT", INPUT=lines)["log"].text) == warned


def test_a_food_chain_gives_an_empty_network_and_says_so():
    layer = table(Prey=["a", "b"], Predator=["b", "c"])
    result = run("nicheoverlap", "OUTPUT", "OUTPUT_NODES", INPUT=layer)
    assert (result["NODE_COUNT"], rows(result["OUTPUT"])) == (0, [])
    assert "network is empty" in result["log"].text


@pytest.mark.parametrize("fields", [{}, {"PREY_FIELD": "a"}])
def test_a_table_needs_its_two_fields(fields):
    with pytest.raises(QgsProcessingException, match="Set PREY_FIELD and CONSUMER_FIELD"):
        run("nicheoverlap", "OUTPUT", INPUT=table(a=[1], b=[2]), **fields)


@pytest.mark.parametrize("name", WEBS)
def test_real_webs_give_sokhns_tables(name):
    nodes, edges, holes = WEBS[name]
    prey, consumers = np.loadtxt(data_file(f"foodwebs/{name}.prey_consumer.txt"), int).T.tolist()
    overlap = run("nicheoverlap", "OUTPUT", INPUT=table(prey=prey, consumer=consumers))
    found = run("findholes", "OUTPUT_SIZES", INPUT=overlap["OUTPUT"], MAX_SIZE=0)
    for result in (overlap, found):
        assert (result["NODE_COUNT"], result["EDGE_COUNT"]) == (nodes, edges)
    assert column(found["OUTPUT_SIZES"], "count") == holes


@in_every_crs
def test_python_gives_the_same_tables(crs):
    ends = [(0, 2), (1, 2), (0, 3), (1, 3), (1, 4)]
    lines = [shapely.LineString([(a * 90, a * a), (b * 90, b * b)]) for a, b in ends]
    layer, frame = both(lines, crs, eaten=[3.0, 4.0, 4.0, 3.0, 7.0])
    written = run("nicheoverlap", "OUTPUT", "OUTPUT_NODES", INPUT=layer, FLOW_FIELD="eaten")
    found = niche_overlap(from_lines(frame), flow_field="eaten")
    assert found.pianka == pytest.approx([24 / 25, 4 / 5, 3 / 5])
    for own, output in ((found.edges, "OUTPUT"), (found.nodes, "OUTPUT_NODES")):
        assert own.fields == [f for f in written[output].fields().names() if f != "length"]
        for field in own:
            assert own[field].tolist() == column(written[output], field)


def test_florida_bay_from_its_file_to_weighted_holes():
    lines = run("importgraph", "OUTPUT", INPUT=str(data_file("formats/baywet.paj")))["OUTPUT"]
    assert "Input, Output, Respiration" in run("nicheoverlap", "OUTPUT", INPUT=lines)["log"].text
    lifeless = "('Input', 'Output', 'Respiration', 'Water POC', 'Benthic POC', 'DOC')"
    lines.setSubsetString(f"from_name NOT IN {lifeless} AND to_name NOT IN {lifeless}")
    overlap = run("nicheoverlap", "OUTPUT", INPUT=lines, FLOW_FIELD="weight")["OUTPUT"]
    found = run("findholes", "OUTPUT_SIZES", INPUT=overlap, MAX_SIZE=0, WEIGHT_FIELD="pianka")
    assert column(found["OUTPUT_SIZES"], "count") == WEBS["floridabay"][2]
    for size in rows(found["OUTPUT_SIZES"]):
        assert 0 < size["min_weight"] <= size["avg_least"] <= size["max_least"] <= 1
        assert size["avg_least"] < size["avg_weight"] < 1


def test_names_in_another_encoding_are_refused_until_it_is_chosen(tmp_path):
    path = tmp_path / "web.csv"
    meals = [("мох", "лось"), ("мох", "олень"), ("дуб", "кабан"), ("дуб", "сойка")]
    path.write_text("\n".join(map(",".join, [("prey", "consumer"), *meals])), "cp1251")
    with pytest.raises(QgsProcessingException, match=r"wrong encoding.*CSV UTF-8"):
        run("nicheoverlap", "OUTPUT", INPUT=str(path))
    layer = QgsVectorLayer(str(path))
    layer.setProviderEncoding("windows-1251")
    result = run("nicheoverlap", "OUTPUT", INPUT=layer)
    assert overlaps(result) == {("лось", "олень"): 1, ("кабан", "сойка"): 1}


@pytest.mark.parametrize(
    ("text", "warning"),
    [("chêne,geai\nchêne,cerf", "lost letters"), ("Oak,jay\noak,deer", "'Oak' and 'oak'")],
)
def test_doubtful_names_are_warned_of(tmp_path, text, warning):
    path = tmp_path / "web.csv"
    path.write_text(f"prey,consumer\n{text}\n", "latin-1")
    assert warning in run("nicheoverlap", "OUTPUT", INPUT=str(path))["log"].text


def test_utf16_is_refused_by_its_name_and_the_cure_works(tmp_path):
    path = tmp_path / "web.csv"
    path.write_text("prey,consumer\noak,jay\noak,deer\n", "utf-16")
    with pytest.raises(QgsProcessingException, match=r"UTF-16.*CSV UTF-8"):
        run("nicheoverlap", "OUTPUT", INPUT=str(path))
    layer = QgsVectorLayer(f"{path.as_uri()}?encoding=UTF-16&geomType=none", "", "delimitedtext")
    assert overlaps(run("nicheoverlap", "OUTPUT", INPUT=layer)) == {("jay", "deer"): 1}


def test_a_sheet_of_texts_has_its_header_in_the_first_row(tmp_path):
    path = str(tmp_path / "web.xlsx")
    web = table(Consumer=["jay", "deer"], Prey=["oak", "oak"])
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = "XLSX"
    QgsVectorFileWriter.writeAsVectorFormatV3(web, path, web.transformContext(), options)
    result = run("nicheoverlap", "OUTPUT", INPUT=path)
    assert overlaps(result) == {("jay", "deer"): 1}
    assert "Species: 3." in result["log"].text
    with pytest.raises(QgsProcessingException, match=r"without a header.*Field1, Field2"):
        run("nicheoverlap", "OUTPUT", INPUT=table(Field1=["oak"], Field2=["jay"]))
