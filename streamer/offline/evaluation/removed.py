"""What the chosen cleaner takes out of a recording as it is, with nothing added."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from scipy import signal

from streamer.base.arrays import Floats
from streamer.edges.recordings.recording import Recording
from streamer.edges.spec import PipelineSpec
from streamer.offline.evaluation.report import Cell, Section, new_figure
from streamer.offline.playback import calibrated_on, decoder_inputs

BANDS_HZ = {
    "Under 4 Hz": (0, 4),
    "4–8": (4, 8),
    "8–13": (8, 13),
    "13–32": (13, 32),
    "Over 32": (32, np.inf),
}
TOUCHED_SHARE = 0.1  # of a channel's usual amplitude, within a second
SHOWN_S, SHOWN_CHANNELS = 10, 6


def removed_section(recordings: Sequence[Recording], spec: PipelineSpec) -> Section:
    pipelines = [calibrated_on(r, spec).pipeline(r.signal_format) for r in recordings]
    labels, sfreq = [pipelines[0].labels[pick] for pick in pipelines[0].picks], pipelines[0].sfreq
    hops = [
        (hop.filtered, hop.clean)
        for recording, pipeline in zip(recordings, pipelines, strict=True)
        if ([pipeline.labels[pick] for pick in pipeline.picks], pipeline.sfreq) == (labels, sfreq)
        for hop in decoder_inputs(recording, pipeline)
    ]
    before, after = (np.hstack(parts) for parts in zip(*hops, strict=True))
    hz, (was, left) = signal.welch(
        np.array([before, after]), sfreq, nperseg=min(round(2 * sfreq), before.shape[1])
    )
    kept = [
        np.sqrt(left[:, band].sum(axis=1) / (was[:, band].sum(axis=1) + 1e-30))
        for band in ((hz >= low) & (hz < high) for low, high in BANDS_HZ.values())
    ]
    taken, usual = _by_second(before - after, sfreq), np.median(_by_second(after, sfreq), axis=1)
    touched = (taken > TOUCHED_SHARE * usual[:, None]).mean(axis=1)
    figures = np.column_stack([np.sqrt((taken**2).mean(axis=1)), touched, *kept])
    rows: list[list[Cell]] = [
        [name, *row] for name, row in zip(labels, figures.round(3).tolist(), strict=True)
    ]
    text = (
        f"What {pipelines[0].settings.method} takes out of the recording itself. A second is "
        f"touched if it changes by over {TOUCHED_SHARE:.0%} of the channel's usual size. Each band "
        "gives the share of its amplitude that is kept. Removal belongs under 4 Hz at the front, "
        "for the eyes, and over 13 Hz at the sides, for muscle. The plot shows the "
        "stretch and the channels that lost most."
    )
    columns = ("Channel", "Removed µV RMS", "Seconds touched", *BANDS_HZ)
    return Section(
        "What was removed", text, columns, rows, [_plot(before, after, taken, labels, sfreq)]
    )


def _by_second(samples: Floats, sfreq: float) -> Floats:
    n = round(sfreq)
    seconds = samples[:, : samples.shape[1] // n * n].reshape(len(samples), -1, n)
    spread: Floats = seconds.std(axis=2)
    return spread


def _plot(
    before: Floats, after: Floats, taken: Floats, labels: Sequence[str], sfreq: float
) -> Figure:
    start = int(np.convolve(taken.sum(axis=0), np.ones(SHOWN_S), "valid").argmax())
    span = slice(start * round(sfreq), (start + SHOWN_S) * round(sfreq))
    channels = np.sort(np.argsort(-taken[:, start : start + SHOWN_S].sum(axis=1))[:SHOWN_CHANNELS])
    figure, times = new_figure(0.9 * len(channels) + 0.9), np.arange(before.shape[1])[span] / sfreq
    axes = figure.subplots(len(channels), 2, sharex=True, sharey="row", squeeze=False)
    for (left, right), channel in zip(axes, channels, strict=True):
        level = np.median(after[channel, span])
        left.plot(times, before[channel, span] - level, "#b8c0cc", lw=0.7)
        left.plot(times, after[channel, span] - level, "#0b9f8d", lw=0.7)
        right.plot(times, (before - after)[channel, span], "#935700", lw=0.7)
        left.set_ylabel(f"{labels[channel]}, µV", size=9, parse_math=False)
    axes[0, 0].set_title("Before, and after", size=10)
    axes[0, 1].set_title("Removed", size=10)
    figure.supxlabel("Seconds", size=9)
    return figure
