"""The faults of time in docs/inputs.md, against a running daemon."""

import numpy as np
import pylsl
import pytest

from simulators.amplifier import STILL, Amplifier, Habits
from simulators.faults import Faults, Header
from simulators.publisher import Publisher, open_outlet
from streamer.edges.recordings.reading import read_recording
from tests.rig import HURRIED, PATIENT
from tests.signals import eeg, truth
from tests.support import succeeds, until

MOVING = Habits(moves=14)


def steady_gaze(rig, late_s=0.0):
    """The flags for a tracker that looks at one spot, and the hook that feeds it."""
    outlet = open_outlet(f"{rig.name}-gaze", Header(("x", "y"), 0, "Gaze", "normalized"))
    return ("--gaze", f"{rig.name}-gaze"), lambda t: outlet.push_sample([0.5, 0.5], t - late_s)


@pytest.mark.parametrize(
    ("faults", "gaze_late_s"), [(["glitch"], 0), (["ahead"], 0), ([], 20)], ids=str
)
@pytest.mark.slow
def test_clicks_pass_the_gate_whatever_the_stamps(rig, click_model, faults, gaze_late_s):
    flags, look = steady_gaze(rig, gaze_late_s)
    rig.run("--model", click_model, *flags, *PATIENT)
    rig.simulate(*faults, period_s=1, seed=2, habits=MOVING).before_chunk.append(look)
    clean = rig.listen("clean")

    def clicked():
        assert max(clean.pull().times, default=0) <= pylsl.local_clock()
        assert len(clean.times) < 250 * 40, "no click has come"
        return [click for click in rig.mqtt["click"] if click["t"] > clean.times[0] + 2]

    clean.until(1)
    until(clicked)
    assert np.diff(clean.times).min() > 0
    status = rig.mqtt["status"][-1]
    assert (status["gaps"], status["gaze"]) == (0, "tracking")


class SlowCrystal(Faults):
    def stamps(self, stamps, t):
        return stamps - 0.004 * t


@pytest.mark.slow
def test_a_crystal_that_drifts_stays_in_line_with_markers(rig, tmp_path):
    rig.run("--record", tmp_path, "--method", "none")
    publisher = Publisher(Amplifier(n_channels=1, habits=STILL), rig.source, SlowCrystal())
    rig.daemon.says("Connected to")
    rig.enter_context(publisher.running())
    rig.samples(250 * 11)
    jobs = [publisher.amplifier.pop]
    publisher.before_chunk.append(lambda t: jobs and jobs.pop()())
    rig.samples(len(rig.samples()) + 250)
    rig.daemon.stop()
    recording = read_recording(next(tmp_path.glob("*-raw.vhdr")))
    jump = recording.times[np.abs(np.diff(recording.samples[:, 0])).argmax() + 1]
    assert [m.t for m in recording.markers if m.text == "pop"] == pytest.approx([jump], abs=0.02)
    assert "away from the LSL clock" in rig.daemon.output


def test_chunks_that_come_twice_after_a_restart_go_out_once(rig):
    rig.run("--method", "none", "--highpass", 0, "--notch", 0)
    samples, feeder = eeg(6, n_channels=4), rig.feeder(labels=tuple("ABCD"))
    feeder.push(samples[:500])
    rig.samples(500)
    del feeder.outlet
    feeder = rig.feeder(labels=tuple("ABCD"))
    for chunk in np.split(samples[500:], 40):
        feeder.push(chunk)
        feeder.outlet.push_chunk(chunk, feeder.times[-len(chunk) :].tolist())
    status = rig.mqtt.status(lambda status: status["state"] == "stalled" and status["reconnects"])
    np.testing.assert_allclose(rig.samples(), samples, atol=1e-3)
    assert status["repeats"] == 1000


@pytest.mark.slow
def test_a_recording_with_gaps_decodes_as_it_did_live(rig, start, tmp_path, click_model):
    rig.run("--model", click_model, "--record", tmp_path, *HURRIED)
    feeder, samples = rig.feeder(), eeg(30, 2, habits=MOVING)
    cuts = np.round(250 * (truth(30, 2, MOVING)[[1, 3]] - 0.1)).astype(int)
    for i, part in enumerate(np.split(samples, cuts)):
        feeder.times[-1:] += 2
        feeder.push(part + 500 * i)
    live = rig.samples(len(samples))
    rig.daemon.stop()

    raw = next(tmp_path.glob("*-raw.vhdr"))
    decoding = start("decode", raw, "--model", click_model)
    succeeds("clean", raw, tmp_path / "again.vhdr", "--model", click_model)
    assert decoding.wait() == 0
    for key in ("blocked", "click"):
        assert [line[key] for line in decoding.lines] == [d[key] for d in rig.mqtt["decision"]]
    assert any(line["click"] for line in decoding.lines)
    assert sum(line["blocked"] == "gap" for line in decoding.lines) >= 14
    again = read_recording(tmp_path / "again.vhdr")
    np.testing.assert_allclose(again.samples, live, atol=1e-2)
    assert again.gaps == tuple(cuts)
