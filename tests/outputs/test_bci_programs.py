import os
import subprocess
import sys
from pathlib import Path

import pytest

from simulators.amplifier import Habits
from simulators.faults import Header
from simulators.publisher import open_outlet
from streamer.recordings.reading import read_recording
from tests.outputs.stand_ins import DEPLOY, AppConnector, OpenVibeDriver, TagServer
from tests.rig import PATIENT
from tests.signals import LABELS, eeg
from tests.support import PATIENCE_S, until

MOVING = Habits(moves=14)


def test_openvibe_gets_signal_and_codes_on_one_clock(rig, click_model):
    tags = TagServer()
    rig.run(
        "--model",
        click_model,
        "--openvibe-tags",
        tags.address,
        "--set",
        "click_code=33025",
        *PATIENT,
    )
    feeder, samples = rig.feeder(), eeg(21, 2, habits=MOVING)
    driver = OpenVibeDriver(f"{rig.name}-clean", f"{rig.name}-codes")
    feeder.push(samples)
    first, stimulations = driver.acquire(5000)
    rig.samples(5250)
    clicks = [click["t"] - first for click in rig.mqtt["click"]]
    assert (driver.sfreq, driver.labels) == (250, LABELS)
    assert clicks
    assert [date for code, date in stimulations if code == 33025] == pytest.approx(clicks)
    assert set(tags.read_until(33025)) <= {33025, 33537, 33538}


def test_openvibes_export_works_as_input(rig, tmp_path):
    stimulations = open_outlet(
        "openvibeMarkers", Header(("Stimulations",), 0, "Markers", "", "int32")
    )
    rig.run("--record", tmp_path)
    feeder = rig.feeder(labels=("C3", "C4"), type="signal", unit="unknown")
    until(stimulations.have_consumers)
    feeder.times = [153.621]  # scenario time
    feeder.push(eeg(1, n_channels=2) + 4200)
    rig.samples(250)
    stimulations.push_sample([769], 154.125)
    until(lambda: any(b",769," in path.read_bytes() for path in tmp_path.glob("*-raw.vmrk")))
    assert [(m.t, m.text) for m in read_recording(next(tmp_path.glob("*-raw.vhdr"))).markers] == [
        (0.5, "769")
    ]


def test_bci2000_gets_a_click_that_outlasts_a_block(rig, click_model):
    connector = AppConnector()
    with connector.socket:
        rig.run(
            "--model",
            click_model,
            "--bci2000",
            connector.address,
            "--set",
            "bci2000_hold_s=1",
            *PATIENT,
        )
        rig.simulate(seed=2, habits=MOVING, speed=3)
        while not (clicked := connector.read_batch())["StreamerClick"]:
            pass
        assert connector.read_batch()["StreamerClick"]
        while connector.read_batch()["StreamerClick"]:
            pass
    decision = until(lambda: next((d for d in rig.mqtt["decision"] if d["click"]), None))
    assert (clicked["StreamerScore"] - 32768) / 1000 == pytest.approx(decision["score"], abs=1e-3)


OLD_LSL_SOURCE = """
import pylsl
first = pylsl.resolve_byprop("type", "EEG")[0]
pylsl.StreamInlet(first).pull_sample()
print(first.name(), len(pylsl.resolve_streams(2)))
"""


def test_an_old_bci2000_can_only_find_the_clean_stream(rig, tmp_path):
    config = (DEPLOY / "bci2000/lsl_api.cfg").read_text().replace("= bci2000", f"= {rig.name}")
    (tmp_path / "lsl_api.cfg").write_text(config.replace("[ports]", "[ports]\nPortRange = 64"))
    rig.run("--bci2000-session", rig.name)
    rig.simulate(n_channels=2)
    environment = os.environ | {"LSLAPICFG": str(tmp_path / "lsl_api.cfg")}
    found = subprocess.run(
        [sys.executable, "-c", OLD_LSL_SOURCE],
        env=environment,
        capture_output=True,
        text=True,
        timeout=PATIENCE_S,
        check=True,
    )
    assert found.stdout.split() == [f"{rig.name}-clean", "1"]


def test_the_fragment_names_the_default_stream():
    assert (
        "StreamSelectionPropertyValue= streamer-clean "
        in Path(DEPLOY, "bci2000/streamer.prm").read_text()
    )
