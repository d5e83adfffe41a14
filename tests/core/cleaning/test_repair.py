import numpy as np
import pytest

from streamer import Model, Pipeline, Settings
from tests.signals import LABELS, eeg, rms

UNNAMED = [f"E{i}" for i in range(15)]
FAULTS = {
    "missing": lambda x: np.nan,
    "flat": lambda x: x[0, 7],
    "railed": lambda x: 187_500,
    "duplicate": lambda x: x[:, 0],
    "noisy": lambda x: x[:, 7] + np.random.default_rng(0).normal(0, 200, len(x)),
}


def pipeline_for(labels=LABELS, **settings):
    return Pipeline(Settings(**{"method": "none", "repair": True} | settings), labels, 250)


@pytest.mark.parametrize("fault", FAULTS)
def test_a_channel_that_was_good_is_repaired_without_names(fault):
    samples, pipeline = eeg(22), pipeline_for(UNNAMED)
    truth = pipeline_for(repair=False).process(samples).clean
    samples[3000:, 7] = FAULTS[fault](samples[3000:])
    clean = pipeline.process(samples).clean
    assert (pipeline.repaired, pipeline.quality["E7"], pipeline.warnings) == (("E7",), fault, {})
    assert rms((clean - truth)[-1000:, 7]) < 0.5 * rms(truth[-1000:, 7])
    np.testing.assert_allclose(np.delete(clean, 7, 1), np.delete(truth, 7, 1), atol=1e-9)


def test_a_channel_that_was_never_good_needs_a_name():
    samples, named, unnamed = eeg(5), pipeline_for(), pipeline_for(UNNAMED)
    truth = pipeline_for(repair=False).process(samples).clean[:, 7]
    samples[:, 7] = 0
    assert rms(named.process(samples).clean[:, 7] - truth) < 0.6 * rms(truth)
    assert (named.repaired, named.warnings) == ((LABELS[7],), {})
    assert not unnamed.process(samples).clean[:, 7].any()
    assert not unnamed.repaired
    assert "E7 cannot be repaired" in unnamed.warnings["repair"]


@pytest.mark.parametrize("highpass", [0, 0.05])
def test_a_drifting_electrode_is_good_whatever_the_highpass(highpass):
    samples, pipeline = eeg(12), pipeline_for(highpass=highpass)
    samples[:, 7] += 1500 * np.sin(np.arange(len(samples)) / 250 / 4)
    pipeline.process(samples)
    assert (set(pipeline.quality.values()), pipeline.repaired) == ({"good"}, ())


def test_a_repair_from_unrelated_channels_is_called_poor():
    samples, pipeline = np.random.default_rng(0).normal(0, 10, (3000, 3)), pipeline_for(UNNAMED[:3])
    samples[2500:, 1] = np.nan
    pipeline.process(samples)
    assert "The repair of E1 is poor" in pipeline.warnings["repair"]


@pytest.mark.parametrize("highpass", [0, 0.5])
def test_a_repair_starts_and_ends_without_a_step_however_it_is_chunked(highpass):
    waves = np.sin(np.outer(np.arange(1500) / 250, np.linspace(5, 12, 15)))
    samples = 40 * waves + np.linspace(-3000, 3000, 15)
    samples[750:1000, 7] = np.nan
    whole, parts = (pipeline_for(highpass=highpass) for _ in range(2))
    result = whole.process(samples)
    assert not whole.repaired
    assert np.abs(result.clean - result.filtered)[:, 7].max() > 20
    assert np.abs(np.diff(result.clean[:, 7])).max() < 10
    chunked = [parts.process(chunk).clean for chunk in np.array_split(samples, 77)]
    np.testing.assert_array_equal(np.vstack(chunked), result.clean)


def test_a_repair_changes_no_decision(click_model):
    samples, model = eeg(4), Model.load(click_model)
    samples[500:, 7] = np.nan
    plain, repaired = (
        Pipeline(Settings(repair=on), LABELS, 250, model=model).process(samples).decisions
        for on in (False, True)
    )
    assert repaired == plain
    assert repaired[-1].blocked == "bad channel"
