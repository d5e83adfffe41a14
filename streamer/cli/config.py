"""`streamer config`."""

import json
import textwrap

from pydantic import SecretStr

from streamer.base.settings.config import Config

_EXAMPLES = {
    "model": "me.model", "baseline": "me.baseline", "stream": "Muse", "sfreq": 256, "unit": "uV",
    "record": "recordings", "save_baseline": "latest.baseline", "mqtt_user": "streamer",
    "mqtt_password": "", "mqtt_ca": "ca.pem", "openvibe_tags": "127.0.0.1:15361",
    "bci2000": "127.0.0.1:20320", "bci2000_session": "bci2000", "gap_code": 33277,
    "board": "cyton", "board_port": "COM3", "board_address": "00:55:DA:B0:12:34",
    "press": "space", "web_token": "", "data_dir": "streamer-data",
    "gaze": "Tobii", "voice": "Daniel", "browser": "/usr/bin/chromium", "profile": "First profile",
}  # fmt: skip


def template() -> str:
    parts = [
        "# Settings for streamer: pass this file with --config. Remove a # to set something.\n"
        "# Flags beat STREAMER_* variables, which beat this file."
    ]
    for name, field in Config.model_fields.items():
        value = (
            field.default.get_secret_value()
            if isinstance(field.default, SecretStr)
            else field.default
        )
        text = f"{field.description}{' Unset by default.' if value is None else ''}"
        comment = textwrap.fill(text, 96, initial_indent="## ", subsequent_indent="## ")
        parts.append(
            f"{comment}\n# {name} = {json.dumps(_EXAMPLES[name] if value is None else value)}"
        )
    return "\n\n".join(parts)


def command() -> None:
    """Print a settings file that lists and explains every setting."""
    print(template())
