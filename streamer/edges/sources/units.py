"""Getting to microvolts, whatever the source says or leaves unsaid."""

import math
import re
from collections.abc import Sequence

import numpy as np

from streamer.base.arrays import Floats
from streamer.base.errors import StreamerError

MICROVOLTS_IN = {"V": 1e6, "mV": 1e3, "uV": 1.0, "nV": 1e-3}
PLAUSIBLE_UV = (0.1, 5000.0)
TYPICAL_UV = 25.0  # hum and bad contact make large values likelier than small ones
_PREFIXES = {
    "": "V", "m": "mV", "milli": "mV", "u": "uV", "µ": "uV", "\u03bc": "uV", "mu": "uV",
    "micro": "uV", "n": "nV", "nano": "nV",
}  # fmt: skip
_OTHER_QUANTITIES = re.compile(
    r"%|percent|bpm|.*/.*(?<!n/a)|(deg(rees?)?|°) ?[cf]?|celsius|[ck]|[uµ\u03bcm]?s|.*siemens"
    r"|k?ohms?|m?g|mmhg|[mc]mh2o|m?bar|[hk]?pa|m?l|[mc]?m|hz|db|lu?x|n|[uµnpf]?t|rad|px|bool(ean)?"
)
_VOLTS = re.compile(r"(\w*?)[ -]?v(olts?)?")


def microvolts_in(unit: str) -> float | None:
    """Understand `uV`, `microvolts`, and MNE-LSL's powers of ten such as `-6`."""
    unit = unit.strip().lower()
    if unit in ("0", "-3", "-6", "-9"):
        return float(10 ** (6 + int(unit)))
    match = _VOLTS.fullmatch(unit)
    return MICROVOLTS_IN[_PREFIXES[match[1]]] if match and match[1] in _PREFIXES else None


def is_other_quantity(unit: str) -> bool:
    """Whether it is known to be no voltage, unlike `counts` or `unknown`."""
    return bool(_OTHER_QUANTITIES.fullmatch(unit.strip().lower())) and not re.search(
        r"v ?/ ?(bit|lsb|count)", unit, re.IGNORECASE
    )


def unit_name(microvolts: float) -> str:
    names = (name for name, value in MICROVOLTS_IN.items() if value == microvolts)
    return next(names, f"counts of {microvolts:g} uV")


def parse_unit_setting(unit: str) -> float:
    try:
        scale = float(unit)
    except ValueError:
        scale = microvolts_in(unit) or 0.0
    if not 0 < abs(scale) < math.inf:
        raise StreamerError(
            f"The setting unit cannot be {unit!r}. Give V, mV, uV, nV, or microvolts a count."
        )
    return scale


def signal_size(probe: Floats) -> Floats:
    """Each channel's typical change over a few samples, which offsets and spikes do not affect."""
    lag = max(1, min(7, len(probe) // 2))
    with np.errstate(invalid="ignore", over="ignore"):
        changes = np.abs(probe[lag:] - probe[:-lag])
    changes = np.where(np.isfinite(changes), changes, 0)
    return np.median(changes, axis=0) if len(changes) else np.zeros(probe.shape[1])


def doubt_of(scale: float, probe: Floats) -> str | None:
    """A warning, if the `unit` setting makes the signal unlike any EEG."""
    size = signal_size(probe)
    size_uv = abs(scale) * float(np.median(size[size > 0])) if size.any() else TYPICAL_UV
    if PLAUSIBLE_UV[0] <= size_uv <= PLAUSIBLE_UV[1]:
        return None
    return f"With that --unit the EEG varies by about {size_uv:.3g} µV. Check it, or leave it out."


def infer_scale(
    declared: Sequence[float | None], probe: Floats, integers: bool
) -> tuple[Floats, str | None]:
    """Return the microvolts in one unit of each channel, and a warning if that is a guess."""
    scale = np.array([value or 1.0 for value in declared])
    size = signal_size(probe)
    known, remedy = all(declared), "If that is wrong, set --unit."
    if (size > 0).any():
        size_uv = float(np.median((size * scale)[size > 0]))
        if not PLAUSIBLE_UV[0] <= size_uv <= PLAUSIBLE_UV[1]:
            raw_size = float(np.median(size[size > 0]))
            guess = min(
                ("uV", "mV", "V", "nV"),
                key=lambda unit: abs(math.log(raw_size * MICROVOLTS_IN[unit] / TYPICAL_UV)),
            )
            claim = "do not fit the declared unit" if known else "come with no unit"
            return np.full(len(scale), MICROVOLTS_IN[guess]), (
                f"The values vary by about {raw_size:.3g} and {claim}; taking them as {guess}. "
                f"{remedy}"
            )
    if known:
        return scale, None
    what = "whole numbers, perhaps raw counts," if integers else "values"
    return scale, f"The source gives {what} with no unit; taking them as microvolts. {remedy}"
