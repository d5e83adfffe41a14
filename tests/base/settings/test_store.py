import pytest

from streamer import StreamerError
from streamer.base.settings.loading import load_settings
from streamer.base.settings.store import Origin


@pytest.fixture
def settings(tmp_path, monkeypatch):
    (tmp_path / "s.toml").write_text('method = "aswtd"\nhighpass = 1\ndwell = 0.1\n')
    monkeypatch.setenv("STREAMER_HIGHPASS", "2")
    store = load_settings(tmp_path / "s.toml", {"dwell": "0.3"})
    store.use_profile({"method": "none", "language": "de"})
    return store


def test_each_layer_overrides_those_before_and_is_named(settings):
    names = "notch", "language", "method", "highpass", "dwell"
    assert [(getattr(settings.config, name), settings.origin(name)) for name in names] == [
        ("auto", Origin.DEFAULT),
        ("de", Origin.PROFILE),
        ("aswtd", Origin.FILE),
        (2, Origin.ENVIRONMENT),
        (0.3, Origin.COMMAND_LINE),
    ]


def test_a_change_overrides_the_start_for_good_and_leaves_with_its_profile(settings):
    settings.change(method="spectral-subtraction")
    assert settings.config.method == "spectral-subtraction"
    assert "method" not in settings.at_start.given()
    settings.use_profile({"method": "none"})
    assert (settings.config.method, settings.config.language) == ("none", "en")


def test_a_bad_value_changes_nothing(settings):
    with pytest.raises(StreamerError, match="dwell"):
        settings.change(method="none", dwell=9)
    assert (settings.config.method, settings.origin("dwell")) == ("aswtd", Origin.COMMAND_LINE)
