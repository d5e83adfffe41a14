"""As a user runs them, offline and over real LSL."""

import pytest

from streamer.core.decoding.model import Model
from streamer.demo import trials
from streamer.demo.recordings import simulate_recording
from tests.offline.paradigms.helpers import PLAIN, decode, typed
from tests.support import Listener, refused, succeeds, until


def test_train_and_decode_p300(copy_spelling, free_spelling, saved, tmp_path):
    run, model = saved(copy_spelling), tmp_path / "m"
    words = ("train", "p300", run, "-o", model, "--matrix", "a,b,yes d,e,no")
    assert "Give one of them" in refused(*words, "--choices", "a,b")
    assert "8 of 8 held-out letters" in succeeds(*words, "--stop-at", 0.9999).out
    lines = succeeds("decode", saved(free_spelling, "free"), "--model", model).lines
    assert [line["symbol"] for line in lines if "symbol" in line] == ["no", "e", "d"]
    assert sum({"t", "code", "score"} <= line.keys() for line in lines) == 150


def test_train_and_decode_scp(cued_shifts, free_shifts, saved, tmp_path):
    run, model = saved(cued_shifts), tmp_path / "m"
    assert "of 50 in held-out" in succeeds("train", "scp", run, "-o", model, "--notch", 50).out
    settings = Model.load(model).settings
    assert (settings.method, settings.highpass, settings.notch) == ("none", 0, 50)
    lines = succeeds("decode", saved(free_shifts, "free"), "--model", model).lines
    assert [line["t"] for line in lines] == pytest.approx([1, 6, 11, 16, 21, 26])
    assert all({"label", "score"} <= line.keys() for line in lines)


@pytest.mark.parametrize("kind", ["p300", "scp"])
@pytest.mark.slow
def test_the_daemon_publishes_what_decode_prints(kind, request, saved, start, name, tmp_path):
    model = request.getfixturevalue(f"{kind}_model")
    recording = request.getfixturevalue("free_spelling" if kind == "p300" else "free_shifts")
    model.save(tmp_path / "m")
    events = decode(recording, model)
    expected = [f"letter/{s}" for s in typed(events)] or [f"label/{e.label}" for e in events]
    start(
        "run", "--model", tmp_path / "m", "--name", name, "--stream", f"{name}-eeg",
        "--markers", f"{name}-eeg-markers", "--mqtt", "off", "--set", "web=off",
    )  # fmt: skip
    listener = Listener(f"{name}-clicks")
    start("replay", saved(recording), "--name", f"{name}-eeg", "--speed", 12, "--loop")
    # The daemon may join after the first marker, so look for one whole pass of the loop.
    wanted = " ".join(expected)
    until(
        lambda: wanted in " ".join(text for [text] in listener.pull().samples),
        lambda: f"{wanted} in {listener.samples}",
    )


@pytest.mark.slow
def test_the_demo_spells_without_labels():
    model, amplifier = trials.prepare("p300", PLAIN, lambda done: None)
    live = simulate_recording(amplifier, 32)
    assert not any("target" in marker.text for marker in live.markers)
    assert typed(decode(live, model)) == "HE"


def test_the_bci2000_sample_is_spelt(data, tmp_path):
    succeeds("train", "p300", data / "bci2000/eeg3_1.dat", "-o", tmp_path / "m")
    lines = succeeds("decode", data / "bci2000/eeg3_2.dat", "--model", tmp_path / "m").lines
    assert "".join(line.get("symbol", "") for line in lines) == "6MK?"
