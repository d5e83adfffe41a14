"""Real LSL in; real LSL and a real broker out."""

import json
import re
import signal
import socket
import struct
from contextlib import suppress

import numpy as np
import pytest

from simulators.amplifier import Habits
from streamer import Baseline, Model, Pipeline
from streamer.edges.recordings.reading import read_recording
from tests import support
from tests.rig import HURRIED, NEVER_SHEDS, PATIENT, Feeder
from tests.signals import LABELS, eeg
from tests.support import Listener, Subscriber, succeeds, until

MOVING = Habits(moves=11)


@pytest.mark.parametrize("broker", ["embedded", "mosquitto"])
def test_live_equals_offline(broker, request, start, name, click_model):
    samples = eeg(30, 2, habits=MOVING).astype(np.float32)
    expected = Pipeline(None, LABELS, 250, model=Model.load(click_model)).process(samples)
    url = request.getfixturevalue("mosquitto").start().url if broker == "mosquitto" else broker
    daemon = start(
        "run", "--name", name, "--model", click_model, "--mqtt", url, "--web", "off", *HURRIED
    )
    port = int(re.search(r"Publishing to mqtt://127.0.0.1:(\d+)", daemon.says("Publishing to"))[1])
    with Subscriber(port, name) as mqtt:
        mqtt.state("waiting")
        feeder = Feeder(f"{name}-amp").connected()  # the only EEG stream, so it needs no flag
        clean, clicks, codes, control = (
            Listener(f"{name}-{r}") for r in ("clean", "clicks", "codes", "control")
        )
        feeder.push(samples)
        until(lambda: clean.pull().times[-1:] == [feeder.times[-1]], "the last sample")
        until(lambda: len(mqtt.raw("eeg")) == 240, "every hop")

        np.testing.assert_allclose(clean.samples, expected.clean, atol=1e-4)
        np.testing.assert_array_equal(clean.times, feeder.times)
        assert (clean.info.type(), clean.info.nominal_srate()) == ("EEG", 250)
        assert clean.info.get_channel_labels() == LABELS
        assert set(clean.info.get_channel_units()) == {"microvolts"}
        hops = mqtt["eeg"]
        assert [hop["seq"] for hop in hops] == list(range(240))
        np.testing.assert_allclose(
            np.vstack([hop["samples"] for hop in hops]), expected.clean, atol=1e-4
        )

        wanted = [feeder.times[0] + d.t for d in expected.decisions if d.click]
        assert len(wanted) >= 3
        assert clicks.until(len(wanted))[0].tolist() == [["click"]] * len(wanted)
        assert clicks.times == pytest.approx(wanted, abs=1e-6)
        assert [click["t"] for click in mqtt["click"]] == clicks.times
        assert len({click["id"] for click in mqtt["click"]}) == len(wanted)
        assert {(m.qos, m.retain) for m in mqtt.raw("click")} == {(1, False)}
        assert {code for (code,) in codes.pull().samples} == {32786, 33537, 33538}
        scores = [d.score for d in expected.decisions]
        assert [line["score"] for line in mqtt["decision"]] == pytest.approx(scores)
        assert control.until(len(scores))[0][:, 0] == pytest.approx(scores, abs=1e-5)
        assert (mqtt["info"][-1]["labels"], mqtt["info"][-1]["decoder"]) == (LABELS, "click")

        daemon.popen.send_signal(signal.SIGINT)
        assert daemon.wait() == 0
        mqtt.state("offline")
    assert "Traceback" not in daemon.output


@pytest.mark.long
def test_a_real_recording_replayed_equals_clean_and_decode(data, rig, start, tmp_path):
    runs, model = data / "eegmmidb/S001", tmp_path / "m"
    channels = "F3,F1,Fz,F2,F4,FC3,FC1,FCz,FC2,FC4,C3,C1,Cz,C2,C4"
    succeeds(
        "train",
        "click",
        runs / "S001R03.edf",
        runs / "S001R07.edf",
        "--event",
        "T1,T2",
        "--channels",
        channels,
        "-o",
        model,
    )
    succeeds("clean", runs / "S001R11.edf", tmp_path / "clean.fif", "--model", model)
    lines = succeeds("decode", runs / "S001R11.edf", "--model", model).lines
    rig.run("--model", model, *PATIENT, prelude=NEVER_SHEDS)
    rig.mqtt.state("waiting")
    start("replay", runs / "S001R11.edf", "--name", rig.source, "--speed", 12, "--wait", 60).wait()
    np.testing.assert_allclose(
        rig.samples(20_000), read_recording(tmp_path / "clean.fif").samples, atol=1e-3
    )
    assert [line["click"] for line in rig.mqtt["decision"]] == [line["click"] for line in lines]
    assert len(rig.mqtt["click"]) == sum(line["click"] for line in lines) > 0


XDF = {
    "dsi7_ssvep": 33002,
    "example_clock_resets": 27815,
    "gusbamp_16ch": 38400,
    "muse_bluemuse": 7440,
    "muse_muselsl2": 6408,
    "muse_osc_irregular_blink": 7210,
    "openbci_8ch": 66950,
    "openvibe_14ch": 57256,
    "unicorn_17ch": 35487,
}


@pytest.mark.parametrize("file", XDF)
def test_real_streams_run_live(data, rig, start, file):
    is_short = "muse" in file
    flags = "--set", "baseline_s=10", "--set", "mqtt_eeg=binary", "--set", "clock=lsl"
    rig.run(*flags, *[] if is_short else ["--overlap", 0.25])  # fewer windows, for less time
    rig.mqtt.state("waiting")
    speed = 4 if is_short else XDF[file] / 900
    start(
        "replay", data / f"xdf/{file}.xdf", "--name", rig.source, "--speed", speed, "--wait", 60
    ).wait()
    rig.mqtt.state("stalled")
    hops = [(struct.unpack_from("<QdII", m.payload), m.payload[24:]) for m in rig.mqtt.raw("eeg")]
    assert sum(header[2] for header, _ in hops) == XDF[file]
    assert all(np.isfinite(np.frombuffer(body, "<f4")).all() for _, body in hops)
    assert (np.diff([header[1] for header, _ in hops]) > 0).all()
    assert rig.mqtt["status"][-1]["gaps"] == (file == "example_clock_resets")


def test_replay_keeps_an_xdf_streams_header_and_stamps(data, start):
    start("replay", data / "xdf/dsi7_ssvep.xdf", "--wait", 60)
    listener = Listener("DSI7")
    steps = np.diff(listener.until(300)[1])
    assert (listener.info.source_id(), listener.info.get_channel_labels()[-1]) == (
        "pHqghUmeaYlNlfdX",
        "TRG",
    )
    assert np.median(steps) < 1e-4 < 0.02 < steps.max()


def test_the_embedded_broker_moves_when_its_port_is_taken(start, name):
    def start_while_taken():
        with socket.socket() as squatter:
            squatter.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            is_ours = False
            with suppress(OSError):  # then something else has it, which serves as well
                squatter.bind(("127.0.0.1", 1883))
                squatter.listen()
                is_ours = True
            daemon = start("run", "--name", name, "--web", "off")
            output = daemon.says("Publishing to")
        if is_ours or "is taken" in output:
            return output
        daemon.stop()  # another test had the port, and has left it meanwhile
        return None

    port = int(re.search(r"1883 is taken.*port (\d+)", until(start_while_taken))[1])
    with Subscriber(port, name) as mqtt:
        assert mqtt.state("waiting")


def test_a_killed_daemon_leaves_its_last_will(rig):
    rig.run()
    rig.mqtt.state("waiting")
    rig.daemon.popen.kill()
    rig.mqtt.state("offline")
    with Subscriber(rig.mosquitto.port, rig.name) as late:
        assert late.state("offline")


def test_a_model_that_does_not_fit_exits_with_2(rig, click_model):
    rig.run("--model", click_model)
    feeder = rig.feeder(labels=LABELS[:3])
    feeder.push(eeg(1, n_channels=3))
    assert rig.daemon.wait() == 2
    assert rig.daemon.output.count("Error: The model needs F2") == 1


def test_simulate_streams_and_calibrate(start, name, tmp_path):
    start("simulate", "--name", name, "--channels", 3).says("Publishing")
    listed = start("streams", "--json", "--seconds", 3)
    calibration = start("calibrate", "-o", "b", "--seconds", 4)
    assert (listed.wait(), calibration.wait()) == (0, 0)
    assert [json.loads(line)["name"] for line in listed.output.splitlines()] == [
        name,
        f"{name}-markers",
    ]
    assert Baseline.load(tmp_path / "b").samples.shape == (1000, 3)


def test_a_missing_lsl_configuration_is_refused_rather_than_ignored(monkeypatch, tmp_path):
    monkeypatch.setenv("LSLAPICFG", str(tmp_path / "absent.cfg"))
    assert "LSLAPICFG" in support.refused("streams")
    (tmp_path / "absent.cfg").write_text("[lab]\nSessionID = a\nSessionID = b\n")
    assert "line 3" in support.refused("streams")
