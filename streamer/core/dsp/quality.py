"""What is wrong with each channel, if anything."""

from typing import Literal, TypeAlias

import numpy as np

from streamer.base.arrays import Flags, Floats
from streamer.core.dsp.robust import quantile

Quality: TypeAlias = Literal["good", "missing", "flat", "railed", "duplicate", "hum", "noisy"]

FLAT_UV = 1e-3
RAIL_MIN_UV = 500.0
RAIL_SHARE = 0.1  # of the samples, sitting at their very top or bottom
RAIL_MIN_SAMPLES = 5
HUM_UV = 50.0
NOISY_UV = 150.0
NOISY_RATIO = 5.0  # against the median channel
BLOCKS, CALM_SHARE, REMEMBERED_S = 8, 0.25, 4


def is_flat(raw: Floats) -> Flags:
    flat: Flags = np.ptp(raw, axis=1) < FLAT_UV
    return flat


def is_railed(raw: Floats) -> Flags:
    """Stuck at a large value, or clipping there."""
    top, bottom = raw.max(axis=1, keepdims=True), raw.min(axis=1, keepdims=True)
    stuck_or_wide = ((top - bottom < FLAT_UV) | (top - bottom > RAIL_MIN_UV))[:, 0]
    railed: Flags = stuck_or_wide
    if railed.any():
        at_rail = ((raw == top) | (raw == bottom)) & (np.abs(raw) > RAIL_MIN_UV)
        railed &= at_rail.sum(axis=1) >= max(RAIL_MIN_SAMPLES, RAIL_SHARE * raw.shape[1])
    return railed


def block_levels(filtered: Floats) -> Floats:
    """A second's RMS in short blocks, with and without their means: (2, channels, blocks)."""
    blocks = filtered[:, : filtered.shape[1] // BLOCKS * BLOCKS].reshape(len(filtered), BLOCKS, -1)
    return np.array([np.sqrt((blocks**2).mean(axis=2)), blocks.std(axis=2)])


def assess(raw: Floats, levels: Floats, missing: Flags, hum_uv: Floats) -> list[Quality]:
    """Name each channel's worst fault in one window. `levels` are the last few `block_levels`."""
    # The calmer blocks count, since a blink is over in a moment and a poor contact is not.
    swing, level = quantile(levels, CALM_SHARE)
    flat = is_flat(raw)
    typical = np.median(level[~flat]) if not flat.all() else np.inf
    first_seen: dict[bytes, int] = {}
    repeats = [first_seen.setdefault(row.tobytes(), i) != i for i, row in enumerate(raw)]
    faults: dict[Quality, Flags] = {
        "missing": missing,
        "railed": is_railed(raw),
        "flat": flat,
        "duplicate": np.array(repeats),
        "hum": hum_uv > HUM_UV,
        "noisy": (swing > NOISY_UV) | (level > NOISY_RATIO * typical),
    }
    return [next((name for name in faults if faults[name][i]), "good") for i in range(len(raw))]
