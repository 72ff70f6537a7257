"""The ways and areas of an OpenStreetMap file, by GDAL's reader."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from ...errors import InputError
from ...packages import require
from ...runner import Runner
from .tags import pairs_in

#: Only elements with one of these tags are read.
KEYS = ("highway", "route", "railway", "waterway", "natural", "landuse", "building")
WANTED = (
    "highway IS NOT NULL OR route = 'ferry' OR railway IS NOT NULL OR waterway IS NOT NULL OR "
    "\"natural\" IN ('water', 'coastline') OR landuse = 'reservoir' OR building IS NOT NULL"
)
LAYERS = ("lines", "multipolygons")
#: Our own, since the user's osmconf.ini may drop tags that matter.
CONFIGURATION = "closed_ways_are_polygons=building\n" + "".join(
    f"[{layer}]\nosm_id=yes\nattributes={','.join(KEYS)}\nall_tags=yes\nother_tags=no\n"
    for layer in LAYERS
)
#: In GDAL's messages about a ring that an extract has clipped, after which it goes on.
BROKEN_RING = ("ring", "polygon", "topology", "illegalargument", "self-intersection")


class Element(NamedTuple):
    #: Negative for a relation, since ways and relations are numbered apart.
    osm_id: int
    tags: dict[str, str]
    wkb: bytes


class UnsortedNodes(Exception):
    """GDAL's quick index needs ascending node ids."""


def elements(
    path: Path, folder: Path, sorted_nodes: bool, bounds: Any, runner: Runner
) -> Iterator[Element | None]:
    """Each element that matters and meets ``bounds``; None for an area that GDAL had to drop."""
    gdal = require("osgeo.gdal", "gdal")
    (folder / "osmconf.ini").write_text(CONFIGURATION)
    options = [f"CONFIG_FILE={folder / 'osmconf.ini'}", "INTERLEAVED_READING=YES"]
    options += [] if sorted_nodes else ["USE_CUSTOM_INDEXING=NO"]
    messages: list[tuple[int, str]] = []
    source: Any = None
    feature = layer = source
    with _listening(gdal, messages, folder):
        try:
            with suppress(RuntimeError):
                source = gdal.OpenEx(str(path), gdal.OF_VECTOR, ["OSM"], options)
            if source is None:
                raise _damaged(messages[-1][1] if messages else "GDAL has no reader for it")
            source.ExecuteSQL(f"SET interest_layers = {','.join(LAYERS)}")
            for layer in map(source.GetLayerByName, LAYERS):
                layer.SetAttributeFilter(WANTED)
                if bounds is not None:
                    layer.SetSpatialFilterRect(*bounds)

            def advance(done: float, *_: object) -> int:
                runner.progress(min(max(done, 0), 1))
                return not runner.cancelled()

            while True:
                failed = False
                try:
                    feature, layer = source.GetNextFeature(callback=advance)
                except RuntimeError as error:  # If anyone has switched GDAL's exceptions on.
                    messages.append((gdal.CE_Failure, str(error)))
                    failed = True
                runner.check()
                yield from [None] * _broken_rings(messages, gdal)
                if not failed and feature is None:
                    return
                if not failed and feature.GetGeometryRef() is not None:
                    yield _element(feature, layer.GetName())
        finally:
            source = feature = layer = None  # Closes the file, so that its folder can go.


@contextmanager
def _listening(gdal: Any, messages: list[tuple[int, str]], folder: Path) -> Iterator[None]:
    """Collect this thread's messages, and keep its scratch files in ``folder``."""
    options = {"CPL_TMPDIR": str(folder), "OGR_GEOMETRY_ACCEPT_UNCLOSED_RING": "NO"}
    gdal.PushErrorHandler(lambda level, _, text: messages.append((level, text)))
    for name, value in options.items():
        gdal.SetThreadLocalConfigOption(name, value)
    try:
        yield
    finally:
        for name in options:
            gdal.SetThreadLocalConfigOption(name, None)
        gdal.PopErrorHandler()


def _broken_rings(messages: list[tuple[int, str]], gdal: Any) -> int:
    """How many the messages tell of. Any other failure ends the reading."""
    count = 0
    for level, text in messages:
        if "Non increasing node id" in text or "Unsupported node id" in text:
            raise UnsortedNodes
        words = text.lower().replace("during", "").replace("string", "")
        if any(word in words for word in BROKEN_RING):
            count += "non closed ring" in words
        elif level >= gdal.CE_Failure:
            raise _damaged(text)
    messages.clear()
    return count


def _element(feature: Any, layer: str) -> Element:
    own, tags = feature.GetField("osm_id"), dict(pairs_in(feature.GetField("all_tags")))
    if layer == "lines":
        osm_id = int(own)
    else:
        osm_id = int(feature.GetField("osm_way_id")) if own is None else -int(own)
        tags["area"] = "yes"  # GDAL drops this tag.
    return Element(osm_id, tags, bytes(feature.GetGeometryRef().ExportToWkb()))


def _damaged(reason: str) -> InputError:
    return InputError(f"INPUT is damaged ({' '.join(reason.split())}); download it again.")
