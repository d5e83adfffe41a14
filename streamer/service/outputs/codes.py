"""Results as marker text and OpenViBE stimulation codes."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from streamer.base.events import Gap, Letter, Result, Trial
from streamer.base.settings.config import Config

FIRST_LABEL_CODE = 33024  # OVTK_StimulationId_Label_00
LAST_LABEL_CODE = 33279


class Announcement(NamedTuple):
    t: float
    text: str | None
    code: int | None


class Announcer:
    def __init__(self, config: Config) -> None:
        self._config = config
        self._in_artefact = False

    def __call__(self, result: Result, classes: Sequence[str]) -> Iterator[Announcement]:
        """`classes` are the model's symbols or labels, which get the codes Label_01 onwards."""
        config = self._config
        for event in result.events:
            if isinstance(event, Gap) and config.gap_code is not None:
                yield Announcement(event.t, None, config.gap_code)
        for decision in result.decisions:
            if decision.click:
                yield Announcement(decision.t, "click", config.click_code)
            if (decision.low_artefact or decision.high_artefact) != self._in_artefact:
                self._in_artefact = not self._in_artefact
                code = config.artefact_code if self._in_artefact else config.no_artefact_code
                yield Announcement(decision.t, None, code)
        for event in result.events:
            if isinstance(event, Letter):
                yield Announcement(event.t, f"letter/{event.symbol}", _label(event.symbol, classes))
            elif isinstance(event, Trial):
                yield Announcement(event.t, f"label/{event.label}", _label(event.label, classes))


def _label(name: str, classes: Sequence[str]) -> int | None:
    code = FIRST_LABEL_CODE + 1 + classes.index(name) if name in classes else None
    return code if code and code <= LAST_LABEL_CODE else None
