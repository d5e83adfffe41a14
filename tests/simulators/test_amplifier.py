import numpy as np
from scipy import signal

from simulators.amplifier import Amplifier, Habits
from tests.signals import LABELS, eeg, truth


def test_the_seed_fixes_the_signal_however_it_is_read():
    amplifier = Amplifier(4)
    parts = [amplifier.read(n) for n in (1, 0, 999, 4000)]
    whole, truths = Amplifier(4).read(5000)
    np.testing.assert_array_equal(np.vstack([samples for samples, _ in parts]), whole)
    assert [item for _, told in parts for item in told] == truths
    assert not np.allclose(Amplifier(5).read(5000)[0], whole)


def test_the_background_is_like_eeg():
    samples = signal.sosfilt(signal.butter(2, 1, "high", fs=250, output="sos"), eeg(60), axis=0)[
        1000:
    ]
    hz, power = signal.welch(samples, 250, axis=0)
    correlation = np.corrcoef(samples.T)
    assert 5 < samples.std() < 25
    assert power[(hz > 2) & (hz < 5)].mean() > 5 * power[(hz > 30) & (hz < 45)].mean()
    assert correlation[0, 1] > correlation[0, 14] + 0.2


def test_a_movement_desynchronises_mu_and_then_beta_rebounds():
    habits = Habits(10, 0, 0, 0, 0)
    c3, onsets = eeg(180, 1, habits=habits)[:, LABELS.index("C3")], truth(180, 1, habits)[:-1]

    def power(band, lag):
        banded = signal.sosfiltfilt(signal.butter(3, band, "band", fs=250, output="sos"), c3)
        return np.mean([banded[round(250 * (t + lag)) :][:75] ** 2 for t in onsets])

    assert power((8, 13), 0.1) < 0.6 * power((8, 13), -1.6)
    assert power((17, 25), 0.7) > 2 * power((17, 25), -1.6)
