"""Looking a stream up in `devices.toml`."""

import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from streamer.edges.sources.description import Description


@dataclass(frozen=True)
class Device:
    name: str
    stream_name: str = ""
    stream_type: str = ""
    source_id: str = ""
    n_channels: Sequence[int] = ()
    labels: Sequence[str] = ()
    eeg: str = ""
    unit: str = ""
    not_eeg: bool = False

    def publishes(self, stream: Description) -> bool:
        return bool(
            re.search(self.stream_name, "" if stream.is_file_name else stream.name)
            and re.search(self.stream_type, stream.type)
            and re.search(self.source_id, stream.source_id)
            and (not self.n_channels or len(stream.channels) in self.n_channels)
        )


@cache
def _table() -> list[Device]:
    text = files("streamer.edges.sources").joinpath("devices.toml").read_text("utf-8")
    return [Device(**entry) for entry in tomllib.loads(text)["device"]]


def recognise(stream: Description) -> Device | None:
    return next((device for device in _table() if device.publishes(stream)), None)
