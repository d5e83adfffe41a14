"""The live pipeline: building it for a source, and changing it while it runs."""

import logging
import threading
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from streamer.cleaning.baseline import Baseline
from streamer.common.errors import MismatchError, StreamerError
from streamer.pipeline.core import Pipeline
from streamer.pipeline.spec import PipelineSpec
from streamer.settings.pipeline import Settings
from streamer.sources.signal_format import SignalFormat
from streamer.system.archive import read_archive
from streamer.system.files import check_writable

log = logging.getLogger(__name__)

_UNUSABLE = ("missing", "flat", "railed", "duplicate")


class LivePipeline:
    """Use it from the engine's thread only."""

    def __init__(self, spec: PipelineSpec, baseline_file: Path | None) -> None:
        self.spec, self._baseline_file = spec, baseline_file
        self._saved = _load_saved(baseline_file)
        self.pipeline: Pipeline | None = None
        self.signal_format: SignalFormat | None = None
        self.problem: str | None = None
        self._asked: Pipeline | None = None  # to recalibrate

    @property
    def settings(self) -> Settings:
        model, given = self.spec.model, self.spec.settings
        return model.settings.updated(**given.given()) if model else given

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

    def serve(self, signal_format: SignalFormat, must_stay: bool) -> None:
        """Make sure that the pipeline fits a source."""
        if self.signal_format and signal_format.shape == self.signal_format.shape:
            return
        try:
            self.pipeline, self.problem = self._build(self.spec, signal_format), None
        except MismatchError as error:
            if not must_stay:
                raise
            # Someone who cannot restart us is better served by cleaning than by an exit.
            self.pipeline = self._build(
                PipelineSpec(self.settings.updated(channels=())), signal_format
            )
            self.problem = (
                f"The {'model' if self.spec.model else 'baseline'} is switched off. {error}"
            )
        self.signal_format = signal_format

    def recalibrate(self) -> None:
        self._asked = self.running()
        self._asked.recalibrate()

    def settings_to_train(self, channels: Sequence[str]) -> Settings:
        """On those of these channels, or of all, that have a signal."""
        pipeline, signal_format = self.running(), self.signal_format
        candidates = channels or (signal_format.eeg_labels if signal_format else ())
        usable = [label for label in candidates if pipeline.quality.get(label) not in _UNUSABLE]
        if not usable:
            raise StreamerError("No electrode has a signal. Check the headset, and try again.")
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

    def retune(self, **changes: Any) -> None:
        settings = self.spec.settings.updated(**changes)
        if self.pipeline:
            self.pipeline.retune(**changes)
        self.spec = replace(self.spec, settings=settings)

    def use(self, spec: PipelineSpec, baseline_file: Path | None) -> None:
        """Replace the pipeline, which the caller has flushed. The outlets' rate stays."""
        settings = spec.settings.updated(overlap=self.settings.overlap)
        if baseline_file != self._baseline_file:
            self._baseline_file, self._saved = baseline_file, _load_saved(baseline_file)
        self.spec = replace(spec, settings=settings)
        signal_format, self.signal_format = self.signal_format, None
        if signal_format:
            self.serve(signal_format, must_stay=True)

    def forget_source(self) -> None:
        self.pipeline = self.signal_format = self.problem = None

    def keep_baseline(self, baseline: Baseline) -> None:
        self._saved = baseline if self._baseline_file else None
        if path := self._baseline_file:  # a slow disk must not hold up the signal
            threading.Thread(target=_save, args=(baseline, path)).start()

    def _build(self, spec: PipelineSpec, signal_format: SignalFormat) -> Pipeline:
        if self._saved and not spec.baseline:
            try:
                if not (spec.model or spec.settings.channels):
                    self._saved.pick(signal_format.eeg_labels)
                return replace(spec, baseline=self._saved).pipeline(signal_format)
            except MismatchError as error:
                log.warning("Not starting from %s. %s", self._baseline_file, error)
        return spec.pipeline(signal_format)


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
