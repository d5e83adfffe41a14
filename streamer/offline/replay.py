"""A recording as the streams that it would be live."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from streamer.base.arrays import Floats
from streamer.base.errors import StreamerError
from streamer.base.limits import MAX_FILE_BYTES
from streamer.base.rows import blocks, mapped
from streamer.base.settings.config import Config
from streamer.base.system.files import check_readable
from streamer.edges.lsl.player import Tape
from streamer.edges.recordings import xdf
from streamer.edges.recordings.reading import open_recording
from streamer.edges.sources.choice import TieError
from streamer.edges.sources.description import OWN_PREFIX, Channel, Description


def load_tapes(path: Path, config: Config, name: str | None) -> list[Tape]:
    """The EEG comes first."""
    if path.suffix.lower() in (".xdf", ".xdfz"):
        return _xdf_tapes(path, config, name)
    recording, name = open_recording(path, config), name or path.stem
    signal_format, samples = recording.signal_format, recording.samples
    with np.errstate(over="ignore"):
        lossless = all(
            np.allclose(block.astype(np.float32), block, rtol=1e-12, atol=0, equal_nan=True)
            for block in blocks(samples)
        )
    value_format = "float32" if lossless else "double64"
    eeg = Description(
        name, signal_format.channels, signal_format.sfreq, "EEG", value_format, f"replay:{name}"
    )
    notes = Description(
        f"{name}-markers", (Channel(),), 0, "Markers", "string", f"replay:{name}-markers"
    )
    texts, times = [[m.text] for m in recording.markers], np.array([m.t for m in recording.markers])
    gaps = np.array([recording.times[i] for i in recording.gaps if not recording.filled])

    def with_holes(times: Floats) -> Floats:
        """A gap whose length the file does not know must still be one to the client."""
        return times + 2 * config.gap_s * np.searchsorted(gaps, times + 1e-6)

    return [
        Tape(eeg, samples, mapped(recording.times, with_holes)),
        Tape(notes, texts, with_holes(times)),
    ]


def _xdf_tapes(path: Path, config: Config, name: str | None) -> list[Tape]:
    check_readable(path, MAX_FILE_BYTES)
    streams = xdf.read_streams(path)
    if not any(len(stream.stamps) for stream in streams):
        raise StreamerError(f"{path} holds no samples. Check that the recording was saved.")
    try:
        eeg = xdf.choose(path, streams, config.stream)
    except TieError:
        if name:
            raise
        eeg = None
    streams.sort(key=lambda stream: (stream is not eeg, -len(stream.stamps)))
    tapes = []
    for stream in streams:
        description = stream.description
        if description.source_id.startswith(OWN_PREFIX):  # it must not pass for a live daemon's
            description = replace(description, source_id=f"replay:{description.source_id}")
        if name and stream is streams[0]:
            description = replace(description, name=name)
        own_stamps = stream.stamps if stream.foreign else None
        tapes.append(Tape(description, stream.samples, stream.times, own_stamps, stream.desc or {}))
    return tapes
