"""The networks of the last runs, so that a second run on the same lines need not build again.

A network is found by a digest of all that went into it, so no edit can be missed, whoever made it.
"""

from __future__ import annotations

import hashlib
import threading
from dataclasses import replace
from functools import partial
from typing import Any, Callable, NamedTuple

import numpy as np
from qgis.core import QgsApplication

from ...core.network.line_network import LineNetwork
from ...core.network.lines import Lines
from ...core.runner import Runner

MAX_NETWORKS = 3
#: In all networks together; about 200 MB, with what the analyses derive from them.
MAX_VERTICES = 2_000_000


class _Built(NamedTuple):
    net: LineNetwork
    vertices: int
    #: What the runner was told, as ("info" or "warn", text).
    log: list[tuple[str, str]]


_lock = threading.Lock()
#: The most recently used comes last.
_recent: dict[bytes, _Built] = {}


def recent_network(
    lines: Lines, inputs: Any, build: Callable[[Runner], LineNetwork], runner: Runner
) -> LineNetwork:
    """``build(runner)``, or what it gave and logged for the same lines and ``repr(inputs)``.

    The network may lack its ``layer``, which would keep the features in memory.
    """
    if len(lines.xy) > MAX_VERTICES or QgsApplication.platform() == "qgis_process":
        return build(runner)
    key = _digest(lines, inputs)
    with _lock:
        built = _recent.pop(key, None)
    if built is None:
        log: list[tuple[str, str]] = []

        def tell(kind: str, text: str) -> None:
            log.append((kind, text))
            getattr(runner, kind)(text)

        net = build(replace(runner, info=partial(tell, "info"), warn=partial(tell, "warn")))
        built = _Built(replace(net, layer=None), len(lines.xy), log)
    else:
        for kind, text in built.log:
            getattr(runner, kind)(text)
        runner.check(1)
    with _lock:
        _recent[key] = built
        while (
            len(_recent) > MAX_NETWORKS
            or sum(one.vertices for one in _recent.values()) > MAX_VERTICES
        ):
            del _recent[next(iter(_recent))]
    return built.net


def _digest(lines: Lines, inputs: Any) -> bytes:
    arrays = [lines.xy, lines.offsets, lines.features, *([] if lines.z is None else [lines.z])]
    sizes = lines.feature_count, [array.shape for array in arrays]
    digest = hashlib.blake2b(repr((sizes, inputs)).encode(errors="backslashreplace"))
    for array in arrays:
        digest.update(np.ascontiguousarray(array).data)
    return digest.digest()
