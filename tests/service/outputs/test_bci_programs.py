import asyncio
import math
import os
import subprocess
import sys
import threading

import pytest

from simulators.amplifier import Habits
from simulators.faults import Header
from simulators.publisher import open_outlet
from streamer.edges.recordings.reading import read_recording
from streamer.service.outputs.bci2000_fragment import block_size
from streamer.service.outputs.bus import Bus, Code
from streamer.service.outputs.openvibe import send_tags
from tests.rig import HURRIED, PATIENT
from tests.service.outputs.stand_ins import (
    DEPLOY,
    AppConnector,
    LslSource,
    OpenVibeDriver,
    TagServer,
    bci2000_parameters,
)
from tests.signals import LABELS, eeg
from tests.support import PATIENCE_S, succeeds, until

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
    tags.play()
    feeder.push(samples)
    first, stimulations = driver.acquire(5000)
    rig.samples(5250)
    clicks = [click["t"] - first for click in rig.mqtt["click"]]
    assert (driver.sfreq, driver.labels) == (250, LABELS)
    assert clicks
    assert [date for code, date in stimulations if code == 33025] == pytest.approx(clicks)
    assert set(iter(tags.read, 33025)) <= {33537, 33538}
    rig.daemon.says("every code comes twice")
    tags.stop()


async def test_no_tag_is_lost_after_stop_and_play():
    async def state_is(text):
        async with asyncio.timeout(PATIENCE_S):
            while not any(text in queue.state for queue in bus.subscriptions):  # noqa: ASYNC110
                await asyncio.sleep(0.01)

    bus, server = Bus(), TagServer()
    sending = asyncio.create_task(send_tags(bus, server.address))
    for code in (1, 2, 3):
        await state_is("Press Play")  # with no code to send meanwhile
        await asyncio.to_thread(server.play)
        bus.publish(Code(code, 0, math.inf))
        assert await asyncio.to_thread(server.read) == code
        server.stop()
    assert [queue.dropped for queue in bus.subscriptions] == [0]
    sending.cancel()


@pytest.mark.slow
def test_both_programs_are_set_up_before_the_amplifier_is_on_and_see_its_gap(rig):
    connector, declared = AppConnector(), ("--labels", "C3,C4", "--sfreq", 250)
    settings = "--config", DEPLOY / "openvibe.toml"
    rig.run(*settings, *declared, "--bci2000", connector.address, *HURRIED)
    mistaken = OpenVibeDriver(f"{rig.name}-control", f"{rig.name}-codes")
    until(lambda: f"{rig.name}-clean" in mistaken.signals_offered())
    rig.daemon.says(f"choose {rig.name}-clean in its Driver Properties")

    driver = OpenVibeDriver(f"{rig.name}-clean", f"{rig.name}-codes")
    feeder, samples = rig.feeder(labels=("1", "2")), eeg(12, n_channels=2)
    samples[2000:2100] += 500
    feeder.push(samples[:1500])
    rig.samples(1500)
    feeder.times[-1] += 3
    threading.Timer(driver.SILENCE_S + 0.5, feeder.push, [samples[1500:]]).start()
    _, stimulations = driver.acquire(3000)
    codes = [code for code, _ in stimulations]
    assert [code for code in codes if code > 33279] == [driver.ARTIFACT, driver.NO_ARTIFACT]
    assert {33278, 33279} <= set(codes)
    assert [date for code, date in stimulations if code == 33277] == pytest.approx([9])
    with connector.socket:
        until(lambda: connector.read_batch()["StreamerGap"])
        while connector.read_batch()["StreamerGap"]:
            pass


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


def test_bci2000s_recording_has_the_names_that_decode_needs(rig, click_model, tmp_path):
    rig.run("--method", "none", *HURRIED)
    feeder, fragment = rig.feeder(), tmp_path / "streamer.prm"
    rig.listen("clean")
    succeeds("bci2000", fragment, "--name", rig.name)
    source = LslSource(fragment)
    feeder.push(eeg(4))
    source.record(24, tmp_path / "run.dat")
    assert source.names == LABELS
    assert len(succeeds("decode", tmp_path / "run.dat", "--model", click_model).lines) > 8

    shipped = bci2000_parameters(DEPLOY / "bci2000/streamer.prm")
    assert shipped["StreamSelectionPropertyValue"] == "streamer-clean"
    own = {"StreamSelectionPropertyValue": f"{rig.name}-clean", "ChannelNames": LABELS}
    assert bci2000_parameters(fragment) == shipped | own
    assert (source.block, source.timeout_s) == (32, 20)


def test_bci2000s_block_is_one_hop():
    assert [block_size(sfreq, 0.125) for sfreq in (125, 250, 256, 1000)] == [16, 32, 32, 125]
