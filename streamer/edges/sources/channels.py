"""Telling EEG channels from triggers, counters and other sensors."""

import re
from collections.abc import Sequence

import numpy as np

from streamer.base.arrays import Floats
from streamer.base.labels import EOG_LABEL, RECORDERS_PREFIX, grid_position
from streamer.edges.sources.description import Channel
from streamer.edges.sources.units import is_other_quantity, signal_size

BAND_POWER = re.compile(r"(?<![a-z])(low|high)?(delta|theta|alpha|beta|gamma)|^pow\b", re.I)
ELECTRODES = ("eeg", "eog", "ecg", "emg")  # the kinds that are voltages
_END = r"(?![a-z])"
_SIDE = r"(left.?|right.?|[lr].?)?"
_BOOKKEEPING = (
    rf"acc|gyr|mag{_END}|magnet|batt|valid|interpolate|time|[xyz]$|(sample|packet|package)"
    rf"|.*(counter|index){_END}|epoch$|id$|.*timestamp"
)
_KINDS_BY_LABEL = {
    "stim": rf"(device|hardware|event)?.?(trg|trig|trigger|markers?|events?){_END}"
    rf"|sti(m|mulus|mulations?)?{_END}|status$|ttl{_END}|mkr{_END}",
    "eog": rf"{EOG_LABEL}|{_SIDE}eye.?[lr]?$|(e[12]|[lr]oc)[ma][12]$",
    "ecg": r"(.*[^a-z])?e[ck]g|cardiac",
    "emg": rf"(.*[^a-z])?[slr]?emg|[lrc]?chin|(sub)?ment|masset|jaw|(ant.? ?)?tibial|[lr]at{_END}"
    rf"|{_SIDE}(leg|arm|plm|(ant.? ?)?tib)[lr]?{_END}",
    "misc": rf"{_BOOKKEEPING}|gaze|not used|other|impedance|unnamed|class$|label$|target$"
    rf"|cq{_END}|hsi{_END}|headband|eq{_END}|.*(quality|imped)|ppg|gsr|eda{_END}|resp|temp(?!oral)"
    rf"|s[ap][o0]2|osat|pulse|plet|heart|hr{_END}|(et|tc)?p?co2|.*flow|nasal|cannula|therm|c?pap"
    rf"|press|thor|chest|abd|effort|snor|sound|mic(ro(phone)?)?{_END}|light|photic|body"
    rf"|pos(ition)?{_END}|dc ?\d|erg\d|mcg|\$|(new )?air|oro.?nasal|ptaf|rib.?cage"
    rf"|(rip|x)?sum{_END}|rip{_END}|belt|breath|leak|tidal|mask|[ie]pap|capno|o2.?sat|oxy|oxim|ox "
    rf"|blood|(ni|a)?bp{_END}|bvp|ptt|hrv|skin|audio|photo|activity|actig|force|button|pupil"
    rf"|hypno|stage|misc|thx|(r.?ri?|ibi|bpm)$",
}
_SPARE_SOCKET = re.compile(r"aux|exg?\d|analog|digital|bip\d|pol x\d", re.I)
_KINDS_BY_TYPE = {
    **dict.fromkeys(("", "eeg", "exg", "signal", "data", "unknown", "float32"), "eeg"),
    **dict.fromkeys(("stim", "marker", "markers", "trigger", "trig", "trg"), "stim"),
    **dict.fromkeys(("eog", "heog", "veog"), "eog"),
    **dict.fromkeys(("ecg", "ekg"), "ecg"),
    "emg": "emg",
}
QUIET_SHARE = 0.1  # motion sensors' numbers vary far less than microvolts do


def declared_kind(channel: Channel, trusts_type: bool = False) -> str:
    """`eeg`, `eog`, `ecg`, `emg`, `stim` or `misc`.

    Most programs declare everything to be EEG, so a telling label or unit beats that. A spare
    socket may hold EEG too, and counts as such if the type is trusted.
    """
    declared = _KINDS_BY_TYPE.get(channel.kind.lower(), "misc")
    if declared in ("eog", "ecg", "emg"):
        return declared
    for kind, pattern in _KINDS_BY_LABEL.items():
        if re.match(pattern, RECORDERS_PREFIX.sub("", channel.label), re.IGNORECASE):
            return kind
    is_spare = _SPARE_SOCKET.match(channel.label) and not trusts_type
    if is_spare or BAND_POWER.search(channel.label):
        return "misc"
    return "misc" if declared == "eeg" and is_other_quantity(channel.unit) else declared


def is_never_a_voltage(label: str) -> bool:
    return bool(re.match(_BOOKKEEPING, label, re.IGNORECASE))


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
