"""The docks keep their results inside the project, so that saving it saves them too.

QGIS unpacks a project's attached files into the temporary folder, and takes every layer whose path
begins with that folder for one that is about to be lost. So while a project is open, our layers
spell the same path as /./tmp/..., and the project file gets the usual spelling back.
"""

from __future__ import annotations

import shutil
from pathlib import Path
from typing import Any

from qgis.core import QgsDataProvider, QgsPathResolver, QgsProject

ENDING = "netpatterns.gpkg"


def attach(path: Path) -> str:
    """Move a GeoPackage into the project, and return the source for its layer."""
    target = QgsProject.instance().createAttachedFile(ENDING)
    shutil.move(path, target)
    return _respelled(target)


def _respelled(source: str) -> str:
    """A path on a Windows server, which begins with two slashes, cannot be spelt otherwise."""
    return source if source.startswith("//") else _usual(source).replace("/", "/./", 1)


def _usual(source: str) -> str:
    head, _, rest = source.partition("/")
    return f"{head}/{rest[2:]}" if rest.startswith("./") and ENDING in rest else source


class Attachments:
    """Looks after the attached results for as long as the plugin is loaded."""

    def __init__(self) -> None:
        self._writer = QgsPathResolver.setPathWriter(_usual)
        QgsProject.instance().readProject.connect(self._respell)
        QgsProject.instance().writeProject.connect(_drop_unused)
        self._respell()

    def unload(self) -> None:
        QgsProject.instance().readProject.disconnect(self._respell)
        QgsProject.instance().writeProject.disconnect(_drop_unused)
        _spell_sources(_usual)
        QgsPathResolver.removePathWriter(self._writer)  # noqa: QGS202

    def _respell(self, *_: object) -> None:
        _spell_sources(_respelled)


def _spell_sources(spelling: Any) -> None:
    project = QgsProject.instance()
    dirty = project.isDirty()
    files = {path for path in project.attachedFiles() if path.endswith(ENDING)}
    for layer in project.mapLayers().values():
        source, crs = layer.source(), layer.crs()
        if _usual(source).partition("|")[0] in files and spelling(source) != source:
            options = QgsDataProvider.ProviderOptions()
            options.transformContext = project.transformContext()
            layer.setDataSource(spelling(source), layer.name(), layer.providerType(), options)
            layer.setCrs(crs)
    project.setDirty(dirty)


def _drop_unused(*_: object) -> None:
    """Before a project is saved: forget the results whose layers were removed."""
    project = QgsProject.instance()
    sources = [layer.source() for layer in project.mapLayers().values()]
    for path in project.attachedFiles():
        if path.endswith(ENDING) and not any(Path(path).name in source for source in sources):
            project.removeAttachedFile(path)  # noqa: QGS202
