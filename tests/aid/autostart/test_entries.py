"""What each system is told to run at log-in."""

import json
import plistlib
import subprocess
import sys

import pytest

from streamer import StreamerError
from streamer.aid.autostart.browser import browser_command, find_browser
from streamer.aid.autostart.entries import (
    APPROVAL_KEY,
    RUN_KEY,
    DesktopEntry,
    LaunchAgent,
    entry_for,
    windows_line,
)
from streamer.base.settings.config import Config, to_toml
from streamer.base.settings.loading import load_settings
from tests.support import needs, refused, succeeds, until

AWKWARD = "Zoë's 100% $HOME `x` & y"
TELL = "import json, sys, pathlib; pathlib.Path(sys.argv[1]).write_text(json.dumps(sys.argv[2:]))"
A_BROWSER = "--set", f"browser={sys.executable}"


def told(path):
    return json.loads(until(lambda: path.exists() and path.read_text(), "the command to run"))


def test_a_linux_desktop_runs_the_entry_word_for_word(tmp_path):
    entry, words = DesktopEntry(tmp_path / "a.desktop"), [AWKWARD, 'a\\b "c"']
    entry.install([sys.executable, "-c", TELL, str(tmp_path / "told"), *words])
    subprocess.run([needs("desktop-file-validate"), entry.path], check=True)
    subprocess.run([needs("gio"), "launch", entry.path], check=True)
    assert told(tmp_path / "told") == words


def test_the_launch_agent_starts_at_log_in_and_after_a_failure(tmp_path):
    entry = LaunchAgent(tmp_path / "LaunchAgents" / "streamer.a.plist")
    entry.install(["python", AWKWARD])
    agent = plistlib.loads(entry.path.read_bytes())
    assert (agent["Label"], agent["ProgramArguments"]) == ("streamer.a", ["python", AWKWARD])
    assert (agent["RunAtLoad"], agent["KeepAlive"]) == (True, {"SuccessfulExit": False})


def test_windows_runs_the_registrys_value_word_for_word(home, name):
    winreg = pytest.importorskip("winreg", reason="needs Windows")
    (home / "t.py").write_text(TELL)
    entry_for(name).install([sys.executable, str(home / "t.py"), str(home / "told"), "Zoë & y"])
    with winreg.OpenKey(winreg.HKEY_CURRENT_USER, RUN_KEY) as key:
        subprocess.run(winreg.QueryValueEx(key, f"streamer-{name}")[0], check=True)
    assert told(home / "told") == ["Zoë & y"]


def test_a_command_that_windows_would_skip_is_refused():
    with pytest.raises(StreamerError, match="shorter path"):
        windows_line(["pythonw.exe", "x" * 260])


def test_one_command_switches_it_on_and_another_off(home, name):
    flags = "--name", name, "--data-dir", home
    assert "--web off" in refused("autostart", "on", *flags, "--web", "off", *A_BROWSER)
    assert "setting browser" in refused("autostart", "on", *flags, "--set", "browser=absent")
    assert succeeds("autostart", "status", *flags).out == "off\n"
    succeeds("autostart", "on", "--later", *flags, *A_BROWSER)
    assert (entry_for(name).exists(), succeeds("autostart", "status", *flags).out) == (True, "on\n")
    for _ in range(2):
        succeeds("autostart", "off", *flags)
    assert not entry_for(name).exists()
    assert not list((home / name / "computer").iterdir())


def test_the_settings_are_kept_as_they_were_given(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("STREAMER_DATA_DIR")
    given = Config(
        stream=f'{AWKWARD} "🧠"\\', channels="C3,C4", network=True, web_token="0123456789abcdef",
        screen_px="800x600", notch=60, model="me.model",
    )  # fmt: skip
    (tmp_path / "kept.toml").write_text(to_toml(given), "utf-8")
    kept = load_settings(tmp_path / "kept.toml").config
    assert kept.given() == given.given() | {"model": tmp_path / "me.model"}


def test_a_token_stays_out_of_the_browsers_command_line(tmp_path):
    url = "http://127.0.0.1:1/type?token=0123456789abcdef"
    words = browser_command(find_browser(sys.executable), tmp_path, url)
    assert "0123456789abcdef" not in " ".join(words)
    assert url in (tmp_path / "browser" / "open.html").read_text()


@pytest.mark.parametrize("line", ["Hidden=true", "X-GNOME-Autostart-enabled=false"])
def test_an_entry_that_the_desktop_has_switched_off_is_off(tmp_path, line):
    (entry := DesktopEntry(tmp_path / "a.desktop")).install(["streamer"])
    assert entry.exists()
    entry.path.write_text(f"{entry.path.read_text()}{line}\n")
    assert not entry.exists()


@pytest.mark.skipif(sys.platform != "win32", reason="needs Windows")
def test_an_entry_that_the_task_manager_has_banned_is_off(home, name):
    import winreg

    (entry := entry_for(name)).install(["streamer"])
    for first, is_on in ((2, True), (3, False)):
        with winreg.CreateKey(winreg.HKEY_CURRENT_USER, APPROVAL_KEY) as key:
            winreg.SetValueEx(key, entry.name, 0, winreg.REG_BINARY, bytes([first, *[0] * 11]))
        assert entry.exists() == is_on
