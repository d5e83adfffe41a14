"""Guided training: record a lesson, train on it, then save and activate the model."""

import asyncio
import logging
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from streamer.common.errors import StreamerError
from streamer.daemon.control import Control
from streamer.daemon.recording import LiveRecording
from streamer.decoding.model import Model
from streamer.guided.lesson import Lesson
from streamer.guided.worker import train_apart
from streamer.outputs.bus import PublishedHop
from streamer.settings.data_folder import DataFolder
from streamer.settings.pipeline import Settings

log = logging.getLogger(__name__)

SILENCE_S = 30.0
MIN_MOVEMENTS = 10


@dataclass(frozen=True)
class TrainingView:
    fields: dict[str, Any]  # the step, and what its screen shows


class GuidedTraining:
    """Its steps are check, rest, moves, training, and then done or failed."""

    def __init__(self, control: Control) -> None:
        self._control, self._folder = control, DataFolder(control.config)
        self.lesson: Lesson | None = None
        self._task: asyncio.Task[None] | None = None
        self._state: dict[str, Any] = {"step": "check"}

    def view(self) -> TrainingView:
        with suppress(OSError):
            if self._state["step"] == "check":
                return TrainingView(
                    self._state | {"saved": self._folder.latest_model.stat().st_mtime}
                )
        return TrainingView(self._state)

    async def start(self, style: str, count: int) -> None:
        if self._control.status.state == "stalled":
            raise StreamerError("The EEG has stopped. Check the headset, and try again.")
        settings = await self._control.settings_to_train()
        if not self._is_busy:
            self._folder.prepare()
            lesson = Lesson(style, count, settings.baseline_s)
            self._task = asyncio.create_task(self._teach(lesson, settings))

    def mark(self, t: float) -> None:
        """The switch was pressed at `t`, on our clock."""
        if self.lesson and (marker := self.lesson.press(self._control.beside_eeg(t))):
            self._control.bus.publish(marker)

    def finish_early(self) -> None:
        if self.lesson and self.lesson.count >= MIN_MOVEMENTS:
            self.lesson.wanted = self.lesson.count

    async def cancel(self) -> None:
        if self._task:
            self._task.cancel()
            await asyncio.wait([self._task])
        self._show(step="check")

    async def reuse(self) -> None:
        if not self._is_busy:
            await self._activate(self._folder.latest_model)

    @property
    def _is_busy(self) -> bool:
        return bool(self._task and not self._task.done())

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
        except Exception as error:
            self._show(step="failed", problem=self._control.bugs.report("Guided training", error))

    async def _record(self, lesson: Lesson) -> Path:
        recording = LiveRecording(self._folder.path, "training", output="training")
        writing = asyncio.create_task(recording.run(self._control.bus))
        await asyncio.sleep(0)
        self.lesson = lesson
        try:
            with self._control.bus.subscribe(PublishedHop) as hops:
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
        if cue := lesson.advance(t):
            self._control.bus.publish(cue)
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
            await self._control.use_model(model)
            if path != self._folder.latest_model:
                await asyncio.to_thread(model.save, self._folder.latest_model, overwrite=True)
            log.info(
                "Now using %s. Start with --model to use it at once.", self._folder.latest_model
            )
        self._show(step="done", report=model.report, active=active, path=str(path))

    def _show(self, **state: Any) -> None:
        if state != self._state:
            self._state = state
            self._control.bus.publish(self.view())
