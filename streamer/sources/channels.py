"""Telling EEG channels from triggers, counters and other sensors."""

import re
from collections.abc import Sequence

import numpy as np

from streamer.common.arrays import Floats
from streamer.common.labels import grid_position
from streamer.sources.description import Channel
from streamer.sources.units import signal_size

BAND_POWER = re.compile(r"(?<![a-z])(low|high)?(delta|theta|alpha|beta|gamma)|^pow\b", re.I)
_END = r"(?![a-z])"
_KINDS_BY_LABEL = {
    "stim": rf"(device|hardware|event)?.?(trg|trig|trigger|markers?|events?){_END}"
    rf"|sti(m|mulus|mulations?)?{_END}|status$",
    "eog": r"[hv]?eog",
    "ecg": r"e[ck]g",
    "emg": r"emg",
    "misc": rf"acc|gyr|gaze|mag{_END}|magnet|aux|exg?\d|analog|digital|not used|other|batt|valid"
    rf"|ppg|gsr|resp|temp|impedance|interpolate|time|unnamed|[xyz]$|(sample|packet|package)"
    rf"|.*(counter|index){_END}|class$|label$|target$|epoch$|id$|cq{_END}|hsi{_END}|headband"
    rf"|eq{_END}|.*(quality|timestamp|imped)",
}
_KINDS_BY_TYPE = {
    **dict.fromkeys(("", "eeg", "exg", "signal", "data", "unknown", "float32"), "eeg"),
    **dict.fromkeys(("stim", "marker", "markers", "trigger", "trg"), "stim"),
    **{kind: kind for kind in ("eog", "ecg", "emg")},
}
QUIET_SHARE = 0.1  # motion sensors' numbers vary far less than microvolts do


def declared_kind(channel: Channel) -> str:
    """`eeg`, `eog`, `ecg`, `emg`, `stim` or `misc`. A telling label beats the declared type."""
    for kind, pattern in _KINDS_BY_LABEL.items():
        if re.match(pattern, channel.label, re.IGNORECASE):
            return kind
    if BAND_POWER.search(channel.label):
        return "misc"
    return _KINDS_BY_TYPE.get(channel.kind.lower(), "misc")


def says_eog(label: str) -> bool:
    """Also for the names of sleep montages, which are taken for EEG unless declared otherwise."""
    return bool(re.match(rf"[hvlr]?[ _-]?eog|[lr]oc{_END}", label, re.IGNORECASE))


def kinds_from_values(probe: Floats, says_eeg: bool) -> list[str]:
    """Classify unlabelled channels, (samples, channels), by how they move."""
    with np.errstate(invalid="ignore"):
        steps = np.diff(probe, axis=0)
    if not len(steps):
        return ["eeg"] * probe.shape[1]
    counters = (steps == 1).mean(axis=0) > 0.9
    if says_eeg and not counters.any():
        return ["eeg"] * probe.shape[1]
    size = signal_size(probe)
    moving = ~counters & ((steps != 0).mean(axis=0) > 0.5) & (size > 0)
    # Amplifiers put the EEG first, so the leading channels show what EEG looks like here.
    leading = size[moving][: max(1, moving.sum() // 2)]
    lively = np.flatnonzero(
        moving & (size > QUIET_SHARE * np.median(leading if len(leading) else 0))
    )
    last = lively[-1] if len(lively) else probe.shape[1]
    return ["eeg" if i <= last and not counters[i] else "misc" for i in range(probe.shape[1])]


def mostly_band_powers(labels: Sequence[str], kinds: Sequence[str]) -> bool:
    has_raw = any(label.lower().startswith("raw") or grid_position(label) for label in labels)
    return not has_raw and sum(bool(BAND_POWER.search(x)) for x in labels) > kinds.count("eeg")
