"""Runs `uv pip` for this Python, on the index that pip is set up with."""

import os
import subprocess
import sys
from ast import literal_eval


def pips_index() -> dict[str, str]:
    """uv's variables for pip's index and certificates. uv reads none of pip's settings."""
    listed = subprocess.check_output([sys.executable, "-m", "pip", "config", "list"], text=True)
    settings = dict(line.split("=", 1) for line in listed.splitlines())
    return {
        variable: literal_eval(settings[f"{section}.{name}"])
        for name, variable in {"index-url": "UV_DEFAULT_INDEX", "cert": "SSL_CERT_FILE"}.items()
        for section in ("global", "install", ":env:")  # the last one wins
        if f"{section}.{name}" in settings
    }


def uv_pip(*words: str) -> list[str]:
    own_python = "--python", sys.executable, "--no-python-downloads"
    return [sys.executable, "-m", "uv", "pip", *words, "--quiet", "--no-config", *own_python]


if __name__ == "__main__":
    sys.exit(subprocess.call(uv_pip(*sys.argv[1:]), env=os.environ | pips_index()))
