"""Guided training: record a lesson, train on it, then save and activate the model."""

import asyncio
import logging
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from streamer.common.errors import StreamerError
from streamer.daemon.recording import LiveRecording
from streamer.daemon.service import Daemon
from streamer.decoding.model import Model
from streamer.guided.lesson import Lesson
from streamer.guided.worker import train_apart
from streamer.outputs.bus import PublishedHop
from streamer.settings.pipeline import Settings
from streamer.typing_aid.store import Storage
from streamer.web.messages import LessonRequest, Update

log = logging.getLogger(__name__)

SILENCE_S = 30.0
MIN_MOVEMENTS = 10
_UNUSABLE = ("missing", "flat", "railed", "duplicate")


class GuidedTraining:
    """Its steps are check, rest, moves, training, and then done or failed."""

    def __init__(self, daemon: Daemon, storage: Storage) -> None:
        self._daemon, self._storage = daemon, storage
        self.lesson: Lesson | None = None
        self._task: asyncio.Task[None] | None = None
        self._state: dict[str, Any] = {"step": "check"}
        self._clock_offset = 0.0  # from `time.monotonic()` to the signal's time

    def view(self) -> dict[str, Any]:
        saved = self._storage.latest_model
        with suppress(OSError):
            if self._state["step"] == "check":
                return {"type": "coach", **self._state, "saved": saved.stat().st_mtime}
        return {"type": "coach", **self._state}

    async def handle(self, request: LessonRequest) -> None:
        busy = self._task and not self._task.done()
        match request.action:
            case "start" if not busy:
                settings = await self._daemon.call(self._settings)
                self._storage.prepare()
                lesson = Lesson(request.style, request.count, settings.baseline_s)
                self._task = asyncio.create_task(self._teach(lesson, settings))
            case "mark" if self.lesson:
                if marker := self.lesson.press(time.monotonic() + self._clock_offset):
                    self._daemon.bus.publish(marker)
            case "finish" if self.lesson and self.lesson.count >= MIN_MOVEMENTS:
                self.lesson.wanted = self.lesson.count
            case "cancel":
                await self.close()
                self._show(step="check")
            case "reuse" if not busy:
                await self._activate(self._storage.latest_model)

    async def close(self) -> None:
        if self._task:
            self._task.cancel()
            await asyncio.wait([self._task])

    def _settings(self) -> Settings:
        """The running chain's, on the channels that have a signal."""
        pipeline = self._daemon.engine.live.running()
        signal_format = self._daemon.engine.live.signal_format
        candidates = self._daemon.config.channels or (
            signal_format.eeg_labels if signal_format else ()
        )
        channels = [c for c in candidates if pipeline.quality.get(c) not in _UNUSABLE]
        if not channels or self._daemon.status.state == "stalled":
            raise StreamerError("No electrode has a signal. Check the headset, and try again.")
        return pipeline.settings.updated(channels=channels)

    async def _teach(self, lesson: Lesson, settings: Settings) -> None:
        try:
            recording = await self._record(lesson)
            output = recording.with_name(recording.name.replace("-raw.vhdr", ".model"))
            self._show(step="training", progress=0.0)
            await train_apart(
                recording, lesson.style, settings, output,
                lambda done: self._show(step="training", progress=done),
            )  # fmt: skip
            await self._activate(output)
        except StreamerError as error:
            log.warning("Guided training failed. %s", error)
            self._show(step="failed", problem=str(error))

    async def _record(self, lesson: Lesson) -> Path:
        recording = LiveRecording(self._storage.folder, "training", output="training")
        writing = asyncio.create_task(recording.run(self._daemon.bus))
        await asyncio.sleep(0)
        self.lesson = lesson
        try:
            with self._daemon.bus.subscribe(PublishedHop) as hops:
                while not lesson.finished:
                    self._follow(lesson, await asyncio.wait_for(anext(hops), SILENCE_S))
                    if recording.problem or len(recording.paths) > 1:
                        raise StreamerError(
                            recording.problem or "The headset changed. Start again."
                        )
        except TimeoutError:
            raise StreamerError("The EEG stopped. Check the headset, and start again.") from None
        finally:
            self.lesson = None
            writing.cancel()
            await asyncio.wait([writing])
        return recording.paths[0]

    def _follow(self, lesson: Lesson, hop: PublishedHop) -> None:
        t = float(hop.result.times[-1])
        self._clock_offset = t + hop.latency_s - time.monotonic()
        if cue := lesson.advance(t):
            self._daemon.bus.publish(cue)
        if lesson.rest_progress < 1:
            self._show(step="rest", progress=round(lesson.rest_progress, 2))
        else:
            self._show(
                step="moves", style=lesson.style, count=lesson.count, wanted=lesson.wanted,
                cue=lesson.showing_cue, ready=lesson.ready, enough=lesson.count >= MIN_MOVEMENTS,
            )  # fmt: skip

    async def _activate(self, path: Path) -> None:
        """A model that is no better than chance is kept on disk, but would only mistype."""
        model = await asyncio.to_thread(Model.load, path)
        if active := model.report["better_than_chance"]:
            await self._daemon.call(lambda: self._daemon.engine.use_model(model))
            if path != self._storage.latest_model:
                await asyncio.to_thread(model.save, self._storage.latest_model, overwrite=True)
            log.info(
                "Now using %s. Start with --model to use it at once.", self._storage.latest_model
            )
        self._show(step="done", report=model.report, active=active, path=str(path))

    def _show(self, **state: Any) -> None:
        if state != self._state:
            self._state = state
            self._daemon.bus.publish(Update("train", self.view()))
