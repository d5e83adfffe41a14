"""Files of every released format version must keep opening, and damaged ones must not."""

import io
import json
import pickle
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamer import Baseline, Model, Pipeline, StreamerError
from streamer.aid.keyboard.store import KeyboardStore
from streamer.base.settings.loading import load_settings
from streamer.edges.recordings.reading import read_recording
from streamer.service.daemon.standing import StandingFile
from tests.aid.keyboard.person import Person
from tests.support import succeeds

V1 = Path(__file__).parents[1] / "fixtures" / "v1"


@pytest.mark.parametrize("recipe", ["default", "paper"])
def test_version_1_models_give_the_scores_that_they_gave(recipe):
    lines = succeeds("decode", V1 / "recording.vhdr", "--model", V1 / f"{recipe}.model").lines
    expected = json.loads((V1 / f"{recipe}.json").read_text())
    np.testing.assert_allclose([line["score"] for line in lines], expected["scores"], atol=0.02)
    assert lines[0]["threshold"] == pytest.approx(expected["threshold"])


def test_a_model_of_the_second_default_recipe_gives_what_it_gave():
    recording, folder = read_recording(V1 / "recording.vhdr"), V1.parent / "v2"
    model = Model.load(folder / "default-2.model")
    decisions = Pipeline(None, model.labels, 100, model=model).process(recording.samples).decisions
    found = [[d.score, d.threshold, d.evidence.nats[-1]] for d in decisions]
    np.testing.assert_allclose(
        found, json.loads((folder / "default-2.json").read_text()), atol=0.02
    )


def test_the_other_version_1_files_open_whole():
    baseline = Baseline.load(V1 / "rest.baseline")
    assert (baseline.labels, baseline.sfreq, baseline.samples.shape) == (
        ("FC3", "C3"),
        100,
        (500, 2),
    )
    recording = read_recording(V1 / "recording.vhdr")
    assert recording.samples.shape == (600, 2)
    assert [(m.t, m.text, m.duration) for m in recording.markers] == [(2.0, "cue, «a»\n", 1.5)]
    assert load_settings(V1 / "settings.toml").config.method == "aswtd-spatial"


def test_a_version_1_note_opens_whole():
    recording = read_recording(V1.parent / "v3" / "cleaned.csv")
    assert [(c.kind, c.is_bad) for c in recording.signal_format.channels] == [
        ("eeg", False),
        ("eeg", True),
        ("eog", False),
    ]
    (run,) = recording.metadata.history
    assert (run.channels, run.settings["method"]) == (("C3",), "aswtd-spatial")
    assert recording.metadata.start.timestamp() == 1614834367


def keyboard_of(version):
    folder = V1.parent / version
    return Person(**KeyboardStore(folder).load().model_dump())


def test_a_version_1_keyboard_opens_whole_and_is_saved_as_the_latest():
    person = keyboard_of("v1")
    assert (person.text, person.view.mode, person.view.theme) == ("Hello ", "dwell", "light")
    assert person.press("char:a") == "Hello a"  # which only the full layout has on its first page
    assert person.effects[-1].saved.version == 3


def test_a_version_2_keyboard_keeps_its_history():
    assert keyboard_of("v2").press("undo", "undo") == "Hello "
    assert keyboard_of("v2").press("menu", "restore") == "Hello the "
    saved = KeyboardStore(V1.parent / "v2").load()
    assert (saved.dwell_s, saved.pace, saved.phrases, saved.learned) == (0.75, 6, ("Ja",), ("Hi.",))


def test_a_version_3_keyboard_opens_whole():
    path = V1.parent / "v3" / "keyboard.json"
    saved = KeyboardStore(path.parent).load()
    assert saved.habits.selections > 100
    assert json.loads(saved.model_dump_json()).items() >= json.loads(path.read_text()).items()
    person = keyboard_of("v3")
    assert (person.view.banner, person.view.phrases["Pain"]) == ("Paused", ("My neck hurts",))
    assert person.press("resume", "undo") == "Good morning. Thank you. Open the big door "


def test_a_version_1_call_and_pause_open_whole_and_outlast_damage(tmp_path):
    path = Path(shutil.copy(V1.parent / "v3" / "standing.json", tmp_path))
    stored = StandingFile(path)
    assert (json.loads(stored.now.model_dump_json()), stored.warnings) == (
        json.loads(path.read_text()),
        [],
    )
    assert (stored.now.call.profile, stored.now.paused) == ("Bed 4", True)
    path.write_text("{")
    damaged = StandingFile(path)
    assert damaged.now == stored.now
    assert "last good copy" in damaged.warnings[0]
    damaged.change(call=None)
    damaged.close()
    assert not list(tmp_path.glob("standing*"))


def rewritten(tmp_path, member, change):
    path = tmp_path / "changed.model"
    with zipfile.ZipFile(V1 / "default.model") as old, zipfile.ZipFile(path, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == member else old.read(name))
    return path


def npy(array):
    file = io.BytesIO()
    np.save(file, array, allow_pickle=True)
    return file.getvalue()


class LeavesATrace:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def test_a_model_cannot_run_code(tmp_path):
    payload = LeavesATrace(tmp_path / "ran")
    (tmp_path / "pickled.model").write_bytes(pickle.dumps(payload))
    inside = rewritten(tmp_path, "decoder/weights.npy", lambda _: npy(np.array([payload])))
    for path in (tmp_path / "pickled.model", inside):
        with pytest.raises(StreamerError, match="damaged"):
            Model.load(path)
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("member", "change", "message"),
    [
        ("header.json", lambda old: old.replace(b'"version": 1', b'"version": 2'), "Upgrade"),
        (
            "header.json",
            lambda old: old.replace(b'"kind": "click"', b'"kind": "os"'),
            "no 'os' decoder",
        ),
        ("header.json", lambda old: b"[]", "damaged"),
        ("decoder/weights.npy", lambda old: npy(np.ones(3)), "damaged"),
        ("decoder/curve.npy", lambda old: npy(np.full((2, 2), np.nan)), "damaged"),
    ],
)
def test_a_model_that_does_not_add_up_is_refused(tmp_path, member, change, message):
    with pytest.raises(StreamerError, match=message):
        Model.load(rewritten(tmp_path, member, change))


def test_a_baseline_is_not_a_model_but_a_model_has_a_baseline():
    with pytest.raises(StreamerError, match="is a baseline, not a model"):
        Model.load(V1 / "rest.baseline")
    assert Baseline.load(V1 / "default.model").labels == ("FC3", "C3")


@given(st.floats(0, 0.999), st.booleans())
def test_damage_is_noticed_or_harmless(tmp_path, where, cut):
    content = bytearray((V1 / "default.model").read_bytes())
    at = int(where * len(content))
    content[at] ^= 0xFF
    (tmp_path / "x.model").write_bytes(content[:at] if cut else content)
    try:
        model = Model.load(tmp_path / "x.model")
    except StreamerError:
        return
    np.testing.assert_array_equal(
        model.arrays["weights"], Model.load(V1 / "default.model").arrays["weights"]
    )
