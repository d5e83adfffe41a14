"""Cleaning as it is worn: restless eyes, no quiet start, and a signal that changes.

real:  DATA/quiet/*.npz (`eeg`, `labels`, `blink_spread`), DATA/eyes/eog.npz (`eog`: horizontal and
       vertical), and DATA/eegmmidb/S*/S*R0{1,2,3}.edf, all at 160 Hz.
hours: simulated, with electrodes that drift. It needs no data.
"""

import argparse
import logging
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np
import psutil
from scipy import signal

from benchmarks.common import print_table
from benchmarks.rivals.offline import in_band
from simulators.amplifier import STILL, Amplifier, Habits
from streamer import Pipeline, Settings
from streamer.base.arrays import Floats
from streamer.base.labels import find_channels, grid_position
from streamer.edges.recordings.reading import read_recording

SFREQ = 160
LAST_DEVELOPMENT_PERSON = 6
CAP = "Fp1,Fp2,F7,F3,Fz,F4,F8,T7,C3,Cz,C4,T8,P7,P3,Pz,P4,P8,O1,O2".split(",")  # noqa: SIM905
HEADBAND, BACK = ["TP7", "AF7", "AF8", "TP8"], ["O1", "Oz", "O2", "Pz", "Cz", "C3", "C4", "Fz"]
COLUMNS = (
    "Eyes dB", "No rest dB", "Change", "Cap blinks", "Cap, early", "Headband blinks",
    "Headband, early", "Alpha kept",
)  # fmt: skip

# From filtered (samples, channels) and their labels to cleaned ones.
Clean = Callable[[Floats, Sequence[str]], Floats]


def _pipeline(method: str, samples: Floats, labels: Sequence[str]) -> Floats:
    """With the default filters and no baseline."""
    return Pipeline(Settings(method=method), labels, SFREQ).process(samples).clean


_filtered = partial(_pipeline, "none")


def _asr(cutoff: float, samples: Floats, labels: Sequence[str]) -> Floats:
    """Calibrated on the first 30 s, which it leaves alone. It looks ahead."""
    from mne_denoise.asr import ASR

    eeg, start = _filtered(samples, labels), 30 * SFREQ
    asr = ASR(sfreq=SFREQ, cutoff=cutoff, verbose=False)
    asr.fit(eeg[:start].T)
    return np.vstack([eeg[:start], asr.transform(eeg.T).T[start:]])


CLEANERS: dict[str, Clean] = {
    **{f"`{method}`": partial(_pipeline, method) for method in ("aswtd-spatial", "aswtd")},
    **{f"ASR, cutoff {cutoff}": partial(_asr, cutoff) for cutoff in (10, 20)},
}


def _between(samples: Floats, first_s: int, last_s: int = 10**6) -> Floats:
    return samples[first_s * SFREQ : last_s * SFREQ]


def _db(before: Floats, after: Floats) -> float:
    return float(20 * np.log10(np.linalg.norm(before) / np.linalg.norm(after)))


def _on_quiet_eeg(clean: Clean, path: Path, eog: Floats) -> dict[str, float]:
    with np.load(path) as case:
        eeg, labels, blink = (
            case["eeg"].T.astype(float),
            case["labels"].tolist(),
            case["blink_spread"],
        )
    rng, t = np.random.default_rng(int(path.stem[1:])), np.arange(len(eeg))[:, None] / SFREQ
    # Klados and Bamidis 2016: up to 18% of the vertical EOG gets here, and 8% of the other.
    sideways = [-across * (0.02 + 0.01 * row) for across, row in map(grid_position, labels)]
    first = rng.integers(len(eog) - len(eeg))
    eyes = eog[first : first + len(eeg)] @ np.array([sideways, 0.18 * blink / blink.max()])
    truth, figures = _filtered(eeg, labels), {}
    for name, worn in {
        "Eyes dB": eeg + eyes * np.clip(t - 40, 0, 1),
        "No rest dB": eeg + eyes,
    }.items():
        errors = (_between(x(worn, labels) - truth, 40) for x in (_filtered, clean))
        figures[name] = _db(*errors)
    worn = eeg * (1 + np.clip(t - 60, 0, 1) / 2)
    worn[:, :2] += (t >= 60) * rng.normal(0, eeg.std(), (len(eeg), 2))
    before, after = (_between(x(worn, labels), 100)[:, 2:] for x in (_filtered, clean))
    return figures | {"Change": float(np.linalg.norm(after - before) / np.linalg.norm(before))}


def _channels(path: Path, labels: Sequence[str], seconds: int) -> Floats:
    recording = read_recording(path)
    picks = find_channels(labels, recording.signal_format.labels, "The benchmark")
    return _between(recording.samples[:, picks], 0, seconds)


def _on_real_blinks(clean: Clean, path: Path) -> dict[str, float]:
    forehead = in_band(_channels(path, CAP[:2], 120).mean(axis=1), 1, 10, SFREQ)
    peaks = signal.find_peaks(forehead, height=120, distance=SFREQ)[0]
    late, early = (
        peaks[(peaks > a * SFREQ) & (peaks < b * SFREQ)] for a, b in ((31, 119), (5, 29))
    )
    if len(late) < 12 or len(early) < 4:
        return {}
    shares = []
    for labels in (CAP, HEADBAND):
        signals = [x(_channels(path, labels, 120), labels) for x in (_filtered, clean)]
        for blinks in (late, early):
            before, after = (sum(x[peak - 40 : peak + 120] for peak in blinks) for x in signals)
            shares.append(float(np.linalg.norm(after) / np.linalg.norm(before)))
    return dict(zip(COLUMNS[3:7], shares, strict=True))


def _on_closed_eyes(clean: Clean, folder: Path) -> dict[str, float]:
    if len(runs := sorted(folder.glob("*R0[12].edf"))) < 2:
        return {}
    eeg = np.vstack([_channels(path, BACK, 60) for path in runs])
    alphas = (in_band(x(eeg, BACK)[:, :3], 8, 13, SFREQ) for x in (_filtered, clean))
    before, after = (_between(alpha, 62) for alpha in alphas)
    return {"Alpha kept": float(after.std() / before.std())}


def real_rows(data: Path) -> Iterator[list[object]]:
    eog = np.load(data / "eyes/eog.npz")["eog"].T
    for name, clean in CLEANERS.items():
        people: dict[int, dict[str, float]] = defaultdict(dict)
        for path in sorted(data.glob("quiet/*.npz")):
            people[int(path.stem[1:])] |= _on_quiet_eeg(clean, path, eog)
        for path in sorted(data.glob("eegmmidb/S*/*R03.edf")):
            found = _on_real_blinks(clean, path) | _on_closed_eyes(clean, path.parent)
            people[int(path.parent.name[1:])] |= found
        groups = {"all": list(people.values())}
        if "spatial" in name:
            groups["1 to 6"] = [p for n, p in people.items() if n <= LAST_DEVELOPMENT_PERSON]
            groups["7 to 12"] = [p for n, p in people.items() if n > LAST_DEVELOPMENT_PERSON]
        for who, group in groups.items():
            values = (
                [person[column] for person in group if column in person] for column in COLUMNS
            )
            yield [name, who, *(float(np.median(found)) if found else "" for found in values)]


def hour_rows(hours: int, sfreq: int = 128, round_s: int = 600) -> Iterator[list[object]]:
    """The same ten minutes over and over, through electrodes whose gain and noise wander."""
    brain, worn = (
        Amplifier(4, 15, sfreq, h).read(round_s * sfreq)[0]
        for h in (STILL, Habits(0, 20, 30, 3, 2))
    )
    labels, rng = Amplifier().labels, np.random.default_rng(0)
    ours, plain = (
        Pipeline(None, labels, sfreq),
        [Pipeline(Settings(method="none", overlap=0), labels, sfreq) for _ in range(2)],
    )
    n_rounds, swings = hours * 3600 // round_s, rng.integers(1, 6, 15) * rng.choice([-1, 1], 15)
    for done in range(n_rounds + 1):
        # Each electrode ends where it began, so that the last round can be held against the first.
        wander = np.sin(
            2 * np.pi * swings * (done + np.linspace(-0.5, 0.5, len(brain))[:, None]) / n_rounds
        )
        noise = 3 * wander.clip(0) * np.random.default_rng(1).standard_normal(brain.shape)
        truth, before = (
            p.process(x * 2**wander + noise).clean
            for p, x in zip(plain, (brain, worn), strict=True)
        )
        after = ours.process(worn * 2**wander + noise).clean
        calm = np.abs(before - truth).max(axis=1) < 1
        change = np.linalg.norm((after - before)[calm]) / np.linalg.norm(before[calm])
        if done % 12 == 0 or done == n_rounds:
            megabytes = psutil.Process().memory_info().rss / 1e6
            yield [
                f"{done * round_s / 3600:g} h",
                _db(before - truth, after - truth),
                float(change),
                megabytes,
            ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("part", choices=("real", "hours"))
    parser.add_argument("data", type=Path, nargs="?", default=Path())
    parser.add_argument("--hours", type=int, default=8)
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    logging.disable(logging.WARNING)
    if args.part == "real":
        print_table("Medians over people", ("Cleaner", "People", *COLUMNS), real_rows(args.data))
    else:
        print_table(
            "Simulated", ("After", "Gain dB", "Change when calm", "MB"), hour_rows(args.hours)
        )
