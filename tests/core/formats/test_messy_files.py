"""The same graph however it was saved, or an error that names the line."""

import bz2
import gzip
import io
import lzma
import tracemalloc
import unicodedata
import zipfile

import numpy as np
import pytest
from formats_support import GRAPHML, REITSMA, SQUARE, SQUARES, arcs

from netpatterns.core.errors import Cancelled, InputError, LimitError
from netpatterns.core.formats import read_graph, source, text
from netpatterns.core.runner import Runner


def zipped(content):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("graph", content)
    return data.getvalue()


def from_a_spreadsheet(content, separator):
    rows = [line.replace('"', "").split() for line in content.splitlines()]
    rows[0] = [""] * (rows[0] == list("abcd")) + rows[0]
    width = max(map(len, rows))
    return "".join(separator.join(row + [""] * (width - len(row))) + "\r\n" for row in [*rows, []])


SAVINGS = {
    "bom": lambda content: content.encode("utf-8-sig"),
    "utf16": lambda content: content.encode("utf-16"),
    "utf16 unmarked": lambda content: content.encode("utf-16-be"),
    "utf32": lambda content: content.encode("utf-32"),
    "cp1252": lambda content: f"% Orléans\n{content}".encode("cp1252"),
    "crlf": lambda content: content.replace("\n", "\r\n") + "\x1a",
    "cr": lambda content: content.replace("\n", "\r"),
    "upper": str.upper,
    "lower": str.lower,
    "blank lines": lambda content: "\n \n" + content.replace("\n", " \n\n").rstrip(),
    "indented": lambda content: "  " + content.replace(" ", "   ").replace("\n", "\n  "),
    "title": lambda content: "Roads from 1998 to 2012, surveyed by Ann\n" + content,
    "short title": lambda content: "Table 1\n\n" + content,
    "one-word title": lambda content: "Roads\n" + content,
    "tabs": lambda content: content.replace(" ", "\t"),
    "semicolons": lambda content: content.replace(" ", ";"),
    "commas": lambda content: content.replace(" ", ","),
    "commas and spaces": lambda content: content.replace(" ", ", "),
    "decimal commas": lambda content: content.replace(".", ","),
    "tabs and decimal commas": lambda content: content.replace(".", ",").replace(" ", "\t"),
    "German spreadsheet": lambda content: from_a_spreadsheet(content.replace(".", ","), ";"),
    "spreadsheet": lambda content: from_a_spreadsheet(content, ","),
    "spreadsheet with tabs": lambda content: from_a_spreadsheet(content, "\t"),
    "gzip": lambda content: gzip.compress(content.encode()),
    "bzip2": lambda content: bz2.compress(content.encode()),
    "xz": lambda content: lzma.compress(content.encode(), preset=0),
    "zip": zipped,
}


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("name", SQUARES)
def test_how_a_file_was_saved_changes_nothing(read, name, saving):
    graph = read(SAVINGS[saving](SQUARES[name]))
    assert (graph.node_count, arcs(graph)) == (4, SQUARE)
    assert [name.lower() for name in graph.names] == read(SQUARES[name]).names


def test_encodings_of_names(read):
    assert read("Orléans,Łódź\n".encode("cp1250"), encoding="cp1250").names == ["Orléans", "Łódź"]
    assert read("Orléans,Šid\n".encode("cp1252")).names == ["Orléans", "Šid"]
    assert "Windows-1252" in read.warnings[0]
    assert read("Orléans,Łódź\n".encode() + b"x\xff,y\n").names[:2] == ["Orléans", "Łódź"]
    assert read("é,a\n" + unicodedata.normalize("NFD", "é,b\n")).node_count == 3
    assert (
        read(GRAPHML.replace("UTF-8", "koi8-r").replace("é", "ж").encode("koi8-r")).names[0][3]
        == "ж"
    )
    with pytest.raises(InputError, match="no known encoding"):
        read("a,b\n", encoding="hex")


def test_thousands(read):
    assert read("from;to\n1;999\n999;1.000\n").names == ["1", "999", "1000"]
    assert read('from,to,cost\na,b,"1,200"\nb,c,0.5\n').weights.tolist() == [1200, 0.5]
    assert read("from;to;cost\na;b;1,200\n").weights.tolist() == [1.2]
    assert "decimal comma" in read.warnings[0]


@pytest.mark.parametrize(
    ("content", "line"),
    [
        (REITSMA[:-10], 5),
        (REITSMA.replace("1 0 0 0 0", "1 0 0 0"), 5),
        (REITSMA[2:].replace("1 0 0 0 0", "1 0 0 0"), 4),
        (REITSMA[2:-10], 4),
        ("3\n0 1\n1 0 1 0\n0 1 0\n", 2),
        ("3\n0 1 0\n1 x 1\n0 1 0\n", 3),
        ("3\n01010101\n", 2),
        ("3\n010\n1x1\n010\n", 3),
        ("0 1 1\n1 0\n1 1 0\n", 2),
        ("dl n=3\ndata:\n0 1 0\n1 0\n0 1 0\n", 4),
        ("dl n=3\ndata:\n0 1 0\n1 0 1\n", 4),
        ("dl n=3\nlabels:\na b\ndata:\n", 2),
        ("dl n=2 format=edgelist1\ndata:\n1 2\n\n1 3\n", 5),
        ("dl n=2 format=blockmatrix\ndata:\n", 1),
        ("*Vertices 2\n*Edges\n1 2\n2\n", 4),
        ("*Vertices 2\n*Edges\n0 1\n", 3),
        ('*Vertices 3\n1 "a"\n2 "b"\n', 3),
        ("0\n3\n0 0\n1 1\n1\n0 1 1\n", 5),
        ("0\n2\n0 0\n1 1\n2\n0 1 1\n", 6),
        ("0\n2\n0 0\n1 1\n1\n0 2 1\n", 6),
        ("p sp 3 3\na 1 2 5\na 2 3 7\n", 3),
        ("p sp 3 2\na 1 2 5\na 2 3\n", 3),
        ("p tw 3 2\n1 2\n2 4\n", 3),
        ("1 2\n2 3\n3\n3 4\n", 3),
        ("1 2\n2 3\n3 4 5\n", 3),
        ("1 2 0.5\n2 3\n3 4 1\n", 2),
        ("1,2,#DIV/0!\n2,3,1\n3,4,2\n4,1,2\n", 1),
        ("source,target\na,b\nb,c,d\nc,d\n", 3),
        ("source,target\na,b\nb,\n", 3),
        ('source,target\na,b\n"b,c\nc,d\n', 3),
        ("from;to;cost\na;b;1,5\nb;c;2.5\n", 3),
        ("8.5 49.1\n8.6 49.2\n8.7 49.3\n", 1),
        (GRAPHML[:-25], 9),
        (GRAPHML.replace('target="c"', 'target="z"'), 9),
        (GRAPHML.replace("1.5", "far"), 6),
    ],
)
def test_a_short_or_ragged_file_names_its_line(read, content, line):
    with pytest.raises(InputError, match=f"^Line {line} "):
        read(content)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not text"),
        (gzip.compress(REITSMA.encode(), mtime=0)[:-9], "cannot be unpacked"),
    ],
)
def test_what_is_no_graph_file(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


@pytest.mark.parametrize("count", [10**9, 10**30, 40_000_000])
@pytest.mark.parametrize(
    "header",
    ["{}\n0 1\n", "dl n={}\ndata:\n", "*Vertices {}\n", "0\n{}\n0 0\n", "p sp {} 1\na 1 2 3\n"],
)
def test_a_huge_header_is_refused_before_memory_is_taken(read, header, count):
    tracemalloc.start()
    try:
        with pytest.raises(LimitError, match="claims"):
            read(header.format(count))
        assert tracemalloc.get_traced_memory()[1] < 2 * text.BLOCK
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, zipped])
def test_unpacking_has_a_limit(read, monkeypatch, pack):
    monkeypatch.setattr(text, "ALWAYS_UNPACKED", 10_000)
    with pytest.raises(LimitError, match="unpacks to more than"):
        read(pack(b"\n" * 500_000))


def test_graphml_expands_no_entities(read, tmp_path):
    (tmp_path / "other.txt").write_text("not for the graph")
    for entity in ('"many words"', f'SYSTEM "{(tmp_path / "other.txt").as_uri()}"'):
        declared = GRAPHML.replace("<graphml", f"<!DOCTYPE graphml [<!ENTITY e {entity}>]><graphml")
        with pytest.raises(InputError, match="Line 2 declares entities"):
            read(declared.replace("&amp;", "&e;"))


def test_the_quick_and_the_careful_way_agree_across_chunks(read, monkeypatch):
    monkeypatch.setattr(source, "CHUNK", 50)
    rows = np.random.default_rng(1).integers(1, 40, (300, 3))
    for start, prefix in (("", ""), ("p sp 40 300\n", "a ")):
        content = start + "".join(f"{prefix}{a} {b} {c}\n" for a, b, c in rows)
        quick, careful = read(content), read(content + "% the end\n")
        assert quick.names == careful.names and arcs(quick) == arcs(careful)
        assert np.array_equal(np.array(quick.ids, int)[quick.edges], rows[:, :2])


def test_reading_can_be_cancelled(tmp_path):
    (tmp_path / "graph").write_text(REITSMA)
    with pytest.raises(Cancelled):
        read_graph(tmp_path / "graph", runner=Runner(cancelled=lambda: True))
