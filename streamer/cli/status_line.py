"""The daemon's state in one line: live on a terminal, and now and then in a log."""

import logging
import time

from rich.live import Live
from rich.text import Text

from streamer.cli.console import console, plain
from streamer.daemon.service import Daemon
from streamer.outputs.bus import PublishedHop
from streamer.outputs.payloads import Click, EventLine, Status, event_line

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


async def show_status(daemon: Daemon) -> None:
    with daemon.bus.subscribe(Status, size=4) as statuses:
        if console.is_terminal and daemon.config.log_format == "text":
            with Live(console=console, auto_refresh=False, transient=True) as live:
                async for status in statuses:
                    live.update(Text(summary(status), _COLOURS.get(status.state, "")), refresh=True)
        interval, last = LOG_EVERY_S[0], time.monotonic()
        async for status in statuses:
            if time.monotonic() - last >= interval:
                log.info("%s", summary(status))
                interval, last = min(1.5 * interval, LOG_EVERY_S[1]), time.monotonic()


async def show_results(daemon: Daemon) -> None:
    """Print each click, letter and trial."""
    with daemon.bus.subscribe(Click, PublishedHop) as messages:
        async for message in messages:
            if isinstance(message, Click):
                print(plain(f"click {message.target or ''}".strip()), flush=True)
                continue
            lines: list[EventLine] = [event_line(event) for event in message.result.events]
            for line in lines:
                if line.kind in ("letter", "trial"):
                    print(plain(f"{line.kind} {line.symbol or line.label}"), flush=True)
