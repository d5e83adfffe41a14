"""The denoisers that the P300 and SCP papers compare, and how much each removes."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import fft, stats

from streamer.base.arrays import Floats
from streamer.edges.spec import PipelineSpec
from streamer.offline.evaluation.report import Cell, Section

UNTOUCHED, SUBTRACTION = "none", "spectral subtraction"
DENOISERS: dict[str, dict[str, Any]] = {
    UNTOUCHED: {"method": "none"},
    SUBTRACTION: {"method": "spectral-subtraction"},
    "Coiflet 3": {"method": "wavelet-shrinkage", "shrinkage_wavelet": "coif3"},
    "B-spline": {"method": "wavelet-shrinkage", "shrinkage_wavelet": "bior3.3"},
}


def specs_to_compare(spec: PipelineSpec) -> dict[str, PipelineSpec]:
    """The papers' four, and the user's own method if it is another."""
    variants, method = dict(DENOISERS), spec.settings.given().get("method")
    if method and all(method != changes["method"] for changes in variants.values()):
        variants[method] = {}
    return {
        name: replace(spec, settings=spec.settings.updated(**changes))
        for name, changes in variants.items()
    }


def removed(original: Floats, denoised: Floats) -> tuple[Floats, Floats]:
    """MSE and MAE for each of (epochs, channels, samples): Makary et al. 2017, eqs. 15 and 16."""
    before, after = (np.abs(fft.fft(epochs)) ** 2 for epochs in (original, denoised))
    return ((original - denoised) ** 2).mean(axis=(1, 2)), np.abs(before - after).mean(axis=(1, 2))


def removal_section(epochs: Mapping[str, Floats]) -> Section:
    """`epochs` holds the same stretches of signal, which must not overlap, by denoiser."""
    amounts = {name: removed(epochs[UNTOUCHED], epochs[name]) for name in epochs}
    rows = []
    for name in [name for name in amounts if name != UNTOUCHED]:
        row: list[Cell] = [name]
        for own, other in zip(amounts[name], amounts[SUBTRACTION], strict=True):
            row += [float(own.mean()), float(own.std()), _paired_p(own, other)]
        rows.append(row)
    return Section(
        "What each denoiser removes",
        f"Over {len(epochs[UNTOUCHED])} epochs. MSE compares the signal before and after, in µV²; "
        "MAE compares their squared Fourier magnitudes. p is a paired t-test against spectral "
        "subtraction. Removing more is not in itself better: signal may go with the noise.",
        ("Denoiser", "MSE", "MSE SD", "MSE p", "MAE", "MAE SD", "MAE p"),
        rows,
    )


def _paired_p(first: Floats, second: Floats) -> float | None:
    return float(stats.ttest_rel(first, second).pvalue) if np.ptp(first - second) else None
