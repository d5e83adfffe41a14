"""A file's timestamps, made into even times from 0."""

import logging
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from streamer.base.rows import Rows, Spool, blocks, counted, mapped, spans
from streamer.base.settings.config import Config
from streamer.edges.recordings.recording import Contents
from streamer.edges.sources import rates
from streamer.edges.sources.signal_format import SignalFormat
from streamer.edges.timebase.glitches import GLITCH_S, without_glitches
from streamer.edges.timebase.repeats import RepeatFilter
from streamer.edges.timebase.timeline import Timeline

log = logging.getLogger(__name__)


class Timing(NamedTuple):
    times: Rows
    origin: float = 0.0  # the stamp that became 0
    wrong_rate: bool = False


def without_repeats(path: Path, contents: Contents) -> Contents:
    """A recorder of LSL keeps whatever the source sent twice."""
    stamps, sfreq = contents.stamps, contents.description.sfreq
    if stamps is None or not (sfreq and contents.description.host) or contents.indexed_markers:
        return contents
    is_new, size = RepeatFilter(sfreq), max(round(sfreq), 1)
    parts = [slice(start, start + size) for start in range(0, len(stamps), size)]
    new = np.concatenate([is_new(stamps[part], contents.samples[part]) for part in parts])
    if new.all():
        return contents
    log.warning("%s holds %d samples twice. Each is used once.", path, (~new).sum())
    return replace(contents, samples=contents.samples[:][new], stamps=stamps[:][new])


def timing(contents: Contents, signal_format: SignalFormat, config: Config) -> Timing:
    sfreq = signal_format.source_sfreq
    by_count = counted(len(contents.samples), sfreq)
    if contents.stamps is None:
        return Timing(by_count)
    seconds = mapped(contents.stamps, lambda stamps: stamps * signal_format.seconds_per_stamp)
    periods = [rates.stamp_period(block) for block in blocks(seconds)]
    period = float(np.median(periods[:-1] or periods))  # the last block may be a few samples
    wrong = abs(period * sfreq - 1) > rates.TOLERANCE + rates.JITTER_S / by_count[-1]
    if wrong and (config.sfreq or period <= 0) and not contents.timed_markers:
        log.warning("The timestamps do not fit %g Hz; counting samples instead.", sfreq)
        return Timing(by_count)
    if wrong and period > 0:
        log.warning(rates.rate_warning(sfreq, 1 / period))
    times = _evened(seconds, sfreq, config.gap_s)
    origin = float(times[0])
    return Timing(mapped(times, lambda block: block - origin), origin, bool(wrong))


def _evened(seconds: Rows, sfreq: float, gap_s: float) -> Rows:
    timeline, times, margin = Timeline(sfreq, gap_s), Spool(), round(2 * GLITCH_S * sfreq)
    for span in spans(seconds):
        first = max(span.start - margin, 0)
        mended = without_glitches(seconds[first : span.stop + margin], sfreq, gap_s)
        times.append(timeline(mended[span.start - first : span.stop - first]))
    return times.rows()
