import json
import shutil
import subprocess

import networkx as nx
import pytest
from dock_extract import write_extract
from osgeo import gdal, ogr
from real_data import ROOT


def demo(folder, *words):
    command = [ROOT / "scripts" / "demo", "--folder", folder, *words]
    return subprocess.run(command, capture_output=True, text=True, timeout=600)


def drawing(path, kind, *shapes):
    geometries = [{"type": kind, "coordinates": shape} for shape in shapes]
    features = [{"type": "Feature", "properties": {}, "geometry": g} for g in geometries]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


def test_the_town_gets_its_holes_a_styled_package_and_a_map(tmp_path):
    folder = tmp_path / "João's demo"
    done = demo(folder)
    assert done.returncode == 0, done.stderr
    assert {file.name for file in folder.iterdir()} == {"streets.gpkg", "results.gpkg", "map.png"}
    package = ogr.Open(str(folder / "results.gpkg"))
    lines = [row.GetGeometryRef().GetPoints() for row in package.GetLayer("holes")]
    graph = nx.Graph((line[0], line[-1]) for line in lines)
    holes = sum(len(ring) > 3 for ring in nx.chordless_cycles(graph, 12))
    assert f"Holes of 4 to 12 nodes: {holes:,}" in done.stdout and "corner" in done.stdout
    styles = {row["f_table_name"]: row["styleQML"] for row in package.GetLayer("layer_styles")}
    assert 'label="On no hole"' in styles["holes"] and 'label="Corner"' in styles["motifs"]
    red, _, blue = gdal.Open(str(folder / "map.png")).ReadAsArray()[:3].astype(int)
    assert (red > blue + 100).mean() > 0.01 and (blue > red + 100).mean() > 0.01


def test_a_given_layer_in_degrees(tmp_path):
    corners = [(8, 50), (8.001, 50), (8.001, 50.001), (8, 50.001), (8, 50)]
    square = drawing(tmp_path / "a.geojson", "LineString", *zip(corners, corners[1:]))
    done = demo(tmp_path / "out", square)
    assert "Holes of 4 to 12 nodes: 1\n" in done.stdout, done.stderr


def test_an_extract_is_imported_and_only_its_streets_count(tmp_path):
    done = demo(tmp_path / "out", write_extract(tmp_path / "town.osm"))
    assert "Streets" in done.stdout and "Left out: 1 " in done.stdout, done.stdout + done.stderr
    assert {file.name for file in (tmp_path / "out").iterdir()} == {
        "highways.gpkg",
        "results.gpkg",
        "map.png",
    }


def test_a_long_installation_gives_signs_of_life(tmp_path):
    shutil.copy(ROOT / "scripts" / "demo", tmp_path)
    slow = "PYTHON=true ROOT=.; need_qgis() { sleep 5.5; }; need_profile() { :; }"
    (tmp_path / "environment.sh").write_text(slow)
    done = subprocess.run([tmp_path / "demo"], capture_output=True, text=True, timeout=8)
    assert done.returncode == 0 and done.stdout.startswith("Still installing")


@pytest.mark.parametrize("name, cause", [("none.gpkg", "does not exist"), ("a.geojson", "points")])
def test_a_wrong_layer_gets_one_sentence_and_earlier_results_stay(tmp_path, name, cause):
    drawing(tmp_path / "a.geojson", "Point", (8, 50))
    (tmp_path / "results.gpkg").write_text("earlier")
    done = demo(tmp_path, tmp_path / name)
    assert done.returncode == 1 and cause in done.stderr and "Traceback" not in done.stderr
    assert (tmp_path / "results.gpkg").read_text() == "earlier"
    assert len(list(tmp_path.iterdir())) == 2
