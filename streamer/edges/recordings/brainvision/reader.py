"""Reading BrainVision, with the units, references and markers' channels that MNE leaves out."""

import logging
import os
import re
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from streamer.base.events import Marker
from streamer.base.settings.config import Config
from streamer.edges.recordings.brainvision.header import FILTERS_LINE, source_comment
from streamer.edges.recordings.brainvision.text import marker_of, unescape
from streamer.edges.recordings.metadata import with_more
from streamer.edges.recordings.mne_formats import contents_of, open_raw
from streamer.edges.recordings.recording import Contents
from streamer.edges.sources.description import Channel

log = logging.getLogger(__name__)

_PARTS = re.compile(rb"(?mi)^(DataFile|MarkerFile)=(.*?)\s*?$")


def read(path: Path, config: Config) -> Contents:
    with _with_companions(path) as opened:
        raw, header = open_raw(path, opened), _text(opened)
    contents = contents_of(path, raw, [entry["range"] for entry in raw.info["chs"]])
    settings, _, comment = header.partition("[Comment]")
    listed = re.split(r"(?m)^\[", settings.partition("[Channel Infos]")[2])[0]
    lines = {int(n): line for n, line in re.findall(r"(?mi)^Ch(\d+) *= *(.*?)\s*$", listed)}
    filters = {
        int(number): text
        for text, numbers in FILTERS_LINE.findall(comment)
        for number in numbers.split()
    }
    channels = tuple(
        _described(channel, lines.get(i, ""), filters.get(i, "") if filters else channel.filters)
        for i, channel in enumerate(contents.description.channels, 1)
    )
    named = re.search(r"(?mi)^MarkerFile=(.+?)\s*$", settings)
    marker_file = path.parent / named[1] if named else path.with_suffix(".vmrk")
    return replace(
        contents,
        description=replace(contents.description, channels=channels),
        indexed_markers=_markers(contents.indexed_markers, marker_file, len(channels)),
        metadata=replace(contents.metadata, comment=source_comment(comment)),
    )


def _described(channel: Channel, line: str, filters: str) -> Channel:
    _, reference, _, unit, *_ = (part.replace(r"\1", ",") for part in f"{line},,,".split(","))
    unit = unescape(unit).replace("\xc2", "") or "µV"
    return replace(
        channel,
        label=unescape(channel.label),
        unit=unit * (unit != "n/a"),
        reference=unescape(reference),
        filters=filters,
    )


def _markers(annotations: list[Marker], marker_file: Path, n_channels: int) -> list[Marker]:
    """A marker that is repeated for several channels becomes one."""
    numbers, dates = defaultdict(list), {}
    lines = re.findall(r"(?m)^Mk\d+=(.*)", _text(marker_file)) if marker_file.is_file() else []
    for line in lines:
        kind, description, position, _, number, date, *_ = f"{line},,,,,".split(",")
        text = f"{kind}/{description}".replace(r"\1", ",")
        if date.strip().isdigit() and int(date):
            dates[int(position) - 1, text] = date.strip()
        if number.strip().isdigit() and 0 < int(number) <= n_channels:
            numbers[int(position) - 1, text].append(int(number) - 1)
    markers, seen = [], set()
    for annotation in annotations:
        if columns := numbers.get(key := (round(annotation.t), annotation.text)):
            if annotation in seen:
                continue
            seen.add(annotation)
        more = {"channels": tuple(columns or ()), "resumed_at": dates.get(key, "")}
        markers.append(with_more(marker_of(annotation), **more))
    return markers


def _text(path: Path) -> str:
    data = path.read_bytes().replace(b"\r\n", b"\n")
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")


@contextmanager
def _with_companions(path: Path) -> Iterator[Path]:
    """A header that opens, also if its files were renamed along with it."""

    def mended(line: re.Match[bytes]) -> bytes:
        named = path.with_name(Path(line[2].decode("utf-8", "replace")).name or path.name)
        suffixes = [named.suffix, ".eeg", ".dat"] if line[1].lower() == b"datafile" else [".vmrk"]
        found = next((p for p in (named, *map(path.with_suffix, suffixes)) if p.is_file()), named)
        renamed.append(found != named)
        return b"%s=%s" % (line[1], os.fsencode(found.absolute()))

    renamed: list[bool] = []
    header = _PARTS.sub(mended, path.read_bytes())
    if any(renamed):
        log.warning("%s names files that are not there, so those of its own name are read.", path)
    elif path.suffix == ".vhdr":  # MNE knows the ending only in lower case
        yield path
        return
    with tempfile.TemporaryDirectory(prefix="streamer-") as scratch:
        (copy := Path(scratch, path.name).with_suffix(".vhdr")).write_bytes(header)
        yield copy
