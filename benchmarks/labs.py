"""The worst person beside the median, on other labs' montages, against offline ICA and GEDAI.

Reads DATA/eegmmidb/S*/S*R12.edf, DATA/blinker/*.edf, DATA/quiet/*.npz (as `benchmarks.added` does)
and DATA/formats/eeglab_data.set. GEDAI is for non-commercial use only, so no extra installs it.
"""

import argparse
import logging
import warnings
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import mne
import numpy as np
from scipy import signal

from benchmarks.common import print_table
from benchmarks.comparison import PAPER_CHANNELS
from benchmarks.rivals import offline
from benchmarks.wear import CAP, HEADBAND, SFREQ
from streamer import Pipeline, Settings
from streamer.base.arrays import Flags, Floats, Ints
from streamer.base.labels import find_channels
from streamer.edges.recordings.reading import read_recording

RUN, LENGTH_S, START_S = 12, 120, 10
BLINK_UV, STILL_UV, LEAST_BLINKS = 100, 60, 14
TOO_MUCH = 0.3
EIGHT = ["Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8"]
AWAY_FROM_EYES = ("C3", "Cz", "C4", "P3", "Pz", "P4", "O1", "Oz", "O2")


class Montage(NamedTuple):
    labels: Sequence[str]  # none for all
    is_averaged: bool = False
    is_named: bool = True


MONTAGES = {
    "All 64": Montage(()),
    "Cap of 19": Montage(CAP),
    "Headband of 4": Montage(HEADBAND),
    "The paper's 15, from F to C": Montage(PAPER_CHANNELS.split(",")),
    "Eight, from Fz back": Montage(EIGHT),
}
# The rivals do not go by the names, or cannot do without them.
OUR_MONTAGES = {
    "The cap, average reference, no names": Montage(CAP, is_averaged=True, is_named=False),
    "The eight, average reference": Montage(EIGHT, is_averaged=True),
}


class Case(NamedTuple):
    samples: Floats  # (samples, channels), unfiltered
    labels: Sequence[str]
    sfreq: float
    eyes: Floats  # a signal from the forehead, which only ICA is given
    is_named: bool = True
    eog: Sequence[str] = ()  # the last of the channels


class Outcome(NamedTuple):
    before: Floats  # the filtered EEG, in the cleaner's reference
    after: Floats
    has_warned: bool = False


Cleaner = Callable[[Case], Outcome]


def filtered(case: Case) -> Floats:
    pipeline = Pipeline(Settings(method="none", overlap=0), case.labels, case.sfreq, eog=case.eog)
    return pipeline.process(case.samples).clean[:, pipeline.picks]


def _ours(case: Case) -> Outcome:
    labels = case.labels if case.is_named else [f"Ch{i}" for i in range(len(case.labels))]
    pipeline, has_warned = Pipeline(None, labels, case.sfreq, eog=case.eog), False
    hops = []
    for hop in pipeline.hops(case.samples):
        hops.append(np.array([hop.filtered, hop.clean])[..., pipeline.picks])
        has_warned |= "blinks" in pipeline.warnings
    return Outcome(*np.concatenate(hops, axis=1), has_warned)


def _ica(case: Case) -> Outcome:
    eeg = filtered(case)
    labels = case.labels[: eeg.shape[1]]
    return Outcome(eeg, offline.ica(eeg, labels, case.sfreq, case.eyes[: len(eeg)]))


def _gedai(case: Case) -> Outcome:
    eeg = filtered(case)
    after = offline.gedai(eeg, case.labels[: eeg.shape[1]], case.sfreq)
    return Outcome(*(x - x.mean(axis=1, keepdims=True) for x in (eeg, after)))


CLEANERS: dict[str, Cleaner] = {"streamer": _ours, "ICA": _ica, "GEDAI": _gedai}


def label_blinks(eyes: Floats, sfreq: float) -> tuple[Ints, Flags]:
    """The blinks' peaks, and which samples are far from any large eye movement."""
    slow, second = offline.in_band(eyes, 1, 10, sfreq), round(sfreq)
    peaks = signal.find_peaks(slow, height=BLINK_UV, distance=second // 2)[0]
    nearby = np.convolve(np.abs(slow) > STILL_UV, np.ones(2 * second))[second // 2 :][: len(slow)]
    is_late = np.arange(len(slow)) > START_S * second
    return peaks[is_late[peaks] & (peaks < len(slow) - 2 * second)], is_late & (nearby == 0)


def blink_left(outcome: Outcome, peaks: Ints, sfreq: float) -> float:
    """Products of different blinks' epochs hold the mean blink's power, and none of the EEG's."""
    spans, powers = peaks[:, None] + np.arange(round(sfreq)) - round(sfreq / 4), []
    for samples in (outcome.before, outcome.after):
        epochs = samples[spans]
        powers.append(max(np.sum(epochs.sum(axis=0) ** 2) - np.sum(epochs**2), 0))
    return float(np.sqrt(powers[1] / powers[0]))


def _change(before: Floats, after: Floats) -> float:
    return float(np.linalg.norm(after - before) / np.linalg.norm(before))


def _on_montage(clean: Cleaner, path: Path, montage: Montage) -> tuple[float, float, bool] | None:
    recording = read_recording(path)
    samples, names = recording.samples[: LENGTH_S * SFREQ], recording.signal_format.labels
    eyes = samples[:, find_channels(["Fp1", "Fp2"], names, "The benchmark")].mean(axis=1)
    peaks, is_still = label_blinks(eyes, SFREQ)
    if len(peaks) < LEAST_BLINKS:
        return None
    picks = find_channels(montage.labels or names, names, "The benchmark")
    eeg = samples[:, picks] - montage.is_averaged * samples[:, picks].mean(axis=1, keepdims=True)
    outcome = clean(Case(eeg, [names[pick] for pick in picks], SFREQ, eyes, montage.is_named))
    away = np.isin(picks, find_channels(AWAY_FROM_EYES, names, "The benchmark"))
    change = np.nan
    if away.any() and is_still.sum() > 5 * SFREQ:
        change = _change(outcome.before[is_still][:, away], outcome.after[is_still][:, away])
    return blink_left(outcome, peaks, SFREQ), change, outcome.has_warned


def blink_rows(clean: Cleaner, data: Path) -> Iterator[list[object]]:
    paths = sorted([*data.glob(f"eegmmidb/S*/*R{RUN}.edf"), *data.glob("blinker/*.edf")])
    everything = []

    def people(montage: Montage) -> list[tuple[float, float, bool]]:
        return [found for path in paths if (found := _on_montage(clean, path, montage))]

    for name, montage in MONTAGES.items():
        everything += (cases := people(montage))
        yield [name, *_summary(cases)]
    yield ["All of these", *_summary(everything)]
    for name, montage in OUR_MONTAGES.items() if clean is _ours else ():
        yield [name, *_summary(people(montage))]


def _summary(cases: list[tuple[float, float, bool]]) -> list[object]:
    left, change, has_warned = map(np.array, zip(*cases, strict=True))
    failed = left > TOO_MUCH
    warned = (f"{has_warned[group].sum()} of {group.sum()}" for group in (failed, ~failed))
    return [np.median(left), left.max(), np.nanmedian(change), np.nanmax(change), *warned]


def _flutter_db(clean: Cleaner, path: Path, per_second: float) -> float:
    """The person's own blinks in their quiet EEG, from the first sample. Scored from 40 s."""
    with np.load(path) as case:
        eeg, labels = case["eeg"].T[: 100 * SFREQ].astype(float), case["labels"].tolist()
        shapes, spread = case["blinks"], case["blink_spread"]
    random, course = np.random.default_rng(int(path.stem[1:])), np.zeros(len(eeg) + 5 * SFREQ)
    for start in np.cumsum(random.uniform(0.6, 1.4, round(120 * per_second))) / per_second * SFREQ:
        if start < len(eeg):
            course[int(start) :][: shapes.shape[1]] += random.choice(shapes)
    worn = eeg + np.outer(course[: len(eeg)], spread)
    outcome = clean(Case(worn, labels, SFREQ, worn[:, labels.index("Fz")]))
    truth = filtered(Case(eeg, labels, SFREQ, course))
    if clean is _gedai:
        truth -= truth.mean(axis=1, keepdims=True)
    before, after = ((x - truth)[40 * SFREQ :] for x in (outcome.before, outcome.after))
    return float(20 * np.log10(np.linalg.norm(before) / np.linalg.norm(after)))


def _with_eog(clean: Cleaner, path: Path) -> list[float]:
    raw = mne.io.read_raw(path)
    eog, sfreq = ["EOG1", "EOG2"], raw.info["sfreq"]
    labels = [name for name in raw.ch_names if name not in eog] + eog
    samples = 1e6 * raw.get_data(labels).T[: int(raw.n_times // sfreq * sfreq)]
    eyes = samples[:, labels.index("FPz")] - samples[:, -2]
    outcome, (peaks, is_still) = (
        clean(Case(samples, labels, sfreq, eyes, eog=eog)),
        label_blinks(eyes, sfreq),
    )
    cues = raw.time_as_index(raw.annotations.onset[raw.annotations.description == "square"], True)
    trials = cues[cues < len(eyes) - sfreq, None] + np.arange(round(0.75 * sfreq))
    trials = trials[is_still[trials].all(axis=1)]
    evoked = (x[trials].mean(axis=0) for x in (outcome.before, outcome.after))
    return [blink_left(outcome, peaks, sfreq), _change(*evoked)]


def other_rows(clean: Cleaner, data: Path) -> Iterator[list[object]]:
    for per_second in (1, 2):
        gains = [_flutter_db(clean, path, per_second) for path in sorted(data.glob("quiet/*.npz"))]
        yield [f"Gain in dB, {per_second} a second", float(np.median(gains)), min(gains)]
    left, error = _with_eog(clean, data / "formats/eeglab_data.set")
    yield ["With EOG: blink left", left, ""]
    yield ["With EOG: change to the evoked response", error, ""]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("data", type=Path)
    parser.add_argument("--cleaners", nargs="+", choices=CLEANERS, default=["streamer", "ICA"])
    args = parser.parse_args()
    if not any(args.data.glob(f"eegmmidb/S*/*R{RUN}.edf")):
        parser.error(f"{args.data} has no eegmmidb/S*/*R{RUN}.edf. Give the recordings' folder.")
    warnings.simplefilter("ignore")
    logging.disable(logging.WARNING)
    mne.set_log_level("error")
    columns = (
        "Montage", "Blink left, median", "Worst", "Change, median", "Worst",
        f"Warned, of those over {TOO_MUCH}", "Of the others",
    )  # fmt: skip
    for name in args.cleaners:
        print_table(f"{name}: real blinks", columns, blink_rows(CLEANERS[name], args.data))
        print_table(name, ("Case", "Median", "Worst"), other_rows(CLEANERS[name], args.data))
