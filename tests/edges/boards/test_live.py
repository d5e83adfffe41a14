"""BrainFlow's real drivers, in a running daemon."""

import os
import signal
import subprocess

import numpy as np
import pylsl
import pytest

from tests.edges.boards.cyton import SFREQ
from tests.rig import PATIENT
from tests.support import cli, needs, needs_module, until

LABELS = ["Fp1", "Fp2", "C3", "C4", "P7", "P8", "O1", "O2"]
LOST = {300: 1, 400: 12, 600: 300}  # the last is more than the board's counter can show


def run(rig, start, *flags):
    outputs = "--name", rig.name, "--mqtt", rig.broker().url, "--web", "off"
    return start("run", *outputs, *PATIENT, *flags)


def warns(rig, text):
    return rig.mqtt.status(lambda status: any(text in one for one in status["warnings"]))


def board_process(daemon):
    words = [needs("pgrep"), "-P", str(daemon.popen.pid), "-f", "spawn_main"]
    return int(subprocess.run(words, capture_output=True, check=True).stdout)


@pytest.mark.long
@pytest.mark.slow
def test_a_cyton_gives_its_microvolts_through_losses_an_unplugging_and_a_crash(rig, start, cyton):
    cyton.lost = {first + i for first, count in LOST.items() for i in range(count)}
    flags = (
        "--board",
        "cyton",
        "--board-port",
        cyton.port,
    )
    daemon = run(rig, start, *flags, "--notch", 0, "--highpass", 0, "--method", "none")
    warns(rig, "Plug in the board's dongle")

    cyton.is_held = True  # until the listeners are there
    cyton.plug_in()
    raw, markers, clean = (rig.listen(role) for role in ("raw", "raw-markers", "clean"))
    cyton.is_held = False
    assert raw.info.get_channel_labels() == LABELS
    assert set(raw.info.get_channel_units()) == {"microvolts"}
    indices = np.array([i for i in range(1300) if i not in cyton.lost])
    samples, times = (part[: len(indices)] for part in raw.until(len(indices)))
    np.testing.assert_allclose(samples, cyton.microvolts[indices], atol=0.005, rtol=0)
    texts, marked = markers.until(len(LOST))
    assert texts.ravel().tolist() == [f"lost/{count}" for count in LOST.values()]
    assert indices[np.searchsorted(times, marked)].tolist() == [i + n for i, n in LOST.items()]
    assert times[-1] - times[0] == pytest.approx(indices[-1] / SFREQ, abs=0.2)
    warns(rig, "losing samples: 313 so far")
    rig.mqtt.status(lambda status: status["gaps"] == 1)
    np.testing.assert_array_equal(clean.until(len(indices))[0][: len(indices)], samples)

    cyton.unplug()
    warns(rig, "There is no serial port")
    rig.mqtt.state("stalled")
    resumed_at, unplugged = cyton.index, pylsl.local_clock()
    cyton.is_held = True
    cyton.plug_in()
    until(lambda: daemon.output.count("Connected to") == 2)
    cyton.is_held = False
    until(lambda: np.greater(clean.pull().times, unplugged).sum() >= 250)
    after = np.array(clean.samples)[np.greater(clean.times, unplugged)][:250]
    np.testing.assert_allclose(after, cyton.microvolts[resumed_at:][:250], atol=0.005, rtol=0)
    rig.mqtt.status(lambda status: status["gaps"] == 2)

    os.kill(board_process(daemon), signal.SIGKILL)
    warns(rig, "has crashed")
    until(lambda: daemon.output.count("Connected to") == 3)
    clean.until(len(clean.pull().times) + 50)
    daemon.popen.kill()
    until(lambda: not cyton.is_streaming, "the board to be told to stop")


def test_the_synthetic_board_runs_on_every_platform(rig, start):
    needs_module("brainflow")
    daemon = run(rig, start, "--board", "Synthetic")
    clean = rig.listen("clean")
    samples, times = clean.until(250)
    assert clean.info.get_channel_labels()[:3] == ["Fz", "C3", "Cz"]
    assert samples.shape[1] == 16
    assert (samples.std(axis=0) > 1).all()
    assert (np.diff(times) > 0).all()
    warns(rig, "This signal is simulated.")
    daemon.popen.kill()
    until(lambda: not pylsl.resolve_byprop("name", f"{rig.name}-raw", timeout=1), "its end")


def test_doctor_says_that_the_board_is_off(cyton, name):
    cyton.is_on = False
    cyton.plug_in()
    outcome = cli("doctor", "--board", "cyton", "--board-port", cyton.port, "--name", name)
    assert outcome.code == 1
    assert "FAIL board" in outcome.out
    assert "Switch it on, and check its battery" in outcome.out
