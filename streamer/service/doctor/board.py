"""Checks of an amplifier that BrainFlow reads."""

import time
from collections.abc import Iterator
from contextlib import closing

from streamer.base.settings.config import Config
from streamer.edges.boards.choice import BoardChoice
from streamer.edges.boards.keeper import BoardKeeper
from streamer.edges.lsl.discovery import StreamResolver
from streamer.service.doctor.finding import Finding
from streamer.service.doctor.streams import check_streams

APPEARS_WITHIN_S = 5.0


def judge_board(keeper: BoardKeeper) -> Finding:
    title = keeper.choice.board.title
    if problem := keeper.problem:
        return Finding("FAIL", "board", problem)
    if not keeper.is_open:
        return Finding("warn", "board", f"The {title} is being opened. Check again in a moment.")
    if warning := keeper.warning:
        return Finding("warn", "board", warning)
    return Finding("ok", "board", f"The {title} is open.")


def check_board(
    choice: BoardChoice, config: Config, resolver: StreamResolver, scope: str
) -> Iterator[Finding]:
    """With the checks of its stream. It is opened for those, unless a daemon has it."""

    def is_visible() -> bool:
        return any(found.description.source_id == choice.source_id for found in resolver.streams())

    if is_visible():
        yield Finding("ok", "board", f"A running streamer has the {choice.board.title} open.")
        yield from check_streams(config, resolver, scope)
        return
    with closing(BoardKeeper(choice)) as keeper:
        while not (keeper.is_open or keeper.problem):
            time.sleep(0.05)
        deadline = time.monotonic() + APPEARS_WITHIN_S
        while keeper.is_open and not is_visible() and time.monotonic() < deadline:
            time.sleep(0.05)
        findings = list(check_streams(config, resolver, scope))
        yield judge_board(keeper)
        yield from findings
