"""Any bytes give a sound graph or an InputError, quickly and in bounded memory.

NETPATTERNS_FUZZ=50 runs fifty seeds in place of two.
"""

import os
import random
import time
import tracemalloc
import warnings

import numpy as np
import pytest
from formats_support import GEXF, GML, GMNS, GRAPHML, REITSMA, SQUARES, TNTP

from netpatterns.core import Runner, read_graph
from netpatterns.core.errors import InputError
from netpatterns.core.formats.drawing import draw_graph
from netpatterns.core.formats.reading import READERS

TEXTS = [
    *SQUARES.values(), REITSMA, GRAPHML, GML, GEXF, "3\n010101010", "4 4\n2 4\n1 3\n2 4\n1 3\n",
    ",x,y\na,1,0\nb,1,1\nc,1,1\n", ",A,B,Total\nA,0,5,5\nB,4,0,4\nTotal,4,5,9\n",
    "%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 5\n2 3 6\n",
    "source,target,source_x,source_y,target_x,target_y,direction\na,b,0,0,1,1,both\n",
    "source,target,cost,reverse_cost\n1,2,1,-1\n2,3,2,3\n", "LINK,A,B,oneway\n1,2,3,FT\n2,3,2,N\n",
    "u;v;wkt\na;b;LINESTRING (1 0, 0 1, 0 0)\nb;c;LINESTRING Z (1 0 1, 2 0 1)\n",
    "1 2 {'length': 2.5, 'name': 'a'}\n2 3 {}\n", '*Vertices 3\n*Arcs :2 "b"\n1: 1 2\n2 3 5\n',
]  # fmt: skip
#: The first file of each is the one that is read.
SAMPLES = [{"graph": text} for text in TEXTS] + [TNTP, {"Town_trips.tntp": "", **TNTP}, GMNS] * 3
SCRAPS = [
    *"\n\n\t ,;.\"'*#%!:=-<>&/0019[]~(){}|", "\r", "\0", "²", "٣", "\xa0", "nan", "1e999", "-1",
    "9" * 30, "9" * 5000, "7000", "*Arcs\n", "*Matrix\n", "*Vertices 2 1\n", "*Vector\n", "nm=2 ",
    "nr=2 nc=0 ", "n=0 ", "labels embedded ", "row labels:", "format=nl2 ", "format=uh ", "data:",
    "v 1 2 3\n", "sep=;\n", "</graph>", "<node/>", "<default/>", '<data key="x">', "% bip\n", " {}",
    "x1 y1 x2 y2 ", " -> ", " # ", "e+01", "e308", "Origin ", "graph [", "node [ id 1 ]", " EMPTY",
    "<attvalue/>", "<graph>", "&#99999999;", "<NUMBER OF LINKS> ", "Total", "\x1c", "\x85",
]  # fmt: skip
#: Seconds of CPU for one file. A parser that is quadratic takes minutes on the long ones.
PATIENCE = 10


def damaged(content, dice):
    for _ in range(dice.randint(1, 4)):
        start = dice.randrange(len(content) + 1)
        end = start + dice.choice([0, 0, 0, 1, 1, 3, 12, 500])
        scrap = dice.choice([dice.choice(SCRAPS), "", content[dice.randrange(start + 1) : start]])
        content = content[:start] + scrap + content[end:]
    data = bytearray(content.encode())
    if data and dice.random() < 0.1:
        data[dice.randrange(len(data))] = dice.randrange(256)
    return dice.randbytes(len(data)) if dice.random() < 0.02 else bytes(data)


def opens(path, **options):
    """Whether the file gives a graph, which must then be sound."""
    start = time.process_time()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            graph = read_graph(path, **options)
            drawing = draw_graph(graph, None, "", [], False, Runner())
    except InputError:
        return False
    finally:
        assert time.process_time() - start < PATIENCE
    assert len(graph.names) == len(graph.ids) == graph.node_count
    assert np.isfinite(drawing.network.coords).all()
    assert ((graph.edges >= 0) & (graph.edges < graph.node_count)).all()
    assert graph.edges.dtype == np.int32 and graph.edges.flags.c_contiguous
    assert {len(column) for column in drawing.edge_columns.values()} == {len(graph.edges)}
    assert {len(column) for column in drawing.node_columns.values()} == {graph.node_count}
    return True


@pytest.mark.parametrize("seed", range(int(os.environ.get("NETPATTERNS_FUZZ", 2))))
def test_damaged_files(tmp_path, seed):
    dice, opened = random.Random(seed), 0
    for _ in range(600):
        files = {name: text.encode() for name, text in dice.choice(SAMPLES).items()}
        name = dice.choice([*files, next(iter(files))])
        files[name] = damaged(files[name].decode(), dice)
        for one, data in files.items():
            (tmp_path / one).write_bytes(data)
        options = {
            "format": dice.choice([None] * 30 + list(READERS)),
            "two_mode": dice.choice([None] * 12 + ["both", "rows"]),
            "matrix": dice.choice([None] * 12 + [1, 2]),
        }
        try:
            opened += opens(tmp_path / next(iter(files)), **options)
        except Exception as error:
            raise AssertionError(f"{name} with {options}: {files[name][:600]!r}") from error
    assert 60 < opened < 540


@pytest.mark.parametrize("seed", range(int(os.environ.get("NETPATTERNS_FUZZ", 2))))
def test_long_repeats_take_time_and_memory_in_proportion(tmp_path, seed):
    dice = random.Random(seed)
    for _ in range(8):
        text = dice.choice([*TEXTS, *TNTP.values()])
        at = dice.randrange(len(text))
        scrap = dice.choice([dice.choice(SCRAPS), text[at : at + dice.randint(1, 20)]])
        content = text[:at] + scrap * (60_000 // len(scrap)) + text[at:]
        (tmp_path / "graph").write_text(content, "utf-8")
        tracemalloc.start()
        try:
            opens(tmp_path / "graph")
            assert tracemalloc.get_traced_memory()[1] < 2**23 + 1000 * len(content)
        except Exception as error:
            raise AssertionError(f"{scrap[:30]!r} after {text[:at]!r}") from error
        finally:
            tracemalloc.stop()
