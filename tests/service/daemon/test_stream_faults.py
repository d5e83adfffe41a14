"""The stream faults of docs/inputs.md, against a running daemon."""

import signal
import time

import numpy as np
import pylsl
import pytest

from simulators.amplifier import STILL, Amplifier, Habits
from simulators.faults import Header
from simulators.publisher import open_outlet
from streamer import Model, Pipeline
from streamer.base.events import Decision, Result
from streamer.edges.recordings.reading import read_recording
from streamer.service.daemon.health import Health
from tests.rig import HURRIED, NEVER_SHEDS, PATIENT, Feeder
from tests.signals import LABELS, amplitude_at, eeg, rms
from tests.support import Listener, Subscriber, until

MOVING = Habits(moves=14)


def warned(rig, text):
    return rig.mqtt.status(lambda status: any(text in warning for warning in status["warnings"]))


def test_a_foreign_clock_lines_up_with_markers_and_gaze(rig, tmp_path):
    gaze = open_outlet(f"{rig.name}-gaze", Header(("x", "y"), 0, "Gaze", "normalized"))
    rig.run("--record", tmp_path, "--gaze", f"{rig.name}-gaze", "--method", "none")
    publisher = rig.simulate("unix-clock", "millisecond-clock", habits=STILL, n_channels=1)
    publisher.before_chunk.append(lambda t: gaze.push_sample([0.5, 0.5], t))
    rig.daemon.says("-amp-markers")
    rig.mqtt.state("running")
    jobs = [publisher.amplifier.pop]
    publisher.before_chunk.append(lambda t: jobs and jobs.pop()())
    rig.samples(len(rig.samples()) + 400)
    assert rig.mqtt["decision"][-1]["gate"]
    assert abs(rig.mqtt["eeg"][-1]["t"] - pylsl.local_clock()) < 30
    rig.daemon.stop()
    assert "away from the LSL clock" in rig.daemon.output
    recording = read_recording(next(tmp_path.glob("*-raw.vhdr")))
    jump = recording.times[np.abs(np.diff(recording.samples[:, 0])).argmax() + 1]
    assert [m.t for m in recording.markers if m.text == "pop"] == pytest.approx([jump], abs=0.03)


@pytest.mark.parametrize(
    "faults", [("bunched", "volts", "hum"), ("jitter", "offset", "odd-labels", "twin")]
)
def test_awkward_streams_give_every_sample_in_microvolts(rig, faults):
    rig.run("--method", "none")
    rig.simulate(*faults, habits=STILL, speed=3)
    samples, times = rig.listen("clean").until(1500)
    assert 0 < np.diff(times).min() <= np.diff(times).max() < 0.06
    assert 5 < rms(samples[-500:]) < 30
    assert amplitude_at(samples[-500:], 60, 250).max() < 3
    published = rig.samples(1500)[:1500, :: -1 if "odd-labels" in faults else 1]
    expected = Pipeline(None, LABELS, 250).process(eeg(6)).filtered
    assert np.corrcoef(published[750:, 0], expected[750:, 0])[0, 1] > 0.9
    assert rig.mqtt["status"][-1]["gaps"] == 0


def test_an_anonymous_stream_is_cleaned_in_its_eeg_channels_only(rig):
    rig.run()
    rig.simulate("anonymous", "flat", n_channels=4, speed=3)
    status = rig.mqtt.state("running")
    assert status["quality"] == {"Ch1": "good", "Ch2": "flat", "Ch3": "good", "Ch4": "good"}
    assert "Not EEG, unless --channels says so: Ch5, Ch6" in rig.daemon.output
    np.testing.assert_array_equal(rig.samples(500)[:500, -1], np.arange(500))


def test_a_hole_is_reported_and_what_follows_keeps_its_time(rig, click_model):
    rig.run("--model", click_model, "--method", "none", *HURRIED)
    feeder, samples = rig.feeder(format="double64"), eeg(8)
    feeder.push(samples[:1000])
    clean = rig.listen("clean")
    feeder.times[-1] += 2
    samples[1000:] += 3000
    samples[1500, 0] += 5000
    feeder.push(samples[1000:])
    until(lambda: clean.pull().times[-1:] == [feeder.times[-1]])
    assert clean.times[np.array(clean.samples)[:, 0].argmax()] == feeder.times[1500]
    assert until(lambda: rig.mqtt["event"]) == [
        {"kind": "gap", "t": feeder.times[1000], "duration": pytest.approx(2)}
    ]
    rig.samples(2000)
    assert not [c for c in rig.mqtt["click"] if 0 <= c["t"] - feeder.times[1000] < 1]


def test_a_wrong_rate_gets_a_warning_with_both_and_no_clicks(rig, click_model):
    rig.run("--model", click_model, "--false-clicks-per-min", 30, *PATIENT)
    rig.simulate("slow", habits=MOVING, speed=6)
    rig.samples(3000)
    warned(rig, "declares 250 Hz but delivers 13")
    assert {decision["blocked"] for decision in rig.mqtt["decision"]} == {"wrong rate"}
    assert not rig.mqtt["click"]


def test_a_missing_rate_is_measured_and_no_sample_is_lost(rig):
    rig.run("--highpass", 0, "--notch", 0, "--method", "none")
    rig.simulate("no-rate", "jitter", n_channels=2, sfreq=256, habits=STILL, speed=2)
    assert rig.listen("clean").info.nominal_srate() == 256
    assert "measured 256 Hz" in rig.daemon.output
    np.testing.assert_allclose(rig.samples(1024)[:1024], eeg(4, 0, 2, 256), atol=1e-3)


def test_a_source_of_5000_hz_is_thinned(rig):
    rig.run("--method", "none")
    rig.simulate(n_channels=2, sfreq=5000, habits=STILL)
    clean = rig.listen("clean")
    assert clean.info.nominal_srate() == 2500
    assert np.median(np.diff(clean.until(5000)[1])) == pytest.approx(1 / 2500, rel=0.01)
    status = rig.mqtt.status(lambda status: status["delivered_sfreq"])
    assert (status["delivered_sfreq"], status["gaps"]) == (pytest.approx(2500, rel=0.01), 0)


@pytest.mark.skipif(not hasattr(signal, "SIGSTOP"), reason="needs SIGSTOP")
@pytest.mark.slow
def test_after_a_freeze_it_catches_up_and_withholds_the_stale_click(rig, click_model):
    offline = Pipeline(None, LABELS, 250, model=Model.load(click_model))
    expected = offline.process(Amplifier(2, habits=MOVING).read(5000)[0].astype(np.float32))
    click_s = next(d.t for d in expected.decisions if d.click and d.t > 4)
    rig.run("--model", click_model, prelude=NEVER_SHEDS)
    publisher = rig.simulate(seed=2, habits=MOVING)
    rig.mqtt.state("running")
    rig.daemon.popen.send_signal(signal.SIGSTOP)
    until(lambda: publisher.amplifier.now > max(click_s + 2, 6))
    rig.daemon.popen.send_signal(signal.SIGCONT)
    count = round(250 * (click_s + 3))
    np.testing.assert_allclose(rig.samples(count)[:count], expected.clean[:count], atol=1e-3)
    warned(rig, "lagged")
    rig.mqtt.status(lambda status: status["withheld_clicks"] >= 1)  # the warning can come sooner
    first = rig.mqtt["eeg"][0]["t"] - 0.12
    assert not [click for click in rig.mqtt["click"] if abs(click["t"] - first - click_s) < 0.3]
    assert rig.mqtt["status"][-1]["gaps"] == 0


@pytest.mark.slow
def test_a_source_that_dies_and_returns_keeps_our_outlets(rig):
    rig.run()
    rig.simulate("dropout", period_s=7, n_channels=2)
    clean = rig.listen("clean")  # with recovery off, as in OpenViBE
    rig.mqtt.state("running")
    rig.mqtt.state("stalled")
    assert rig.mqtt.state("running")["reconnects"] == 1
    times = clean.until(len(clean.pull().times) + 100)[1]
    assert np.diff(times).min() > 0
    assert np.diff(times).max() > 2.9


@pytest.mark.parametrize(
    ("change", "reason"),
    [({"sfreq": 500}, "made at 250 Hz"), ({"labels": LABELS[:14]}, "needs C4")],
)
def test_a_source_that_returns_changed_switches_the_model_off(rig, click_model, change, reason):
    rig.run("--model", click_model)
    feeder = rig.feeder()
    feeder.push(eeg(2))
    rig.mqtt.state("running")
    del feeder.outlet
    feeder = rig.feeder(**change)
    feeder.push(eeg(6, 0, len(change.get("labels", LABELS)), feeder.sfreq))
    assert "switched off" in warned(rig, reason)["warnings"][0]
    assert (rig.mqtt["info"][-1]["decoder"], rig.mqtt["info"][-1]["sfreq"]) == (None, feeder.sfreq)
    assert rig.daemon.popen.poll() is None


def test_a_silent_source_is_reported_and_does_not_hold_up_the_exit(rig):
    rig.run()
    rig.simulate("silent")
    warned(rig, "sends nothing")
    assert rig.daemon.stop() == 0


def test_it_waits_for_a_name_with_an_apostrophe(rig):
    other = Feeder("another amplifier")
    rig.run(stream="Ann's <amp>")
    warning = warned(rig, "another amplifier")["warnings"][0]
    assert "--network" in warning
    wanted = Feeder("Ann's <amp>").connected()
    wanted.push(eeg(1))
    assert rig.mqtt.state("calibrating")["stream"] == "Ann's <amp>"
    assert not other.outlet.have_consumers()


def test_a_tie_lists_the_choices(start, name):
    feeders = Feeder("left"), Feeder("right")
    daemon = start("run", "--name", name, "--mqtt", "off", "--web", "off")
    assert daemon.wait() == 2
    assert all(text in daemon.output for text in ("'left'", "'right'", "--stream"))
    assert not any(feeder.outlet.have_consumers() for feeder in feeders)


@pytest.mark.slow
def test_the_broker_may_be_absent_and_gets_no_old_click(start, mosquitto, name, click_model):
    samples = eeg(40, 2, habits=MOVING)
    daemon = start(
        "run",
        "--name",
        name,
        "--model",
        click_model,
        "--mqtt",
        mosquitto.url,
        "--web",
        "off",
        *PATIENT,
    )
    feeder = Feeder("amp").connected()
    clicks, clean = Listener(f"{name}-clicks"), Listener(f"{name}-clean")
    daemon.says("LSL carries on")
    for part in np.split(samples, 2):
        earlier = len(clicks.pull().times)
        feeder.push(part)
        clicks.until(earlier + 1)
        clean.until(len(feeder.times))  # or a slow daemon would still be making fresh clicks
        time.sleep(2)
        mosquitto.start()
        with Subscriber(mosquitto.port, name) as mqtt:
            status = mqtt.status(lambda s: s["outputs"]["mqtt"]["state"] == "connected")
            assert status["outputs"]["mqtt"]["dropped"] > 0
            assert mqtt["info"]
            assert not mqtt["click"]
        mosquitto.stop()


@pytest.mark.slow
def test_a_saved_baseline_makes_a_restart_useful_at_once(rig, tmp_path):
    rig.run("--save-baseline", tmp_path / "latest")
    feeder = rig.feeder()
    feeder.push(eeg(5))
    rig.daemon.says("Saved the baseline")
    rig.daemon.stop()
    del feeder.outlet
    rig.run("--save-baseline", tmp_path / "latest")
    feeder = rig.feeder()
    feeder.push(5 * eeg(62, 1))
    warned(rig, "baseline no longer fits")
    assert "calibrating" not in rig.daemon.output


def test_cleaning_is_shed_when_it_is_too_slow_but_not_after_a_mere_pause():
    result = Result(*[np.empty(0)] * 4, [Decision(0)])
    for cost_s, sheds in [(0.002, False), (0.2, True)]:
        health = Health(hop_s=0.125, stale_s=0.5)
        for _ in range(9):
            health.add(result, now=100, latency_s=0, lag_s=3, cost_s=cost_s)
        assert health.should_shed(100) == sheds == ("overload" in health.warnings(100))
        health.add(result, now=101, latency_s=0, lag_s=0.01, cost_s=None)
        assert not health.should_shed(101)


@pytest.mark.parametrize(("gate", "misfits"), [(True, True), (False, False)])
def test_a_gaze_typists_eye_movements_do_not_condemn_the_baseline(gate, misfits):
    health = Health(hop_s=0.125, stale_s=0.5)
    result = Result(*[np.empty(0)] * 4, [Decision(0, low_artefact=True, gate=gate)] * 480)
    health.add(result, now=100, latency_s=0, lag_s=0, cost_s=0)
    assert ("misfit" in health.warnings(100)) == misfits
