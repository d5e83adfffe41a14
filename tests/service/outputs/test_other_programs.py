import json
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

from simulators.amplifier import Habits
from tests.rig import PATIENT
from tests.signals import LABELS
from tests.support import Process, succeeds

EXAMPLES = Path(__file__).parents[3] / "examples"
MOVING = Habits(moves=14)
needs_keys = pytest.mark.skipif(not find_spec("pynput"), reason="needs the keys extra")

MNE_LSL_READER = """
import json, sys, time
from mne_lsl.stream import StreamLSL
stream = StreamLSL(2, name=sys.argv[1]).connect(timeout=60)
while stream.n_new_samples < 500:
    time.sleep(0.1)
volts = float(stream.get_data()[0].std()) * 10.0 ** int(stream.info["chs"][0]["unit_mul"])
print("RESULT", json.dumps([stream.ch_names, stream.info["sfreq"], volts]))
stream.disconnect()
"""
MNE_LSL_PLAYER = """
import sys, time
from mne_lsl.player import PlayerLSL
player = PlayerLSL(sys.argv[1], name=sys.argv[2]).start()
time.sleep(300)
"""
DESKTOP_WATCHER = """
from pynput import keyboard, mouse
keys = keyboard.Listener(on_release=lambda key: print("released", key, flush=True))
clicks = mouse.Listener(on_click=lambda x, y, button, down: print("clicked", button, flush=True))
for listener in (keys, clicks):
    listener.start()
    listener.wait()
print("watching", flush=True)
keys.join()
"""


def python(rig, folder, *words, **options):
    process = Process([sys.executable, *map(str, words)], folder, **options)
    rig.callback(process.stop)
    return process


@pytest.mark.slow
def test_mne_lsl_plays_into_us_and_reads_from_us(rig, tmp_path):
    if not find_spec("mne_lsl"):  # importing it would load a second liblsl
        pytest.skip("needs mne_lsl, of the dev extra")
    succeeds("simulate", "-o", tmp_path / "x_raw.fif", "--seconds", 20, "--channels", 3)
    python(rig, tmp_path, "-c", MNE_LSL_PLAYER, "x_raw.fif", rig.source)
    rig.run(*PATIENT)
    reader = python(rig, tmp_path, "-c", MNE_LSL_READER, f"{rig.name}-clean")
    labels, sfreq, volts = json.loads(reader.says("]\n").partition("RESULT")[2].splitlines()[0])
    assert (labels, sfreq) == (LABELS[:3], 250)
    assert 3e-6 < volts < 1e-4
    assert not rig.mqtt["status"][-1]["warnings"]


def test_the_consumer_examples(rig, tmp_path, click_model):
    rig.run("--model", click_model, *PATIENT)
    rig.simulate(seed=2, habits=MOVING, speed=3)
    lsl = python(rig, tmp_path, EXAMPLES / "lsl_consumer.py", rig.name)
    mqtt = python(rig, tmp_path, EXAMPLES / "mqtt_consumer.py", rig.mosquitto.port, rig.name)
    assert "channels: F3 F1" in lsl.says("click at")
    assert "running" in mqtt.says("click at")


@pytest.mark.slow
def test_the_library_example(rig, tmp_path):
    example = python(rig, tmp_path, EXAMPLES / "library.py")
    assert example.wait() == 0
    assert "microvolts is now" in example.output


@needs_keys
@pytest.mark.parametrize(
    ("press", "seen"), [("f8", "released Key.f8"), ("mouse", "clicked Button.left")]
)
@pytest.mark.slow
def test_a_click_becomes_a_key_press_or_mouse_click(
    desktop, rig, tmp_path, click_model, press, seen
):
    watcher = python(rig, tmp_path, "-c", DESKTOP_WATCHER, env=desktop)
    watcher.says("watching")
    rig.run("--model", click_model, "--press", press, "--gaze", "pointer", *PATIENT, env=desktop)
    rig.callback(rig.daemon.stop)
    rig.simulate(seed=2, habits=MOVING)
    assert watcher.says(seen)


@needs_keys
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can lack a desktop")
@pytest.mark.slow
def test_press_without_a_desktop_is_explained(start):
    daemon = start("run", "--press", "space", "--mqtt", "off", env={"DISPLAY": ""})
    assert daemon.wait() == 2
    assert "needs a desktop" in daemon.output
