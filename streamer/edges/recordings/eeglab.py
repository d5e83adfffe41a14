"""What an EEGLAB dataset holds that MNE does not read."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from streamer.base.labels import some
from streamer.edges.recordings.metadata import Metadata, Subject

_READ_BY_MNE = ("type", "latency", "duration", "urevent")


def with_own_fields(path: Path, metadata: Metadata) -> Metadata:
    from pymatreader import read_mat

    found = read_mat(path, variable_names=["EEG", "subject", "comments", "event", "icaweights"])
    dataset = found.get("EEG", found)
    events = dataset.get("event")
    fields = (
        [name for name in events if name not in _READ_BY_MNE] if isinstance(events, dict) else []
    )
    left_out = [f"the events' fields {some(fields)}"] * bool(fields)
    left_out += ["the ICA weights"] * bool(np.size(dataset.get("icaweights", ())))
    return replace(
        metadata,
        subject=Subject(_text(dataset.get("subject"))),
        comment=_text(dataset.get("comments")),
        left_out=tuple(left_out),
    )


def _text(value: Any) -> str:
    """MATLAB keeps several lines as the padded rows of an array."""
    lines = () if value is None else np.ravel(np.array(value, object))
    return "\n".join(str(line).strip() for line in lines).strip()
