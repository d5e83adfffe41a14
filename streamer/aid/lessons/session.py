"""Guided training: record a lesson, train on it, then save and activate the model."""

import asyncio
import logging
import math
from collections.abc import Coroutine
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from streamer.aid.keyboard.effects import Selected
from streamer.aid.keyboard.live import LiveTyping
from streamer.aid.keyboard.saved import Saved
from streamer.aid.lessons.copy_spelling import MIN_LETTERS, STYLE, CopySpelling
from streamer.aid.lessons.course import LESSON, SPELLING, earlier_recordings, is_practice, model_of
from streamer.aid.lessons.lesson import CUE_S, SPOTS, Lesson
from streamer.aid.lessons.practice import MIN_KEPT, Practice
from streamer.aid.lessons.recorded import recorded
from streamer.aid.lessons.worker import Assignment, train_apart
from streamer.aid.profiles.live import LiveProfile, ProfileChanged
from streamer.aid.speller.live import flashing_of
from streamer.aid.speller.presenter import Presenter
from streamer.base.errors import StreamerError
from streamer.base.events import Marker
from streamer.base.settings.pipeline import Settings
from streamer.base.system.files import make_private_folder
from streamer.core.decoding.model import Model
from streamer.edges.timebase.clock import now
from streamer.offline.click.tally import attempt_delay_s
from streamer.service.control import Control
from streamer.service.outputs.bus import PublishedHop

log = logging.getLogger(__name__)

MIN_MOVEMENTS = 10
RELOAD_S = 3.0
UNSEEN = "The lesson was stopped, because its page was closed and nobody saw the cues. Start again."


@dataclass(frozen=True)
class TrainingView:
    fields: dict[str, Any]  # the step, and what its screen shows


class GuidedTraining:
    """Steps: check; rest and moves, or spelling; training; then done, unchanged or failed."""

    def __init__(
        self, control: Control, typing: LiveTyping, person: LiveProfile, presenter: Presenter
    ) -> None:
        self._control, self._typing, self._presenter = control, typing, presenter
        self._person, self._profile = person, person.current
        self.lesson: Lesson | None = None
        self.spelling: CopySpelling | None = None
        self._practice = Practice()
        self._task: asyncio.Task[None] | None = None
        self._state: dict[str, Any] = {"step": "check"}
        self._pages: set[str] = set()
        self._unseen_since = math.inf

    def note_page(self, page: str, is_open: bool) -> None:
        (self._pages.add if is_open else self._pages.discard)(page)
        self._unseen_since = math.inf if self._pages else now()

    def view(self) -> TrainingView:
        fields = dict(self._state)
        if fields["step"] == "check":
            with suppress(OSError):
                lessons = [p for p in earlier_recordings(self._profile.path) if not is_practice(p)]
                fields |= {"lessons": [path.stat().st_mtime for path in lessons]}
                spelt = earlier_recordings(self._profile.path, [SPELLING])
                fields |= {"spelling_lessons": [path.stat().st_mtime for path in spelt]}
                fields["saved"] = self._profile.model("click").stat().st_mtime
            if self._person.uses_own_click_model:
                fields |= {"kept": len(self._practice.attempts), "kept_needed": MIN_KEPT}
        return TrainingView(fields)

    async def watch_typing(self) -> None:
        kinds = PublishedHop, Selected, ProfileChanged
        with self._control.subscribe(*kinds, size=1024) as messages:
            async for message in messages:
                if not isinstance(message, ProfileChanged):
                    self._practice.take(message)
                elif self._person.current != self._profile:
                    await self.forget_person()

    async def forget_person(self) -> None:
        """Nothing of theirs may reach another profile, or one that has been deleted."""
        await self.cancel()
        self._profile, self._practice = self._person.current, Practice()
        self._control.publish(self.view())

    async def start(self, style: str, count: int, afresh: bool, page: str) -> None:
        """Unless `afresh`, the lesson adds to the earlier ones. The speller's flashes on `page`."""
        if self._control.status.state == "stalled":
            raise StreamerError("The signal has stopped. Check the amplifier, and try again.")
        settings = await self._control.settings_to_train()
        if style == STYLE and not self._typing.view().accepts_flashes:
            raise StreamerError("Read the warning about flashing light first.")
        if self.is_busy:
            return
        make_private_folder(self._profile.path)
        if style == STYLE:
            given = self._control.config.pipeline_settings().updated(channels=settings.channels)
            self._begin(
                self._teach_speller(
                    CopySpelling(self._control, self._presenter, page, count), given, afresh
                )
            )
        else:
            count = max(count, MIN_MOVEMENTS)
            self._begin(self._teach(Lesson(style, count, settings.baseline_s), settings, afresh))

    async def learn_from_typing(self) -> None:
        if not self._person.uses_own_click_model or len(self._practice.attempts) < MIN_KEPT:
            raise StreamerError(
                f"That needs {MIN_KEPT} selections with the lessons' model. Type some more."
            )
        if not self.is_busy:
            self._begin(self._practise())

    def mark(self, t: float) -> None:
        """The switch was pressed at `t`, on our clock."""
        if self.lesson and (marker := self.lesson.press(self._control.beside_eeg(t))):
            self._control.publish(marker)

    def finish_early(self) -> None:
        if self.lesson and self.lesson.count >= MIN_MOVEMENTS:
            self.lesson.wanted = self.lesson.count
        if self.spelling and self.spelling.count >= MIN_LETTERS:
            self.spelling.wanted = self.spelling.count

    async def cancel(self) -> None:
        if self._task:
            self._task.cancel()
            await asyncio.wait([self._task])
        self._show(step="check")

    async def reuse(self) -> None:
        if not self.is_busy:
            await self._activate(self._profile.model("click"))

    @property
    def is_busy(self) -> bool:
        return bool(self._task and not self._task.done())

    def _begin(self, work: Coroutine[Any, Any, None]) -> None:
        async def run() -> None:
            try:
                await work
            except StreamerError as error:
                log.warning("The lesson failed. %s", error)
                self._show(step="failed", problem=str(error))
            except Exception as error:
                self._show(step="failed", problem=self._control.report_bug("The lesson", error))

        self._task = asyncio.create_task(run())

    async def _teach(self, lesson: Lesson, settings: Settings, afresh: bool) -> None:
        earlier = [] if afresh else earlier_recordings(self._profile.path)
        recording = await recorded(
            self._give(lesson), self._control.subscribe, self._profile.path, LESSON
        )
        await self._train([recording, *earlier], lesson.style, settings)
        await self._activate(model_of(recording))

    async def _teach_speller(self, lesson: CopySpelling, settings: Settings, afresh: bool) -> None:
        folder, self.spelling = self._profile.path, lesson
        earlier = [] if afresh else earlier_recordings(folder, [SPELLING])
        try:
            flashing = lesson.run(
                lambda: self._show(**lesson.view(), theme=self._typing.saved.theme)
            )
            recording = await recorded(flashing, self._control.subscribe, folder, SPELLING)
        finally:
            self.spelling = None
        await self._train([recording, *earlier], STYLE, settings)
        await self._activate(model_of(recording))

    async def _practise(self) -> None:
        self._show(step="training", progress=0.0)
        rival, earlier = self._profile.model("click"), earlier_recordings(self._profile.path)
        old = await asyncio.to_thread(Model.load, rival)
        if not (style := old.report.get("style")):
            raise StreamerError(
                "This model is from before lessons added up. Record a lesson first."
            )
        is_cued = style == "cue"
        marker = Marker(-attempt_delay_s(is_cued), style, CUE_S * is_cued)
        practice, self._practice = self._practice, Practice()
        try:
            recording = await asyncio.to_thread(practice.write, self._profile.path, marker)
        except OSError as error:
            raise StreamerError(
                f"Cannot write in {self._profile.path}: {error.strerror}. Free some space."
            ) from None
        if await self._train([recording, *earlier], style, old.settings, rival):
            await self._activate(model_of(recording))
        else:
            self._show(step="unchanged")

    async def _train(
        self, recordings: list[Path], style: str, settings: Settings, rival: Path | None = None
    ) -> bool:
        self._show(step="training", progress=0.0)
        flashing = flashing_of(self._control.config) if style == STYLE else None
        choices = Saved(layout=self._typing.saved.layout, pace=self._typing.saved.pace)
        job = Assignment(recordings, style, settings, choices, rival, flashing)
        return await train_apart(job, lambda done: self._show(step="training", progress=done))

    async def _give(self, lesson: Lesson) -> None:
        self.lesson = lesson
        try:
            with self._control.subscribe(PublishedHop) as hops:
                while not lesson.finished:
                    self._follow(lesson, await anext(hops))
        finally:
            self.lesson = None

    def _follow(self, lesson: Lesson, hop: PublishedHop) -> None:
        # Cues that nobody followed would spoil this model, and every later one that adds to it.
        if lesson.style == "cue" and now() - self._unseen_since > RELOAD_S:
            raise StreamerError(UNSEEN)
        t = float(hop.result.times[-1])
        if cue := lesson.advance(t):
            self._control.publish(cue)
        if lesson.rest_progress < 1:
            self._show(step="rest", progress=round(lesson.rest_progress, 2))
        else:
            idle = lesson.idle_progress
            self._show(
                step="moves", style=lesson.style, count=lesson.count, wanted=lesson.wanted,
                spots=SPOTS, spot=lesson.spot, prompt=lesson.prompt,
                enough=lesson.count >= MIN_MOVEMENTS, idle=idle and round(idle, 2),
            )  # fmt: skip

    async def _activate(self, path: Path) -> None:
        """A model that is no better than chance is kept on disk, but would only mistype."""
        model = await asyncio.to_thread(Model.load, path)
        if active := model.report["better_than_chance"]:
            await self._person.adopt(model)
            self._practice = Practice()
            log.info("Now using %s, also after a restart.", self._profile.model(model.kind))
        self._show(step="done", report=model.report, active=active, path=str(path))

    def _show(self, **state: Any) -> None:
        if state != self._state:
            self._state = state
            self._control.publish(self.view())
