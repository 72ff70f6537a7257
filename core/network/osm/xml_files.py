"""Making any OpenStreetMap file one that GDAL reads whole: unpacked, and with its nodes first.

GDAL finds a way's nodes only among those that came before it, and says nothing of the others.
"""

from __future__ import annotations

import bz2
import gzip
import lzma
import mmap
import re
import shutil
import zipfile
import zlib
from contextlib import ExitStack
from html import escape
from pathlib import Path
from typing import IO, Any
from xml.parsers import expat

from ...errors import InputError
from ...runner import Runner

BLOCK = 1 << 20
PACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
ELEMENTS = ("node", "way", "relation")


def is_pbf(path: Path) -> bool:
    return b"OSMHeader" in _head(path)[:64]


def readable(path: Path, folder: Path, runner: Runner) -> Path:
    """The file itself, or a copy in ``folder`` that GDAL can read."""
    if not path.is_file():
        raise InputError(f"There is no file {path}; choose an .osm.pbf or .osm file.")
    path = _unpacked(path, folder / "unpacked", runner)
    if is_pbf(path):
        return path
    head = _head(path)
    text = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if not text:
        raise InputError("INPUT is empty; download the file again.")
    if text.startswith(b"{") and b'"elements"' in text:
        raise InputError("INPUT is Overpass JSON, which GDAL cannot read; ask for [out:xml].")
    if not re.search(rb"<osm[\s>/]", text):
        raise InputError(
            "INPUT is no OpenStreetMap file; choose an .osm.pbf or .osm file, packed or not. A "
            "GeoPackage, Shapefile or GeoJSON needs no import: open it as a layer."
        )
    if _is_plain(path, head):
        return path
    _Sorter(folder, runner).rewrite(path, folder / "sorted.osm")
    return folder / "sorted.osm"


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(8192)


def _unpacked(path: Path, copy: Path, runner: Runner) -> Path:
    head = _head(path)
    opener = next((one for mark, one in PACKERS.items() if head.startswith(mark)), None)
    try:
        with ExitStack() as stack:
            if head.startswith(b"PK\x03\x04"):
                packed = _only_member(stack.enter_context(zipfile.ZipFile(path)))
            elif opener:
                packed = opener(path)
            else:
                return path
            with packed, copy.open("wb") as file:
                while block := packed.read(BLOCK):
                    file.write(block)
                    runner.check()
    except (EOFError, OSError, RuntimeError, zipfile.BadZipFile, lzma.LZMAError, zlib.error) as why:
        raise InputError(f"INPUT could not be unpacked ({why}); download it again.") from None
    return copy


def _only_member(archive: zipfile.ZipFile) -> IO[bytes]:
    names = [name for name in archive.namelist() if name.lower().endswith((".osm", ".pbf", ".xml"))]
    names = [name for name in names if not name.startswith("__MACOSX")]
    if len(names) != 1:
        raise InputError(
            f"The ZIP file holds {len(names)} OpenStreetMap files; unpack it and choose one. A "
            "Shapefile needs no import: open it as a layer."
        )
    return archive.open(names[0])


def _is_plain(path: Path, head: bytes) -> bool:
    """Whether nodes, ways and relations come in that order, with nothing that GDAL misreads."""
    if b"<osm" not in head[:1000] or b"<!DOCTYPE" in head or b"Overpass" in head:
        return False
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        node, way, relation = data.rfind(b"<node "), data.find(b"<way "), data.find(b"<relation ")
        in_order = 0 <= node < way and (relation < 0 or data.rfind(b"<way ") < relation)
        marks = (b"<remark", b'action="delete"', b"action='delete'", b'visible="false"')
        return in_order and all(data.find(mark) < 0 for mark in marks)


class _Sorter:
    """Writes the nodes, ways and relations to a file each, and then joins the three."""

    def __init__(self, folder: Path, runner: Runner) -> None:
        self.runner = runner
        self.paths = {kind: folder / kind for kind in ELEMENTS}
        self.files: dict[str, IO[str]] = {}
        #: Overpass repeats an element for each statement that finds it.
        self.seen: dict[str, set[str]] = {kind: set() for kind in ELEMENTS}
        #: The file of the element that is open; None outside one, or in one that is left out.
        self.open: IO[str] | None = None
        self.remark: list[str] | None = None
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler, self.parser.EndElementHandler = self.start, self.end
        self.parser.StartDoctypeDeclHandler = self.refuse_doctype

    def rewrite(self, path: Path, copy: Path) -> None:
        with ExitStack() as stack:
            for kind, part in self.paths.items():
                self.files[kind] = stack.enter_context(part.open("w", encoding="utf-8"))
            source, size = stack.enter_context(path.open("rb")), path.stat().st_size
            try:
                while block := source.read(BLOCK):
                    self.parser.Parse(block if source.tell() > BLOCK else block.lstrip())
                    self.runner.check(source.tell() / size)
                self.parser.Parse(b"", True)
            except expat.ExpatError as error:
                raise InputError(f"INPUT is damaged ({error}); download it again.") from None
        if self.seen["way"] and not self.seen["node"]:
            raise InputError(
                "INPUT has ways but not their nodes; end the Overpass query with (._;>;); out; or "
                "with out geom;"
            )
        with copy.open("wb") as file:
            file.write(b'<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6">\n')
            for part in self.paths.values():
                with part.open("rb") as written:
                    shutil.copyfileobj(written, file, BLOCK)
            file.write(b"</osm>\n")

    def start(self, name: str, attributes: dict[str, str]) -> None:
        if name in ELEMENTS:
            if attributes.get("action") == "delete" or attributes.get("visible") == "false":
                return
            if name == "node":
                self.add_node(attributes.get("id", ""), attributes)
            elif self.is_new(name, attributes.get("id", "")):
                self.open = self.files[name]
                self.open.write(_start_tag(name, attributes, "id") + ">")
        elif name == "remark":
            self.remark = []
            self.parser.CharacterDataHandler = self.remark.append
        elif self.open is None:
            return
        elif name == "nd" and self.open is self.files["way"]:
            if "lat" in attributes:  # "out geom" puts the coordinates here, and may omit the id.
                attributes.setdefault("ref", _id_of_place(attributes))
                self.add_node(attributes["ref"], attributes)
            self.open.write(_start_tag(name, attributes, "ref") + "/>")
        elif name in ("tag", "member"):
            self.open.write(_start_tag(name, attributes, "k", "v", "type", "ref", "role") + "/>")

    def end(self, name: str) -> None:
        if name in ELEMENTS and self.open is not None:
            self.open.write(f"</{name}>\n")
            self.open = None
        elif name == "remark" and "error" in (text := " ".join("".join(self.remark or ()).split())):
            raise InputError(f"Overpass did not finish INPUT ({text[:200]}); ask for less.")

    def add_node(self, name: str, attributes: dict[str, str]) -> None:
        if "lat" in attributes and self.is_new("node", name):
            node = _start_tag("node", {**attributes, "id": name}, "id", "lat", "lon")
            self.files["node"].write(node + "/>\n")

    def is_new(self, kind: str, name: str) -> bool:
        known = name in self.seen[kind]
        self.seen[kind].add(name)
        return not known

    def refuse_doctype(self, *_: object) -> None:
        raise InputError("INPUT has a DOCTYPE, which no OpenStreetMap file has; remove that line.")


def _start_tag(name: str, attributes: dict[str, str], *keys: str) -> str:
    pairs = (f' {key}="{escape(attributes[key])}"' for key in keys if key in attributes)
    return f"<{name}{''.join(pairs)}"


def _id_of_place(attributes: dict[str, str]) -> str:
    """A negative id, which no real node has, that is the same for the same coordinates."""
    try:
        lat, lon = (round((float(attributes[key]) + 180) * 1e7) for key in ("lat", "lon"))
    except (KeyError, ValueError, OverflowError):
        raise InputError("INPUT has a point with no coordinates; download it again.") from None
    return str(-1 - (lat - 900_000_000) * 3_600_000_001 - lon)
