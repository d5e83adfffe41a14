"""Reading the settings that a command starts with: a file, variables and the command line."""

import logging
import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from streamer.base.errors import StreamerError
from streamer.base.limits import MAX_SETTINGS_BYTES
from streamer.base.settings.config import PREFIX, Config
from streamer.base.settings.pipeline import suggest
from streamer.base.settings.store import Origin, SettingsStore
from streamer.base.system.files import check_readable
from streamer.base.system.text import read_text

log = logging.getLogger(__name__)


def load_settings(
    file: Path | None = None, flags: Mapping[str, Any] | None = None
) -> SettingsStore:
    if file is None and (named := os.environ.get(f"{PREFIX}CONFIG")):
        file = Path(named)
    layers = {
        Origin.FILE: _from_file(file) if file else {},
        Origin.ENVIRONMENT: _from_environment(),
    }
    layers[Origin.COMMAND_LINE] = {_key(name): value for name, value in (flags or {}).items()}
    return SettingsStore(layers)


def _key(name: str) -> str:
    return name.strip().lower().replace("-", "_")


def _from_file(path: Path) -> dict[str, Any]:
    if path.is_file() and path.stat().st_size == 0:
        return {}
    check_readable(path, MAX_SETTINGS_BYTES)
    text = read_text(path)
    try:
        document = tomllib.loads(text)
    except RecursionError:
        raise StreamerError(f"{path} is nested too deeply. Write one setting a line.") from None
    except tomllib.TOMLDecodeError as error:
        raise StreamerError(
            f'{path} is not valid TOML: {error}. Write lines such as method = "aswtd" and '
            "highpass = 0.5, with a decimal point, and Windows paths in 'single quotes'."
        ) from None
    values = {_key(name): value for name, value in document.items()}
    if len(values) < len(document):
        raise StreamerError(f"{path} gives one setting in two spellings. Keep one of them.")
    if tables := [name for name, value in document.items() if isinstance(value, dict)]:
        raise StreamerError(f"{path} has a table [{tables[0]}]. Put all settings at the top level.")
    try:
        Config(**values)
    except StreamerError as error:
        raise StreamerError(f"{path}: {error}") from None
    return values


def _from_environment() -> dict[str, str]:
    values = {}
    for variable, value in os.environ.items():
        name = _key(variable.removeprefix(PREFIX))
        if not variable.startswith(PREFIX) or not value or name in {"config", "test_data"}:
            continue
        if name in Config.model_fields:
            values[name] = value
        elif close := suggest(name, Config.model_fields):
            raise StreamerError(
                f"Unknown setting {variable}. Did you mean {PREFIX}{close.upper()}?"
            )
        else:  # container platforms define variables after a service's name
            log.warning("%s is not a setting, and is ignored.", variable)
    return values
