"""Profiles on disk, and as files that travel."""

import json
import shutil
import zipfile
from pathlib import Path

import pytest

from streamer import Model, StreamerError
from streamer.aid.autostart.presence import Presence
from streamer.aid.keyboard.store import KeyboardStore
from streamer.aid.profiles.exchange import export_profile, import_profile
from streamer.aid.profiles.learned import Learned
from streamer.aid.profiles.live import Seat
from streamer.aid.profiles.store import ProfileStore
from streamer.base.settings.config import Config
from streamer.base.settings.store import Origin, SettingsStore
from streamer.service.loadout import Loadout
from tests.support import cli, refused, succeeds

FIXTURES = Path(__file__).parents[2] / "fixtures"
RELEASED = {
    "keyboard.json": "keyboard.json",
    "click.model": "default.model",
    "training-20260101-120000.model": "paper.model",
    **{f"training-20260101-120000-raw.{e}": f"recording.{e}" for e in ("vhdr", "vmrk", "eeg")},
}
CARD = {"profile.json": '{"version": 1, "name": "Bed 4"}'}


@pytest.fixture
def store(tmp_path):
    return ProfileStore(Config(data_dir=tmp_path / "data"))


@pytest.fixture
def released(store):
    """The data folder as the first release left it."""
    store.first.path.mkdir(parents=True)
    for name, fixture in RELEASED.items():
        shutil.copy(FIXTURES / "v1" / fixture, store.first.path / name)
    return store.first


def contents(profile):
    return {f.name: f.read_bytes() for f in profile.files() if "profile.json" not in f.name}


def zipped(folder, members, **options):
    with zipfile.ZipFile(folder / "in.zip", "w", **options) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return folder / "in.zip"


def test_a_releases_data_is_the_first_profile_and_stays_where_it_was(store, released):
    assert [profile.name for profile in store.all()] == ["First profile"]
    store.rename(released, "Bed 4")
    store.create("Bed 5")
    assert contents(store.find("bed 4")) == {
        name: (FIXTURES / "v1" / fixture).read_bytes() for name, fixture in RELEASED.items()
    }
    assert Model.load(store.folder.path / "click.model").kind == "click"


def test_models_and_baseline_are_used_only_once_the_profile_is_picked(released):
    before, after = (Learned(picked).loadout(Loadout()) for picked in (None, released))
    assert (before.model, before.baseline_file) == (None, None)
    assert (after.model.kind, after.baseline_file) == ("click", released.baseline)


def test_flags_beat_the_profile(store):
    profile = store.create("Bed 4", stream="left", method="none")
    flags = Config(stream="right", profile=profile.name, data_dir=store.folder.path.parent)
    Seat.resumed(settings := SettingsStore.of(flags))
    assert (settings.config.stream, settings.config.method) == ("right", "none")
    assert settings.origin("method") is Origin.PROFILE


def test_damage_in_a_profile_stops_nobody_and_replaces_nothing(released):
    for path in (released.model("click"), released.baseline):
        path.write_text("damaged")
    card = {"settings": {"language": "xx", "record": "/", "gaze": "pointer", "stream": "Muse"}}
    (released.path / "profile.json").write_text(json.dumps(card))
    learned = Learned(released)
    assert (learned.loadout(Loadout()), len(learned.problems)) == (Loadout(), 2)
    assert released.settings == {"stream": "Muse"}


def test_an_unreadable_card_is_kept_when_a_setting_changes(released):
    (released.path / "profile.json").write_text('{"version": 2, "name": "Bed 4"}')
    released.change(stream="Muse")
    assert "Bed 4" in next(released.path.glob("profile-*.unread")).read_text()


@pytest.mark.parametrize("name", ["../../x", "C:\\x", "CON", "Ζωή", "first", "a/b"])
def test_any_name_gives_a_folder_among_the_profiles(store, name):
    profile = store.create(name)
    assert profile.path.resolve().parent == store.folder.profiles.resolve()
    assert store.find(profile.id).name == name


@pytest.mark.parametrize("name", ["", "  ", "x" * 41, "a\x1b[2J", " BED  4"])
def test_a_name_that_is_empty_odd_or_taken_is_refused(store, name):
    store.create("Bed 4")
    with pytest.raises(StreamerError, match="name"):
        store.create(name)


def test_a_profile_travels_whole_and_replaces_none(store, released, tmp_path):
    released.change("Bed 4", stream="Muse")
    released.recordings.mkdir()
    (released.recordings / "streamer-1-selections.csv").write_text("t\n")
    export_profile(released, tmp_path / "out.zip")
    copy = import_profile(store, tmp_path / "out.zip")
    assert (copy.name, copy.settings) == ("Bed 4 (2)", {"stream": "Muse"})
    assert contents(copy) == contents(released)
    assert len(contents(copy)) == len(RELEASED) + 1


def test_a_stored_export_opens(store):
    profile = import_profile(store, FIXTURES / "v2" / "profile.zip")
    assert (profile.name, profile.settings) == ("Bed 4", {"language": "de", "stream": "Muse"})
    saved = KeyboardStore(profile.path).load()
    assert (saved.gaze_offset, saved.accepts_flashes, saved.spells) == ((0.02, -0.01), True, True)
    assert saved.phrases == ("Ja",)
    model = Learned(profile).loadout(Loadout()).model
    assert (model.kind, model.parameters["separation"]) == ("p300", 1.5)


@pytest.mark.parametrize(
    ("members", "reason"),
    [
        ({"keyboard.json": "{}"}, "profile.json is missing"),
        ({"profile.json": '{"version": 2}'}, "upgrade"),
        (CARD | {"../x.model": ""}, "no part of"),
        (CARD | {"/x.model": ""}, "no part of"),
        (CARD | {"C:x.model": ""}, "no part of"),
        (CARD | {"nul.model": ""}, "no part of"),
        (CARD | {"a/../../at-login.py": ""}, "no part of"),
        (CARD | {"a-raw.vhdr": "DataFile=../../other/a.eeg"}, "outside the profile"),
        (CARD | {"a-raw.vhdr": "markerfile : C:\\a.vmrk"}, "outside the profile"),
    ],
)
def test_an_import_that_is_not_a_profile_leaves_nothing(store, tmp_path, members, reason):
    with pytest.raises(StreamerError, match=reason):
        import_profile(store, zipped(tmp_path, members))
    assert [p.name for p in tmp_path.rglob("*") if p.is_file()] == ["in.zip"]


def test_an_import_that_would_fill_the_disk_is_refused(store, tmp_path, monkeypatch):
    monkeypatch.setattr("streamer.aid.profiles.exchange.MAX_PROFILE_BYTES", 10_000)
    packed = zipped(tmp_path, CARD | {"a.eeg": bytes(10**6)}, compression=zipfile.ZIP_DEFLATED)
    with pytest.raises(StreamerError, match="Free some space"):
        import_profile(store, packed)


def test_a_link_out_of_the_folder_is_not_exported(released, tmp_path):
    (tmp_path / "secret").write_text("secret")
    try:
        (released.path / "link.model").symlink_to(tmp_path / "secret")
    except OSError:
        pytest.skip("needs the right to make links")
    export_profile(released, tmp_path / "out.zip")
    assert b"secret" not in (tmp_path / "out.zip").read_bytes()


def test_deleting_the_first_profile_spares_the_others_and_what_is_not_ours(store, released):
    other = store.create("Bed 5")
    (released.path / "notes.docx").write_text("mine")
    store.pick(released)
    store.delete(released)
    assert (store.all(), store.picked) == ([other], None)
    assert [path.name for path in released.path.iterdir() if path.is_file()] == ["notes.docx"]


def test_the_commands(store, released, tmp_path):
    folder, file = ("--data-dir", tmp_path / "data"), tmp_path / "out.zip"
    succeeds("profile", "add", "Bed 5", *folder)
    succeeds("profile", "export", "first profile", file, *folder)
    assert "--overwrite" in refused("profile", "export", "Bed 5", file, *folder)
    assert "--yes" in refused("profile", "delete", "First profile", *folder)
    with Presence(store.folder).held():
        assert "in use" in refused("profile", "delete", "First profile", "--yes", *folder)
    succeeds("profile", "delete", "First profile", "--yes", *folder)
    assert succeeds("profile", "import", file, *folder).out == "First profile\n"
    store.pick(store.find("Bed 5"))
    listed = succeeds("profile", "list", *folder).out.splitlines()
    assert [line.split("\t")[0] for line in listed] == ["* Bed 5", "  First profile"]
    assert "Choose from 'Bed 5'" in refused("run", "--profile", "Bed 6", *folder)


def test_doctor_checks_the_named_profiles_equipment_even_with_no_pages(tmp_path, name):
    ProfileStore(Config(name=name, data_dir=tmp_path)).create("Bed 4", stream="left")
    place = "--name", name, "--data-dir", tmp_path, "--web", "off", "--mqtt", "off"
    assert "stream is left, from the profile" in cli("doctor", *place, "--profile", "Bed 4").out
