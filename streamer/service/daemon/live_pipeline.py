"""The live pipeline: building it for a source, and changing it while it runs."""

import logging
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from streamer.base.errors import StreamerError
from streamer.base.settings.pipeline import Settings
from streamer.base.system.archive import read_archive
from streamer.base.system.files import check_writable
from streamer.core.cleaning.baseline import Baseline
from streamer.core.pipeline.core import Pipeline
from streamer.edges.sources.signal_format import SignalFormat
from streamer.edges.spec import PipelineSpec
from streamer.service.daemon.building import Built, Plan

log = logging.getLogger(__name__)

_UNUSABLE = ("missing", "flat", "railed", "duplicate")


class Change(NamedTuple):
    plan: Plan
    ready: Built | None


class LivePipeline:
    """Use it from the engine's thread, except for the slow methods that start with `prepare`."""

    def __init__(self, spec: PipelineSpec, baseline_file: Path | None) -> None:
        self._plan = Plan(spec, baseline_file, _load_saved(baseline_file))
        self._ready: Built | None = None  # ahead of its first sample
        self.pipeline: Pipeline | None = None
        self.signal_format: SignalFormat | None = None
        self.problem: str | None = None
        self._asked: Pipeline | None = None  # to recalibrate

    @property
    def spec(self) -> PipelineSpec:
        return self._plan.spec

    @property
    def settings(self) -> Settings:
        return self._plan.settings

    def running(self) -> Pipeline:
        if not self.pipeline:
            raise StreamerError("No EEG stream is connected yet. Start the amplifier first.")
        return self.pipeline

    @property
    def lag_s(self) -> float:
        return self.spec.model.lag_s if self.spec.model else 0.0

    @property
    def is_recalibrating(self) -> bool:
        """Because somebody asked, as opposed to the calibration at the start."""
        return (
            self.pipeline is not None and self.pipeline is self._asked and self.pipeline.calibrating
        )

    def expect(self, signal_format: SignalFormat, must_stay: bool) -> None:
        """Build for a source before its samples queue. Any mistake is raised later, by `serve`."""
        if not self._fits(signal_format):
            with suppress(StreamerError):
                self._ready = self._built_for(signal_format, must_stay)

    def serve(self, signal_format: SignalFormat, must_stay: bool) -> None:
        """Make sure that the pipeline fits a source."""
        if not self._fits(signal_format):
            _, _, self.pipeline, self.problem = self._built_for(signal_format, must_stay)
            self.signal_format = signal_format
        self._ready = None

    def recalibrate(self) -> None:
        self._asked = self.running()
        self._asked.recalibrate()

    def settings_to_train(self, channels: Sequence[str]) -> Settings:
        """On those of these channels, or of all, that have a signal."""
        pipeline, signal_format = self.running(), self.signal_format
        candidates = channels or (signal_format.eeg_labels if signal_format else ())
        usable = [label for label in candidates if pipeline.quality.get(label) not in _UNUSABLE]
        if not usable:
            raise StreamerError("No electrode has a signal. Check the amplifier, and try again.")
        # The speller's model has a chain that would not suit a movement.
        is_spellers = pipeline.model and pipeline.model.kind == "p300"
        return (self.spec.settings if is_spellers else pipeline.settings).updated(channels=usable)

    def start_afresh(self) -> None:
        """Drop all filter and decoder state."""
        if not (old := self.pipeline):
            return
        self.pipeline = Pipeline(
            old.settings, old.labels, old.sfreq, baseline=old.baseline, model=old.model, eog=old.eog
        )

    def prepare_retune(self, **changes: Any) -> Callable[[], None]:
        """Returns what the engine's thread must call to make the change."""
        self.spec.settings.updated(**changes)  # refuses a bad value, even with no pipeline
        prepared_for = self.pipeline
        switch = prepared_for.prepare_retune(**changes) if prepared_for else None

        def retune() -> None:
            if switch and self.pipeline is prepared_for:
                switch()
            elif self.pipeline:
                self.pipeline.retune(**changes)
            spec = replace(self.spec, settings=self.spec.settings.updated(**changes))
            self._plan = replace(self._plan, spec=spec)

        return retune

    def prepare(self, spec: PipelineSpec, baseline_file: Path | None) -> Change:
        """Build another pipeline for `use`, while this one runs. The outlets' rate stays."""
        former, waiting = self._plan, self._ready
        saved = (
            former.saved if baseline_file == former.baseline_file else _load_saved(baseline_file)
        )
        settings = spec.settings.updated(overlap=former.settings.overlap)
        plan, ready = Plan(replace(spec, settings=settings), baseline_file, saved), None
        if signal_format := waiting.signal_format if waiting else self.signal_format:
            with suppress(StreamerError):  # the plan may be for another source
                ready = plan.build(signal_format, must_stay=True)
        return Change(plan, ready)

    def use(self, change: Change) -> None:
        """Replace the pipeline, which the caller has flushed."""
        former, (self._plan, self._ready) = self._plan, change
        signal_format, self.signal_format = self.signal_format, None
        if signal_format:
            self.serve(signal_format, must_stay=True)
        if (
            former.baseline_file == change.plan.baseline_file
            and former.saved is not change.plan.saved
        ):
            self._plan = replace(change.plan, saved=former.saved)  # it was learned meanwhile

    def forget_source(self) -> None:
        self.pipeline = self.signal_format = self.problem = None

    def keep_baseline(self, baseline: Baseline) -> None:
        if path := self._plan.baseline_file:
            self._plan = replace(self._plan, saved=baseline)
            # A slow disk must not hold up the signal.
            threading.Thread(target=_save, args=(baseline, path)).start()

    def _fits(self, signal_format: SignalFormat) -> bool:
        return bool(self.signal_format and signal_format.shape == self.signal_format.shape)

    def _built_for(self, signal_format: SignalFormat, must_stay: bool) -> Built:
        ready = self._ready
        if ready and ready.plan is self._plan and ready.signal_format.shape == signal_format.shape:
            return ready
        return self._plan.build(signal_format, must_stay)


def _load_saved(path: Path | None) -> Baseline | None:
    if path is None:
        return None
    check_writable(path, overwrite=True)
    if not path.exists():
        return None
    with read_archive(path, "baseline") as parts:  # anything else there must not be replaced
        return Baseline.from_parts(*parts)


def _save(baseline: Baseline, path: Path) -> None:
    try:
        baseline.save(path, overwrite=True)
        log.info("Saved the baseline to %s.", path)
    except StreamerError as error:
        log.warning("%s", error)
