"""What cleaning does to artefacts, and what it must leave alone."""

import numpy as np
import pytest

from simulators import shapes
from simulators.amplifier import Habits
from simulators.head import Head
from streamer import Baseline, Pipeline, Settings
from tests.signals import LABELS, amplitude_at, calibrated, eeg, rms

T = np.arange(250) / 250
HEAD = Head(15)
ARTEFACTS = {
    "blink": np.outer(250 * shapes.blink(T), HEAD.spread(0, 5, 4)),
    "muscle": 40
    * np.sin(2 * np.pi * np.outer(T, np.linspace(36, 44, 15)))
    * np.hanning(250)[:, None],
    "pop": np.outer(300 * shapes.pop(T), np.eye(15)[7]),
}


def with_artefact(kind, **settings):
    """The truth, and the result for the same signal with an artefact from 4 s."""
    samples = eeg(8)
    truth = calibrated(method="none").process(samples).clean
    samples[1000:1250] += ARTEFACTS[kind]
    return truth, calibrated(**settings).process(samples)


@pytest.mark.parametrize("kind", ARTEFACTS)
@pytest.mark.parametrize(("method", "share_left"), [("aswtd", 0.85), ("aswtd-spatial", 0.5)])
def test_artefacts_shrink(kind, method, share_left):
    truth, result = with_artefact(kind, method=method)
    span = slice(1000, 1500)
    assert rms((result.clean - truth)[span]) < share_left * rms((result.filtered - truth)[span])


@pytest.mark.parametrize(("kind", "flag"), [("blink", "low_artefact"), ("muscle", "high_artefact")])
def test_the_verdict_names_the_kind_and_reject_blocks_it(kind, flag):
    during = [d for d in with_artefact(kind, reject=True)[1].decisions if 4.6 < d.t < 5]
    assert all(getattr(d, flag) and d.blocked == "artefact" for d in during)


def test_the_fixed_amplitude_limit_is_a_setting():
    result = calibrated(amplitude_limit_uv=25).process(eeg(5))
    assert all(decision.low_artefact for decision in result.decisions)


def test_a_pop_stays_on_its_channel():
    truth, result = with_artefact("pop", method="aswtd-spatial")
    assert rms(np.delete(result.clean - truth, 7, axis=1)) < 0.05 * rms(truth)


def test_a_surge_of_alpha_survives_spatial_cleaning():
    samples = eeg(10)
    samples += np.outer(60 * np.sin(2 * np.pi * 10 * np.arange(2500) / 250), HEAD.spread(0, -3, 4))
    result = calibrated(method="aswtd-spatial").process(samples)
    np.testing.assert_allclose(
        *(amplitude_at(x, 10, 250) for x in (result.clean, result.filtered)), rtol=0.03
    )


@pytest.mark.parametrize(
    "method", ["aswtd", "aswtd-spatial", "aswtd,spectral-subtraction", "wavelet-shrinkage"]
)
@pytest.mark.slow
def test_hop_borders_add_no_steps(method):
    samples = eeg(60, 5, 8, 128, Habits(blinks=40, saccades=40, muscle=0, pops=0))
    steps = np.diff(calibrated(8, 128, method=method).process(samples).clean, axis=0, prepend=0)
    by_place = (steps[128:] ** 2).reshape(-1, 16, 8).mean(axis=(0, 2))
    assert by_place[0] < 1.3 * np.median(by_place)


@pytest.mark.parametrize("method", ["aswtd", "aswtd-spatial"])
def test_blinks_in_the_baseline_do_not_hide_blinks(method):
    baseline = Baseline(LABELS, 250, eeg(30, 7, habits=Habits(0, 12, 0, 0, 0)))
    samples = eeg(8)
    samples[1000:1250] += ARTEFACTS["blink"]
    result = Pipeline(Settings(method=method), LABELS, 250, baseline=baseline).process(samples)
    assert np.abs(result.clean[1000:1250]).max() < 0.85 * np.abs(result.filtered[1000:1250]).max()
