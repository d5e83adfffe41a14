"""Whoever types with the daemon cannot restart it."""

import json
import os
import subprocess
import sys
import urllib.request

import pytest

from simulators.amplifier import Amplifier
from simulators.publisher import Publisher
from tests.support import Listener, Subscriber, command, free_port, until

BUGS = """
from streamer import Pipeline

def fail_once(name, wrap=lambda method: method):
    working = vars(Pipeline)[name]
    def broken(*arguments, **named):
        setattr(Pipeline, name, working)
        raise ZeroDivisionError
    setattr(Pipeline, name, wrap(broken))

fail_once("quality", property)  # in housekeeping
fail_once("recalibrate")  # in a job
fail_once("hops")  # in the signal chain
"""


def test_bugs_in_housekeeping_a_job_and_the_chain_do_not_end_it(mosquitto, name, start):
    flags = ["--name", name, "--stream", name, "--mqtt", mosquitto.start().url, "--mqtt-commands"]
    with (
        Publisher(Amplifier(n_channels=2), name).running(),
        Subscriber(mosquitto.port, name) as mqtt,
    ):
        daemon = start("run", *flags, "--web", "off", prelude=BUGS)
        try:
            daemon.says("starting afresh")
            Listener(f"{name}-clean").until(100)
            for _ in range(2):
                mqtt.client.publish(f"{name}/command", '{"command": "recalibrate"}')
            until(lambda: len(mqtt["reply"]) == 2)
            assert [reply["ok"] for reply in mqtt["reply"]] == [False, True]
            mqtt.status(lambda status: "ZeroDivisionError" in str(status["warnings"]))
        finally:
            assert daemon.stop() == 0
    assert daemon.output.count("Traceback") == 3


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
@pytest.mark.slow
def test_when_the_terminal_blocks_only_the_terminal_waits(name, tmp_path):
    import termios

    port, (screen, terminal) = free_port(), os.openpty()
    termios.tcflow(terminal, termios.TCOOFF)  # what Ctrl+S does
    words = command("run", "--name", name, "--stream", name, "--mqtt", "off", "--web", port)
    with (
        Publisher(Amplifier(n_channels=2), name).running(),
        subprocess.Popen(
            words,
            cwd=tmp_path,
            stdout=terminal,
            stderr=terminal,
            env=os.environ | {"TERM": "xterm"},
        ) as daemon,
    ):
        try:
            Listener(f"{name}-clean").until(600)
            browser = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            with browser.open(f"http://127.0.0.1:{port}/healthz", timeout=30) as answer:
                assert json.load(answer)["ok"]

            termios.tcflow(terminal, termios.TCOON)
            shown = []
            until(lambda: shown.append(os.read(screen, 9999)) or b"Connected to" in b"".join(shown))
            termios.tcflow(terminal, termios.TCOOFF)
            daemon.terminate()
            assert daemon.wait(30) == 0
        finally:
            daemon.kill()
            os.close(screen)
            os.close(terminal)
