import json
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

from simulators.amplifier import Habits
from streamer.service.outputs.payloads import TOPICS
from streamer.service.outputs.schemas import schema
from tests.rig import HURRIED, Feeder
from tests.signals import eeg
from tests.support import Listener, Process, Subscriber, needs, needs_module, refused, until

SCHEMAS = Path(__file__).parents[3] / "docs" / "schemas"
PASSWORD = "s3cret/p@ss"


def ask(rig, payload, **options):
    before = len(rig.mqtt["reply"])
    rig.mqtt.client.publish(
        f"{rig.name}/command",
        payload if isinstance(payload, bytes) else json.dumps(payload),
        **options,
    )
    return until(lambda: rig.mqtt["reply"][before:], "a reply")[0]


@pytest.mark.parametrize("topic", TOPICS)
def test_the_documented_schemas_are_current(topic):
    assert json.loads((SCHEMAS / f"{topic}.json").read_text()) == json.loads(schema(topic)), (
        "run make schemas"
    )


def test_mosquittos_clients_read_every_topic(rig, tmp_path, click_model):
    jsonschema = needs_module("jsonschema")
    rig.run("--model", click_model, "--mqtt-commands", *HURRIED)
    address = ["-h", "127.0.0.1", "-p", str(rig.mosquitto.port)]
    reader = Process([needs("mosquitto_sub"), *address, "-v", "-t", f"{rig.name}/#"], tmp_path)
    rig.callback(reader.stop)
    reader.says("/status")
    feeder, samples = rig.feeder(), eeg(16, 2, habits=Habits(moves=14))
    feeder.push(samples[:3750])
    feeder.times[-1] += 1
    feeder.push(samples[3750:])
    reader.says("/event")
    subprocess.run(
        [
            needs("mosquitto_pub"),
            *address,
            "-t",
            f"{rig.name}/command",
            "-m",
            '{"command":"pause"}',
        ],
        check=True,
    )
    reader.says("/reply")
    messages = [
        line.removeprefix(f"{rig.name}/").split(" ", 1) for line in reader.output.split("\n")[:-1]
    ]
    assert {topic for topic, _ in messages} == set(TOPICS) - {"attention", "selection"}  # of pages
    for topic, payload in dict(messages).items():
        jsonschema.validate(
            json.loads(payload), json.loads((SCHEMAS / f"{topic}.json").read_text())
        )


def test_commands(rig, click_model):
    """It is fed by hand, since a daemon that falls behind a simulator blocks every decision."""
    rig.run("--model", click_model, "--mqtt-commands", *HURRIED)
    rig.mqtt.state("waiting")
    rig.mqtt.status(lambda status: status["outputs"]["mqtt"]["state"] == "connected")
    assert "No EEG stream" in ask(rig, {"command": "recalibrate"})["error"]
    feeder, parts = rig.feeder(), iter(np.split(eeg(16), 8))

    def next_decision():
        """The last of two more seconds."""
        feeder.push(next(parts))
        rig.samples(len(feeder.times))
        return rig.mqtt["decision"][-1]

    assert next_decision()["blocked"] is None
    assert ask(rig, {"command": "pause", "id": "7"}) == {"ok": True, "id": "7", "error": None}
    assert next_decision()["blocked"] == "paused"
    assert ask(rig, {"command": "resume"})["ok"]
    assert (resumed := next_decision())["blocked"] is None
    assert ask(rig, {"command": "sensitivity", "value": 20})["ok"]
    assert next_decision()["threshold"] < resumed["threshold"] - 0.2
    earlier = len(rig.mqtt["status"])

    def states_since():
        return " ".join(status["state"] for status in rig.mqtt["status"][earlier:])

    assert ask(rig, {"command": "recalibrate"})["ok"]
    for _ in range(3):  # the baseline takes four seconds
        next_decision()
    until(lambda: re.search("calibrating.* running", states_since()), states_since)
    for bad in [
        b"\xff",
        b"[" * 5000,
        {"command": "quit"},
        {"command": "sensitivity"},
        {"command": "sensitivity", "value": -1},
    ]:
        assert not ask(rig, bad)["ok"]


def test_commands_are_not_obeyed_unless_enabled_nor_when_retained(rig):
    rig.run()
    rig.mqtt.state("waiting")
    rig.mqtt.client.publish(f"{rig.name}/command", '{"command":"pause"}', retain=True)

    def three_more_statuses():
        count = len(rig.mqtt["status"])
        until(lambda: len(rig.mqtt["status"]) >= count + 3)

    three_more_statuses()
    assert not rig.mqtt["reply"]
    rig.daemon.stop()
    rig.run("--mqtt-commands")
    assert "Retained" in until(lambda: rig.mqtt["reply"])[0]["error"]
    three_more_statuses()
    assert not any(status["paused"] for status in rig.mqtt["status"])


@pytest.fixture
def secure(mosquitto, tmp_path):
    subprocess.run(
        [needs("mosquitto_passwd"), "-b", "-c", tmp_path / "passwords", "ann", PASSWORD], check=True
    )
    subprocess.run(
        [
            needs("openssl"),
            "req",
            "-x509",
            "-newkey",
            "rsa:2048",
            "-nodes",
            "-subj",
            "/CN=test",
            "-addext",
            "subjectAltName=IP:127.0.0.1",
            "-keyout",
            "key.pem",
            "-out",
            "cert.pem",
        ],
        cwd=tmp_path,
        check=True,
        capture_output=True,
    )
    return mosquitto.start(
        f"password_file {tmp_path}/passwords\n"
        f"certfile {tmp_path}/cert.pem\nkeyfile {tmp_path}/key.pem"
    )


@pytest.mark.parametrize(
    ("password", "trusted", "message"),
    [
        ("s3cret%2Fp%40ss", True, "Publishing to mqtts://127.0.0.1"),
        ("s3cret-but-wrong", True, "refused the user name or password"),
        ("s3cret%2Fp%40ss", False, "is not trusted"),
    ],
)
def test_passwords_and_certificates(secure, start, name, password, trusted, message):
    url = f"mqtts://ann:{password}@127.0.0.1:{secure.port}"
    flags = ("--name", name, "--stream", f"{name}-amp", "--mqtt", url, "--web", "off")
    daemon = start("run", *flags, *["--mqtt-ca", "cert.pem"] * trusted)
    daemon.says(message)
    feeder = Feeder(f"{name}-amp").connected()
    feeder.push(eeg(1))
    clean = Listener(f"{name}-clean")
    feeder.push(eeg(1))
    clean.until(250)
    assert daemon.stop() == 0
    assert "s3cret" not in daemon.output
    assert "Traceback" not in daemon.output


@pytest.mark.parametrize(
    "url",
    [
        f"mqtt://ann:{PASSWORD}@127.0.0.1",
        "http://ann:s3cret@127.0.0.1",
        "mqtt://ann:s3cret@127.0.0.1:x",
    ],
)
def test_a_bad_url_is_refused_without_repeating_it(url):
    message = refused("run", "--mqtt", url)
    assert "mqtt[s]://" in message
    assert "s3cret" not in message


@pytest.mark.slow
def test_the_embedded_broker_hangs_up_on_a_subscriber_that_stops_reading(start, name):
    daemon = start("run", "--name", name, "--stream", name, "--web", "off", "--method", "none")
    port = int(re.search(r"mqtt://127.0.0.1:(\d+)", daemon.says("Publishing to"))[1])
    with Subscriber(port, name) as stuck, Subscriber(port, name) as healthy:
        stuck.client.loop_stop()
        feeder = Feeder(name, [f"E{i}" for i in range(128)], 1000).connected()
        feeder.push(np.random.default_rng(0).normal(0, 10, (15_000, 128)))
        daemon.says("does not keep up")
        until(lambda: len(healthy.raw("eeg")) == 120)
        stuck.client.socket().close()


def test_the_embedded_broker_gives_a_client_only_its_own_topics(start, name):
    daemon = start("run", "--name", name, "--stream", name, "--web", "off")
    port = int(re.search(r"mqtt://127.0.0.1:(\d+)", daemon.says("Publishing to"))[1])
    with Subscriber(port, name) as first:
        first.state("waiting")
        with Subscriber(port, "another") as other, Subscriber(port, name) as second:
            second.state("waiting")
            assert second.raw("status")[0].retain
            assert other.messages == []
