"""EDF has no field for a signal's type, so it is judged by how it differs from the EEG."""

import re
from collections.abc import Sequence

from streamer.base.labels import canonical, is_site
from streamer.base.limits import MIN_SFREQ
from streamer.edges.recordings.edf.header import Signal
from streamer.edges.sources.units import microvolts_in

_SAYS_KIND = re.compile(r"\b(eog|ecg|ekg|emg)\b", re.IGNORECASE)
_SAYS_SENSOR = re.compile(r"therm|piezo|belt|induct|pressure|cannula|oxim|microph", re.IGNORECASE)
_WORD = re.compile(r"[a-z]{4,}(?![a-z]* ?\d)", re.IGNORECASE)  # a contact's name has a number
_ON_THE_HEAD = re.compile(
    r"eeg|elec|ref|ground|mast|\bear|nose|nasion|inion|vertex|front|centr|tempor|pariet|occip|sphen"
    r"|^[acfinopt]+z\b",
    re.IGNORECASE,
)


def apparent_types(signals: Sequence[Signal], record_s: float) -> list[str]:
    """Blank where only the label can tell."""
    eeg = [s for s in signals if is_site(s.label) or s.label.upper().startswith("EEG")]
    has_fast = any(signal.length >= MIN_SFREQ * record_s for signal in signals)
    has_volts = any(microvolts_in(signal.unit) for signal in signals)
    names = [canonical(signal.label) for signal in signals]
    # Beside standard sites and with no E3, these are a sleep study's eyes and not a net's sockets.
    eyes = ("E1", "E2") if "E3" not in names and any(map(is_site, names)) else ()

    def type_of(signal: Signal) -> str:
        if canonical(signal.label) in eyes:
            return "eog"
        if signal in eeg:
            return ""
        if (
            said := _SAYS_KIND.search(signal.transducer)
        ) and "eeg" not in signal.transducer.lower():
            return said[1]
        is_slow = has_fast and signal.length < MIN_SFREQ * record_s
        lacks_volts = has_volts and not microvolts_in(signal.unit)
        is_sensor = _SAYS_SENSOR.search(signal.transducer)
        return "misc" if is_slow or lacks_volts or is_sensor or _is_unlike(signal, eeg) else ""

    return [type_of(signal) for signal in signals]


def _is_unlike(signal: Signal, eeg: Sequence[Signal]) -> bool:
    """One amplifier gives its electrodes one rate and unit, and sensors get words as names."""
    if not eeg or _ON_THE_HEAD.search(signal.label):
        return False
    return (
        signal.length not in {other.length for other in eeg}
        or microvolts_in(signal.unit) not in {microvolts_in(other.unit) for other in eeg}
        or bool(_WORD.search(signal.label))
    )
