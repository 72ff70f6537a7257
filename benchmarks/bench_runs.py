"""Whole runs on a city: beside a plain copy of the layer, and a second time."""

from __future__ import annotations

import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from measure import Row, at_most, by_turns, qgis_process, same, within
from qgis_support import run, start_qgis
from real_data import expected, lines_file

ANSWERS = {"findholes": "HOLE_COUNT", "countmotifs": "OCCURRENCE_COUNT"}


def portos_answers() -> dict[str, int]:
    wanted = expected()["porto"]["NODES=0"]
    return {
        "NODE_COUNT": wanted["nodes"],
        "HOLE_COUNT": sum(wanted["holes_by_size_up_to_12"].values()),
        "OCCURRENCE_COUNT": sum(wanted["motifs_size3_cells2"].values()),
    }


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        given = {"INPUT": lines_file("porto"), "OUTPUT": str(Path(scratch) / "out.gpkg")}
        names = ["native:savefeatures", *(f"netpatterns:{name}" for name in (*ANSWERS, "findgaps"))]
        timings = by_turns(*(partial(qgis_process, name, **given) for name in names), repeat=3)
        copy, *others, gaps = (timing.value for timing in timings)
        for (name, answer), ours in zip(ANSWERS.items(), others):
            same(ours.results[answer], portos_answers()[answer])
            work = f"`{name}` on Porto, a whole run"
            row = at_most(work, ours.seconds, "`native:savefeatures`", copy.seconds, 2)
            yield row._replace(result=f"{row.result}, {ours.megabytes:,.0f} MB")
        yield within("`findgaps` on Porto, a whole run", gaps, 4, 1024)

        start_qgis()
        for name, mode in zip(ANSWERS, (0, 4)):
            moments = [time.perf_counter()]
            for _ in range(2):
                run(name, MODE=mode, **given)
                moments.append(time.perf_counter())
            first, second = moments[1] - moments[0], moments[2] - moments[1]
            work = f"`{name}` on Porto with `MODE={mode}`, again in the same QGIS"
            yield at_most(work, second, "the first run", first, 0.5)
