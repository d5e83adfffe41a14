"""A recording's markers, as the signal that makes EDF into EDF+."""

import math
from collections import defaultdict
from dataclasses import replace

from streamer.edges.recordings.edf import annotations
from streamer.edges.recordings.edf.header import Header, Signal, for_edf_plus
from streamer.edges.recordings.edf.scaling import counts_of
from streamer.edges.recordings.recording import OpenRecording
from streamer.edges.sources.description import Scaling


class AnnotationSignal:
    """A plain EDF source stays plain, and so keeps its header, if there is nothing to put in."""

    def __init__(self, recording: OpenRecording, header: Header, length: int) -> None:
        self._record_s = header.record_s
        self._origin = header.start.microsecond / 1e6 if header.start else 0.0
        self._notes: dict[int, bytes] = defaultdict(bytes)
        labels, fields = [s.label for s in header.signals], (header.patient, header.recording)
        for marker in recording.markers:
            position = recording.position(marker.t)
            onset = self._origin + position * header.record_s / length
            self._notes[int(position // length)] += annotations.annotation(marker, onset, labels)
        is_plus = for_edf_plus(*fields, header.start) == fields
        self.are_needed = bool(self._notes or self._origin or is_plus)
        longest = max(len(self._unpadded(record)) for record in range(header.n_records))
        self._size = math.ceil(longest / header.width) * header.width

    def added_to(self, header: Header) -> Header:
        name, (lowest, highest) = "EDF" if header.width == 2 else "BDF", counts_of(header.width)
        scaling = Scaling(str(lowest), str(highest), lowest, highest)
        signal = Signal(f"{name} Annotations", "", "", scaling, "", self._size // header.width)
        patient, recording = for_edf_plus(header.patient, header.recording, header.start)
        return replace(
            header,
            patient=patient,
            recording=recording,
            variant=f"{name}+C",
            signals=(*header.signals, signal),
        )

    def of(self, record: int) -> bytes:
        return self._unpadded(record).ljust(self._size, b"\0")

    def _unpadded(self, record: int) -> bytes:
        own_time = annotations.time_of_record(self._origin + record * self._record_s)
        return own_time + self._notes.get(record, b"")
