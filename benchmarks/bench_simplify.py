"""Simplifying Salt Lake City beside neatnet, and ten copies of it beside one."""

from __future__ import annotations

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import measure
from real_data import lines_file
from tiles import HOME, tiled

PEER = "neatnet==0.1.6"
#: Prints the CPU seconds of a call on a layer that has been read, and the metres of its result.
TIMED = """
import sys, time, geopandas
{setup}
streets = geopandas.read_file(sys.argv[1])
start = time.process_time()
lines = {call}
print(time.process_time() - start, lines.length.sum())
"""
THEIRS = TIMED.format(setup="import neatnet", call="neatnet.neatify(streets)")
OURS = TIMED.format(
    setup="from netpatterns.core import from_lines, simplify",
    call="simplify(from_lines(streets)).lines.to_geodataframe()",
)


def rows() -> Iterator[measure.Row]:
    city = lines_file("salt_lake_city")
    _run(sys.executable, OURS, lines_file("espinho"))  # Compiles the kernels.
    seconds, metres, megabytes = _run(sys.executable, OURS, city)
    theirs, their_metres, _ = _run(_peer_python(), THEIRS, city)
    measure.same(abs(metres / their_metres - 1) < 0.05, True)
    yield measure.faster("`simplify`, Salt Lake City, CPU time", seconds, "neatnet", theirs, 10)

    longer, more_metres, more = _run(sys.executable, OURS, tiled(city, 10))
    measure.same(abs(more_metres / metres - 10) < 0.05, True)
    work = "`simplify`, ten copies of Salt Lake City"
    yield measure.at_most(work, longer, "one copy", seconds, 12)
    ratio = more / megabytes
    against, result = f"one copy: {megabytes:,.0f} MB", f"{ratio:.3g} x its memory"
    yield measure.Row(work, f"{more:,.0f} MB", against, result, "at most 12 x", ratio <= 12)


def _run(python: str | Path, code: str, layer: str | Path) -> tuple[float, float, float]:
    """Seconds, metres of lines, and megabytes."""
    isolated = [] if python == sys.executable else ["-I"]
    done = measure.process(python, *isolated, "-c", code, layer)
    seconds, metres = map(float, done.output.split()[-2:])
    return seconds, metres, done.megabytes


def _peer_python() -> Path:
    """neatnet needs a newer numpy and GEOS than QGIS has, so it gets an environment of its own."""
    folder = HOME / "peers" / PEER.replace("==", "-")
    python, ready = folder / "bin" / "python", folder / "ready"
    if not ready.exists():
        subprocess.run([sys.executable, "-I", "-m", "venv", "--clear", folder], check=True)
        subprocess.run([python, "-I", "-m", "pip", "install", "-q", PEER, "pyogrio"], check=True)
        ready.touch()
    return python
