"""Outputs are checked before the work starts, and either all are written or none."""

from __future__ import annotations

import os
import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import (
    QgsDataSourceUri,
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProperty,
    QgsProviderRegistry,
    QgsVectorFileWriter,
)

from ...core.errors import InputError
from ..text import tr
from .opening import OPENING

#: The files that belong to a file of the given ending.
COMPANIONS = {
    ".shp": (".shx", ".dbf", ".prj", ".cpg", ".qpj", ".qix"),
    ".tab": (".dat", ".map", ".id"),
    ".gml": (".xsd",),
    ".csv": (".csvt",),
    ".gpkg": (".gpkg-wal", ".gpkg-shm"),
}
INPUT_TYPES = ("source", "vector", "layer", "multilayer", "file")
#: How Processing names a layer together with its provider.
PROVIDER_URI = re.compile(r"(ogr|delimitedtext|spatialite|gpx)://(.*)")
#: Windows' error for a file that is open.
SHARING_VIOLATION = 32


class Place(NamedTuple):
    """A file, and one table in it if it is not meant whole."""

    path: Path
    table: str = ""

    @property
    def files(self) -> list[Path]:
        """The file and its companions. GDAL gives a Shapefile's files small endings."""
        ending = self.path.suffix.lower()
        own = self.path.with_suffix(ending) if ending == ".shp" else self.path
        return [own, *map(self.path.with_suffix, COMPANIONS.get(ending, ()))]

    def overlaps(self, other: Place) -> bool:
        same = self.files[0] in other.files or other.files[0] in self.files
        with suppress(OSError):
            same = same or self.path.samefile(other.path)
        tables = self.table.lower(), other.table.lower()
        return same and (tables[0] == tables[1] or not all(tables))


class Destinations:
    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
    ) -> None:
        self._algorithm = algorithm
        self._parameters = parameters
        self._context = context
        #: The outputs that were asked for, and where to.
        self.wanted = {
            definition.name(): text
            for definition in algorithm.destinationParameterDefinitions()
            if (text := self._text(parameters.get(definition.name())))
        }
        self._claimed: list[Path] = []
        self._set_aside: dict[Path, Path] = {}
        self._new_tables: list[Place] = []

    @contextmanager
    def all_or_nothing(self) -> Iterator[None]:
        self._check()
        loading = self._context.layersToLoadOnCompletion()
        try:
            yield
        except BaseException:
            self._context.setLayersToLoadOnCompletion(loading)
            self._undo()
            raise
        for old in self._set_aside.values():
            with suppress(OSError):
                old.unlink()

    def ending(self, name: str) -> str:
        """The ending of a wanted output's file, in small letters; empty if it has no file."""
        place = self._place_of(name)
        return place.path.suffix.lower() if place else ""

    def is_table(self, name: str) -> bool:
        """Whether a wanted output is a table named within a file."""
        place = self._place_of(name)
        return bool(place and place.table)

    def claim(self, name: str, path: str = "") -> Path | None:
        """Call just before writing an output: an older file there is set aside until the end.

        Returns the file, if the output is a whole file that is written anew.
        """
        place = _place(path) if path else self._place_of(name)
        if place is None or self._appends(name):
            return None
        if place.table and os.path.exists(place.path):
            if place.table.lower() not in _tables(place.path):
                self._new_tables.append(place)
            return None
        for file in place.files:
            if os.path.isfile(file):
                old = file.with_name(f"{file.name}.{secrets.token_hex(4)}.old")
                try:
                    file.rename(old)
                except OSError as error:
                    raise self._irreplaceable(name, place, error) from error
                self._set_aside[file] = old
            if not os.path.exists(file):
                self._claimed.append(file)
        return None if place.table else place.path

    def _undo(self) -> None:
        for file in self._claimed:
            with suppress(OSError):
                file.unlink()
        for file, old in self._set_aside.items():
            with suppress(OSError):
                old.replace(file)
        for place in self._new_tables:
            if place.table.lower() in _tables(place.path):
                metadata = QgsProviderRegistry.instance().providerMetadata("ogr")
                metadata.createConnection(str(place.path), {}).dropVectorTable("", place.table)

    def _check(self) -> None:
        places = {name: place for name in self.wanted if (place := self._place_of(name))}
        taken = []
        for name, used in self._inputs():
            # Finding the table means opening the file, so only where it matters.
            if not used.table and any(one.table and one.overlaps(used) for one in places.values()):
                used = Place(used.path, _first(used.path))
            taken.append((name, used))
        for name, place in places.items():
            for other, used in taken:
                if place.overlaps(used):
                    raise InputError(
                        tr("{} would overwrite {}, {}; choose another file.").format(
                            name, other, place.path.name
                        )
                    )
            taken.append((name, place))
            if os.path.isdir(place.path) and place.path.suffix.lower() != ".gdb":
                raise _unwritable(name, place.path, tr("it is a folder"))
            if not os.path.isdir(place.path.parent):
                raise _unwritable(name, place.path, tr("its folder does not exist"))
            existing = place.path if os.path.exists(place.path) else place.path.parent
            if not os.access(existing, os.W_OK):
                raise _unwritable(name, place.path, tr("it is read-only"))
            if not place.table and not self._appends(name):
                try:
                    for file in filter(os.path.isfile, place.files):
                        os.rename(file, file)  # Changes nothing, but Windows refuses an open file.
                except PermissionError as error:
                    raise self._irreplaceable(name, place, error) from error

    def _irreplaceable(self, name: str, place: Place, error: OSError) -> InputError:
        """Why an older file cannot be set aside, with the cure if it is open."""
        if getattr(error, "winerror", None) != SHARING_VIOLATION:
            return _unwritable(name, place.path, error.strerror)
        project = self._context.project()
        for layer in project.mapLayers().values() if project else ():
            used = _source(layer.providerType(), layer.source())
            if used and place.overlaps(used):
                text = tr(
                    "{} cannot replace {} while it is loaded as '{}'; remove that layer from the "
                    "project, or choose another file."
                )
                return InputError(text.format(name, place.path.name, layer.name()))
        text = tr("{} cannot replace {} while it is open; close it, or choose another file.")
        return InputError(text.format(name, place.path.name))

    def _appends(self, name: str) -> bool:
        given = self._parameters.get(name)
        return isinstance(given, QgsProcessingOutputLayerDefinition) and given.useRemapping()

    def _place_of(self, name: str) -> Place | None:
        place = _place(self.wanted[name])
        definition = self._algorithm.parameterDefinition(name)
        if place and not place.table and definition.type() == "sink":
            # QGIS adds its default ending to a name that has none that it knows.
            if not QgsVectorFileWriter.driverForExtension(place.path.suffix[1:]):
                ending = self._context.preferredVectorFormat() or "gpkg"
                return Place(place.path.with_name(f"{place.path.name}.{ending}"))
        return place

    def _inputs(self) -> Iterator[tuple[str, Place]]:
        for definition in self._algorithm.parameterDefinitions():
            if definition.type() not in INPUT_TYPES:
                continue
            given = self._parameters.get(definition.name())
            for value in given if isinstance(given, list) else [given]:
                if isinstance(value, QgsProcessingFeatureSourceDefinition):
                    value = value.source
                layer = value if isinstance(value, QgsMapLayer) else self._layer(self._text(value))
                if layer is not None:
                    provider, uri = layer.providerType(), layer.source()
                elif named := PROVIDER_URI.fullmatch(self._text(value)):
                    provider, uri = named.groups()
                else:
                    provider, uri = "ogr", self._text(value)
                if place := _source(provider, uri):
                    yield definition.name(), place

    def _layer(self, reference: str) -> QgsMapLayer | None:
        project = self._context.project()
        for store in (self._context.temporaryLayerStore(), project):
            if store is not None and reference:
                layer = store.mapLayer(reference) or next(
                    iter(store.mapLayersByName(reference)), None
                )
                if layer is not None:
                    return layer
        return None

    def _text(self, value: Any) -> str:
        if isinstance(value, QgsProcessingOutputLayerDefinition):
            value = value.sink
        if isinstance(value, QgsProperty):
            value = value.valueAsString(self._context.expressionContext())[0]
        return os.fspath(value) if isinstance(value, (str, os.PathLike)) else ""


def _place(destination: str) -> Place | None:
    """The file that a destination names; None for memory, databases and temporary files."""
    if destination.startswith("ogr:"):
        uri = QgsDataSourceUri(destination[4:])
        return Place(Path(uri.database() or destination[4:]).resolve(), uri.table())
    if destination == "TEMPORARY_OUTPUT" or re.match(r"\w{3,}:|/vsi", destination):
        return None
    return Place(Path(destination).resolve())


def _source(provider: str, uri: str) -> Place | None:
    """The file that a layer is read from, and its table if one is named."""
    parts = QgsProviderRegistry.instance().decodeUri(provider, uri)
    if not parts.get("path"):
        return None
    return Place(Path(parts["path"]).resolve(), parts.get("layerName") or "")


def _tables(path: Path) -> list[str]:
    metadata = QgsProviderRegistry.instance().providerMetadata("ogr")
    with OPENING:
        return [details.name().lower() for details in metadata.querySublayers(str(path))]


def _first(path: Path) -> str:
    """The table that QGIS opens when a GeoPackage is named without one."""
    return next(iter(_tables(path)), "") if path.suffix.lower() == ".gpkg" else ""


def _unwritable(name: str, path: Path, reason: str | None) -> InputError:
    return InputError(
        tr("{} cannot be written to {} ({}); choose another file.").format(name, path, reason)
    )
