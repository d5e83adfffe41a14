import numpy as np
import pytest

from streamer import Pipeline, Settings
from tests.signals import LABELS, calibrated, eeg


@pytest.mark.parametrize(("highpass", "overlap", "rtol"), [(0.5, 0.875, 1e-3), (0, 0, 0.5)])
def test_limits_learned_hop_by_hop_are_those_of_the_saved_baseline(highpass, overlap, rtol):
    settings = Settings(method="none", notch=50, baseline_s=8, highpass=highpass, overlap=overlap)
    samples = eeg(8)
    samples[:, 2] = 0
    learner = Pipeline(settings, LABELS, 250)
    learner.process(samples)
    stored = Pipeline(settings, LABELS, 250, baseline=learner.baseline)
    np.testing.assert_array_equal(learner.baseline.samples, samples.astype("f4"))
    assert learner.cleaning.rest.live.tolist() == stored.cleaning.rest.live.tolist()
    limits = (one.cleaning.window_cleaner.detector.limits for one in (learner, stored))
    for learned, expected in zip(*limits, strict=True):
        np.testing.assert_allclose(learned, expected, rtol=rtol)


def test_a_cleaner_prepared_beforehand_acts_like_one_made_at_the_switch():
    direct, prepared = calibrated(method="none"), calibrated(method="none")
    switch = prepared.prepare_retune(method="aswtd-spatial,aswtd")
    samples = 3 * eeg(4)
    for pipeline in (direct, prepared):
        pipeline.process(samples[:500])
    direct.retune(method="aswtd-spatial,aswtd")
    switch()
    assert prepared.settings == direct.settings
    result = prepared.process(samples[500:])
    np.testing.assert_array_equal(result.clean, direct.process(samples[500:]).clean)
    assert not np.allclose(result.clean, result.filtered)
