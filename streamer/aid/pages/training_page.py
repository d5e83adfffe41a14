"""The page of guided training."""

import uuid

from streamer.aid.lessons.session import GuidedTraining, TrainingView
from streamer.aid.pages.carer_page import CarerPage
from streamer.aid.pages.flashing import render_plan, report_flash
from streamer.aid.pages.setup_actions import SetupActions
from streamer.aid.speller.presenter import Plan
from streamer.service.daemon.control import Control
from streamer.service.web.messages import Flashed, FlashSetting, LessonRequest, Request
from streamer.service.web.page import Outgoing


class TrainingPage(CarerPage):
    kinds = (*CarerPage.kinds, TrainingView, Plan)

    def __init__(
        self, control: Control, actions: SetupActions, local: bool, training: GuidedTraining
    ) -> None:
        super().__init__(control, actions, local)
        self._training, self._id = training, uuid.uuid4().hex

    async def open(self) -> list[object]:
        return [*await super().open(), self._training.view()]

    def render(self, message: object) -> Outgoing:
        if isinstance(message, TrainingView):
            return {
                "type": "lesson",
                "mine": message.fields.get("owner") == self._id,
                **message.fields,
            }
        if isinstance(message, Plan):
            return render_plan(message, self._id, self._control)
        return super().render(message)

    async def handle(self, request: Request, t: float) -> None:
        match request:
            case LessonRequest(action="start"):
                await self._training.start(request.style, request.count, request.afresh, self._id)
            case Flashed():
                report_flash(request, t, self._id, self._control)
            case FlashSetting():
                await self._control.profile.change(**{request.name: request.value})
            case LessonRequest(action="practise"):
                await self._training.learn_from_typing()
            case LessonRequest(action="mark"):
                self._training.mark(t)
            case LessonRequest(action="finish"):
                self._training.finish_early()
            case LessonRequest(action="cancel"):
                await self._training.cancel()
            case LessonRequest(action="reuse"):
                await self._training.reuse()
            case _:
                await super().handle(request, t)
