import json
from dataclasses import replace
from pathlib import Path

import motif_oracle as oracle
import pytest
import shapely

from netpatterns.core import InputError, Network, compare_fingerprints, count_motifs, from_lines
from netpatterns.core.motifs import Census, read_census, write_census
from netpatterns.core.motifs.census import settings_of_row
from netpatterns.core.motifs.gallery import gallery_html
from netpatterns.core.motifs.settings import why_incomparable

TOWN = Network.from_edges(*oracle.town(6, 1))


@pytest.fixture
def path(tmp_path):
    write_census(replace(count_motifs(TOWN), name="São João"), tmp_path / "town.json")
    return tmp_path / "town.json"


def test_the_keys_of_the_thesis(tmp_path):
    points = [[3, 19], [19, 19], [11, 3]]
    census = count_motifs(Network.from_edges([(0, 2), (1, 2)], points), 3, 3)
    write_census(census, tmp_path / "m.json", {"138001001110": points})
    document = json.loads((tmp_path / "m.json").read_text())
    assert (document["format_version"], document["directed"]) == (2, False)
    assert document["settings"]["cells"] == 3
    manual = (Path(__file__).parents[3] / "docs" / "motifs.md").read_text(encoding="utf-8")
    shown = json.loads(manual.split("```json")[1].split("```")[0])
    assert shown == {**document, "name": "vee"}
    assert document["subgraphs"] == [
        {
            "label": "138001001110",
            "class": "138001001110",
            "nodes": [{"id": i, "color": c, "pos": points[i]} for i, c in enumerate((1, 3, 8))],
            "edges": [[0, 2], [1, 2], [2, 0], [2, 1]],
            "occurrences": 1,
            "percentage": 1.0,
        }
    ]


@pytest.mark.parametrize(
    "options",
    [{}, {"size": 4, "cells": 5, "align": True}, {"sample_rate": 0.5}, {"partition": range(36)}],
)
def test_a_census_comes_back_as_it_was(options, tmp_path):
    census = replace(count_motifs(TOWN, **options), name='<"é">')
    write_census(census, tmp_path / "m.json")
    assert read_census(tmp_path / "m.json") == census


@pytest.mark.parametrize("options", [{}, {"size": 4, "cells": 5, "mirror": True, "angle": 20}])
def test_the_table_of_types_is_enough_for_the_gallery(options):
    census = count_motifs(TOWN, **options)
    table = census.type_table()
    rows = [dict(zip(table, row)) for row in zip(*table.values())]
    assert gallery_html(Census.from_rows(rows)) == gallery_html(census)
    del rows[-1]["cells"]
    with pytest.raises(InputError, match="cells"):
        Census.from_rows(rows)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le"])
def test_other_encodings(path, encoding):
    expected = read_census(path)
    text = json.dumps(json.loads(path.read_text()), ensure_ascii=False, indent="\t")
    path.write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert read_census(path) == expected


@pytest.mark.parametrize(
    "spoil, words",
    [
        (lambda d: d.update(format_version=3), "version 3"),
        (lambda d: d.pop("settings"), "no 'settings'"),
        (lambda d: d["settings"].update(size=4), "does not fit"),
        (lambda d: d["settings"].update(cells=0), "CELLS"),
        (lambda d: d["settings"].update(mirror="no"), "'mirror' is 'no'"),
        (lambda d: d["subgraphs"].pop(), "add up"),
        (lambda d: d["subgraphs"].append(d["subgraphs"][0]), "twice"),
        (lambda d: d["subgraphs"][0].update(occurrences=float("nan")), "nan"),
        (lambda d: d["subgraphs"][0].update(occurrences=1.5), "exact, yet"),
        (lambda d: d["subgraphs"][0].update(label="<script>"), "not a label"),
        (lambda d: d.update(subgraphs=[7]), "no 'label'"),
    ],
)
def test_a_spoilt_census_is_refused(path, spoil, words):
    document = json.loads(path.read_text())
    spoil(document)
    path.write_text(json.dumps(document))
    with pytest.raises(InputError, match=f"town.json.*{words}"):
        read_census(path)


def test_a_census_whose_numbers_another_tool_rewrote(path):
    expected = read_census(path)
    document = json.loads(path.read_text(), parse_int=float)
    for entry in document["subgraphs"]:
        entry["label"] = int(entry["label"])
    path.write_text(json.dumps(document))
    assert repr(read_census(path).counts) == repr(expected.counts)


@pytest.mark.parametrize(
    "content, words",
    [
        (b"", "empty"),
        (b"[]", "no 'format_version'"),
        (b'{"a": 1', "line 1, column 8"),
        (b'{\n"name": "S\xe3o"}', "UTF-8 at line 2"),
        (None, "cannot be read"),
    ],
)
def test_what_is_no_census(path, content, words):
    path.unlink() if content is None else path.write_bytes(content)
    with pytest.raises(InputError, match=f"town.json.*{words}"):
        read_census(path)


def lines(**rules):
    return from_lines(shapely.linestrings(TOWN.coords[TOWN.edges]), **rules)


def last_row(census, fields=None):
    table = census.class_table()
    return {name: table[name][-1] for name in fields or table}


def test_a_census_of_format_1_compares_with_a_new_one_of_its_settings():
    old = read_census(Path(__file__).parents[2] / "released" / "0.1.0" / "census.json")
    assert old.class_counts == {"123011100100": 16, "112010101010": 6}
    assert compare_fingerprints([old, lines(tolerance=0.01), TOWN]).network_count == 3
    new = count_motifs(lines())
    for change in ({"flat": 0.1}, {"align_radius": 5}, {"mode": 4}, {"nodes": 1}):
        with pytest.raises(InputError, match=f"{min(change).upper()} differs"):
            compare_fingerprints([old, replace(new, settings=replace(new.settings, **change))])


@pytest.mark.parametrize(
    "options", [{"align": True}, {"angle": 7.5}, {"align_radius": 2, "flat": 0}]
)
def test_files_and_tables_record_every_setting(options, tmp_path):
    census = count_motifs(lines(nodes=1, connect=1, tolerance=0.01), **options)
    write_census(census, tmp_path / "m.json")
    assert read_census(tmp_path / "m.json").settings == census.settings
    row = last_row(census)
    as_csv = {name: "" if value is None else str(value) for name, value in row.items()}
    assert settings_of_row(row) == settings_of_row(as_csv) == census.settings


def test_tables_of_other_partitions_do_not_compare():
    two, same, three = (
        settings_of_row(last_row(count_motifs(TOWN, partition=[1] * 35 + [last])))
        for last in (2, 2, 3)
    )
    assert why_incomparable("ab", [two, same]) is None
    assert "PARTITION differs: 2 parts" in why_incomparable("ab", [two, three])


@pytest.mark.parametrize(
    "then, now, fair",
    [
        ({}, {}, True),
        ({}, {"align": True}, False),
        ({}, {"flat": 0.1}, False),
        ({"align": True}, {"align": True}, True),
        ({"align": True}, {}, False),
        ({"align": True}, {"align_radius": 3}, False),
        ({"angle": 20}, {"angle": 20}, True),
        ({"angle": 20}, {"angle": 21}, False),
    ],
)
def test_a_table_of_the_first_release_compares_by_what_it_recorded(then, now, fair):
    fields = ["motif_cls", "cells", "dimension", "directed", "mirror", "bearing"]
    old = settings_of_row(last_row(count_motifs(TOWN, **then), fields))
    new = count_motifs(lines(nodes=1), **now).settings
    assert (why_incomparable("ab", [old, new]) is None) == fair
