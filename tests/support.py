"""Real processes, brokers and clients for the tests. Time limits here only end a hung test."""

import contextlib
import getpass
import io
import itertools
import json
import logging
import os
import shutil
import socket
import subprocess
import sys
import threading
import time
import uuid
from collections import defaultdict
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np
import paho.mqtt.client as paho
import pylsl
import pytest

from tests import launcher

PATIENCE_S = 90
PORTS_A_WORKER = 300  # these lie above LSL's ports, and below those that the system hands out
_FIRST_PORT = 22000 + PORTS_A_WORKER * (int(os.environ.get("PYTEST_XDIST_WORKER", "gw0")[2:]) % 32)
_PORTS = itertools.cycle(range(_FIRST_PORT, _FIRST_PORT + PORTS_A_WORKER))
needs_trigrams = pytest.mark.skipif(
    not find_spec("pocketsphinx"), reason="needs pocketsphinx, which has no wheel for this Python"
)


def until(condition, what="the condition", timeout=PATIENCE_S):
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        if time.monotonic() > deadline:
            pytest.fail(f"Gave up waiting for {what() if callable(what) else what}")
        time.sleep(0.02)
    return value


def free_port():
    """From this worker's own range. One that the system chose could go to another test too."""
    for port in itertools.islice(_PORTS, PORTS_A_WORKER):
        with contextlib.suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port
    pytest.fail(f"No port is free from {_FIRST_PORT} on.")


def installed(program):
    return shutil.which(program, path=os.environ["PATH"] + os.pathsep + "/usr/sbin")


def needs(program):
    return installed(program) or pytest.skip(f"needs {program}")


def needs_module(name):
    return pytest.importorskip(name, reason=f"needs {name}, of the dev extra")


def command(*words):
    return [sys.executable, "-m", "streamer", *map(str, words)]


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def lines(self):
        return [json.loads(line) for line in self.out.splitlines()]


def cli(*words):
    """Run a command in this process, which saves importing SciPy each time."""
    from streamer.cli import main

    out, err, code = io.StringIO(), io.StringIO(), 0
    handlers, ours = logging.root.handlers[:], logging.getLogger("streamer")
    level = ours.level
    with (
        mock.patch.object(sys, "argv", ["streamer", *map(str, words)]),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
    ):
        logging.root.handlers = []
        try:
            main()
        except SystemExit as exit_:
            code = exit_.code or 0
        finally:
            logging.root.handlers = handlers
            ours.setLevel(level)  # or a later test's warnings depend on which command ran last
    return Outcome(code, out.getvalue(), err.getvalue())


def succeeds(*words):
    outcome = cli(*words)
    assert outcome.code == 0, outcome.err
    return outcome


def refused(*words):
    """The one error message of a command that must exit with 2."""
    outcome = cli(*words)
    assert outcome.code == 2, outcome
    assert outcome.err.count("Error: ") == 1
    assert "Traceback" not in outcome.err
    return outcome.err.partition("Error: ")[2]


class Process:
    """Any program. `command(...)` is the exact start of streamer, and `Streamer` a quicker one."""

    def __init__(self, words, folder, env=None, **options):
        self._log = folder / f"{uuid.uuid4().hex}.log"
        self._log.touch()
        self.popen = self._open(words, folder, os.environ | (env or {}), **options)

    def _open(self, words, folder, env, **options):
        with self._log.open("w") as log:
            streams = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log}
            return subprocess.Popen(words, **streams, cwd=folder, env=env, **options)

    @property
    def output(self):
        return self._log.read_text("utf-8", errors="replace")

    @property
    def lines(self):
        """The JSON among its output."""
        return [json.loads(line) for line in self.output.splitlines() if line.startswith("{")]

    def says(self, text):
        until(
            lambda: text in self.output or self.popen.poll() is not None,
            lambda: f"{text!r} in:\n{self.output}",
        )
        assert text in self.output, self.output
        return self.output

    def wait(self):
        return self.popen.wait(2 * PATIENCE_S)

    def stop(self):
        self.popen.terminate()
        try:
            return self.popen.wait(20)
        except subprocess.TimeoutExpired:
            self.popen.kill()
            self.popen.wait()
            pytest.fail(f"The process ignored SIGTERM:\n{self.output}")


class Streamer(Process):
    def _open(self, words, folder, env, **options):
        return launcher.Streamer(words, self._log, folder, env, **options)


class Mosquitto:
    """Or amqtt where there is none, as on most Windows computers, unless it needs settings."""

    def __init__(self, folder):
        self.folder, self._process = folder, None
        self.port = free_port()
        self.url = f"mqtt://127.0.0.1:{self.port}"

    def start(self, settings=None):
        if settings or installed("mosquitto"):
            words = [needs("mosquitto"), "-c", self._configured(settings or "allow_anonymous true")]
        else:
            words = [sys.executable, Path(__file__).with_name("amqtt_broker.py"), str(self.port)]
        self._process = Process(words, self.folder)
        self._process.says(" running")
        return self

    def _configured(self, settings):
        config = self.folder / "mosquitto.conf"
        config.write_text(
            f"user {getpass.getuser()}\nset_tcp_nodelay true\nmax_queued_messages 100000\n"
            f"listener {self.port} 127.0.0.1\n{settings}\n"
        )
        return config

    def stop(self):
        if self._process:
            self._process.stop()


class Subscriber:
    """An MQTT client that keeps all that it hears, and reconnects by itself."""

    def __init__(self, port, name):
        self._name, self.messages = name, []
        self._by_topic, self._parsed = defaultdict(list), defaultdict(list)
        self._subscribed = threading.Event()
        self.client = paho.Client(paho.CallbackAPIVersion.VERSION2)
        self.client.on_connect = lambda client, *_: client.subscribe(f"{name}/#", qos=1)
        self.client.on_subscribe = lambda *_: self._subscribed.set()
        self.client.on_message = self._keep
        self.client.reconnect_delay_set(1, 1)
        self.client.connect_async("127.0.0.1", port)

    def __enter__(self):
        self.client.loop_start()
        until(self._subscribed.is_set, "the subscription")
        return self

    def __exit__(self, *_):
        self.client.disconnect()
        self.client.loop_stop()

    def _keep(self, _client, _data, message):
        self.messages.append(message)
        if message.payload:
            self._by_topic[message.topic].append(message)

    def raw(self, leaf):
        return list(self._by_topic[f"{self._name}/{leaf}"])

    def __getitem__(self, leaf):
        parsed = self._parsed[leaf]  # tests poll this, so each message is parsed once
        parsed += [json.loads(message.payload) for message in self.raw(leaf)[len(parsed) :]]
        return list(parsed)

    def status(self, condition):
        """Wait for a status that meets the condition, from the latest one on."""
        first = max(len(self.raw("status")) - 1, 0)
        return until(
            lambda: next(filter(condition, self["status"][first:]), None),
            lambda: f"a status; the last was {self['status'][-1:]}",
        )

    def state(self, state):
        return self.status(lambda status: status["state"] == state)


class Listener:
    """A plain pylsl client."""

    def __init__(self, name):
        found = pylsl.resolve_bypred(f'name="{name}"', timeout=PATIENCE_S)
        assert found, f"no stream named {name}"
        self._inlet = pylsl.StreamInlet(found[0], recover=False)
        self.info = self._inlet.info(PATIENCE_S)
        self._inlet.open_stream(PATIENCE_S)
        self.samples, self.times = [], []

    def pull(self):
        with contextlib.suppress(pylsl.util.LostError):
            while (chunk := self._inlet.pull_chunk(max_samples=4096))[1]:
                self.samples += chunk[0]
                self.times += chunk[1]
        return self

    def until(self, n_samples):
        until(lambda: len(self.pull().times) >= n_samples, f"{n_samples} samples")
        return np.array(self.samples), np.array(self.times)
