"""Channel names, as different programs spell them."""

import math
import re
from collections import Counter
from collections.abc import Sequence

from streamer.base.errors import MismatchError

EOG_LABEL = r"(.*[^a-z])?[hvlr]?eog|[lr]oc(?![a-z])|e[12] ?[-:] ?([ma][12]|fpz)$"
RECORDERS_PREFIX = re.compile(r"^(eeg|pol)[ _.]+", re.I)  # some put it before every label
_OLD_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
_PREFIX = re.compile(r"^(EEG|RAW)[\s_.:-]+(?=\S)")
_REFERENCE = re.compile(r"[\s_-]+(REF|LE|AVG?|AR|A1|A2|M1|M2|A1A2)$")
_ROWS = {
    "FP": 4, "AF": 3, "F": 2, "FC": 1, "FT": 1, "C": 0, "T": 0,
    "CP": -1, "TP": -1, "P": -2, "PO": -3, "O": -4, "I": -5,
}  # fmt: skip
_STEP, _RISE = math.radians(18), math.radians(22)  # around the head, and away from Cz


def says_eog(label: str) -> bool:
    return bool(re.match(EOG_LABEL, RECORDERS_PREFIX.sub("", label), re.IGNORECASE))


def canonical(label: str) -> str:
    """Reduce `Fcz.`, `EEG FCz-Ref` and `FCz` to one spelling."""
    name = _bare(label)
    return _OLD_NAMES.get(name, name)


def site_name(label: str) -> str:
    """A standard name as the cap has it printed: `Fcz.` is FCz."""
    return _bare(label).replace("FP", "Fp").replace("Z", "z")


def is_site(label: str) -> bool:
    """Whether it names a place on the scalp, alone or against another as in `F4-M1`."""
    return grid_position(canonical(label).partition("-")[0]) is not None


def _bare(label: str) -> str:
    return _REFERENCE.sub("", _PREFIX.sub("", label.upper().strip(" .")))


def find_channels(wanted: Sequence[str], labels: Sequence[str], asker: str) -> list[int]:
    """Return the index in `labels` of each wanted channel. An exact spelling wins."""
    exact = {label: i for i, label in enumerate(labels)}
    loose = {canonical(label): i for i, label in reversed(list(enumerate(labels)))}
    picks = [exact.get(name, loose.get(canonical(name), -1)) for name in wanted]
    if missing := [name for name, pick in zip(wanted, picks, strict=True) if pick < 0]:
        raise MismatchError(
            f"{asker} needs {', '.join(missing)}, but the signal has only {', '.join(labels)}. "
            "Use a signal with those channels, or name its channels with --labels."
        )
    if repeated := [labels[pick] for pick, count in Counter(picks).items() if count > 1]:
        raise MismatchError(f"{asker} names {', '.join(repeated)} twice. Name each channel once.")
    return picks


def unique(labels: Sequence[str]) -> tuple[str, ...]:
    """Give blank channels a name, and repeated names a number."""
    names: dict[str, None] = {}
    for i, label in enumerate(labels):
        name = " ".join("".join(c if c.isprintable() else " " for c in label).split())
        name = name or f"Ch{i + 1}"
        while name in names:
            name = f"{name}-{i + 1}"
        names[name] = None
    return tuple(names)


def some(labels: Sequence[str], most: int = 12) -> str:
    """For a message."""
    rest = f" and {len(labels) - most} more" if len(labels) > most else ""
    return ", ".join(labels[:most]) + rest


def sites(labels: Sequence[str]) -> list[str]:
    """The labels, or blanks if they count sockets in banks, as BioSemi's A1 to H32 do.

    Among those, C3 and F4 are not the sites of the same name.
    """
    counted = [name for name in map(canonical, labels) if re.fullmatch(r"[A-H]\d\d?", name)]
    is_banked = any(name[0] in "BDEGH" or int(name[1:]) > 10 for name in counted)
    return [""] * len(labels) if is_banked and 2 * len(counted) > len(labels) else list(labels)


def grid_position(label: str) -> tuple[int, int] | None:
    """Steps to the right of and in front of Cz on the 10-10 grid, for a standard name."""
    match = re.fullmatch(r"([A-Z]+?)(Z|\d\d?)", canonical(label))
    if not match or match[1] not in _ROWS:
        return None
    number = 0 if match[2] == "Z" else int(match[2])
    return (-(number + 1) // 2 if number % 2 else number // 2), _ROWS[match[1]]


def misses_motor_cortex(labels: Sequence[str]) -> bool:
    """Whether the names place electrodes, and none of those from FC5 to CP6."""
    places = [place for label in labels if (place := grid_position(label))]
    return bool(places) and not any(abs(across) <= 3 and abs(row) <= 1 for across, row in places)


def scalp_position(label: str) -> tuple[float, float, float] | None:
    """Right, front and up on a head of radius 1, for a standard name."""
    if (place := grid_position(label)) is None:
        return None
    across, row = place
    if abs(row) >= 4:  # Fp and O lie on the ring through T7 and T8, which is four steps from Cz
        rise, turn = float(abs(row)), across * _STEP
        turn = turn if row > 0 else math.pi - turn
    else:  # each row arches from the midline down to that ring
        ring = math.pi / 2 - row * _STEP
        share = abs(across) / 4
        x, y = share * 4 * math.sin(ring), (1 - share) * row + share * 4 * math.cos(ring)
        rise, turn = math.hypot(x, y), math.atan2(math.copysign(x, across), y)
    tilt = rise * _RISE
    return math.sin(tilt) * math.sin(turn), math.sin(tilt) * math.cos(turn), math.cos(tilt)
