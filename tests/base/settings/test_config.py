import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamer import Settings, StreamerError
from streamer.base.labels import find_channels
from streamer.base.settings.config import Config
from streamer.base.settings.loading import load_settings
from tests.support import refused, succeeds

TEXT = '# réglages\nmethod = "none"\n\nhighpass = 1.5\nchannels = ["C3", "Cz"]\n'


def test_flags_beat_variables_which_beat_the_file(tmp_path, monkeypatch):
    file = tmp_path / "s.toml"
    file.write_text("highpass = 1\nnotch = 50\ndwell = 0.1\n")
    monkeypatch.setenv("STREAMER_NOTCH", "60")
    monkeypatch.setenv("STREAMER_DWELL", "0.2")
    config = load_settings(file, {"dwell": "0.3"}).config
    assert (config.highpass, config.notch, config.dwell) == (1, 60, 0.3)


@given(
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from([str, str.upper, str.title]),
)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, encoding, newline, case):
    file = tmp_path / "s.toml"
    file.write_bytes(case(TEXT).replace("\n", newline).encode(encoding))
    config = load_settings(file).config
    assert (config.method, config.highpass, config.channels[0]) == ("none", 1.5, "C3")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"highpas = 1", "Did you mean 'highpass'"),
        (b"highpass = 0,5", "decimal point"),
        (b"highpass = -1", "highpass cannot be -1"),
        (b"highpass = nan", "finite"),
        (b'method = "ica"', "choose from aswtd"),
        (b'notch = "yes"', "auto finds it"),
        (b"overlap = 0.999", "Lower the overlap"),
        (b"[filters]\nnotch = 50", "top level"),
        (b"Notch = 50\nnotch = 60", "two spellings"),
        (b'name = "a/#"', "letters, digits"),
        (b'bci2000 = "localhost"', "HOST:PORT"),
        (b"# r\xc3\xa9glages g\xe9n\xe9raux", "save it as UTF-8"),
    ],
)
def test_a_bad_file_is_explained(tmp_path, content, message):
    (tmp_path / "s.toml").write_bytes(content)
    assert message in refused("streams", "--config", tmp_path / "s.toml")


def test_a_misspelt_variable_is_refused_and_a_foreign_one_is_not(monkeypatch):
    monkeypatch.setenv("STREAMER_SERVICE_HOST", "x")
    assert load_settings().config.method == "aswtd-spatial"
    monkeypatch.setenv("STREAMER_METHD", "none")
    with pytest.raises(StreamerError, match="STREAMER_METHOD"):
        load_settings()


def test_the_library_raises_the_same_error():
    with pytest.raises(StreamerError, match="Did you mean 'method'"):
        Settings(metod="none")


def test_the_printed_file_lists_every_setting_with_its_default(tmp_path):
    file = tmp_path / "s.toml"
    file.write_text(re.sub(r"(?m)^# (\w+ = )", r"\1", succeeds("config").out), "utf-8")
    config = load_settings(file).config
    assert config.model_fields_set == set(Config.model_fields)
    for name, field in Config.model_fields.items():
        assert field.default is None or getattr(config, name) == field.default


def test_every_setting_is_in_the_docs():
    page = Path(__file__).parents[3].joinpath("docs/settings.md").read_text("utf-8")
    assert [name for name in Config.model_fields if f"`{name}`" not in page] == []


def test_labels_match_across_spellings():
    labels = ["EEG_TP9", "T3", "Fcz.", "EEG C3-Ref", "C4..", "EEG"]
    assert find_channels(["C3", "C4", "FCz", "T7", "TP9", "eeg"], labels, "x") == [3, 4, 2, 1, 0, 5]
    with pytest.raises(StreamerError, match="needs Pz, but"):
        find_channels(["C3", "Pz"], labels, "x")
