"""Checks that streamer and its test tools install with no compiler on each Python and platform.

uv resolves them as pip would there: the newest versions, with a wheel or not. It only reads the
index that pip is set up with, and installs nothing.
"""

import os
import subprocess
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from run_uv import pips_index, uv_pip

ROOT = Path(__file__).resolve().parents[1]
PYTHONS = ("3.11", "3.12", "3.13", "3.14")
PLATFORMS = {
    "Windows": "x86_64-pc-windows-msvc",
    "ARM macOS": "aarch64-apple-darwin",
    "Intel macOS": "x86_64-apple-darwin",
    "Linux": "x86_64-manylinux_2_35",
    "ARM Linux": "aarch64-manylinux_2_35",
}
AT_ONCE = 4  # most of the time is spent waiting for the index


class Target(NamedTuple):
    platform: str
    python: str
    is_pinned: bool = False

    def __str__(self) -> str:
        return f"Python {self.python} on {self.platform}" + ", pinned" * self.is_pinned


TARGETS = [
    *(Target(platform, python) for platform in PLATFORMS for python in PYTHONS),
    *(Target(platform, "3.11", True) for platform in PLATFORMS if platform != "Intel macOS"),
]


def fault(target: Target, env: dict[str, str]) -> str | None:
    command = uv_pip(
        "compile", "pyproject.toml", "--extra", "dev", "--format", "pylock.toml",
        "--python-platform", PLATFORMS[target.platform], "--python-version", target.python,
        *["--constraints", "constraints.txt"] * target.is_pinned,
    )  # fmt: skip
    done = subprocess.run(command, cwd=ROOT, env=env, capture_output=True, encoding="utf-8")
    if done.returncode:
        return f"{target} does not resolve:\n{done.stderr}"
    packages = tomllib.loads(done.stdout)["packages"]
    if missing := [f"{p['name']} {p['version']}" for p in packages if not p.get("wheels")]:
        return (
            f"{target} has no wheel of {', '.join(missing)}. In pyproject.toml, cap the version "
            "or leave the package out there, with a marker."
        )
    return None


def main() -> str | None:
    env = os.environ | pips_index()
    with ThreadPoolExecutor(AT_ONCE) as pool:
        faults = list(filter(None, pool.map(lambda target: fault(target, env), TARGETS)))
    print(f"Wheels resolve for {len(TARGETS) - len(faults)} of {len(TARGETS)} installations.")
    return "\n".join(faults) or None


if __name__ == "__main__":
    sys.exit(main())
