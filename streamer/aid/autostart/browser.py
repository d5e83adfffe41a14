"""A browser that fills the screen, and speaks and sounds with no first click."""

import json
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from streamer.base.errors import StreamerError
from streamer.base.system.files import make_private_folder, write_text

CHROMIUM_FLAGS = (
    "--kiosk",
    "--autoplay-policy=no-user-gesture-required",  # speech follows this policy too
    "--edge-kiosk-type=fullscreen",
    "--edge-skip-compat-layer-relaunch",  # or the process that we watch ends at once
    "--enable-speech-dispatcher",  # Linux's voices
    # None of these may put up a question that gaze cannot answer.
    "--no-first-run",
    "--no-default-browser-check",
    "--hide-crash-restore-bubble",
    "--password-store=basic",
    "--disable-features=Translate",
    # The pages need no internet.
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
)
FIREFOX_SETTINGS = """\
user_pref("media.autoplay.default", 0);
user_pref("browser.aboutwelcome.enabled", false);
user_pref("browser.sessionstore.resume_from_crash", false);
user_pref("browser.shell.checkDefaultBrowser", false);
user_pref("datareporting.policy.dataSubmissionEnabled", false);
"""
_ON_PATH = ("google-chrome", "chromium", "chromium-browser", "microsoft-edge", "firefox")
_ON_WINDOWS = (
    "Google/Chrome/Application/chrome.exe",
    "Microsoft/Edge/Application/msedge.exe",
    "Mozilla Firefox/firefox.exe",
)
_ON_MACOS = {
    "Google Chrome": "Google Chrome",
    "Microsoft Edge": "Microsoft Edge",
    "Chromium": "Chromium",
    "Firefox": "firefox",
}


def find_browser(named: str | None) -> Path:
    found = map(shutil.which, [str(Path(named).expanduser())] if named else _usual_places())
    if program := next(filter(None, found), None):
        return Path(program)
    raise StreamerError(
        f"The browser {named} is not there. Correct the setting browser."
        if named
        else "No browser for the full-screen keyboard was found. Install Chrome, Edge, Chromium or "
        "Firefox, or give its path in the setting browser."
    )


def _usual_places() -> Iterator[str]:
    names = ("PROGRAMFILES", "PROGRAMFILES(X86)", "LOCALAPPDATA")
    roots = [os.environ[name] for name in names if name in os.environ]
    yield from (str(Path(root, program)) for program in _ON_WINDOWS for root in roots)
    for app, program in _ON_MACOS.items() if sys.platform == "darwin" else ():
        yield f"/Applications/{app}.app/Contents/MacOS/{program}"
    yield from _ON_PATH


def browser_command(program: Path, folder: Path, url: str) -> list[str]:
    """With data of its own in `folder`: a browser that is open already would ignore the flags."""
    snap = Path.home() / "snap" / program.name.removesuffix("-browser") / "common"
    is_snap = Path("/snap/bin", snap.parent.name).exists()  # it may not see hidden folders
    data = (snap / f"streamer-{folder.parent.name}" if is_snap else folder / "browser").absolute()
    make_private_folder(data)
    origin = "/".join(url.split("/")[:3])
    if "token=" in url:  # a command line shows in the process list
        write_text(data / "open.html", f'<meta http-equiv="refresh" content="0; url={url}">')
        url = (data / "open.html").as_uri()
    if "firefox" in program.name.lower():
        write_text(data / "user.js", FIREFOX_SETTINGS)
        waits = ["--wait-for-browser"] * (sys.platform == "win32")
        return [str(program), "--kiosk", "--no-remote", *waits, "--profile", str(data), url]
    _allow_clipboard(data / "Default" / "Preferences", origin)
    as_root = ["--no-sandbox"] * (sys.platform != "win32" and os.geteuid() == 0)
    return [str(program), *CHROMIUM_FLAGS, *as_root, f"--user-data-dir={data}", url]


def _allow_clipboard(preferences: Path, origin: str) -> None:
    """Or Copy would bring up a question that gaze cannot answer."""
    with suppress(OSError, ValueError, AttributeError, StreamerError):
        stored = json.loads(preferences.read_bytes()) if preferences.is_file() else {}
        allowed = stored
        for name in ("profile", "content_settings", "exceptions", "clipboard"):
            allowed = allowed.setdefault(name, {})
        allowed[f"{origin},*"] = {"setting": 1}
        make_private_folder(preferences.parent)
        write_text(preferences, json.dumps(stored))
