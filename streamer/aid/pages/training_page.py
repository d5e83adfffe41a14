"""The page of guided training."""

import uuid

from streamer.aid.lessons.session import TrainingView
from streamer.aid.pages.flashing import render_plan, report_flash
from streamer.aid.pages.messages import Flashed, FlashSetting, LessonRequest
from streamer.aid.plugin import Aid
from streamer.aid.speller.presenter import Plan
from streamer.service.web.messages import Request
from streamer.service.web.page import Outgoing, Part


class TrainingPart(Part):
    kinds = (TrainingView, Plan)

    def __init__(self, aid: Aid) -> None:
        super().__init__(aid.control)
        self._aid, self._training, self._id = aid, aid.training, uuid.uuid4().hex

    async def open(self) -> list[object]:
        self._training.note_page(self._id, is_open=True)
        return [self._training.view()]

    def close(self) -> None:
        self._training.note_page(self._id, is_open=False)

    def render(self, message: object) -> Outgoing:
        if isinstance(message, TrainingView):
            return {
                "type": "lesson",
                "mine": message.fields.get("owner") == self._id,
                **message.fields,
            }
        assert isinstance(message, Plan)
        return render_plan(message, self._id, self._aid)

    async def handle(self, request: Request, t: float) -> None:
        match request:
            case LessonRequest(action="start"):
                await self._training.start(request.style, request.count, request.afresh, self._id)
            case Flashed():
                report_flash(request, t, self._id, self._aid)
            case FlashSetting():
                await self._control.change(**{request.name: request.value})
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
