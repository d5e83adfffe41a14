import os
import sys
from dataclasses import replace

import pytest

from simulators.amplifier import Amplifier
from streamer import Marker, StreamerError
from streamer.aid.profiles.profile import Profile
from streamer.base.settings.config import Config
from streamer.demo.recordings import simulate_recording
from streamer.edges.boards.catalogue import BOARDS
from streamer.edges.boards.choice import chosen_board
from streamer.edges.boards.keeper import BoardKeeper
from streamer.edges.boards.ports import check_port, claimed
from streamer.offline.click.training import default_events
from tests.support import needs_module, refused, until


@pytest.mark.parametrize(
    ("flags", "remedy"),
    [
        (["--board", "cython"], "Choose from cyton, "),
        (["--board", "cyton", "--stream", "x"], "Give one of them"),
        (["--board", "muse-2", "--board-port", "COM3"], "Leave out --board-port"),
        (["--board", "cyton", "--board-address", "x"], "Leave out --board-address"),
        (["--board", "cyton-wifi"], "Give it with --board-address"),
    ],
)
def test_a_mistake_in_the_flags_is_refused(flags, remedy):
    assert remedy in refused("doctor", *flags)


def test_brainflow_loads_without_setuptools_and_knows_every_board(monkeypatch):
    monkeypatch.setitem(sys.modules, "pkg_resources", None)
    needs_module("brainflow")
    from streamer.edges.boards.driver import Driver

    for key, board in BOARDS.items():
        if not board.is_networked:
            driver = Driver(chosen_board(Config(board=key)))  # which opens nothing yet
            assert driver.sfreq >= 125
            assert len(driver.labels) >= 4


def test_a_missing_extra_gets_its_remedy(monkeypatch):
    monkeypatch.setitem(sys.modules, "brainflow", None)
    keeper = BoardKeeper(chosen_board(Config(board="synthetic")))
    assert "pip install '.[boards]'" in until(lambda: keeper.problem)
    keeper.close()


def test_each_fault_of_a_port_gets_its_remedy(cyton):
    def fault(port):
        with pytest.raises(StreamerError) as caught:
            check_port(str(port))
        return str(caught.value)

    assert "Give it with --board-port" in fault("")
    assert "Plug in the board's dongle" in fault(cyton.port)
    assert "is no serial port" in fault(__file__)
    cyton.plug_in()
    device, is_root = cyton.port.resolve(), os.getuid() == 0
    with claimed(str(device)), pytest.raises(StreamerError, match="Another program"):  # noqa: SIM117
        with claimed(str(device)):
            pass
    device.chmod(0)
    if is_root:  # who may open anything
        os.setresuid(65534, 0, 0)
    try:
        assert "sudo usermod -aG" in fault(device)
    finally:
        if is_root:
            os.setresuid(0, 0, 0)


def test_a_flag_for_another_amplifier_overrides_the_profiles(tmp_path):
    profile = Profile("p", tmp_path)
    profile.change(board="cyton", board_port="COM3")

    def under(**flags):
        return Config(**profile.settings_under(Config(**flags)) | flags)

    assert under(board="cyton").board_port == "COM3"
    assert under(board_port="COM4").board == "cyton"
    assert under(board="muse-2").board_port is None
    assert under(stream="Muse").board is None


@pytest.mark.parametrize(
    "setting",
    [{"board": "cyton-wifi"}, {"board_port": "/dev/ttyUSB0/../sda"}, {"board_address": "a/b"}],
)
def test_a_profile_names_no_host_and_no_other_file(tmp_path, setting):
    with pytest.raises(StreamerError, match=r"Give|Write"):
        Profile("p", tmp_path).change(**setting)


def test_a_loss_is_not_taken_for_a_movement():
    markers = [Marker(0.1, "lost/3"), Marker(0.2, "press")]
    recording = replace(simulate_recording(Amplifier(n_channels=1), 1), markers=markers)
    assert default_events([recording]) == {"press"}
