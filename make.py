"""The Makefile's everyday targets, for Windows. It sets up .venv if it has to.

py make.py demo      or any other command of streamer, with its flags
py make.py test      or test-slow, with any flags of pytest
"""

from __future__ import annotations  # so that an old Python gets as far as our message

import os
import signal
import subprocess
import sys
import sysconfig
from importlib import metadata
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
TEST_TOOLS = ["pytest", "pytest-asyncio", "pytest-xdist", "hypothesis"]
TEST_MARKERS = {"test": "not slow", "test-slow": "slow"}
# The pins are for CI's Python, and their numba has no wheel for Intel Macs.
_IS_PINNED = sys.version_info[:2] == (3, 11) and not (
    sys.platform == "darwin" and os.uname().machine == "x86_64"
)
PINS = ["--constraint", "constraints.txt"] if _IS_PINNED else []
# If a new release has no wheel for this computer, an older one is better than needing a compiler.
PIP_FLAGS = ["--quiet", "--prefer-binary", *PINS]


def has_what_it_needs(testing: bool) -> bool:
    """Whether this very Python has, as one in an activated environment may."""
    import tomllib

    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    return is_installed(project["dependencies"] + TEST_TOOLS * testing)


def is_installed(requirements: list[str]) -> bool:
    """Those whose marker names another Python or platform do not count."""
    try:
        from packaging.requirements import Requirement  # it comes with MNE

        for requirement in map(Requirement, requirements):
            if not requirement.marker or requirement.marker.evaluate():
                metadata.version(requirement.name)
    except ModuleNotFoundError:  # which a missing package's error is too
        return False
    return True


def prepared_python(testing: bool) -> Path:
    scripts = sysconfig.get_path("scripts", "venv", {"base": VENV})
    python = Path(scripts, "python.exe" if sys.platform == "win32" else "python")
    stamp = VENV / (".has-dev" if testing else ".has-base")
    changed = max((ROOT / name).stat().st_mtime for name in ("pyproject.toml", "constraints.txt"))
    if not python.exists():
        subprocess.run([sys.executable, "-m", "venv", VENV], check=True)
        stamp.unlink(missing_ok=True)
    if not stamp.exists() or stamp.stat().st_mtime < changed:
        print(f"Installing into {VENV}, which takes a few minutes.", file=sys.stderr)
        install = ["install", *PIP_FLAGS, "--editable", ".[dev]" if testing else "."]
        subprocess.run([python, "-m", "pip", *install], cwd=ROOT, check=True)
        stamp.touch()
    return python


def main(words: list[str]) -> int | str:
    if sys.version_info < (3, 11):  # noqa: UP036
        return "streamer needs Python 3.11 or later. Install it from python.org."
    if not words:
        return __doc__
    testing = words[0] in TEST_MARKERS
    try:
        python = sys.executable if has_what_it_needs(testing) else prepared_python(testing)
    except subprocess.CalledProcessError:
        return "The installation failed, as it says above. Mend that, and run this again."
    paths = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    command = ["streamer", *words]
    if testing:
        command = ["pytest", "-n", "4", "-m", TEST_MARKERS[words[0]], *words[1:]]
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl+C reaches the command too, which ends
    return subprocess.call(
        [python, "-m", *command],
        cwd=ROOT if testing else None,
        env=os.environ | {"PYTHONPATH": paths},
    )


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
