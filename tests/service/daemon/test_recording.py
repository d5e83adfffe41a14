import mne
import numpy as np
import pytest

from simulators.amplifier import Habits
from simulators.faults import Header
from simulators.publisher import open_outlet
from streamer.edges.recordings.reading import read_recording
from streamer.edges.recordings.sidecars import read_selections
from tests.pages.window import Window
from tests.rig import HURRIED, PATIENT, Feeder, page_url
from tests.signals import eeg
from tests.support import refused, succeeds, until


def test_a_recording_survives_kill_9(rig, tmp_path, click_model):
    markers = open_outlet("cues", Header(("",), 0, "Markers", "", "string"))
    rig.run("--record", tmp_path, "--model", click_model, *HURRIED)
    feeder, samples = rig.feeder(), eeg(20, 2, habits=Habits(moves=14)).astype(np.float32)
    until(markers.have_consumers)
    feeder.push(samples[:2500])
    rig.samples(2500)
    markers.push_sample(["late,\nand odd"], feeder.times[300])
    feeder.push(samples[2500:])
    clean = rig.samples(5000)
    until(lambda: [b"odd" in path.read_bytes() for path in tmp_path.glob("*.vmrk")] == [True] * 2)
    until(lambda: next(tmp_path.glob("*-clean.eeg")).stat().st_size == samples.nbytes)
    rig.daemon.popen.kill()

    for kind, expected in {"raw": samples, "clean": clean}.items():
        path = next(tmp_path.glob(f"*-{kind}.vhdr"))
        np.testing.assert_allclose(
            mne.io.read_raw(path, verbose="error").get_data().T * 1e6, expected, atol=1e-3
        )
        found, metadata = (recording := read_recording(path)).markers, recording.metadata
        assert (metadata.start.year > 2020, bool(metadata.history)) == (True, kind == "clean")
        assert [m.t for m in found if m.text == "late,\nand odd"] == [1.2]
        clicks = [click["t"] - feeder.times[0] for click in rig.mqtt["click"]]
        assert clicks
        assert [m.t for m in found if m.text == "click"] == pytest.approx(clicks, abs=1e-3)


async def test_gaze_and_selections_are_recorded_and_can_be_evaluated(rig, tmp_path):
    tracker = open_outlet(f"{rig.name}-gaze", Header(("x", "y"), 0, "Gaze", "normalized"))
    flags = "--record", tmp_path, "--gaze", f"{rig.name}-gaze", "--method", "none"
    url = page_url(rig.run(*flags, *PATIENT, web=0))
    rig.simulate(n_channels=1).before_chunk.append(lambda t: tracker.push_sample([0.25, 0.1], t))
    rig.mqtt.status(lambda status: status["gaze"] == "tracking" and status["state"] != "waiting")

    async with Window.at(url, "keyboard") as window:
        await window.type_here()
        for key in ("word:the", "char: ", "group:.,?!'-:@\n", "char:\n", "delete"):
            await window.send("press", key=key)
            await window.next("selected")
    rig.samples(len(rig.samples()) + 250)
    rig.daemon.stop()
    path = next(tmp_path.glob("*-raw.vhdr"))
    recording = read_recording(path)
    assert set(map(tuple, recording.gaze.samples.tolist())) == {(0.25, 0.1)}
    assert 0 <= recording.gaze.times[0] < recording.gaze.times[-1] <= recording.times[-1]
    assert [(s.key, s.characters) for s in read_selections(path)][-2:] == [
        ("char:\n", 0),  # it takes the place of the space
        ("delete", -1),
    ]
    flags = "--paradigm", "typing", "--json", "-o", tmp_path / "r.html"
    (row,) = succeeds("evaluate", path, *flags).lines[0]["Real use"]
    assert (row["Mode"], row["Selections"], row["Corrections"]) == ("fused_no_eeg", 4, 0.25)

    gaze = next(tmp_path.glob("*-gaze.csv"))
    gaze.write_bytes(gaze.read_bytes() + b"9.5,0.")  # as a crash leaves it
    assert len(read_recording(path).gaze.times) == len(recording.gaze.times)
    gaze.write_bytes(gaze.read_bytes() + b"\r\n9.6,0,0\r\n")
    assert "Mend that line" in refused("evaluate", path, *flags, "--overwrite")


def test_a_full_disk_stops_the_recording_and_not_the_daemon(rig, tmp_path):
    pytest.importorskip("resource", reason="needs a limit on file sizes")
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))"
    rig.run("--record", tmp_path, prelude=limit)
    feeder = rig.feeder()
    feeder.push(eeg(6))
    rig.mqtt.status(lambda status: "has stopped" in status["outputs"]["record"]["state"])
    feeder.push(eeg(2))
    assert len(rig.samples(2000)) == 2000
    assert len(read_recording(next(tmp_path.glob("*-raw.vhdr"))).samples) == 50_000 // 60


def test_the_record_command(start, tmp_path):
    recorder = start("record", "out", "--set", "baseline_s=4")
    feeder = Feeder("amp").connected()
    feeder.push(eeg(5.1))
    recorder.says("stalled")
    assert recorder.stop() == 0
    assert len(read_recording(tmp_path / recorder.output.splitlines()[-1]).samples) == 1275
