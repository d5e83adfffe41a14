"""The header of an EDF or BDF file."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime
from typing import BinaryIO, NamedTuple, Self

from streamer.edges.recordings.metadata import Subject
from streamer.edges.sources.description import Scaling

LABEL_CHARS, FIELD_CHARS, TEXT_CHARS = 16, 8, 80
YEARS = range(1985, 2085)
NO_DATE = "01.01.8500.00.00"
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_DAY = rf"(?:X|\d\d-(?:{'|'.join(_MONTHS)})-\d{{4}})"
_PATIENT = re.compile(rf"(\S+) ([MFX]) ({_DAY}) (\S+)(.*)", re.IGNORECASE)
_RECORDING = re.compile(rf"Startdate ({_DAY}) (\S+) (\S+) (\S+)(.*)", re.IGNORECASE)
_FIRST_BYTES = {2: "0", 3: "\xffBIOSEMI"}
# Version, patient, recording, start, bytes, variant, records, their duration, signals.
_FIELDS = (8, 80, 80, 16, 8, 44, 8, 8, 4)
# Label, transducer, unit, physical range, digital range, filters, samples a record, reserved.
_SIGNAL_FIELDS = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)


class Signal(NamedTuple):
    label: str
    transducer: str
    unit: str
    scaling: Scaling
    filters: str
    length: int  # samples a record

    @property
    def is_annotations(self) -> bool:
        return self.label in ("EDF Annotations", "BDF Annotations")


@dataclass(frozen=True)
class Header:
    width: int  # bytes a sample
    patient: str
    recording: str
    start: datetime | None  # to the second
    variant: str  # such as EDF+C, or EDF+D if the records may have pauses between them
    n_records: int
    record_s: float
    signals: tuple[Signal, ...]

    @property
    def n_bytes(self) -> int:
        return 256 * (len(self.signals) + 1)

    @property
    def record_bytes(self) -> int:
        return self.width * sum(signal.length for signal in self.signals)

    @classmethod
    def read(cls, file: BinaryIO) -> Self:
        """Raises `ValueError` if it is none."""
        first, patient, recording, start, _, variant, records, seconds, count = (
            _texts(file, width, 1)[0] for width in _FIELDS
        )
        if not (first in _FIRST_BYTES.values() or count.isdigit()) or int(count) < 1:
            raise ValueError("it has no EDF or BDF header")
        columns = [_texts(file, width, int(count)) for width in _SIGNAL_FIELDS]
        signals = tuple(
            Signal(label, transducer, _unit(unit), _scaling(*ranges), filters, int(length))
            for label, transducer, unit, *ranges, filters, length, _ in zip(*columns, strict=True)
        )
        if min(signal.length for signal in signals) < 1:
            raise ValueError("a signal has no samples")
        return cls(
            3 if first.startswith("\xff") else 2,
            patient, recording, _start(start, recording), variant,
            int(records or -1), float(seconds.replace(",", ".")), signals,
        )  # fmt: skip

    def to_bytes(self) -> bytes:
        start = f"{self.start:%d.%m.%y%H.%M.%S}" if self.start else NO_DATE
        seconds = repr(self.record_s).removesuffix(".0")
        values = (
            _FIRST_BYTES[self.width], self.patient, self.recording, start, self.n_bytes,
            self.variant, self.n_records, seconds, len(self.signals),
        )  # fmt: skip
        rows = [(*s[:3], *s.scaling, s.filters, s.length, "") for s in self.signals]
        fields = [
            *zip(values, _FIELDS, strict=True),
            *((row[i], width) for i, width in enumerate(_SIGNAL_FIELDS) for row in rows),
        ]
        return "".join(str(value)[:n].ljust(n) for value, n in fields).encode("latin-1", "replace")


def _texts(file: BinaryIO, width: int, count: int) -> list[str]:
    if len(text := file.read(width * count).decode("latin-1")) < width * count:
        raise ValueError("it ends inside its header")
    return [text[at : at + width].split("\0")[0].strip(" ") for at in range(0, len(text), width)]


def _unit(text: str) -> str:
    """The standard allows only ASCII, but a µ comes in UTF-8 and Shift JIS too."""
    return re.sub("\xc2\xb5|\xce\xbc|\x83\xca", "µ", text).replace("\xc2\xb0", "°")


def _scaling(*texts: str) -> Scaling:
    lowest, highest, *counts = (text.replace(",", ".") for text in texts)
    if math.isinf(float(lowest)) or math.isinf(float(highest)):
        raise ValueError("a signal's range is infinite")
    return Scaling(lowest, highest, round(float(counts[0])), round(float(counts[1])))


def _start(text: str, recording: str) -> datetime | None:
    """EDF+ has the year's four digits in the recording field."""
    full = _RECORDING.fullmatch(recording)
    day = _date(full[1]) if full else None
    if text == NO_DATE and not day:
        return None
    with suppress(ValueError):
        clock = [int(text[at : at + 2]) for at in (8, 11, 14)]
        if not day:
            number, month, year = (int(text[at : at + 2]) for at in (0, 3, 6))
            day = date(YEARS[(year - YEARS[0]) % 100], month, number)
        return datetime(day.year, day.month, day.day, clock[0], clock[1], clock[2], tzinfo=UTC)
    return None


def _date(text: str) -> date | None:
    with suppress(ValueError):
        return date(int(text[7:]), _MONTHS.index(text[3:6].upper()) + 1, int(text[:2]))
    return None


def _day(day: date | None) -> str:
    return f"{day.day:02d}-{_MONTHS[day.month - 1]}-{day.year:04d}" if day else "X"


def _known(word: str) -> str:
    return "" if word == "X" else word.replace("_", " ")


def _word(text: str) -> str:
    return "_".join(text.split()) or "X"


def subject_in(patient: str) -> Subject:
    if not (match := _PATIENT.fullmatch(patient)):
        return Subject(patient * (patient != "X"))
    code = match[1] * (match[1] != "X")
    return Subject(code, _known(match[2].upper()), _date(match[3]), _known(match[4]))


def equipment_and_rest(patient: str, recording: str) -> tuple[str, str]:
    """The rest is whatever else the two fields say."""
    more = match[5] if (match := _PATIENT.fullmatch(patient)) else ""
    if not (match := _RECORDING.fullmatch(recording)):
        return "", f"{recording * (recording != 'X')}{more}".strip()
    rest = " ".join([_known(match[2]), _known(match[3]), match[5], more])
    return _known(match[4]), " ".join(rest.split())


def patient_field(subject: Subject) -> str:
    code, sex, birthday, name = subject
    return f"{_word(code)} {sex or 'X'} {_day(birthday)} {_word(name)}"


def recording_field(start: datetime | None, equipment: str) -> str:
    return f"Startdate {_day(start)} X X {_word(equipment)}"


def for_edf_plus(patient: str, recording: str, start: datetime | None) -> tuple[str, str]:
    """The free text of plain EDF moves behind the subfields that EDF+ demands."""
    if not _PATIENT.fullmatch(patient):
        patient = f"{_word(patient)} X X X"
    if not _RECORDING.fullmatch(recording):
        recording = f"{recording_field(start, '')} {recording * (recording != 'X')}".strip()
    return patient, recording
