"""Which streams there are."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass

import pylsl

from streamer.edges.lsl.scope import set_scope
from streamer.edges.sources.description import Channel, Description, position_from

SETTLE_S = 0.8  # liblsl asks known peers only after 0.5 s
FORGET_S = 3.0
_FORMATS = ("undefined", "float32", "double64", "string", "int32", "int16", "int8", "int64")


@dataclass(frozen=True)
class Found:
    info: pylsl.StreamInfo
    uid: str
    description: Description  # without channel metadata, which only an inlet can fetch


class StreamResolver:
    """Keeps looking in the background. Names are matched here, never in liblsl's XPath."""

    def __init__(self) -> None:
        self._resolver = pylsl.ContinuousResolver(forget_after=FORGET_S)
        self._started = time.monotonic()
        self._lost: dict[str, float] = {}

    @property
    def settling_s(self) -> float:
        """How much longer it takes until every stream has had its chance to answer."""
        return max(0.0, self._started + SETTLE_S - time.monotonic())

    def streams(self) -> list[Found]:
        now = time.monotonic()
        self._lost = {uid: until for uid, until in list(self._lost.items()) if until > now}
        found = []
        for info in self._resolver.results():
            try:
                found.append(Found(info, info.uid(), describe(info)))
            except UnicodeDecodeError:  # pylsl cannot even name such a stream
                continue
        return [stream for stream in found if stream.uid not in self._lost]

    def forget(self, uid: str) -> None:
        """Hide a dead stream until the resolver has forgotten it too."""
        self._lost[uid] = time.monotonic() + FORGET_S + 1


def describe(info: pylsl.StreamInfo) -> Description:
    count, desc = info.channel_count(), info.desc()
    listed = [
        Channel(
            label=node.child_value("label").strip(),
            unit=node.child_value("unit").strip(),
            kind=node.child_value("type").strip(),
            position=position_from(map(node.child("location").child_value, "XYZ")),
        )
        for node in _children(desc.child("channels"), "channel")
    ]
    try:
        latency_s = float(desc.child("synchronization").child_value("offset_mean"))
    except ValueError:
        latency_s = 0.0
    return Description(
        name=info.name(),
        channels=tuple((listed + [Channel()] * count)[:count]),
        sfreq=info.nominal_srate(),
        type=info.type(),
        format=_FORMATS[info.channel_format()],
        source_id=info.source_id(),
        host=info.hostname(),
        latency_s=latency_s if math.isfinite(latency_s) else 0.0,
    )


def _children(parent: pylsl.info.XMLElement, name: str) -> Iterator[pylsl.info.XMLElement]:
    node = parent.child(name)
    while not node.empty():
        yield node
        node = node.next_sibling(name)


def start_resolver(network: bool) -> StreamResolver:
    """Set where LSL looks, and start looking."""
    set_scope(network)
    return StreamResolver()
