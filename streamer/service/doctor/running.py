"""The checks for a daemon that runs, and so holds the ports itself."""

from collections.abc import Iterator

from streamer.service.control import Control
from streamer.service.doctor.board import judge_board
from streamer.service.doctor.finding import Finding
from streamer.service.doctor.streams import check_inputs


def check_running(control: Control) -> Iterator[Finding]:
    """It blocks for a few seconds, so not on the event loop."""
    config = control.config
    if keeper := control.board:
        yield judge_board(keeper)
    visible = control.streams()
    if simulated := control.simulated:
        yield from check_inputs(
            config.without("model", "baseline", "board").updated(stream=simulated), visible
        )
    else:
        in_use = next((found for found in visible if found.uid == control.connected_uid), None)
        others = [found for found in visible if not (in_use and found.description.eeg_likelihood)]
        yield from check_inputs(
            config, [*filter(None, [in_use]), *others], control.loadout.spec(config)
        )
    if mqtt := control.status.outputs.get("mqtt"):
        works = mqtt.state == "connected"
        yield Finding("ok" if works else "FAIL", "broker", "Connected." if works else mqtt.state)
