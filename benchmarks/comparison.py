"""The comparison of Yong et al. 2012, with today's peers added.

cleaning: DATA/quiet/*.npz, each with `eeg` (channels × samples, µV), `sfreq` and `labels`.
clicks:   DATA/eegmmidb/S*/S*R{03,07,11}.edf, from PhysioNet's motor movement set.
"""

import argparse
import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.common import print_table
from benchmarks.rivals import separation
from benchmarks.rivals.components import ComponentRemover
from benchmarks.rivals.fixed_swt import FixedSwt
from streamer.base.settings.config import Config
from streamer.base.settings.pipeline import Settings
from streamer.core.cleaning.detector import Detector
from streamer.core.cleaning.filtered_baseline import FilteredBaseline
from streamer.core.cleaning.method import Cleaner
from streamer.core.pipeline.core import Pipeline
from streamer.edges.recordings.reading import read_recording
from streamer.edges.sources.signal_format import SignalFormat
from streamer.edges.spec import PipelineSpec
from streamer.offline.click import evaluation as clicks
from streamer.offline.evaluation import cleaning
from streamer.offline.evaluation.artefacts import Trial, contaminate

PAPER_CHANNELS = "F3,F1,Fz,F2,F4,FC3,FC1,FCz,FC2,FC4,C3,C1,Cz,C2,C4"
Rival = Callable[[Detector, FilteredBaseline], Cleaner]
OURS = {
    "Ignore": Settings(method="none"),
    **{
        f"ASWTD {name}": Settings(method="aswtd", thresholding=name)
        for name in ("hard", "soft", "garrote", "sbss")
    },
    "aswtd-spatial": Settings(method="aswtd-spatial"),
}
FOR_RIVALS = Settings(method="aswtd")  # whose place each takes
RIVALS: dict[str, Rival] = {
    **{f"SWT-{rule.upper()}": partial(FixedSwt, rule) for rule in ("ref", "unv", "sure")},
    **{
        f.__name__.upper(): partial(ComponentRemover, f)
        for f in (separation.sobi, separation.amuse, separation.erica)
    },
}


def with_rival(pipeline: Pipeline, rival: Rival | None) -> Pipeline:
    stage = pipeline.cleaning
    if rival and stage.window_cleaner.detector and stage.rest:
        stage.window_cleaner.cleaners = [rival(stage.window_cleaner.detector, stage.rest)]
    return pipeline


@dataclass(frozen=True)
class RivalSpec(PipelineSpec):
    rival: Rival | None = None

    def pipeline(self, signal_format: SignalFormat) -> Pipeline:
        return with_rival(super().pipeline(signal_format), self.rival)


def meegkit_asr(trial: Trial) -> cleaning.Outcome:
    """Hop by hop, as it would run live."""
    from meegkit.asr import ASR

    asr, hop = ASR(sfreq=trial.sfreq, cutoff=5), round(trial.sfreq / 8)
    asr.fit(trial.noisy[:, : trial.n_baseline])
    started = time.process_time()
    hops = [asr.transform(trial.noisy[:, i : i + hop]) for i in range(0, trial.noisy.shape[1], hop)]
    return cleaning.Outcome(np.hstack(hops), time.process_time() - started)


def mne_denoise_asr(cutoff: float, trial: Trial) -> cleaning.Outcome:
    """On the whole file, with its look-ahead."""
    from mne_denoise.asr import ASR

    asr = ASR(sfreq=trial.sfreq, cutoff=cutoff, verbose=False)
    asr.fit(trial.noisy[:, : trial.n_baseline])
    started = time.process_time()
    return cleaning.Outcome(asr.transform(trial.noisy), time.process_time() - started)


def cleaning_rows(data: Path) -> Iterator[list[object]]:
    trials = []
    for seed, path in enumerate(sorted(data.glob("quiet/*.npz"))):
        with np.load(path) as case:
            sfreq = float(case["sfreq"])
            trials.append(
                contaminate(
                    case["eeg"].astype(float),
                    case["labels"].tolist(),
                    sfreq,
                    round(30 * sfreq),
                    seed,
                )
            )
    for name in [*OURS, *RIVALS]:
        pipelines = (cleaning.pipeline_for(trial, OURS.get(name, FOR_RIVALS)) for trial in trials)
        outcomes = [
            cleaning.run_pipeline(trial, with_rival(pipeline, RIVALS.get(name)))
            for trial, pipeline in zip(trials, pipelines, strict=True)
        ]
        yield [name, *cleaning.figures(trials, outcomes)]
    peers = {
        "meegkit ASR, cutoff 5": meegkit_asr,
        **{f"mne-denoise ASR, cutoff {c}": partial(mne_denoise_asr, c) for c in (10, 20)},
    }
    warnings.simplefilter("ignore")
    for name, peer in peers.items():
        yield [name, *cleaning.figures(trials, [peer(trial) for trial in trials])]


def click_rows(data: Path) -> Iterator[list[object]]:
    config = Config(channels=PAPER_CHANNELS)
    people = [
        [read_recording(folder / f"{folder.name}R{run}.edf", config) for run in ("03", "07", "11")]
        for folder in sorted(data.glob("eegmmidb/S*"))
    ]
    policies = OURS | {"Reject": Settings(method="none", reject=True)}
    for name in [*policies, "SWT-SURE", "SOBI", "AMUSE", "ERICA"]:
        settings = policies.get(name, FOR_RIVALS).updated(channels=PAPER_CHANNELS)
        spec = RivalSpec(settings, rival=RIVALS.get(name))
        curves = [
            clicks.curve(clicks.held_out(runs, spec, ("T1", "T2"), None), 0.125) for runs in people
        ]
        rates = np.array([[clicks.hit_rate_at(curve, rate) for rate in (2, 5)] for curve in curves])
        yield [
            name,
            rates[:, 0].mean(),
            rates[:, 0].std(ddof=1) / len(people) ** 0.5,
            rates[:, 1].mean(),
        ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("part", choices=("cleaning", "clicks"))
    parser.add_argument("data", type=Path)
    args = parser.parse_args()
    if args.part == "cleaning":
        print_table("Cleaning, medians over people", cleaning.COLUMNS, cleaning_rows(args.data))
    else:
        columns = ("Artefacts", "Hit rate at ≤ 2 a minute", "Standard error", "At ≤ 5")
        print_table("The paper's click recipe, means over people", columns, click_rows(args.data))
