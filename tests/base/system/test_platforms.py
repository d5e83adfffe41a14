"""What differs on Windows and elsewhere."""

import os
import ssl
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from streamer import StreamerError
from streamer.base.rows import Spool
from streamer.base.settings.config import Config
from streamer.base.system.files import atomic_output, write_text
from streamer.base.system.platforms import liblsl_remedy
from streamer.service.outputs.broker import parse_address
from tests.support import needs

on_windows = pytest.mark.skipif(sys.platform != "win32", reason="needs Windows")
ROOT = Path(__file__).parents[3]


@on_windows
def test_a_file_that_a_scanner_holds_for_a_moment_is_replaced_after_it(tmp_path):
    write_text(path := tmp_path / "text", "old")
    with path.open() as held:
        letting_go = threading.Timer(0.3, held.close)
        letting_go.start()
        write_text(path, "new")
        letting_go.join()
    assert path.read_text() == "new"


def test_a_folder_that_takes_no_files_is_tried_once(tmp_path, monkeypatch):
    tries = []

    def refuse(path, *_, **__):
        tries.append(path)
        raise PermissionError(13, "Permission denied")

    with monkeypatch.context() as patch:  # permissions do not bind an administrator
        patch.setattr(os, "mkdir", refuse)
        patch.setattr(os, "open", refuse)
        with pytest.raises(StreamerError, match="permissions"):
            write_text(tmp_path / "text", "new")
        Spool(tmp_path)
    assert len(tries) == 2


def test_an_output_is_made_with_its_folders_usual_permissions(tmp_path):
    (tmp_path / "usual").mkdir()
    with atomic_output(tmp_path / "out", overwrite=False) as scratch:
        assert scratch.parent.stat().st_mode == (tmp_path / "usual").stat().st_mode
        scratch.touch()
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out", "usual"]


def test_an_own_authority_passes_the_strict_check_of_newer_pythons(tmp_path, monkeypatch):
    words = "req -x509 -newkey ed25519 -nodes -subj /CN=ca -keyout k -out ca"
    subprocess.run(
        [needs("openssl"), *words.split()], cwd=tmp_path, check=True, capture_output=True
    )
    usual = ssl.create_default_context

    def strict(**options):
        context = usual(**options)
        context.verify_flags |= ssl.VERIFY_X509_STRICT
        return context

    monkeypatch.setattr(ssl, "create_default_context", strict)
    own, public = (
        parse_address(Config(mqtt="mqtts://a", mqtt_ca=ca)).tls for ca in (tmp_path / "ca", None)
    )
    assert public.verify_flags & ~own.verify_flags == ssl.VERIFY_X509_STRICT
    assert (own.verify_mode, own.check_hostname) == (ssl.CERT_REQUIRED, True)


@pytest.mark.parametrize(
    ("platform", "remedy"),
    [("win-amd64", "Visual C++"), ("win-arm64", "x64 Python"), ("linux-aarch64", "PYLSL_LIB")],
)
def test_a_missing_liblsl_has_its_platforms_remedy(platform, remedy):
    assert remedy in liblsl_remedy(platform)


def test_make_py_runs_a_command_from_any_folder(tmp_path):
    words = [sys.executable, ROOT / "make.py", "config"]
    done = subprocess.run(words, cwd=tmp_path, input="", capture_output=True, text=True, check=True)
    assert done.stdout.startswith("# Settings for streamer")
