"""What a recording holds that an output's format has no place for."""

from collections.abc import Callable, Collection, Iterable, Mapping
from enum import Enum, auto
from typing import Any

from streamer.base.events import GAP_MARKER
from streamer.base.labels import some
from streamer.edges.recordings.metadata import FileMarker
from streamer.edges.recordings.recording import OpenRecording
from streamer.edges.recordings.trigger_codes import has_flags
from streamer.edges.sources.channels import declared_kind
from streamer.edges.sources.description import Channel


class Detail(Enum):
    KINDS = auto()
    UNITS = auto()
    BAD_MARKS = auto()
    POSITIONS = auto()
    REFERENCES = auto()
    TRANSDUCERS = auto()
    FILTERS = auto()
    STATUS_BITS = auto()
    GAPS = auto()
    SEGMENT_TIMES = auto()
    START = auto()
    FIRST_SAMPLE = auto()
    SUBJECT = auto()
    EQUIPMENT = auto()
    COMMENT = auto()
    EDF_COMMENT = auto()
    PROJECTORS = auto()
    MARKER_DETAILS = auto()
    MNE_FIELDS = auto()


NOTED = (Detail.KINDS, Detail.UNITS, Detail.BAD_MARKS, Detail.START)  # our note has these


def lost(recording: OpenRecording, held: Collection[Detail]) -> tuple[list[str], list[str]]:
    """What is lost for good, and what only our note keeps."""
    found = {detail: text for detail, text in _details(recording).items() if detail not in held}
    gone = [text for detail, text in found.items() if text and detail not in NOTED]
    noted = [text for detail, text in found.items() if text and detail in NOTED]
    return [*gone, *recording.metadata.left_out], noted


def _details(recording: OpenRecording) -> dict[Detail, str]:
    """A phrase for each, which is empty if the recording has none."""
    channels, metadata = recording.signal_format.channels, recording.metadata
    info, is_edf = metadata.mne_info, metadata.edf_fields is not None
    status = [channels[i].label for i in recording.own_samples if has_flags(recording, i)]

    def listed(what: str, items: Iterable[str]) -> str:
        return f"{what} {text}" if (text := some(list(items))) else ""

    def if_any(what: str, has: Callable[[Channel], object]) -> str:
        return what * any(map(has, channels))

    voltages = [(c, declared_kind(Channel(c.label))) for c in channels if c.microvolts]
    retyped = (c for c, apparent in voltages if (c.kind == "eeg") != (apparent == "eeg"))
    measured = (c for c in channels if c.known_unit not in ("", "uV"))
    markers = [marker for marker in recording.markers if isinstance(marker, FileMarker)]
    return {
        Detail.KINDS: listed("the kinds of", (f"{c.label} ({c.kind})" for c in retyped)),
        Detail.UNITS: listed("the units of", (f"{c.label} ({c.known_unit})" for c in measured)),
        Detail.BAD_MARKS: listed("the mark as bad on", (c.label for c in channels if c.is_bad)),
        Detail.POSITIONS: if_any("the electrodes' positions", lambda c: c.position),
        Detail.REFERENCES: if_any("the references' names", lambda c: c.reference),
        Detail.TRANSDUCERS: if_any("the transducers", lambda c: c.transducer),
        Detail.FILTERS: if_any("the source's filters", _was_filtered),
        Detail.STATUS_BITS: listed("the amplifier's flags in the upper bits of", status),
        Detail.GAPS: "the lengths of the gaps" * _has_holes(recording),
        Detail.SEGMENT_TIMES: "the segments' times" * any(m.resumed_at for m in markers),
        Detail.START: "the date and time" * bool(metadata.start),
        Detail.FIRST_SAMPLE: "the number of the first sample" * bool(metadata.first_s),
        Detail.SUBJECT: "the subject's details" * any(metadata.subject),
        Detail.EQUIPMENT: "the equipment" * bool(metadata.equipment),
        Detail.EDF_COMMENT if is_edf else Detail.COMMENT: "the comment" * bool(metadata.comment),
        Detail.PROJECTORS: "the projectors" * bool(info and info["projs"]),
        Detail.MARKER_DETAILS: "the markers' extra fields" * any(m.details for m in markers),
        Detail.MNE_FIELDS: listed("MNE's", _mne_fields(info) if info else ()),
    }


def _mne_fields(info: Mapping[str, Any]) -> list[str]:
    """Those that only FIF has a place for."""
    fields = {**info, **(info["subject_info"] or {})}
    names = ("experimenter", "proj_name", "line_freq", "hand", "weight", "height")
    return [name for name in names if fields.get(name)]


def _was_filtered(channel: Channel) -> bool:
    return any(part and "streamer" not in part for part in channel.filters.split("; "))


def _has_holes(recording: OpenRecording) -> bool:
    times, longest = recording.times, 2 / recording.signal_format.sfreq
    after = (round(recording.position(m.t)) for m in recording.markers if m.text == GAP_MARKER)
    return any(i and times[i] - times[i - 1] > longest for i in after)
