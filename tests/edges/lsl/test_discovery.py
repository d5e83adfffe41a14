"""The shipped LSL settings, which multicast, so only inside network namespaces."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import PATIENCE_S, needs


def run_isolated(folder, script, *words):
    isolated = [needs("unshare"), "--net", "--pid", "--fork", "--kill-child", "--mount-proc"]
    if subprocess.run([*isolated, needs("ip"), "link"], capture_output=True).returncode:
        pytest.skip("needs the right to make a network namespace")
    done = subprocess.run(
        [*isolated, sys.executable, Path(__file__).with_name(script), *words],
        cwd=folder, capture_output=True, text=True, timeout=3 * PATIENCE_S,
    )  # fmt: skip
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def found_in(folder, link, n_daemons):
    found = run_isolated(folder, "discovery_world.py", link, str(n_daemons))
    return {client: set(names) for client, names in found.items()}


def outlets(n_daemons):
    roles = ("clean", "clicks", "codes", "control")
    return {"sim", "sim-markers", *(f"d{i}-{role}" for i in range(n_daemons) for role in roles)}


@pytest.mark.slow
@pytest.mark.long
def test_an_old_client_finds_every_outlet_of_eight_daemons_and_another_computer_none(tmp_path):
    found = found_in(tmp_path, "ipv4", 8)
    assert found["old"] == outlets(8) | {"late", "stranger"}
    assert found["ours"] == outlets(8) | {"late"}
    assert found["elsewhere"] == {"late", "stranger"}


@pytest.mark.parametrize("link", ["none", "ipv6"])
@pytest.mark.slow
def test_all_is_found_on_a_computer_with_no_ipv4_network(tmp_path, link):
    for names in found_in(tmp_path, link, 1).values():
        assert names == outlets(1) | {"late"}


def test_the_relay_hides_no_stream_of_another_program(tmp_path):
    expected = {"repeated": ["theirs"] * 6 + ["first", "second"], "suspended": ["theirs", "second"]}
    expected["killed"] = ["second", "theirs"]
    kinds = ("other ports", "other ports, on loopback")
    assert run_isolated(tmp_path, "relay_world.py") == dict.fromkeys(kinds, expected)
