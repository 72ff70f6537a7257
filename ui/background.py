"""Reading layers without holding up the window."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any, Callable

from qgis.core import (
    QgsApplication,
    QgsCsException,
    QgsDistanceArea,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProject,
    QgsTask,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
)
from qgis.PyQt import sip

from ..core.errors import Cancelled, InputError, NetPatternsError
from ..processing_provider.layers.fields import find_field
from ..processing_provider.text import tr

#: Raises ``Cancelled`` once the work is no longer wanted.
Check = Callable[[], None]
#: Up to this many rows are read at once, which is quicker than starting a task.
FEW = 2000


class Snapshot:
    """A layer as it is now. One other thread may read it, also after the layer is removed."""

    def __init__(self, layer: QgsVectorLayer) -> None:
        self.fields = layer.fields()
        local = layer.providerType() in ("memory", "ogr") and not layer.subsetString()
        self.small = local and 0 <= layer.featureCount() <= FEW
        self._source = QgsVectorLayerFeatureSource(layer)
        self._ruler = QgsDistanceArea()
        if layer.crs().isValid():
            self._ruler.setSourceCrs(layer.crs(), QgsProject.instance().transformContext())
            self._ruler.setEllipsoid("WGS84")  # noqa: QGS201

    def rows(
        self, names: Sequence[str], check: Check, request: QgsFeatureRequest | None = None
    ) -> Iterator[list[Any]]:
        """The id of each feature, then its values of the result fields ``names``."""
        indices = [self.fields.indexOf(find_field(self.fields, name) or "") for name in names]
        if -1 in indices:
            problem = tr("The result has lost its field {}; press Run for a new one.")
            raise InputError(problem.format(names[indices.index(-1)]))
        request = QgsFeatureRequest(request) if request else QgsFeatureRequest()
        if request.filterRect().isNull():
            request.setFlags(QgsFeatureRequest.Flag.NoGeometry)
        request.setSubsetOfAttributes(indices)
        for number, feature in enumerate(self._source.getFeatures(request)):
            if number % 1000 == 0:
                check()
            yield [feature.id(), *map(feature.attribute, indices)]

    def lengths(self, check: Check) -> Iterator[float]:
        """In the order of ``rows``: in metres, or without a CRS in the layer's own units."""
        for number, feature in enumerate(
            self._source.getFeatures(QgsFeatureRequest().setNoAttributes())
        ):
            if number % 1000 == 0:
                check()
            try:
                yield self._ruler.measureLength(feature.geometry())
            except QgsCsException:
                yield math.nan

    def shapes(self, ids: list[int]) -> QgsGeometry:
        """Those of some features, as one."""
        request = QgsFeatureRequest().setFilterFids(ids).setNoAttributes()
        found = [one.geometry() for one in self._source.getFeatures(request) if one.hasGeometry()]
        return QgsGeometry.collectGeometry(found)


class _Task(QgsTask):
    def __init__(self, work: Callable[[Check], Any]) -> None:
        # From QGIS 3.26 a task can end without a notification.
        flags = QgsTask.Flag.CanCancel | getattr(QgsTask.Flag, "Silent", QgsTask.Flag.CanCancel)
        super().__init__(tr("Reading a Network Patterns result"), flags)
        self.work: Any = work
        self.answer: Any = None
        self.error: Exception | None = None

    def run(self) -> bool:
        try:
            self.answer = self.work(self._check)
        except Exception as error:  # Handed to the main thread.
            self.error = error
        return self.error is None

    def _check(self) -> None:
        if self.isCanceled():
            raise Cancelled


class Background:
    """One piece of work at a time: a new one makes the one before it pointless."""

    def __init__(self, failed: Callable[[str], None]) -> None:
        self._failed = failed
        self._task: _Task | None = None
        self._unfinished: list[_Task] = []

    @property
    def busy(self) -> bool:
        return self._task is not None

    def start(self, work: Callable[[Check], Any], done: Callable[[Any], None], small: bool) -> None:
        self.cancel()
        task = self._task = _Task(work)
        self._unfinished.append(task)
        if small:
            task.run()
            self._finish(task, done)
        else:
            task.taskCompleted.connect(lambda: self._finish(task, done))
            task.taskTerminated.connect(lambda: self._finish(task, done))
            QgsApplication.taskManager().addTask(task)

    def cancel(self) -> None:
        task, self._task = self._task, None
        if task is not None and not sip.isdeleted(task):
            task.cancel()

    def unload(self) -> None:
        self.cancel()
        for task in self._unfinished:
            if not sip.isdeleted(task):
                task.waitForFinished()  # noqa: QGS202

    def _finish(self, task: _Task, done: Callable[[Any], None]) -> None:
        if task in self._unfinished:
            self._unfinished.remove(task)
        answer, error = task.answer, task.error
        task.work = task.answer = task.error = None
        if task is not self._task:
            return
        self._task = None
        if task.isCanceled():
            self._failed(tr("Reading was cancelled. Choose the result again to see it."))
        elif isinstance(error, (NetPatternsError, OSError)):
            self._failed(str(error))
        elif error is not None:
            raise error
        else:
            done(answer)
