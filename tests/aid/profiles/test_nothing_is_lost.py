import json
import shutil
import zipfile

import pytest

from streamer import StreamerError
from streamer.aid.keyboard.saved import Saved
from streamer.aid.keyboard.store import KeyboardStore
from streamer.aid.profiles.exchange import export_profile, import_profile
from streamer.aid.profiles.learned import Learned, state_of_model
from streamer.aid.profiles.store import ProfileStore
from streamer.base.settings.config import Config
from tests.support import refused, succeeds

SAVED = Saved(text="Grüße an alle", layout="full", phrases=("Ja",))


@pytest.fixture
def store(tmp_path):
    return ProfileStore(Config(data_dir=tmp_path))


def test_a_text_that_is_cut_anywhere_comes_back_from_its_copy_or_as_far_as_it_goes(tmp_path):
    KeyboardStore(tmp_path).save(SAVED)
    content = (path := tmp_path / "keyboard.json").read_bytes()
    for length in range(0, len(content), 7):
        path.write_bytes(content[:length])
        assert (keyboard := KeyboardStore(tmp_path)).load() == SAVED
        assert "last good copy" in keyboard.notice
    (tmp_path / "keyboard.json.good").unlink()
    path.write_bytes(content[: content.index(b"alle")])
    assert KeyboardStore(tmp_path).load().text == "Grüße an "


def test_one_bad_field_costs_only_that_field(tmp_path):
    (tmp_path / "keyboard.json").write_text(json.dumps(SAVED.model_dump() | {"mode": "?"}))
    assert (keyboard := KeyboardStore(tmp_path)).load() == SAVED
    assert "damaged" in keyboard.notice


def test_an_emptied_card_and_a_damaged_model_fall_back_on_their_copies(store, click_model):
    profile = store.create("Bed 4", gaze="eyes")
    shutil.copy(click_model, profile.model("click"))
    Learned(profile)
    for path in (profile.path / "profile.json", profile.model("click")):
        path.write_text("")
    assert (profile.name, profile.settings) == ("Bed 4", {"gaze": "eyes"})
    learned = Learned(profile)
    assert list(learned.models) == ["click"]
    assert all("last good copy" in text for text in (profile.problem, *learned.problems))
    profile.model("p300").write_text("no copy")
    assert state_of_model(profile.model("p300")) == "damaged"


def test_a_file_that_is_missing_comes_back_from_its_copy_until_it_is_deleted(store):
    """A crash may come between moving a damaged file away and writing the new one."""
    store.first.change("Bed 4", gaze="eyes")
    KeyboardStore(store.first.path).save(SAVED)
    for name in ("keyboard.json", "profile.json"):
        (store.first.path / name).unlink()
    assert (keyboard := KeyboardStore(store.first.path)).load() == SAVED
    assert store.first.settings == {"gaze": "eyes"}
    assert all("last good copy" in text for text in (keyboard.notice, store.first.problem))
    assert store.delete(store.first) == []
    assert KeyboardStore(store.first.path).load() is None


def test_the_picked_profile_outlasts_damage_and_its_loss_is_said(store):
    store.pick(profile := store.create("Bed 4"))
    (store.folder.computer / "profile.txt").write_text("")
    assert (store.resume(), store.problem) == ((profile, True), "")
    shutil.rmtree(profile.path)
    assert store.resume() == (store.first, False)
    assert "cannot be found" in store.problem


def test_an_export_of_a_damaged_text_holds_its_good_copy(store, tmp_path):
    KeyboardStore((profile := store.create("Bed 4")).path).save(SAVED)
    (profile.path / "keyboard.json").write_text("")
    export_profile(profile, tmp_path / "out.zip")
    assert KeyboardStore(import_profile(store, tmp_path / "out.zip").path).load() == SAVED


def test_an_export_holds_every_file(store, tmp_path):
    profile, names = store.create("Bed 4"), ["recordings/day 1.vhdr", "notes.txt", "a/b/ü.png"]
    for name in names:
        (profile.path / name).parent.mkdir(parents=True, exist_ok=True)
        (profile.path / name).write_text(name, "utf-8")
    export_profile(profile, tmp_path / "out.zip")
    assert set(zipfile.ZipFile(tmp_path / "out.zip").namelist()) == {"profile.json", *names}
    copy = import_profile(store, tmp_path / "out.zip")
    assert [(copy.path / name).read_text("utf-8") for name in names] == names


def test_deleting_takes_the_named_profile_and_says_what_it_leaves(store, tmp_path):
    KeyboardStore(store.first.path).save(SAVED)
    (store.first.path / "notes.txt").write_text("mine")
    named, flags = store.create("first"), ("--yes", "--data-dir", tmp_path)
    shutil.copytree(named.path, twin := named.path.with_name("twin"))
    assert "Several profiles" in refused("profile", "delete", "first", *flags)
    shutil.rmtree(twin)
    succeeds("profile", "delete", "first", *flags)
    assert not named.path.exists()
    assert KeyboardStore(store.first.path).load() == SAVED
    assert "notes.txt" in succeeds("profile", "delete", "First profile", *flags).err
    assert [path.name for path in store.first.path.iterdir() if path.is_file()] == ["notes.txt"]


def test_a_profile_that_cannot_be_written_leaves_no_ghost(store, monkeypatch):
    def full(*_):
        raise StreamerError("No space left on device")

    monkeypatch.setattr("streamer.aid.profiles.profile.write_with_spare", full)
    with pytest.raises(StreamerError):
        store.create("Bed 4")
    assert store.all() == []
