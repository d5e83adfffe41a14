"""Choosing the EEG among the streams on a network or in a file."""

from collections.abc import Sequence

from streamer.base.errors import StreamerError
from streamer.edges.sources.description import OWN_PREFIX, Description
from streamer.edges.sources.devices import recognise


class TieError(StreamerError):
    """Several streams fit equally well."""


def choose_eeg(streams: Sequence[Description], wanted: str | None) -> int | None:
    """Return the best stream's index. `wanted` is a name, a source id, or NAME@HOST."""
    ranks = [_rank(stream, wanted) for stream in streams]
    best = [i for i, rank in enumerate(ranks) if rank and rank == max(ranks)]
    if len(best) > 1:
        listing = "".join(f"\n  {streams[i]} on {streams[i].host or 'this computer'}" for i in best)
        raise TieError(
            f"Several streams could be the EEG:{listing}\n"
            "Choose one with --stream NAME, --stream SOURCE_ID or --stream NAME@HOST."
        )
    return best[0] if best else None


def answers_to(stream: Description, wanted: str) -> bool:
    return wanted in (stream.name, stream.source_id, f"{stream.name}@{stream.host}")


def way_to_name(stream: Description, visible: Sequence[Description]) -> str | None:
    """The most lasting of its names that no other stream has. Some source ids change each day."""
    alike = [other for other in visible if other.eeg_likelihood == stream.eeg_likelihood]
    names = filter(None, (stream.name, f"{stream.name}@{stream.host}", stream.source_id))
    return next((n for n in names if sum(answers_to(other, n) for other in alike) == 1), None)


def _rank(stream: Description, wanted: str | None) -> int:
    if stream.is_markers:
        return 0
    if wanted:
        return answers_to(stream, wanted) * (1 + stream.eeg_likelihood)
    device = recognise(stream)
    if stream.source_id.startswith(OWN_PREFIX) or (device and device.not_eeg):
        return 0
    return stream.eeg_likelihood
