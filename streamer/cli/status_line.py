"""The daemon's state in one line: live on a terminal, and now and then in a log."""

import logging
import time
from functools import partial

from rich.live import Live
from rich.text import Text

from streamer.cli.console import console
from streamer.cli.terminal import Terminal
from streamer.service.control import Control
from streamer.service.daemon.service import Companion
from streamer.service.outputs.bus import PublishedHop, Subscription
from streamer.service.outputs.payloads import Click, Status, event_line

log = logging.getLogger(__name__)

LOG_EVERY_S = (5.0, 60.0)  # at first, and at the least
_COLOURS = {"running": "green", "calibrating": "cyan", "waiting": "yellow", "stalled": "red"}


def summary(status: Status) -> str:
    parts: list[str] = [status.state]
    if status.state == "calibrating":
        parts[0] += f" {status.calibration or 0:.0%}"
    if status.paused:
        parts.append("paused")
    if status.state in ("calibrating", "running"):
        parts += [
            f"{status.delivered_sfreq or status.sfreq or 0:.0f} Hz",
            f"artefacts {status.artefact_share:.0%}",
            f"latency {status.latency_ms or 0:.1f} ms",
            f"clicks {status.clicks}",
        ]
    if bad := sum(state != "good" for state in status.quality.values()):
        parts.append(f"poor channels {bad}")
    return " | ".join(parts)


def show_status(terminal: Terminal) -> Companion:
    async def show_the_status(control: Control) -> None:
        with control.subscribe(Status, size=4) as statuses:
            if console.is_terminal and control.config.log_format == "text":
                await _keep_line_live(statuses, terminal)
            interval, last = LOG_EVERY_S[0], time.monotonic()
            async for status in statuses:
                if time.monotonic() - last >= interval:
                    log.info("%s", summary(status))
                    interval, last = min(1.5 * interval, LOG_EVERY_S[1]), time.monotonic()

    return show_the_status


async def _keep_line_live(statuses: Subscription, terminal: Terminal) -> None:
    live = Live(console=console, auto_refresh=False, transient=True)
    terminal.write(live.start)
    try:
        async for status in statuses:
            if not terminal.is_behind:  # an old status is not worth a place in the queue
                line = Text(summary(status), _COLOURS.get(status.state, ""))
                terminal.write(partial(live.update, line, refresh=True))
    finally:
        terminal.write(live.stop)


def show_results(terminal: Terminal) -> Companion:
    async def show_each_result(control: Control) -> None:
        with control.subscribe(Click, PublishedHop) as messages:
            async for message in messages:
                if isinstance(message, Click):
                    terminal.print(f"click {message.target or ''}".strip())
                    continue
                for line in map(event_line, message.result.events):
                    if line.kind in ("letter", "trial"):
                        terminal.print(f"{line.kind} {line.symbol or line.label}")

    return show_each_result
