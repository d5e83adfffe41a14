"""Interpreting a file's channels, as a stream's are, and settling what only files need."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from streamer.base.arrays import Floats
from streamer.base.rows import BLOCK_VALUES
from streamer.base.settings.config import Config
from streamer.edges.recordings.metadata import Metadata
from streamer.edges.recordings.recording import Contents
from streamer.edges.sources.channels import ELECTRODES
from streamer.edges.sources.description import Channel
from streamer.edges.sources.signal_format import MICROVOLTS, SignalFormat, interpret
from streamer.edges.sources.units import MICROVOLTS_IN, unit_name

PROBE_SAMPLES = 30_000


def file_format(contents: Contents, config: Config, trained: Sequence[str]) -> SignalFormat:
    if contents.stamps_are_seconds and config.time_unit == "auto":
        config = config.updated(time_unit="s")
    probe = scaled(contents.samples[:PROBE_SAMPLES], 1.0)
    stamps = None if contents.stamps is None else contents.stamps[:BLOCK_VALUES]
    found = interpret(contents.description, probe, stamps, config, trained)
    declared, channels, scale = contents.description.channels, [], list(found.scale)
    first_eeg = found.labels.index(found.eeg_labels[0])
    faster = found.source_sfreq / (contents.description.sfreq or found.source_sfreq)  # by --sfreq
    for i, channel in enumerate(found.channels):
        if channel.kind == "eeg":
            channels.append(replace(channel, sfreq=0.0))
            continue
        channel = replace(channel, sfreq=channel.sfreq * faster)
        if _was_microvolts(channel, probe[:, i], contents.metadata):
            channel, scale[i] = replace(channel, unit=MICROVOLTS), MICROVOLTS_IN["V"]
        elif channel.kind in ELECTRODES and channel.unit == declared[first_eeg].unit:
            channel = _in_unit_of_eeg(channel, scale[first_eeg])
        channels.append(channel)
    return replace(found, channels=tuple(channels), scale=tuple(scale))


def scaled(block: Floats, scale: float | tuple[float, ...]) -> Floats:
    with np.errstate(over="ignore", invalid="ignore"):
        return np.multiply(block, scale, dtype=np.float64)


def _was_microvolts(channel: Channel, probe: Floats, metadata: Metadata) -> bool:
    """MNE turns them into volts. It also says volts where it knows no unit, as FIF files do."""
    if channel.unit != "V" or metadata.mne_info is None:
        return False
    return channel.kind in ELECTRODES or not (metadata.is_fif or (np.abs(probe) >= 1).any())


def _in_unit_of_eeg(channel: Channel, microvolts: float) -> Channel:
    """What was found or set for the EEG's unit holds for an electrode that is declared alike."""
    is_named = microvolts in MICROVOLTS_IN.values() and microvolts != channel.microvolts
    return replace(channel, unit=unit_name(microvolts)) if is_named else channel
