"""Do brain signals survive cleaning, and do artefacts click? On the real recordings in DATA."""

import argparse
import logging
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from scipy import io, ndimage, signal

from benchmarks.common import print_table
from benchmarks.comparison import PAPER_CHANNELS
from streamer import Baseline, Model, Pipeline, Settings
from streamer.base.arrays import Floats
from streamer.base.settings.config import Config
from streamer.edges.recordings.reading import read_recording
from streamer.edges.recordings.recording import Recording
from streamer.edges.spec import PipelineSpec
from streamer.offline.cleaning import clean_recording
from streamer.offline.click.tally import Trace, tally
from streamer.offline.click.training import marked_movements, train_click
from streamer.offline.playback import play

METHODS = ("none", "aswtd", "aswtd-spatial")
OPENBCI = "formats/OpenBCI_GUI-v6-blinks-jawClench-alpha.txt"
CLENCH_S = (8.4, 9.4)  # read off a plot of that file; model-labelled
BLINK_UV = 100
Span = tuple[float, float]


def _band_power(samples: Floats, band: tuple[int, int], sfreq: float) -> Floats:
    return (
        signal.sosfiltfilt(
            signal.butter(4, band, "bandpass", fs=sfreq, output="sos"), samples, axis=0
        )
        ** 2
    )


def _mean_after(
    values: Floats, onsets: Floats, first_s: float, last_s: float, sfreq: float
) -> Floats:
    index = np.round(sfreq * onsets).astype(int)[:, None] + np.arange(
        round(first_s * sfreq), round(last_s * sfreq)
    )
    return values[index[(index.min(axis=1) >= 0) & (index.max(axis=1) < len(values))]].mean(axis=0)


def rhythms(data: Path, method: str) -> list[float]:
    """In dB: mu during a 4 s movement over that before it, and beta after it over that during.

    A blink has power in the mu band too, so mu is given again for the samples away from blinks.
    """
    changes = []
    for path in sorted(data.glob("eegmmidb/S*/*R03.edf")):
        raw = read_recording(path)
        clean = _cleaned(raw, PipelineSpec(Settings(method=method, channels=PAPER_CHANNELS)))
        at = raw.signal_format.labels.index
        motor = clean.samples[:, [at("C3.."), at("C4..")]]
        mu, beta = (_band_power(motor, band, 160).mean(axis=1) for band in ((8, 13), (15, 25)))
        forehead = _band_power(raw.samples[:, [at("Fp1."), at("Fp2.")]].mean(axis=1), (1, 10), 160)
        calm = ~ndimage.maximum_filter1d(forehead > BLINK_UV**2, 81)
        cues = np.array([marker.t for marker in raw.markers if marker.text != "T0"])
        fall = partial(_ratio, cues, (1, 4), (-1, 0))
        changes.append(
            [fall(mu), fall(mu * calm) / fall(calm), _ratio(cues, (5, 6.5), (1, 4), beta)]
        )
    return (10 * np.log10(changes)).mean(axis=0).tolist()


def _ratio(cues: Floats, span: Span, reference: Span, power: Floats) -> float:
    over, under = (_mean_after(power, cues, *when, 160).mean() for when in (span, reference))
    return float(over / under)


def p300(data: Path, method: str) -> float:
    """The RMS of the mean target minus non-target response from 0.2 to 0.6 s, in µV."""
    sizes = []
    for path in sorted(data.glob("p300/s*.mat")):
        run = io.loadmat(path, simplify_cells=True)[path.stem]["train"]
        labels, eeg = list("12345678"), run[1:9].T
        pipeline = Pipeline(
            Settings(method=method), labels, 256, baseline=Baseline(labels, 256, eeg[: 30 * 256])
        )
        clean = pipeline.process(eeg).clean
        flashes = np.flatnonzero((run[9, 1:] > 0) & (run[9, :-1] != run[9, 1:])) + 1
        target, other = (
            _mean_after(clean, flashes[(run[10, flashes] > 0) == hit] / 256, 0.2, 0.6, 256)
            for hit in (True, False)
        )
        sizes.append(np.sqrt(np.mean((target - other) ** 2)))
    return float(np.mean(sizes))


def _cleaned(recording: Recording, spec: PipelineSpec) -> Recording:
    return clean_recording(recording, spec)[0].loaded()


def jaw_clench(data: Path, method: str) -> float:
    recording = _cleaned(read_recording(data / OPENBCI), PipelineSpec(Settings(method=method)))
    eeg = recording.samples[:, 1:9]
    clench = _band_power(eeg, (20, 100), 250)[slice(*(round(250 * t) for t in CLENCH_S))]
    return float(clench.mean() ** 0.5)


def _with_artefacts(
    recording: Recording, kind: str, source: Floats, rng: np.random.Generator
) -> Recording:
    """One second of artefact every 2 to 6 s. `source` is (examples, samples, channels)."""
    samples, start = recording.samples.copy(), 0
    labels = [label.strip(".").upper() for label in recording.signal_format.labels]
    picks = [labels.index(name) for name in PAPER_CHANNELS.upper().split(",")]
    while kind != "none" and (start := start + rng.integers(320, 960)) < len(samples) - 160:
        samples[start : start + 160, picks] += rng.choice(source)
    return replace(recording, samples=samples)


def _real_clenches(data: Path, rng: np.random.Generator) -> Floats:
    """The OpenBCI file's clench above 15 Hz, with its channels dealt out at random."""
    eeg = _cleaned(read_recording(data / OPENBCI), PipelineSpec(Settings(method="none"))).samples[
        :, 1:9
    ]
    eeg = signal.sosfiltfilt(signal.butter(2, 15, "highpass", fs=250, output="sos"), eeg, axis=0)
    clench = signal.resample_poly(eeg, 16, 25, axis=0)[round(160 * CLENCH_S[0]) :][:160]
    return np.array(
        [
            clench[:, rng.integers(8, size=15)] * signal.windows.tukey(160)[:, None]
            for _ in range(20)
        ]
    )


def _trace(recording: Recording, model: Model) -> Trace:
    """The scores over the threshold of their moment."""
    pipeline = PipelineSpec(Settings(), model).pipeline(recording.signal_format)
    decisions = [d for hop in play(recording, pipeline) for d in hop.decisions]
    t, over, allowed = np.array(
        [(d.t, d.score - (d.threshold or 0), not d.blocked) for d in decisions]
    ).T
    return Trace(t, over, allowed > 0, marked_movements(recording, {"T1", "T2"}, None))


def click_rows(data: Path) -> Iterator[list[object]]:
    """Trained on runs 3 and 7, tried on run 11."""
    rng, config = np.random.default_rng(0), Config(channels=PAPER_CHANNELS)
    tallies: dict[str, list] = {"none": [], "own blinks": [], "real clenches": []}
    clenches = _real_clenches(data, rng)
    for path in sorted(data.glob("quiet/*.npz")):
        *training, test = (
            read_recording(data / f"eegmmidb/{path.stem}/{path.stem}R{run}.edf", config)
            for run in ("03", "07", "11")
        )
        model = train_click(training, PipelineSpec(config.pipeline_settings()), ("T1", "T2"))
        with np.load(path) as case:
            order = [case["labels"].tolist().index(name) for name in PAPER_CHANNELS.split(",")]
            blinks = case["blinks"][:, :, None] * case["blink_spread"][order]
        for kind, source in zip(tallies, (blinks, blinks, clenches), strict=True):
            trace = _trace(_with_artefacts(test, kind, source, rng), model)
            tallies[kind].append(tally([trace], 0, 0.125))
    for kind, results in tallies.items():
        false = sum(r.false_clicks for r in results)
        delay_s = float(np.median([delay for r in results for delay in r.delays_s]))
        yield [
            kind,
            float(np.mean([r.hit_rate for r in results])),
            false,
            false / sum(r.rest_minutes for r in results),
            delay_s,
        ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    logging.disable(logging.WARNING)
    folder = parser.parse_args().data
    print_table(
        "What survives",
        ("Method", "P300 µV", "Mu dB", "No blinks", "Beta rebound dB", "Jaw clench µV"),
        ([m, p300(folder, m), *rhythms(folder, m), jaw_clench(folder, m)] for m in METHODS),
    )
    columns = ("Added", "Hit rate", "False clicks", "A minute", "Cue to click, s")
    print_table("Clicks with artefacts added", columns, click_rows(folder))
