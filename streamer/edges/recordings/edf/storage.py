"""How one channel is stored in an EDF or BDF file, and what that loses of it."""

from dataclasses import dataclass

import numpy as np

from streamer.base.arrays import Floats
from streamer.edges.recordings.edf.scaling import holds, scaling_for
from streamer.edges.recordings.extent import Extent
from streamer.edges.sources.description import Channel, Scaling
from streamer.edges.sources.units import MICROVOLTS_IN, unit_name

COARSE_EEG_UV = 1.0
PLAIN = (0.01, 9_999_999)  # the peaks that a header states well with no exponent
CODES = 2**16


@dataclass(frozen=True)
class Storage:
    unit: str
    scaling: Scaling
    factor: float = 1.0  # to that unit
    keeps_low_bits: bool = False
    losses: tuple[str, ...] = ()

    def counts(self, values: Floats) -> Floats:
        gain, offset = self.scaling.gain, self.scaling.offset
        values = np.nan_to_num(values, posinf=0, neginf=0) * self.factor
        return np.round(((values % CODES if self.keeps_low_bits else values) - offset) / gain)


def storage_for(channel: Channel, extent: Extent, width: int) -> Storage:
    if channel.scaling and holds(channel.scaling, extent, width):
        return Storage(channel.unit, channel.scaling)
    losses = []
    if extent.has_missing:
        extent = extent._replace(low=min(extent.low, 0), high=max(extent.high, 0))
        losses.append(f"{channel.label}'s missing values become 0")
    is_codes = channel.kind == "stim" and extent.is_whole
    if keeps_low_bits := is_codes and extent.high - extent.low >= 2 ** (8 * width):
        extent = extent._replace(low=0, high=CODES - 1)  # rounding would spoil every code
        losses.append(f"{channel.label} keeps only its lowest 16")
    unit, factor = _unit_for(channel, extent)
    extent = extent.times(factor)
    scaling = scaling_for(extent, width)
    step = scaling.gain
    if channel.kind == "eeg":
        is_coarse = step / factor > COARSE_EEG_UV
    else:
        is_coarse = not ((extent.is_whole and step == 1) or extent.bears(step / 2))
    if is_coarse:
        losses.append(f"{channel.label} has steps of {step:.2g} {unit}".strip())
    return Storage(unit, scaling, factor, keeps_low_bits, tuple(losses))


def _unit_for(channel: Channel, extent: Extent) -> tuple[str, float]:
    """A voltage gets another prefix if the header needs one. Other readers do not know nV."""
    if not (microvolts := channel.microvolts):
        return channel.known_unit, 1.0
    units = [unit_name(microvolts)] * (microvolts >= 1) + ["uV", "mV", "V"]
    peaks = {unit: extent.peak * microvolts / MICROVOLTS_IN[unit] for unit in units}
    fitting = (unit for unit, peak in peaks.items() if PLAIN[0] <= peak <= PLAIN[1])
    unit = next(fitting, units[0])
    return unit, microvolts / MICROVOLTS_IN[unit]
