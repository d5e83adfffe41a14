"""The cost of one window on one core, beside the plain reference and meegkit."""

import logging
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from benchmarks.common import SIZES, print_table
from benchmarks.signals import loud, model_file, quiet
from streamer import Decision, Model, Pipeline, Settings
from streamer.base.events import DecoderInput, Verdict
from streamer.core.cleaning.method import Window
from streamer.core.cleaning.window_cleaner import WindowCleaner
from tests import reference

SECONDS = 8
COLUMNS = (
    "Size", "Input", "ASWTD", "Plain loop", "Transforms", "meegkit", "Spatial", "Decoder",
    "Learning",
    "Plain ÷ ASWTD", "Spatial ÷ transforms", "meegkit ÷ Spatial",
)  # fmt: skip


def median_ms(work: Callable[[Any], object], items: Sequence[Any]) -> float:
    times = []
    for item in items:
        started = time.perf_counter()
        work(item)
        times.append(time.perf_counter() - started)
    return 1e3 * float(np.median(times))


def _row(n_channels: int, sfreq: int, kind: str, repeats: int) -> list[object]:
    from meegkit.asr import ASR

    model, n_new = Model.load(model_file(n_channels, sfreq)), sfreq // 8
    pipeline = Pipeline(Settings(method="none"), model.labels, sfreq, model=model)
    signal = pipeline.process(
        (loud if kind == "worst" else quiet)(n_channels, sfreq, SECONDS)
    ).filtered.T
    windows = [
        signal[:, end - sfreq : end].copy() for end in range(2 * sfreq, signal.shape[1], n_new)
    ]
    rest = pipeline.cleaning.rest
    assert rest
    aswtd, spatial = (
        WindowCleaner(Settings(method=m), model.labels, sfreq) for m in ("aswtd", "aswtd-spatial")
    )
    for cleaner in (aswtd, spatial):
        cleaner.adopt(rest)
    bad = np.zeros(n_channels, bool)
    swt, limits = aswtd.detector.swt, aswtd.detector.limits
    asr = ASR(sfreq=sfreq, cutoff=5)
    asr.fit(rest.samples)
    decoder, steps = model.decoder(model.settings), iter(range(1, 10**6))

    def decode(window: np.ndarray) -> None:
        new = window[:, -n_new:]
        hop = DecoderInput(next(steps) * n_new, new[0], new, new, window, Verdict(), bad, None, new)
        decoder.step(hop, Decision(0))

    contenders = [
        (lambda w: (aswtd(Window(w, n_new, bad)), aswtd.take_verdict()), windows),
        (lambda w: reference.detect_and_clean(w, limits), windows[:: len(windows) // 2]),
        (lambda w: swt.inverse(swt.forward(w)), windows),
        (lambda w: asr.transform(w[:, -n_new:]), windows),
        (lambda w: (spatial(Window(w, n_new, bad)), spatial.take_verdict()), windows),
        (decode, windows),
    ]
    times = np.median(
        [[median_ms(*pair) for pair in contenders] for _ in range(repeats)], axis=0
    ).tolist()
    paper, plain, transforms, meegkit, ours = times[:5]
    learning_s = 0.0
    for window in windows:  # last, so that the figures above are of a signal that it is not used to
        spatial(Window(window, n_new, bad))
        started = time.perf_counter()
        spatial.learn()
        learning_s += time.perf_counter() - started
    ratios = plain / paper, ours / transforms, meegkit / ours
    return [f"{n_channels} × {sfreq}", kind, *times, 1e3 * learning_s / len(windows), *ratios]


def rows(repeats: int) -> Iterator[list[object]]:
    warnings.simplefilter("ignore")
    logging.disable(logging.WARNING)
    for size in SIZES:
        for kind in ("quiet", "worst"):
            yield _row(*size, kind, repeats)


def report(repeats: int) -> None:
    print_table("One window, median ms", COLUMNS, rows(repeats))
