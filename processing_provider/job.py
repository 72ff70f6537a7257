"""One run of an algorithm: its parameter values, its runner and its results."""

from __future__ import annotations

import secrets
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
)

from ..core import compiled
from ..core.errors import InputError
from ..core.runner import Runner
from .layers.destinations import Destinations
from .layers.opening import OPENING
from .messages import in_dialog_words
from .packages import numba_warning
from .text import tr


class Job:
    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> None:
        self.algorithm = algorithm
        self.parameters = parameters
        self.context = context
        self.feedback = feedback
        self.results: dict[str, Any] = {}
        self.destinations = Destinations(algorithm, parameters, context)
        self._done = 0.0
        self._phase = ""
        self.runner = Runner(
            progress=self._advance,
            cancelled=feedback.isCanceled,
            info=feedback.pushInfo,
            warn=lambda text: feedback.pushWarning(in_dialog_words(text, algorithm)),
        )
        limits = [QgsApplication.maxThreads(), getattr(context, "maximumThreads", int)()]
        threads = min([self.runner.threads] + [limit for limit in limits if limit > 0])
        self.runner = replace(self.runner, threads=threads)

    @contextmanager
    def running(self) -> Iterator[None]:
        """Check the outputs first, and leave none of them behind if the block fails."""
        if warning := numba_warning():
            self.runner.warn(warning)
        compiling = tr("Compiling for this computer. This takes some seconds, and happens once.")
        with ExitStack() as stack:
            stack.enter_context(self.destinations.all_or_nothing())
            stack.enter_context(compiled.on_first_compile(lambda: self.runner.info(compiling)))
            if self.algorithm.parameterDefinition("SCHEDULER") and self.text("SCHEDULER").strip():
                from ..core.cluster import DaskExecutor

                executor = self.runner.call(DaskExecutor, self.text("SCHEDULER").strip())
                self.runner = replace(self.runner, executor=stack.enter_context(executor))
            try:
                yield
            except OSError as error:
                raise InputError(
                    tr("A file could not be read or written ({}); choose another.").format(error)
                ) from error
            self.runner.check(1)

    def stage(self, until: float, text: str = "") -> Runner:
        """The runner of the next phase, which takes the progress bar up to ``until``, 0 to 1."""
        if text and text != self._phase:
            self._phase = text
            self.feedback.setProgressText(tr(text))
        return self.runner.stage(self._done, max(until, self._done))

    def output_stage(self) -> Runner:
        """The runner for writing one output: an equal share of the progress that is left."""
        left = max(1, len(self.destinations.wanted.keys() - self.results.keys()))
        return self.stage(self._done + (1 - self._done) / left, "Writing the results")

    def wants(self, output: str) -> bool:
        return output in self.destinations.wanted

    def given(self, name: str) -> bool:
        """Whether an optional parameter has a value."""
        value = self.parameters.get(name)
        return not (value is None or value == "" or value == [] or str(value) == "NULL")

    def integer(self, name: str) -> int:
        # Through a double, since QGIS's own conversion ends at 32 bits.
        return round(self.real(name))

    def real(self, name: str) -> float:
        return self.algorithm.parameterAsDouble(self.parameters, name, self.context)

    def choice(self, name: str) -> int:
        return self.algorithm.parameterAsEnum(self.parameters, name, self.context)

    def switch(self, name: str) -> bool:
        return self.algorithm.parameterAsBoolean(self.parameters, name, self.context)

    def text(self, name: str) -> str:
        return self.algorithm.parameterAsString(self.parameters, name, self.context) or ""

    def layers(self, name: str) -> list[Any]:
        with OPENING:
            return self.algorithm.parameterAsLayerList(self.parameters, name, self.context)

    def seed(self) -> int:
        """The SEED parameter, or a new seed, which is logged."""
        if self.given("SEED"):
            return self.integer("SEED")
        seed = secrets.randbelow(2**31)
        self.runner.info(tr("No seed was given; SEED={} repeats this run.").format(seed))
        return seed

    @contextmanager
    def writing(self, name: str) -> Iterator[Path]:
        """Where to write a wanted file output. If the run fails, the file is as it was before."""
        path = self.algorithm.parameterAsFileOutput(self.parameters, name, self.context)
        self.destinations.claim(name, path)
        self.results[name] = path
        try:
            yield Path(path)
        except OSError as error:
            raise InputError(
                tr("{} could not be written ({}); choose another file.").format(
                    name, error.strerror
                )
            ) from None

    def _advance(self, done: float) -> None:
        if done > self._done:
            self._done = done
            self.feedback.setProgress(100 * done)
