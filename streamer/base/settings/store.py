"""The settings of a running program, in layers, each of which overrides those before it."""

import asyncio
import threading
from collections.abc import Mapping
from enum import Enum
from typing import Any, Self

from streamer.base.settings.config import Config


class Origin(Enum):
    DEFAULT = "the default"
    DETECTED = "the browser"
    PROFILE = "the profile"
    FILE = "the settings file"
    ENVIRONMENT = "a variable"
    COMMAND_LINE = "the command line"
    CHANGED = "a change while running"


AT_START = (Origin.FILE, Origin.ENVIRONMENT, Origin.COMMAND_LINE)


class SettingsStore:
    """Safe from any thread. A bad value raises `StreamerError`, and changes nothing."""

    def __init__(self, layers: Mapping[Origin, Mapping[str, Any]]) -> None:
        self._lock = threading.RLock()
        # A change can take seconds to apply, and must not land in the next person's profile.
        self.changing = asyncio.Lock()
        self._use({origin: dict(layers.get(origin, {})) for origin in Origin})

    @classmethod
    def of(cls, config: Config) -> Self:
        return cls({Origin.COMMAND_LINE: config.given()})

    @property
    def at_start(self) -> Config:
        """What the program was started with, less what has been overruled since."""
        return Config(**{k: v for origin in AT_START for k, v in self._layers[origin].items()})

    def origin(self, name: str) -> Origin:
        return next((o for o in reversed(Origin) if name in self._layers[o]), Origin.DEFAULT)

    def update(self, origin: Origin, **values: Any) -> None:
        with self._lock:
            self._use(self._layers | {origin: self._layers[origin] | values})

    def change(self, **values: Any) -> None:
        """The start's values for these settings never apply again, even for another profile."""
        with self._lock:
            self.update(Origin.CHANGED, **values)
            self.forget(*values)

    def forget(self, *names: str) -> None:
        """Drop the start's values for these settings."""
        with self._lock:
            left = {
                o: {k: v for k, v in self._layers[o].items() if k not in names} for o in AT_START
            }
            self._use(self._layers | left)

    def use_profile(self, values: Mapping[str, Any]) -> None:
        """What was changed for the person before goes with their profile."""
        with self._lock:
            self._use(self._layers | {Origin.PROFILE: dict(values), Origin.CHANGED: {}})

    def _use(self, layers: dict[Origin, dict[str, Any]]) -> None:
        self.config = Config(**{k: v for layer in layers.values() for k, v in layer.items()})
        self._layers = layers
