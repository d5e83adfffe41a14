import numpy as np
import pytest

from tests.signals import calibrated, eeg


@pytest.mark.parametrize(("n_channels", "sfreq"), [(1, 100), (15, 128), (80, 250)])
def test_the_quick_verdict_equals_the_full_one_around_the_quorum(n_channels, sfreq):
    pipeline = calibrated(n_channels, sfreq, method="none", amplitude_limit_uv=1e4)
    window = pipeline.process(eeg(15, 99, n_channels, sfreq)[: 3 * sfreq]).filtered.T[:, -sfreq:]
    detector, rng = pipeline.cleaning.window_cleaner.detector, np.random.default_rng(0)
    verdicts = set()
    for _ in range(100):
        louder = window.copy()
        for hz in (rng.uniform(0.5, 3), rng.uniform(12, 45)):
            size = rng.uniform(20, 80) * (rng.random(n_channels) < rng.uniform(0.1, 0.6))
            louder += np.outer(size, np.sin(2 * np.pi * hz * np.arange(sfreq) / sfreq))
        assert detector.verdict(louder) == detector(louder).verdict
        verdicts.add(detector.verdict(louder))
    assert len(verdicts) == 4
