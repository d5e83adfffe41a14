"""The page of guided training."""

from streamer.daemon.control import Control
from streamer.guided.session import GuidedTraining, TrainingView
from streamer.web.messages import LessonRequest, Request
from streamer.web.page import Outgoing, Page


class TrainingPage(Page):
    kinds = (*Page.kinds, TrainingView)

    def __init__(self, control: Control, training: GuidedTraining) -> None:
        super().__init__(control)
        self._training = training

    async def open(self) -> list[object]:
        return [*await super().open(), self._training.view()]

    def render(self, message: object) -> Outgoing:
        if isinstance(message, TrainingView):
            return {"type": "lesson", **message.fields}
        return super().render(message)

    async def handle(self, request: Request, t: float) -> None:
        match request:
            case LessonRequest(action="start"):
                await self._training.start(request.style, request.count, request.afresh)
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
