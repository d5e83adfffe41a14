import pytest

from streamer.aid.autostart.entries import entry_for


@pytest.fixture
def home(tmp_path, monkeypatch, name):
    """The entries for this test's name go here. On Windows they are real, and removed after it."""
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    monkeypatch.setenv("HOME", str(tmp_path))
    yield tmp_path
    entry_for(name).remove()
