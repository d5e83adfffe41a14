"""Finding the EEG stream, and finding it again whenever it stops."""

import logging
import threading
import time
from collections.abc import Callable

from streamer.base.errors import StreamerError
from streamer.base.settings.config import Config
from streamer.edges.boards.choice import BOARD_PREFIX, wanted_stream
from streamer.edges.lsl.discovery import Found, StreamResolver
from streamer.edges.lsl.inlet import Inlet, SourceLostError
from streamer.edges.lsl.outlets import own_prefix
from streamer.edges.sources.choice import TieError, answers_to, choose_eeg
from streamer.edges.sources.description import Description
from streamer.edges.sources.signal_format import check_size

log = logging.getLogger(__name__)

POLL_S = 0.05
LOOK_AROUND_S = 0.7  # streams that start together must all be seen before one is chosen


class EegConnector:
    def __init__(self, config: Config, resolver: StreamResolver, stop: threading.Event) -> None:
        self._config, self._resolver, self._stop = config, resolver, stop
        self.wanted = wanted_stream(config)
        self.is_tied = False
        self._previous: Description | None = None
        self._first_seen: dict[str, float] = {}
        self._bystanders: set[str] = set()
        self._started = time.monotonic()
        self._refused: dict[str, str] = {}  # why, by uid
        self._trying: str | None = None
        self._has_fitted = False
        self.problem: str | None = None
        self.refusal: str | None = None  # the problem, if it is more than an absent stream

    def want(self, stream: str | None) -> None:
        """Somebody has chosen, so all that was learned of the former stream is void."""
        self.wanted, self._previous, self._has_fitted = stream, None, False
        self._refused, self.problem, self.refusal, self.is_tied = {}, None, None, False

    @property
    def wants_board(self) -> bool:
        return (self.wanted or "").startswith(BOARD_PREFIX)

    def connect(
        self, before_opening: Callable[[Description], None], instead_of: str | None = None
    ) -> Inlet | None:
        """Open the stream if it is there. A tie raises `TieError`."""
        visible = [
            found
            for found in self._resolver.streams()
            if not found.description.source_id.startswith(own_prefix(self._config.name))
        ]
        now = time.monotonic()
        self._first_seen = {found.uid: self._first_seen.get(found.uid, now) for found in visible}
        self._refused = {uid: why for uid, why in self._refused.items() if uid in self._first_seen}
        self.is_tied = False
        passed_over = {instead_of, *self._refused}
        chosen = self._choose([found for found in visible if found.uid not in passed_over])
        if chosen is None or not self._is_settled(chosen):
            if chosen is None and instead_of is None and now - self._started > 2:
                self.refusal = next(iter(self._refused.values()), None)
                self._complain(self.refusal or self._not_found(visible))
            self._stop.wait(POLL_S if instead_of is None else 0)
            return None
        self._trying = chosen.uid
        check_size(chosen.description, self._config)
        try:
            inlet = Inlet(chosen, before_opening)
        except SourceLostError:
            self._resolver.forget(chosen.uid)
            return None
        log.info("Connected to %s.", inlet.description)
        self._previous, self.problem, self.refusal = inlet.description, None, None
        return inlet

    def accept(self, fits: bool) -> None:
        """The stream is in use. Only one that fits the model is known to be this person's."""
        self._trying, self._has_fitted = None, self._has_fitted or fits
        if not self._has_fitted:
            self._previous = None

    def refuse(self, error: StreamerError) -> None:
        """Say why, and leave the stream that was being tried until its program is restarted."""
        if self._trying and not isinstance(error, TieError):
            self._refused[self._trying] = str(error)
        self.accept(fits=False)
        self.is_tied = isinstance(error, TieError)
        on_page = self.is_tied and self._config.web != "off"
        self.refusal = str(error) + " Or choose on the set-up page." * on_page
        self._complain(self.refusal)

    def drop(self, inlet: Inlet) -> None:
        if inlet.uid not in self._refused:
            self._resolver.forget(inlet.uid)
        inlet.close()

    def _complain(self, problem: str) -> None:
        if problem != self.problem:
            log.warning("%s", problem)
        self.problem = problem

    def _choose(self, visible: list[Found]) -> Found | None:
        previous, wanted = self._previous, self.wanted
        if previous:  # never drift to another person's amplifier
            visible = [found for found in visible if self._may_replace(previous, found)]
            twins = [f for f in visible if f.description.source_id == previous.source_id]
            visible, wanted = twins or visible, previous.name
        try:
            index = choose_eeg([found.description for found in visible], wanted)
        except TieError:
            if not previous:
                raise
            index = max(range(len(visible)), key=lambda i: visible[i].info.created_at())
        return None if index is None else visible[index]

    def _may_replace(self, previous: Description, found: Found) -> bool:
        stream, wanted = found.description, self.wanted
        same = (stream.name, stream.type, stream.host) == (
            previous.name,
            previous.type,
            previous.host,
        )
        # A stream that ran beside ours all along is another device, however alike.
        return (
            same
            and found.uid not in self._bystanders
            and (not wanted or answers_to(stream, wanted))
        )

    def _is_settled(self, chosen: Found) -> bool:
        if self._previous:
            return True
        self._bystanders = set(self._first_seen) - {chosen.uid}
        first_seen = self._first_seen[chosen.uid]
        there_at_start = first_seen - self._started < LOOK_AROUND_S
        return not self._resolver.settling_s and (
            there_at_start or time.monotonic() - first_seen > LOOK_AROUND_S
        )

    def _not_found(self, visible: list[Found]) -> str:
        if self.wants_board:
            return "Waiting for the board's stream. `streamer run` publishes it once that is open."
        name = self._previous.name if self._previous else self.wanted
        seen = "; ".join(sorted(str(found.description) for found in visible)) or "none"
        hint = "" if self._config.network else ", or pass --network if it is on another computer"
        return (
            f"Waiting for {f'the stream {name!r}' if name else 'an EEG stream'}. Visible: {seen}. "
            f"Start the amplifier's LSL app{hint}."
        )
