"""Installing with no compiler, and what streamer says where a package has no wheel."""

import runpy
import sys
from pathlib import Path

import numpy as np
import pytest

import make
from streamer.base.system.platforms import liblsl_remedy
from streamer.core.cleaning import aswtd
from streamer.core.cleaning.thresholding import THRESHOLDINGS

ROOT = Path(__file__).parents[3]


@pytest.mark.parametrize(
    ("libc", "named"), [(("glibc", "2.31"), "has glibc 2.31"), (("", ""), "has another C library")]
)
def test_an_old_linux_is_told_the_real_requirement(libc, named):
    remedy = liblsl_remedy("linux-x86_64", libc)
    assert "glibc 2.35 or later" in remedy
    assert named in remedy
    assert "reinstall" not in remedy


@pytest.mark.parametrize("version", ["2.35", "2.100", "3.0"])
def test_a_recent_linux_is_not(version):
    assert "glibc" not in liblsl_remedy("linux-x86_64", ("glibc", version))


def test_make_py_asks_only_for_the_packages_that_this_python_should_have():
    assert make.is_installed(["numpy>=2", "absent-package; python_version < '3'"])
    assert not make.is_installed(["numpy>=2", "absent-package; python_version >= '3'"])
    assert not make.is_installed(["absent-package"])


def test_without_numba_many_channels_are_still_cleaned(monkeypatch, caplog):
    monkeypatch.setitem(sys.modules, "numba", None)
    monkeypatch.setattr(aswtd, "_has_numba", aswtd._has_numba.__wrapped__)
    rows, limits = np.random.default_rng(0).standard_t(2, (3, 256)), np.ones(3)
    artefact = rows.copy()
    aswtd.artefact_finder("garrote", aswtd.COMPILE_FROM_VALUES)(artefact, np.ones(3, bool), limits)
    np.testing.assert_allclose(rows - artefact, aswtd.aswtd(rows, limits, THRESHOLDINGS["garrote"]))
    assert "Numba is not installed" in caplog.text


def test_ci_gives_uv_the_index_that_pip_has(tmp_path, monkeypatch):
    pytest.importorskip("uv", reason="needs uv, of the dev extra")
    pips_index = runpy.run_path(str(ROOT / ".ci" / "run_uv.py"))["pips_index"]
    (tmp_path / "pip.conf").write_text("[global]\nindex-url = http://127.0.0.1/of-the-file\n")
    monkeypatch.setenv("PIP_CONFIG_FILE", str(tmp_path / "pip.conf"))
    monkeypatch.delenv("PIP_INDEX_URL", raising=False)
    assert pips_index()["UV_DEFAULT_INDEX"] == "http://127.0.0.1/of-the-file"
    monkeypatch.setenv("PIP_INDEX_URL", "http://127.0.0.1/of-the-variable")
    assert pips_index()["UV_DEFAULT_INDEX"] == "http://127.0.0.1/of-the-variable"
