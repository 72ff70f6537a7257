"""What the network parameters add to a whole run."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from measure import Row, at_most, by_turns, qgis_process
from real_data import lines_file

MODES = ("walking", "cycling", "driving", "streets")


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        given = {"INPUT": lines_file("porto"), "OUTPUT": Path(scratch) / "out.gpkg"}
        run = partial(qgis_process, "netpatterns:findholes", **given)
        plain, *others = by_turns(*(partial(run, MODE=mode) for mode in range(5)), repeat=3)
    for mode, timing in zip(MODES, others):
        yield at_most(
            f"`findholes` on Porto, {mode}", timing.seconds, "no mode", plain.seconds, 1.33
        )
