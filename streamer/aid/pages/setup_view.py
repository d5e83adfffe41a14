"""The choices that the set-up offers. It reads the disk and liblsl, so not on the event loop."""

import re
from typing import Any

from streamer.aid.autostart.at_login import AtLogin
from streamer.aid.language.alphabets import alphabets
from streamer.aid.plugin import Aid
from streamer.aid.profiles.learned import MODEL_KINDS, state_of_model
from streamer.aid.profiles.profile import FLASHING
from streamer.base.labels import misses_motor_cortex
from streamer.edges.boards.catalogue import BOARDS
from streamer.edges.boards.choice import wanted_stream
from streamer.edges.boards.ports import serial_ports
from streamer.edges.lsl.discovery import Found
from streamer.edges.lsl.outlets import own_prefix
from streamer.edges.sources.choice import answers_to
from streamer.edges.sources.description import TRIAL_PREFIX
from streamer.service.control import Control

MOST_STREAMS = 64
_ASKED = {"mac_address": "Bluetooth address", "serial_number": "Serial number"}
# Trackers name their type in many ways, so what is known to be something else is left out.
_NOT_GAZE = re.compile(r"(?i)e[cemx]g|acc|gyr|mag|imu|ppg|audio|control|quality|telemetry|battery")


def offered_streams(control: Control) -> tuple[list[Found], list[Found]]:
    """Those that could be an amplifier, and those that could be an eye tracker."""
    own = own_prefix(control.config.name), TRIAL_PREFIX
    board = control.config.board and wanted_stream(control.config)  # it has a form of its own
    signals = [
        found
        for found in control.streams()
        if not (found.description.is_markers or found.description.source_id.startswith(own))
        and not (board and found.description.source_id == board)
    ]
    signals.sort(key=lambda found: (str(found.description), found.uid))
    amplifiers = [found for found in signals if found.description.eeg_likelihood]
    trackers = [
        found
        for found in signals
        if len(found.description.channels) > 1 and not _NOT_GAZE.match(found.description.type)
    ]
    trackers.sort(key=lambda found: not found.description.is_gaze)
    return amplifiers[:MOST_STREAMS], trackers[:MOST_STREAMS]


def offered_ports(control: Control) -> list[str]:
    """The one in use stays on offer while it is unplugged."""
    return list(dict.fromkeys([*serial_ports(), *filter(None, [control.config.board_port])]))


def setup_view(aid: Aid) -> dict[str, Any]:
    control, config, person, typing = aid.control, aid.control.config, aid.person, aid.typing.view()
    amplifiers, trackers = offered_streams(control)
    return {
        "profiles": [
            {
                "id": profile.id,
                "name": profile.name,
                "path": str(profile.path.absolute()),
                "models": {kind: state_of_model(profile.model(kind)) for kind in MODEL_KINDS},
            }
            for profile in person.store.all()
        ],
        "current": person.current.id,
        "picked": person.seat.is_picked,
        "amplifiers": _choice(amplifiers, config.stream) | {"in_use": control.connected_uid},
        "boards": _boards(control),
        "trackers": _choice(trackers, config.gaze),
        "tied": control.is_tied,
        "simulated": bool(control.simulated),
        "languages": {code: alphabet.name for code, alphabet in alphabets().items()},
        "language": config.language,
        "voice": config.voice,
        "flashing": {name: getattr(config, name) for name in FLASHING},
        "accepts_flashes": typing.accepts_flashes,
        "pace": typing.pace,
        "phrases": typing.phrases,
        "may_send": aid.sender.is_allowed,
        "notices": aid.warnings,
        "somebody_types": aid.is_needed,
        "needs_speller": _needs_speller(aid),
        "gaze_source": aid.typing.source,
        "misses_movement": bool(control.info and misses_motor_cortex(control.info.cleaned)),
        "autostart": AtLogin(config).is_on,
    }


def _needs_speller(aid: Aid) -> bool:
    """Whether somebody who has no gaze to leave a page with is waiting for their own."""
    return aid.typing.choices.spells and not (aid.typing.typing_window or aid.training.is_busy)


def _boards(control: Control) -> dict[str, Any]:
    options = [
        {"key": key, "title": b.title, "has_port": b.has_port, "address": _ASKED.get(b.address)}
        for key, b in BOARDS.items()
        if not b.is_networked
    ]
    keeper = control.board
    chosen = keeper and {
        "key": keeper.choice.key,
        "port": keeper.choice.port,
        "address": keeper.choice.address,
        "title": keeper.choice.board.title,
        "open": keeper.is_open,
        "problem": keeper.problem,
    }
    return {"options": options, "ports": offered_ports(control), "chosen": chosen}


def _choice(streams: list[Found], wanted: str | None) -> dict[str, Any]:
    return {"options": [_option(found, wanted) for found in streams], "wanted": wanted}


def _option(found: Found, wanted: str | None) -> dict[str, Any]:
    stream = found.description
    rate = f"{stream.sfreq:g} Hz" if stream.sfreq else ""
    details = stream.type, f"{len(stream.channels)} channels", rate, stream.host, stream.source_id
    return {
        "uid": found.uid,
        "name": stream.name,
        "details": ", ".join(filter(None, details)),
        "wanted": bool(wanted and answers_to(stream, wanted)),
    }
