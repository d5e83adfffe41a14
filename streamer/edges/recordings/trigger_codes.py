"""The whole codes of a file's trigger lines, which writers scale as they would a voltage."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from streamer.base.arrays import Floats
from streamer.base.rows import Rows, Spool, blocks, columns, mapped, spans
from streamer.edges.recordings.recording import Contents, OpenRecording
from streamer.edges.sources.description import Channel, Scaling
from streamer.edges.sources.units import MICROVOLTS_IN, microvolts_in

STATUS_BITS = 17  # BioSemi's codes and its flag of a new epoch; MNE leaves out the rest too
FLOAT_ERROR = 2**-22  # of a value that was stored in 32 bits

Decoder: TypeAlias = Callable[[Floats], Floats]


def with_codes(contents: Contents, channels: Sequence[Channel]) -> Contents:
    """A line of an EDF or BDF file is also kept as it is stored, for an output of that kind."""
    own, decoders = dict(contents.own_samples), {}
    for i, channel in enumerate(channels):
        if channel.kind != "stim":
            continue
        stored = own.get(i, columns(contents.samples, [i]))
        stored = _spooled(stored) if channel.scaling else stored
        if decode := _decoder(channel, stored):
            decoders[i] = decode
            if channel.scaling:
                own[i] = mapped(stored, decode) if i in own else stored

    def decoded(block: Floats) -> Floats:
        block = np.array(block, float)
        for i, decode in decoders.items():
            block[:, i] = decode(block[:, i])
        return block

    samples = mapped(contents.samples, decoded) if decoders else contents.samples
    return replace(contents, samples=samples, own_samples=own)


def has_flags(recording: OpenRecording, column: int) -> bool:
    """Whether a line, as it is stored, has bits above those of its codes."""
    channel, stored = recording.signal_format.channels[column], recording.own_samples[column]
    if channel.sfreq or not channel.scaling:
        return False
    found = False
    for span in spans(recording.samples):
        counts = _counts(stored[span][:, 0], channel.scaling)
        codes = recording.samples[span][:, column]
        if (counts % 2**STATUS_BITS != codes).any():
            return False
        found |= bool((counts != codes).any())
    return found


def _spooled(column: Rows) -> Rows:
    """It is read several times, and each would decode all the other channels too."""
    spool = Spool()
    for block in blocks(column):
        spool.append(block)
    return spool.rows()


def _decoder(channel: Channel, stored: Rows) -> Decoder | None:
    scaling = channel.scaling
    step = abs(scaling.gain) if scaling else 0.0
    # MNE takes a code for volts, so its exports hold a million microvolts for each.
    is_in_microvolts = microvolts_in(channel.unit) == 1 and not channel.sfreq
    sizes = [MICROVOLTS_IN["V"]] * is_in_microvolts + [1.0] * (0 < step < 0.5)
    if size := next((size for size in sizes if _are_multiples(stored, size, step)), None):
        return lambda values: np.round(values / size)
    is_status = channel.label.lower() in ("status", "trigger") and not channel.sfreq
    if is_status and scaling and scaling.highest_count >= 2**15 and _holds_still(stored):
        return lambda values: _counts(values, scaling) % 2**STATUS_BITS
    return None


def _counts(values: Floats, scaling: Scaling) -> Floats:
    """Some BDF headers give the trigger line the EEG's scaling, which does not apply to it."""
    return np.round(values if scaling.gain == 1 else (values - scaling.offset) / scaling.gain)


def _are_multiples(rows: Rows, size: float, step: float) -> bool:
    """To within a step, and with some code other than 0."""
    has_code = False
    for block in blocks(rows):
        codes = np.round(block / size)
        if not np.allclose(block, codes * size, FLOAT_ERROR, step):
            return False
        has_code |= bool(codes.any())
    return has_code


def _holds_still(rows: Rows) -> bool:
    """As opposed to a sensor, which changes with most samples."""
    changes = sum(np.count_nonzero(np.diff(block, axis=0)) for block in blocks(rows))
    return bool(changes < len(rows) / 2)
