"""The default cleaner with no baseline, on a person and electrodes that do not keep still."""

import numpy as np
import pytest
from scipy import signal

from simulators import shapes
from simulators.amplifier import Habits
from simulators.head import Head
from streamer import Baseline, Pipeline, Settings
from streamer.base.labels import scalp_position
from streamer.edges.recordings.reading import read_recording
from tests.signals import LABELS, blink_train, eeg, rms

RATE = 128
HEAD = Head(15)
UNNAMED = [f"E{i}" for i in range(15)]


def brain(seconds):
    return eeg(100, sfreq=RATE)[: seconds * RATE]


def during(first_s, last_s):
    return slice(first_s * RATE, last_s * RATE)


def run(samples, labels=LABELS, **options):
    return Pipeline(Settings(**options), labels, RATE).process(samples)


def share_left(samples, artefact, *spans, labels=LABELS):
    truth, result = (
        run(samples, labels, method="none", overlap=0).clean,
        run(samples + artefact, labels),
    )
    return [rms((result.clean - truth)[s]) / rms((result.filtered - truth)[s]) for s in spans]


def change(samples, *spans, channels=slice(None)):
    result = run(samples)
    before, after = result.filtered[:, channels], result.clean[:, channels]
    return [rms((after - before)[span]) / rms(before[span]) for span in spans]


def blinks(seconds, every_s, from_s=0):
    course = np.tile(250 * shapes.blink(np.arange(every_s * RATE) / RATE), seconds // every_s)
    return np.outer(course * (np.arange(len(course)) >= from_s * RATE), HEAD.spread(0, 5, 4))


def noise(shape, low, high):
    sections = signal.butter(2, (low, high), "bandpass", fs=RATE, output="sos")
    band = signal.sosfilt(sections, np.random.default_rng(0).standard_normal(shape), axis=0)
    return band / band.std()


@pytest.mark.parametrize(("every_s", "labels"), [(1, LABELS), (2, LABELS), (2, UNNAMED)])
def test_it_cleans_within_5_s_of_a_start_full_of_blinks(every_s, labels):
    assert share_left(brain(10), blinks(10, every_s), during(5, 10), labels=labels)[0] < 0.4


@pytest.mark.parametrize("method", ["aswtd-spatial", "aswtd"])
def test_recalibrating_does_not_stop_the_cleaning(method):
    baseline = Baseline(LABELS, RATE, eeg(15, 99, sfreq=RATE))
    pipeline = Pipeline(Settings(method=method), LABELS, RATE, baseline=baseline)
    pipeline.recalibrate()
    result = pipeline.process(brain(8) + blinks(8, 2))
    assert pipeline.calibrating
    assert rms(result.clean[RATE:]) < 0.8 * rms(result.filtered[RATE:])


@pytest.mark.slow
def test_neither_endless_blinks_nor_a_long_clench_become_normal():
    """Both outlast the cleaner's memory."""
    muscles = noise((100 * RATE, 2), 25, 60) @ [HEAD.spread(x, 1, 4) for x in (-5, 5)]
    clench = 80 * muscles * (np.arange(100 * RATE) > 35 * RATE)[:, None]
    for artefact in (blinks(100, 1, from_s=35), clench):
        assert max(share_left(brain(100), artefact, during(37, 47), during(90, 100))) < 0.4


@pytest.mark.slow
def test_faint_eye_movements_that_never_stop_are_removed():
    rng, course = np.random.default_rng(1), np.zeros((60 * RATE, 2))
    for start in np.cumsum(rng.integers(RATE // 2, 3 * RATE, 30)):
        course[start:] += rng.normal(0, 70, 2)
    eyes = course @ [HEAD.spread(0, 5, 3.5), HEAD.spread(3, 5, 3.5) - HEAD.spread(-3, 5, 3.5)]
    assert rms(run(eyes, method="none").clean) < 0.7 * rms(run(brain(60), method="none").clean)
    assert share_left(brain(60), eyes, during(10, 45))[0] < 0.85


@pytest.mark.slow
def test_it_follows_a_larger_signal_and_a_reseated_electrode():
    samples = brain(90)
    samples[30 * RATE :] = 3 * samples[30 * RATE :] - 2 * samples[30 * RATE]
    samples[30 * RATE :, 5] += 30 * noise(60 * RATE, 1, 60)
    quiet, at_first, later = change(samples, during(5, 30), during(32, 42), during(75, 90))
    assert max(quiet, later) < 0.05 < at_first


def test_an_electrode_that_jumps_by_millivolts_does_not_bring_the_blinks_back():
    blinks = np.outer(400 * blink_train(30, 1, RATE), HEAD.spread(0, 5, 4))
    samples = brain(30) + blinks
    samples[15 * RATE :, 14] += 150_000
    error = run(samples).clean - run(brain(30), method="none").clean
    assert rms(error[during(22, 30), :14]) < 0.2 * rms(blinks[during(22, 30), :14])


@pytest.mark.slow
def test_a_channel_may_die_and_return():
    samples = brain(60)
    samples[during(15, 35), 3] = 0
    others = change(samples, during(15, 35), during(35, 45), channels=np.arange(15) != 3)
    assert max(*others, *change(samples, during(37, 60), channels=3)) < 0.08
    pop = np.zeros_like(samples)
    pop[during(55, 56), 3] = 300 * shapes.pop(np.arange(RATE) / RATE)
    assert share_left(samples, pop, during(55, 57))[0] < 0.3


@pytest.mark.parametrize("stuck_at", [0, 187_500])
@pytest.mark.parametrize("dead", [during(0, 12), during(18, 30)], ids=["at first", "at last"])
def test_a_channel_that_was_dead_for_part_of_a_stored_baseline_keeps_its_eeg(dead, stuck_at):
    rest = eeg(30, 7, sfreq=RATE).copy()
    rest[dead, 7] = stuck_at
    pipeline = Pipeline(Settings(), LABELS, RATE, baseline=Baseline(LABELS, RATE, rest))
    result = pipeline.process(brain(10))
    assert rms((result.clean - result.filtered)[:, 7]) < 0.1 * rms(result.filtered[:, 7])


@pytest.mark.parametrize("band_hz", [(1, 4), (3, 12), (20, 60)])
@pytest.mark.parametrize("labels", [["TP9", "AF7", "AF8", "TP10"], list("ABCD")])
def test_bursts_on_two_of_four_independent_channels_leave_the_others_alone(labels, band_hz):
    samples = 5 * np.random.default_rng(2).standard_normal((28 * RATE, 4))
    bursting = (np.arange(len(samples)) // RATE % 4 == 3) & (np.arange(len(samples)) > 12 * RATE)
    samples[bursting, 1:3] += 60 * noise((bursting.sum(), 2), *band_hz)
    result = run(samples, labels)
    assert rms((result.clean - result.filtered)[bursting][:, [0, 3]]) < 1.5
    assert rms(result.clean[bursting, 1:3]) < 0.4 * rms(result.filtered[bursting, 1:3])


def test_one_channel_loses_its_blinks_and_keeps_its_alpha():
    samples = brain(30)[:, 2:3]
    assert share_left(samples, blinks(30, 3)[:, 2:3], during(5, 30), labels=["Fz"])[0] < 0.45
    samples[15 * RATE :, 0] += 50 * np.sin(2 * np.pi * 10 * np.arange(15 * RATE) / RATE)
    result = run(samples, ["Fz"])
    assert rms(result.clean[16 * RATE :]) > 0.97 * rms(result.filtered[16 * RATE :])


@pytest.mark.parametrize(
    ("label", "front"), [("Fpz", 1), ("Fp1", 0.95), ("F7", 0.59), ("Cz", 0), ("O2", -0.95)]
)
def test_labels_give_places_on_the_head(label, front):
    right, ahead, _ = scalp_position(label)
    assert ahead == pytest.approx(front, abs=0.02)
    assert np.sign(round(right, 6)) == (0 if label[-1] == "z" else -1 if int(label[-1]) % 2 else 1)


def states(samples, labels, sfreq):
    pipeline, seen = Pipeline(Settings(method="none", overlap=0), labels, sfreq), []
    for second in np.array_split(samples, len(samples) // round(sfreq)):
        pipeline.process(second)
        seen.append(list(pipeline.quality.values()))
    return np.array(seen)


def test_blinks_do_not_make_the_forehead_noisy():
    samples = eeg(20, 3, 45, RATE, Habits(0, 40, 20, 0, 0))
    samples[:, 0] += 120 * noise(len(samples), 1, 60)
    noisy = states(samples, Head(45).labels, RATE)[4:] == "noisy"
    assert noisy[:, 0].all()
    assert not noisy[:, 1:].any()


def test_nor_do_real_ones(data):
    recording = read_recording(data / "eegmmidb/S003/S003R03.edf")
    labels = recording.signal_format.labels
    forehead = [i for i, label in enumerate(labels) if label.startswith("Fp")]
    assert (states(recording.samples, labels, 160)[:, forehead] == "noisy").mean() < 0.02
