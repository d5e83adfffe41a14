"""The live pipeline: building it for a source, and changing it while it runs."""

import logging
import threading
from dataclasses import replace
from pathlib import Path
from typing import Any

from streamer.cleaning.baseline import Baseline
from streamer.common.errors import MismatchError, StreamerError
from streamer.decoding.model import Model
from streamer.pipeline.core import Pipeline
from streamer.pipeline.spec import Chain
from streamer.settings.pipeline import Settings
from streamer.sources.signal_format import Layout
from streamer.system.archive import read_archive
from streamer.system.files import check_writable

log = logging.getLogger(__name__)


class Processor:
    """Use it from the engine's thread only."""

    def __init__(self, chain: Chain, baseline_file: Path | None) -> None:
        self.chain, self._baseline_file = chain, baseline_file
        self._saved = _load_saved(baseline_file)
        self.pipeline: Pipeline | None = None
        self.layout: Layout | None = None
        self.problem: str | None = None

    @property
    def settings(self) -> Settings:
        model, given = self.chain.model, self.chain.settings
        return model.settings.updated(**given.given()) if model else given

    def running(self) -> Pipeline:
        if not self.pipeline:
            raise StreamerError("No EEG stream is connected yet. Start the amplifier first.")
        return self.pipeline

    def serve(self, layout: Layout) -> bool:
        """Make sure that the pipeline fits a source. Returns whether it is a new one."""
        if self.layout and layout.shape == self.layout.shape:
            return False
        try:
            self.pipeline, self.problem = self._build(self.chain, layout), None
        except MismatchError as error:
            if not self.layout:
                raise
            # Someone who cannot restart us is better served by cleaning than by an exit.
            self.problem = (
                f"The {'model' if self.chain.model else 'baseline'} is switched off. {error}"
            )
            self.pipeline = self._build(Chain(self.settings.updated(channels=())), layout)
        self.layout = layout
        return True

    def start_afresh(self) -> None:
        """Drop all filter and decoder state."""
        old = self.running()
        self.pipeline = Pipeline(
            old.settings, old.labels, old.sfreq, baseline=old.baseline, model=old.model
        )

    def retune(self, **changes: Any) -> None:
        settings = self.chain.settings.updated(**changes)
        if self.pipeline:
            self.pipeline.retune(**changes)
        self.chain = replace(self.chain, settings=settings)

    def use_model(self, model: Model) -> None:
        """Replace the pipeline, which the caller has flushed, with the model's own chain."""
        chain = Chain(Settings(overlap=self.settings.overlap), model)
        if self.layout:
            self.pipeline, self.problem = chain.pipeline(self.layout), None
        self.chain, self._saved = chain, None

    def keep_baseline(self, baseline: Baseline) -> None:
        self._saved = baseline if self._baseline_file else None
        if path := self._baseline_file:  # a slow disk must not hold up the signal
            threading.Thread(target=_save, args=(baseline, path)).start()

    def _build(self, chain: Chain, layout: Layout) -> Pipeline:
        if self._saved and not chain.baseline:
            try:
                if not (chain.model or chain.settings.channels):
                    self._saved.pick(layout.eeg_labels)
                return replace(chain, baseline=self._saved).pipeline(layout)
            except MismatchError as error:
                log.warning("Not starting from %s. %s", self._baseline_file, error)
        return chain.pipeline(layout)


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
