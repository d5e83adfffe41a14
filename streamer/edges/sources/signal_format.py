"""What a source really holds, decided from its claims, its first samples and the settings."""

import logging
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from streamer.base import limits
from streamer.base.arrays import Floats
from streamer.base.errors import MismatchError, StreamerError
from streamer.base.labels import find_channels, some, unique
from streamer.base.settings.config import Config
from streamer.edges.sources import units
from streamer.edges.sources.channels import declared_kind, kinds_from_values, mostly_band_powers
from streamer.edges.sources.decimation import Decimator, stride_for
from streamer.edges.sources.description import STATE, Channel, Description
from streamer.edges.sources.devices import Device, recognise
from streamer.edges.sources.rates import measure_rate, seconds_per_stamp

log = logging.getLogger(__name__)

MICROVOLTS = "microvolts"  # the one spelling that every LSL client understands


@dataclass(frozen=True)
class SignalFormat:
    """The channels after conversion, and the factors that convert them."""

    channels: tuple[Channel, ...]
    sfreq: float
    scale: tuple[float, ...]
    seconds_per_stamp: float = 1.0
    warnings: tuple[str, ...] = ()
    stride: int = 1  # the source has this many samples for each of ours

    @property
    def source_sfreq(self) -> float:
        return self.sfreq * self.stride

    def decimator(self) -> Decimator:
        return Decimator(self.stride, [channel.kind for channel in self.channels])

    @property
    def shape(self) -> tuple[tuple[Channel, ...], float]:
        """What must stay the same for a pipeline, an outlet or a recording to carry on."""
        return self.channels, self.sfreq

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(channel.label for channel in self.channels)

    @property
    def eeg_labels(self) -> tuple[str, ...]:
        return tuple(channel.label for channel in self.channels if channel.kind == "eeg")

    @property
    def good_eeg_labels(self) -> tuple[str, ...]:
        """Without those that a file marks as bad, unless it marks them all."""
        good = (c.label for c in self.channels if c.kind == "eeg" and not c.is_bad)
        return tuple(good) or self.eeg_labels

    @property
    def eog_labels(self) -> tuple[str, ...]:
        return tuple(channel.label for channel in self.channels if channel.kind == "eog")


def check_size(source: Description, config: Config) -> None:
    """Refuse what is past the limits, before any sample is read."""
    if not 0 < len(source.channels) <= limits.MAX_CHANNELS:
        raise StreamerError(
            f"{source.name!r} has {len(source.channels)} channels, and the limit is 1 to "
            f"{limits.MAX_CHANNELS}. Publish or export fewer."
        )
    if sfreq := config.sfreq or source.sfreq:
        _check_rate(source, sfreq)


def anticipate(
    source: Description, config: Config, trained: Sequence[str] = ()
) -> SignalFormat | None:
    """The channels and rate to expect before any sample has come, if the header tells enough."""
    device, sfreq = recognise(source), config.sfreq or source.sfreq
    named = _named_channels(source, device, config)
    if not (sfreq and (has_telling_labels(named) or source.type.lower() == "eeg")):
        return None
    channels = _converted(source, device, named, np.empty((0, len(named))), config, trained)
    return SignalFormat(channels, sfreq / stride_for(sfreq), (1.0,) * len(channels))


def interpret(
    source: Description,
    probe: Floats,
    stamps: Floats | None,
    config: Config,
    trained: Sequence[str] = (),
) -> SignalFormat:
    """`probe` is (samples, channels), as the source gave it; `stamps` are its own timestamps.

    The channels that a model or baseline was `trained` on are EEG, whatever they look like.
    """
    device = recognise(source)
    if device:
        log.info("Recognised %s.", device.name)
    named = _named_channels(source, device, config)
    channels = _converted(source, device, named, probe, config, trained)
    check_size(source, config)
    sfreq, stamp_s = _rate(source, stamps, config)

    eeg = [i for i, channel in enumerate(channels) if channel.kind == "eeg"]
    scale, warning = np.ones(len(channels)), None
    if config.unit:
        scale[eeg] = units.parse_unit_setting(config.unit)
        warning = units.doubt_of(scale[eeg[0]], probe[:, eeg])
    else:
        fallback = units.microvolts_in(device.unit) if device else None
        declared = [units.microvolts_in(named[i].unit) or fallback for i in eeg]
        integers = source.format.startswith("int")
        scale[eeg], warning = units.infer_scale(declared, probe[:, eeg], integers)
    if warning:
        log.warning(warning)
    others = [channel.label for channel in channels if channel.kind != "eeg"]
    log.info(
        "%r: %d EEG channels at %g Hz, in %s.%s",
        source.name, len(eeg), sfreq, units.unit_name(scale[eeg[0]]),
        f" Not EEG, unless --channels says so: {some(others)}." if others else "",
    )  # fmt: skip
    if (stride := stride_for(sfreq)) > 1:
        log.warning(
            "%r has %g Hz, so it is low-passed and thinned to %g Hz.",
            source.name,
            sfreq,
            sfreq / stride,
        )
    warnings = (warning,) if warning else ()
    return SignalFormat(channels, sfreq / stride, tuple(scale.tolist()), stamp_s, warnings, stride)


def _converted(
    source: Description,
    device: Device | None,
    named: list[Channel],
    probe: Floats,
    config: Config,
    trained: Sequence[str],
) -> tuple[Channel, ...]:
    labels = unique([channel.label for channel in named])
    kinds = _kinds(source, device, named, probe)
    for pick in find_channels(config.channels, labels, "--channels"):
        kinds[pick] = "eeg"
    with suppress(MismatchError):  # the pipeline says what is missing
        for pick in find_channels(trained, labels, "The model"):
            kinds[pick] = "eeg"
    _check_eeg(source, device, labels, kinds, config)
    return tuple(
        replace(channel, label=label, kind=kind)
        if kind != "eeg"
        else replace(channel, label=label, kind=kind, unit=MICROVOLTS, scaling=None)
        for label, kind, channel in zip(labels, kinds, named, strict=True)
    )


def _named_channels(source: Description, device: Device | None, config: Config) -> list[Channel]:
    count = len(source.channels)
    labels: Sequence[str] = [channel.label for channel in source.channels]
    if config.labels:
        n_signals = sum(channel.kind != STATE for channel in source.channels)
        if len(config.labels) not in (n_signals, count):
            raise StreamerError(
                f"--labels gives {len(config.labels)} names, and {source.name!r} has {n_signals} "
                "channels. Name every channel, in order."
            )
        labels = [*config.labels, *labels[len(config.labels) :]]
    elif device and len(device.labels) >= count and not any(labels):
        labels = device.labels[:count]
    return [replace(old, label=new) for new, old in zip(labels, source.channels, strict=True)]


def _kinds(
    source: Description, device: Device | None, channels: list[Channel], probe: Floats
) -> list[str]:
    if all(channel.is_kind_known for channel in channels):
        return [channel.kind for channel in channels]
    if device and device.eeg:
        return ["eeg" if re.search(device.eeg, c.label or " ") else "misc" for c in channels]
    kinds = [c.kind if c.is_kind_known else declared_kind(c) for c in channels]
    if has_telling_labels(channels) or set(kinds) != {"eeg"}:
        return kinds
    return kinds_from_values(probe, says_eeg=source.type.lower() == "eeg")


def has_telling_labels(channels: Sequence[Channel]) -> bool:
    numbered = re.compile(r"((ch|chan|channel)[ _:-]*)?\d*", re.IGNORECASE)
    return not all(numbered.fullmatch(channel.label) for channel in channels)


def _check_eeg(
    source: Description,
    device: Device | None,
    labels: Sequence[str],
    kinds: list[str],
    config: Config,
) -> None:
    if config.channels:
        return
    are_known = all(channel.is_kind_known for channel in source.channels)
    if (mostly_band_powers(labels, kinds) and not are_known) or (device and device.not_eeg):
        raise StreamerError(
            f"{source.name!r} holds band powers or spectra, not EEG. Export or publish the raw "
            "signal instead."
        )
    if "eeg" not in kinds:
        raise StreamerError(
            f"None of the channels of {source.name!r} looks like EEG: {some(labels)}. "
            "Name the EEG channels with --channels."
        )


def _rate(source: Description, stamps: Floats | None, config: Config) -> tuple[float, float]:
    sfreq, stamp_s = config.sfreq or source.sfreq, 1.0
    if stamps is not None:
        stamp_s = seconds_per_stamp(stamps, sfreq, config.time_unit)
        if stamp_s != 1:
            log.info("Taking the timestamps in units of %g s; time_unit overrides that.", stamp_s)
    if not sfreq:
        if stamps is None:
            raise StreamerError(
                f"{source.name!r} has no time column or rate. Give it with --sfreq."
            )
        sfreq = measure_rate(stamps * stamp_s)
        _check_rate(source, sfreq)
        log.info("%r declares no rate; measured %g Hz. --sfreq overrides that.", source.name, sfreq)
    return sfreq, stamp_s


def _check_rate(source: Description, sfreq: float) -> None:
    if not limits.MIN_SFREQ <= sfreq <= limits.MAX_SOURCE_SFREQ:
        raise StreamerError(
            f"{source.name!r} has {sfreq:g} Hz, and streamer works at {limits.MIN_SFREQ:g} to "
            f"{limits.MAX_SOURCE_SFREQ:g} Hz. Check that it is raw EEG and change its rate, or "
            "correct a wrong figure with --sfreq."
        )
