"""Playing recorded streams over LSL, at their recorded pace."""

import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pylsl

from streamer.base.arrays import Floats
from streamer.base.rows import LazyRows, Rows, count_below
from streamer.edges.lsl.outlets import stream_info
from streamer.edges.sources.description import Description

TICK_S = 0.004
JOIN_S = 1.5  # for the client to open the other streams, and for its own clients to find it
LINGER_S = 1.0  # an outlet drops what it has not sent when it closes


@dataclass(frozen=True)
class Tape:
    description: Description
    samples: Any  # rows of numbers, or lists of strings
    times: Rows  # seconds, on the clock that all tapes share
    own_stamps: Floats | None = None  # from a foreign clock, to be sent as they are
    desc: dict[str, Any] | None = None  # the recorded header, as pyxdf nests it


class Player:
    def __init__(self, tapes: Sequence[Tape]) -> None:
        self._tapes = tapes
        self._outlets = [pylsl.StreamOutlet(_info(tape)) for tape in tapes]
        # A sample is sent once its stamp has passed, which reproduces bunches and jitter.
        self._due = [_rising(tape.times) for tape in tapes]
        filled = [due for due in self._due if len(due)]
        self._origin = min((due[0] for due in filled), default=0.0)
        self.duration_s = float(max((due[-1] for due in filled), default=0.0) - self._origin)

    def wait_for_client(self, stop: threading.Event, timeout: float) -> bool:
        """Wait for someone to open the first tape, so that they get it from its first sample."""
        deadline = time.monotonic() + timeout
        while time.monotonic() < deadline and not stop.is_set():
            if self._outlets[0].wait_for_consumers(0.1):
                return not stop.wait(JOIN_S)
        return False

    def play(self, stop: threading.Event, speed: float = 1.0, loop: bool = False) -> None:
        start, played_s = pylsl.local_clock(), 0.0
        rest_s = 1 / (self._tapes[0].description.sfreq or 100)
        while not stop.is_set():
            self._play_once(stop, start, played_s, speed)
            played_s += self.duration_s + rest_s
            if not loop:
                break
        stop.wait(LINGER_S)

    def _play_once(
        self, stop: threading.Event, start: float, played_s: float, speed: float
    ) -> None:
        sent = [0] * len(self._tapes)
        while any(n < len(due) for n, due in zip(sent, self._due, strict=True)) and not stop.wait(
            TICK_S
        ):
            position = self._origin + (pylsl.local_clock() - start) * speed - played_s
            for i, tape in enumerate(self._tapes):
                part = slice(sent[i], count_below(self._due[i], position))
                if part.stop > part.start:
                    stamps = (
                        tape.times[part] - self._origin + start
                        if tape.own_stamps is None
                        else tape.own_stamps[part]
                    )
                    self._outlets[i].push_chunk(tape.samples[part], (stamps + played_s).tolist())
                    sent[i] = part.stop


def _rising(times: Rows) -> Rows:
    """Times that stay on disk have been made to rise already."""
    return times if isinstance(times, LazyRows) else np.maximum.accumulate(np.nan_to_num(times))


def _info(tape: Tape) -> pylsl.StreamInfo:
    if tape.desc is None:
        return stream_info(tape.description)
    d = tape.description
    info = pylsl.StreamInfo(d.name, d.type, len(d.channels), d.sfreq, d.format, d.source_id)
    _copy_nodes(tape.desc, info.desc())
    return info


def _copy_nodes(tree: dict[str, Any], parent: pylsl.info.XMLElement) -> None:
    for name, children in tree.items():
        for child in children:
            if isinstance(child, dict):
                _copy_nodes(child, parent.append_child(name))
            else:
                parent.append_child_value(name, child or "")
