"""Which of a signal's channels are cleaned, and which watch the eyes."""

from collections.abc import Sequence

from streamer.base import limits
from streamer.base.errors import StreamerError
from streamer.base.labels import find_channels, says_eog
from streamer.base.settings.pipeline import Settings
from streamer.core.cleaning.baseline import Baseline
from streamer.core.decoding.model import Model


def choose_picks(
    settings: Settings,
    labels: Sequence[str],
    baseline: Baseline | None,
    model: Model | None,
    eog: Sequence[str],
) -> list[int]:
    chosen = sorted(find_channels(settings.channels, labels, "--channels"))
    if model:
        picks = find_channels(model.labels, labels, "The model")
        if chosen and chosen != sorted(picks):
            raise StreamerError(
                f"The model uses {', '.join(model.labels)}, and --channels names others. "
                "Leave --channels out, or train with them."
            )
        return picks
    if baseline and not chosen:
        return find_channels(baseline.labels, labels, "The baseline")
    return chosen or sorted(set(range(len(labels))) - set(find_channels(eog, labels, "eog")))


def choose_eog(eog: Sequence[str], labels: Sequence[str], picks: Sequence[int]) -> list[int]:
    """Those named, or else those whose labels say so. One that is cleaned as EEG stays EEG."""
    named = find_channels(eog, labels, "eog")
    candidates = named or [i for i, label in enumerate(labels) if says_eog(label)]
    return [i for i in candidates if i not in picks]


def check_size(n_channels: int, sfreq: float) -> None:
    if not 1 <= n_channels <= limits.MAX_EEG_CHANNELS:
        raise StreamerError(
            f"streamer cleans 1 to {limits.MAX_EEG_CHANNELS} EEG channels, and got {n_channels}. "
            "Name the channels to use with --channels."
        )
    if not limits.MIN_SFREQ <= sfreq <= limits.MAX_SFREQ:
        raise StreamerError(
            f"streamer works at {limits.MIN_SFREQ:g} to {limits.MAX_SFREQ:g} Hz, and got "
            f"{sfreq:g} Hz. Change the amplifier's rate, or correct a wrong one with --sfreq."
        )
