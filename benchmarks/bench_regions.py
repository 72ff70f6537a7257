"""Whole runs on ever larger layers. Making them takes some minutes and 2.5 GB of disk, once."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from pathlib import Path

from bench_runs import ANSWERS, portos_answers
from measure import Row, at_most, qgis_process, same, within
from real_data import lines_file
from tiles import tiled

#: For so many Portos, the seconds and megabytes that a run may take.
LIMITS = {28: (25, 1536), 135: (150, 8192)}


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        for copies in (10, *LIMITS):
            given = {
                "INPUT": tiled(lines_file("porto"), copies),
                "OUTPUT": Path(scratch) / "a.gpkg",
            }
            copy = None if copies in LIMITS else qgis_process("native:savefeatures", **given)
            for name, answer in ANSWERS.items():
                run = qgis_process(f"netpatterns:{name}", **given)
                for key in ("NODE_COUNT", answer):
                    same(run.results[key], copies * portos_answers()[key])
                work = f"`{name}` on {copies} Portos, {run.results['NODE_COUNT']:,} nodes"
                if copy is None:
                    yield within(work, run, *LIMITS[copies])
                else:
                    yield at_most(work, run.seconds, "`native:savefeatures`", copy.seconds, 1.3)
