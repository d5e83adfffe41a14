import numpy as np
import pytest

from streamer import Pipeline, Settings, StreamerError
from tests.signals import eeg

LABELS = ["Fz", "VEOG", "Cz", "LOC", "Counter"]


def windows_seen(pipeline, samples):
    seen = []
    pipeline.cleaning.window_cleaner.cleaners = [lambda w: seen.append(w) or w.samples]
    return pipeline.process(samples), seen


@pytest.mark.parametrize("highpass", [0, 0.5])
def test_eog_in_volts_is_filtered_like_the_eeg_and_passes_through(highpass):
    samples = eeg(4, n_channels=5)
    samples[:, 1], samples[:, 3] = 1e-6 * samples[:, 0], np.nan
    pipeline = Pipeline(Settings(channels="Fz,Cz", highpass=highpass, notch=50), LABELS, 250)
    result, seen = windows_seen(pipeline, samples)
    assert pipeline.eog == ("VEOG", "LOC")
    assert list(pipeline.quality) == ["Fz", "Cz"]
    np.testing.assert_array_equal(result.clean[:, 1], samples[:, 1])
    np.testing.assert_allclose(1e6 * seen[-1].eog[0], seen[-1].samples[0], atol=0.1)
    assert not seen[-1].eog[1].any()


def test_eog_can_be_named_and_is_otherwise_only_what_is_not_cleaned():
    named = Pipeline(None, LABELS, 250, eog=["Counter"])
    assert (named.eog, list(named.quality)) == (("Counter",), LABELS[:4])
    assert windows_seen(Pipeline(None, LABELS, 250), eeg(2, n_channels=5))[1][-1].eog is None
    with pytest.raises(StreamerError, match="needs HEOG"):
        Pipeline(None, LABELS, 250, eog=["HEOG"])
