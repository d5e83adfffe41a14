"""The checks for a daemon that runs, and so holds the ports itself."""

from collections.abc import Iterator

from streamer.aid.checks import check_language
from streamer.edges.lsl.scope import liblsl_version
from streamer.service.daemon.control import Control
from streamer.service.doctor.board import judge_board
from streamer.service.doctor.finding import Finding
from streamer.service.doctor.streams import check_inputs


def check_running(control: Control) -> Iterator[Finding]:
    """It blocks for a few seconds, so not on the event loop."""
    yield Finding("ok", "liblsl", f"Version {liblsl_version()}.")
    config, setup = control.config, control.profile.setup
    if keeper := control.profile.board.keeper:
        yield judge_board(keeper)
    visible = control.resolver.streams()
    if simulated := control.profile.simulated:
        yield from check_inputs(
            config.without("model", "baseline", "board").updated(stream=simulated), visible
        )
    else:
        in_use = next((found for found in visible if found.uid == control.connected_uid), None)
        others = [found for found in visible if not (in_use and found.description.eeg_likelihood)]
        yield from check_inputs(config, [*filter(None, [in_use]), *others], setup.spec)
    yield from (Finding("FAIL", "profile", problem) for problem in setup.problems)
    yield from check_language(config)
    if mqtt := control.status.outputs.get("mqtt"):
        works = mqtt.state == "connected"
        yield Finding("ok" if works else "FAIL", "broker", "Connected." if works else mqtt.state)
