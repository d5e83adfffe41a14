"""The demo's simulated person at the speller: their brain responds to the page's own flashes."""

import asyncio
from collections import deque
from collections.abc import Callable

from simulators.p300 import SpellerAmplifier
from simulators.publisher import Publisher
from streamer.aid.keyboard.events import StartOver
from streamer.aid.keyboard.view import View
from streamer.aid.measuring.replay import wanted_on_speller
from streamer.aid.plugin import Aid
from streamer.aid.speller.presenter import Shown
from streamer.edges.timebase.clock import now
from streamer.service.control import Control

ADMIRE_S = 10.0


class SpellerPerson:
    """Until a page flashes, they spell on the simulator's own script of flashes."""

    hint = "A simulated person is spelling."

    def __init__(
        self,
        publisher: Publisher,
        aid: Aid,
        phrase: str,
        say: Callable[[str], None],
    ) -> None:
        assert isinstance(publisher.amplifier, SpellerAmplifier)
        self._publisher, self._brain = publisher, publisher.amplifier
        self._aid, self._phrase, self._say = aid, f"{phrase.lower()} ", say
        self._seen: deque[tuple[float, bool]] = deque()
        self._text = ""
        self._starting_over: asyncio.TimerHandle | None = None
        publisher.before_chunk.append(self._respond)

    def give_way(self) -> None:
        """A visitor has no simulated brain to take over with."""

    def attempt(self) -> None:
        """Nor a movement to attempt."""

    async def run(self, control: Control) -> None:
        with control.subscribe(Shown, View) as messages:
            async for message in messages:
                if isinstance(message, View):
                    self._read(message.text)
                elif message.t is not None and message.keys:
                    self._seen.append((message.t, self._wanted() in message.keys))

    def _wanted(self) -> str | None:
        if lesson := self._aid.training.spelling:
            return lesson.target.id if lesson.target else None
        view = self._aid.typing.view()
        if view.text.lower() == self._phrase:
            return None  # they rest
        return wanted_on_speller(view.text, self._phrase, view.keys).id

    def _read(self, text: str) -> None:
        if text == self._text:
            return
        self._text = text
        self._say(f"typed: {text}")
        if self._starting_over:
            self._starting_over.cancel()
        if text.lower() == self._phrase:
            self._starting_over = asyncio.get_running_loop().call_later(
                ADMIRE_S, lambda: self._aid.typing.send(StartOver(now()))
            )

    def _respond(self, t: float) -> None:
        while self._seen:
            shown, attended = self._seen.popleft()
            self._brain.watches_a_page = True
            self._brain.see_flash(attended, self._publisher.started + self._brain.now - shown)
