"""Bringing a channel that has a rate of its own to another rate."""

import logging
import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from streamer.base import limits
from streamer.base.arrays import Floats
from streamer.base.rows import LazyRows, Rows, columns
from streamer.edges.recordings.recording import OpenRecording

log = logging.getLogger(__name__)

REACH = 10  # of SciPy's filter, in samples of the slower rate
WINDOW = ("kaiser", 9.0)  # whose ripple is too small to show on an electrode's offset


def ratio_of(sfreq: float, other_sfreq: float) -> Fraction:
    return Fraction(sfreq / other_sfreq).limit_denominator(10**6)


def held(rows: Rows, ratio: Fraction, length: int) -> LazyRows:
    """At `ratio` times their rate. Each value lasts until the next, so none is made up."""

    def read(start: int, stop: int) -> Floats:
        picks = np.arange(start, stop) * ratio.denominator // ratio.numerator
        picks = picks.clip(max=len(rows) - 1)
        return np.asarray(rows[picks[0] : picks[-1] + 1][picks - picks[0]])

    return LazyRows((length, *rows.shape[1:]), read)


def interpolated(rows: Rows, ratio: Fraction, length: int) -> LazyRows:
    """At `ratio` times their rate, with the same spectrum as far as both rates reach."""
    from scipy.signal import resample_poly

    up, down = ratio.numerator, ratio.denominator
    margin, offset = math.ceil(REACH / min(up, down)) + 1, rows[0]

    def read(start: int, stop: int) -> Floats:
        first = max(start // up - margin, 0)
        block = rows[first * down : (stop // up + 1 + margin) * down] - offset
        block = resample_poly(block, up, down, window=WINDOW, padtype="edge")
        return np.asarray(block[start - first * up : stop - first * up] + offset)

    return LazyRows((length, *rows.shape[1:]), read)


def at_one_rate(recording: OpenRecording, format_name: str) -> OpenRecording:
    """For a format with a single rate: the fastest channel's, so that no value is lost."""
    signal_format = recording.signal_format
    own_rates = {i: c for i, c in enumerate(signal_format.channels) if c.sfreq}
    possible = (c.sfreq for c in own_rates.values() if c.sfreq <= limits.MAX_SFREQ)
    sfreq = max([signal_format.sfreq, *possible])
    _warn_of_rates(recording, sfreq, format_name)
    channels = tuple(replace(channel, sfreq=0.0) for channel in signal_format.channels)
    one_format = replace(signal_format, channels=channels, sfreq=sfreq)
    if sfreq == signal_format.sfreq:
        return replace(recording, signal_format=one_format)
    ratio = ratio_of(sfreq, signal_format.sfreq)
    length = math.floor(len(recording.samples) * ratio)
    eeg = [i for i, channel in enumerate(channels) if channel.kind == "eeg"]
    smooth = interpolated(columns(recording.samples, eeg), ratio, length)
    stepped = held(recording.samples, ratio, length)
    own = {
        i: held(recording.own_samples[i], ratio_of(sfreq, channel.sfreq), length)
        for i, channel in own_rates.items()
        if channel.sfreq <= sfreq
    }
    earlier = held(recording.times, ratio, length)

    def samples(start: int, stop: int) -> Floats:
        block: Floats = stepped[start:stop]
        block[:, eeg] = smooth[start:stop]
        for i, rows in own.items():
            block[:, i] = rows[start:stop][:, 0]
        return block

    def times(start: int, stop: int) -> Floats:
        since = np.arange(start, stop) * ratio.denominator % ratio.numerator / ratio.numerator
        return np.asarray(earlier[start:stop] + since / signal_format.sfreq)

    return replace(
        recording,
        signal_format=one_format,
        samples=LazyRows((length, len(channels)), samples),
        times=LazyRows((length,), times),
    )


def _warn_of_rates(recording: OpenRecording, sfreq: float, format_name: str) -> None:
    channels = recording.signal_format.channels
    rates = [channel.sfreq or recording.signal_format.sfreq for channel in channels]
    others = [(c, hz) for c, hz in zip(channels, rates, strict=True) if hz != sfreq]
    repeated = [f"{c.label} ({hz:g} Hz)" for c, hz in others if hz < sfreq and c.kind != "eeg"]
    thinned = [f"{c.label} ({hz:g} Hz)" for c, hz in others if hz > sfreq]
    said = ["the EEG is interpolated"] * (sfreq > recording.signal_format.sfreq)
    said += [f"values are repeated in {', '.join(repeated)}"] * bool(repeated)
    said += [f"samples are dropped from {', '.join(thinned)}"] * bool(thinned)
    if said:
        log.warning(
            "%s has one rate, here %g Hz, so %s. Write .edf or .bdf to keep each channel's.",
            format_name, sfreq, "; ".join(said),
        )  # fmt: skip
