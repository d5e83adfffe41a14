"""Running as a service: the deployment files, health, metrics, logs and doctor."""

import getpass
import json
import os
import re
import subprocess
import sys
import urllib.error
import urllib.request
from pathlib import Path

import pytest
from prometheus_client.parser import text_string_to_metric_families

from tests.rig import page_url
from tests.support import Process, free_port, needs, needs_module, until

ROOT = Path(__file__).parents[3]


def get(url):
    try:
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url) as response:
            return response.status, response.read().decode()
    except urllib.error.HTTPError as error:
        with error:
            return error.code, error.read().decode()


def test_health_metrics_and_json_logs(rig):
    port = free_port()
    url = page_url(rig.run("--log-format", "json", web=port))
    assert (get(f"{url}/healthz")[0], get(f"{url}/healthz?ready")[0]) == (200, 503)
    rig.simulate("gap", speed=3)
    rig.mqtt.status(lambda status: status["gaps"] and status["state"] == "running")
    assert json.loads(get(f"{url}/healthz?ready")[1]) == {"ok": True, "state": "running"}
    values = {
        s.name: s.value
        for family in text_string_to_metric_families(get(f"{url}/metrics")[1])
        for s in family.samples
    }
    assert values["streamer_latency_seconds_count"] > 30
    assert values["streamer_gaps_total"] >= 1
    names = ("lag_seconds", "dropped_total", "reconnects_total", "artefact_ratio", "clicks_total")
    assert {f"streamer_{name}" for name in names} <= values.keys()

    health_check = json.loads(
        re.search(r"HEALTHCHECK .* CMD (.*)", (ROOT / "deploy/Dockerfile").read_text())[1]
    )
    check = [sys.executable, *health_check[1:]]
    assert (
        subprocess.run(check, env=os.environ | {"STREAMER_WEB": str(port)}, check=False).returncode
        == 0
    )
    rig.daemon.stop()
    assert (
        subprocess.run(
            check, env=os.environ | {"STREAMER_WEB": str(port)}, check=False, capture_output=True
        ).returncode
        == 1
    )
    assert {json.loads(line)["level"] for line in rig.daemon.output.splitlines()} == {
        "info",
        "warning",
    }


def test_the_compose_file_fits_the_schema():
    needs_module("check_jsonschema")
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    assert subprocess.run([*check, ROOT / "docker-compose.yml"], check=False).returncode == 0


def test_systemd_accepts_the_unit(tmp_path):
    unit = (
        (ROOT / "deploy/streamer@.service")
        .read_text()
        .replace("/opt/streamer/bin/streamer", sys.executable)
    )
    (tmp_path / "streamer@bed1.service").write_text(unit)
    verdict = subprocess.run(
        [needs("systemd-analyze"), "verify", tmp_path / "streamer@bed1.service"],
        capture_output=True,
        text=True,
        check=False,
    )
    assert verdict.returncode == 0
    assert "streamer@" not in verdict.stderr


@pytest.fixture
def shipped_broker(tmp_path):
    """Mosquitto on the shipped configuration, but for its port and the password file's place."""
    port, passwords = free_port(), tmp_path / "passwords"
    config = (ROOT / "deploy/mosquitto.conf").read_text().replace("1883", str(port))
    (tmp_path / "m.conf").write_text(
        config.replace("/mosquitto/data/passwords", str(passwords)) + f"user {getpass.getuser()}\n"
    )
    subprocess.run(
        [needs("mosquitto_passwd"), "-b", "-c", passwords, "streamer", "right"], check=True
    )
    broker = Process([needs("mosquitto"), "-c", "m.conf"], tmp_path)
    broker.says(" running")
    yield f"mqtt://streamer@127.0.0.1:{port}"
    broker.stop()


def test_doctor_passes_a_good_set_up_and_warns_of_old_bci2000(start, shipped_broker, click_model):
    start("simulate").says("Publishing")
    doctor = start(
        "doctor",
        "--mqtt",
        shipped_broker,
        "--web",
        free_port(),
        "--model",
        click_model,
        env={"STREAMER_MQTT_PASSWORD": "right"},
    )
    assert doctor.wait() == 0, doctor.output
    for topic in ("liblsl", "EEG", "unit", "model", "broker", "pages"):
        assert f"ok   {topic}" in doctor.output
    assert re.search(r"warn BCI2000 .*'Simulator'.*--bci2000-session", doctor.output)


def test_doctor_gives_a_remedy_for_each_failure(start, shipped_broker):
    start("simulate", "--fault", "slow,unix-clock,millivolts,flat").says("Publishing")
    taken = shipped_broker.rpartition(":")[2]
    doctor = start("doctor", "--mqtt", shipped_broker, "--web", taken)
    until(lambda: doctor.popen.poll() is not None)
    assert doctor.wait() == 1
    for line in (
        "FAIL rate .*--sfreq",
        "warn unit .*--unit",
        "warn clock .*LSL time",
        r"warn channels .*F1 \(flat\)",
        "FAIL broker .*mqtt_password",
        "FAIL pages .*--web",
    ):
        assert re.search(line, doctor.output), doctor.output
