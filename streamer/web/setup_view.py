"""The choices that the set-up offers. It reads the disk and liblsl, so not on the event loop."""

import re
from typing import Any

from streamer.autostart.at_login import AtLogin
from streamer.daemon.control import Control
from streamer.lsl.discovery import Found
from streamer.lsl.outlets import own_prefix
from streamer.profiles.profile import FLASHING
from streamer.profiles.setup import MODEL_KINDS
from streamer.sources.choice import answers_to
from streamer.sources.description import TRIAL_PREFIX
from streamer.typing_aid.language.alphabets import alphabets

MOST_STREAMS = 64
# Trackers name their type in many ways, so what is known to be something else is left out.
_NOT_GAZE = re.compile(r"(?i)e[cemx]g|acc|gyr|mag|imu|ppg|audio|control|quality|telemetry|battery")


def offered_streams(control: Control) -> tuple[list[Found], list[Found]]:
    """Those that could be an amplifier, and those that could be an eye tracker."""
    own = own_prefix(control.config.name), TRIAL_PREFIX
    signals = [
        found
        for found in control.resolver.streams()
        if not (found.description.is_markers or found.description.source_id.startswith(own))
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


def setup_view(control: Control) -> dict[str, Any]:
    config, person = control.config, control.profile
    amplifiers, trackers = offered_streams(control)
    return {
        "profiles": [
            {
                "id": profile.id,
                "name": profile.name,
                "path": str(profile.path.absolute()),
                "models": [kind for kind in MODEL_KINDS if profile.model(kind).is_file()],
            }
            for profile in person.store.all()
        ],
        "current": person.current.id,
        "picked": person.is_picked,
        "amplifiers": _choice(amplifiers, config.stream) | {"in_use": control.connected_uid},
        "trackers": _choice(trackers, config.gaze),
        "tied": control.is_tied,
        "simulated": bool(person.simulated),
        "languages": {code: alphabet.name for code, alphabet in alphabets().items()},
        "language": config.language,
        "voice": config.voice,
        "flashing": {name: getattr(config, name) for name in FLASHING},
        "accepts_flashes": control.typing.view().accepts_flashes,
        "autostart": AtLogin(config).is_on,
    }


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
