"""Run inside a network namespace of its own: daemons, and clients with no LSL configuration.

Takes the kind of link and a number of daemons. Prints the names that each client finds.
"""

import faulthandler
import json
import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from importlib.util import find_spec
from pathlib import Path

OLD_LIBLSL = next(Path(find_spec("mne_lsl").origin).parent.rglob("liblsl.so.1.17*"))
CLIENT = """
import json, os, pylsl
assert pylsl.library_version() == 117
streams = pylsl.resolve_streams(3)
for stream in streams[:3]:
    pylsl.StreamInlet(stream).info(30)
print(json.dumps(sorted({stream.name() for stream in streams})), flush=True)
os._exit(0)  # that library's own shutdown is not under test
"""
AMPLIFIER = """
import pylsl, sys, time
outlet = pylsl.StreamOutlet(pylsl.StreamInfo(sys.argv[1], "EEG", 1, 100, source_id=sys.argv[1]))
print("open", flush=True)
while not time.sleep(0.1):
    outlet.push_chunk([[float(i * i)] for i in range(10)])
"""
BARE = {name: value for name, value in os.environ.items() if name != "LSLAPICFG"}
OLD = BARE | {"PYLSL_LIB": str(OLD_LIBLSL)}
STREAMER = [sys.executable, "-m", "streamer"]


def shell(commands, inside=()):
    subprocess.run([*inside, "sh", "-ec", commands], check=True)


def output_of(words, env):
    return subprocess.run(words, env=env, check=True, stdout=subprocess.PIPE, text=True).stdout


def main(link, n_daemons, stack):
    def start(words, env, ready):
        process = subprocess.Popen(
            words, env=env, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
        )
        stack.callback(process.wait)
        stack.callback(process.kill)
        assert any(ready in line for line in process.stdout), words
        return process

    assert [name for _, name in socket.if_nameindex() if name[:2] in ("et", "en", "wl")] == []
    shell("ip link set lo up")
    found, there = {}, None
    if link != "none":
        other = start(["unshare", "--net", "sh", "-c", "echo up; exec sleep 300"], BARE, "up")
        there = ["nsenter", "--net", "--target", str(other.pid)]
        shell(f"ip link add near type veth peer name far netns {other.pid}; ip link set near up")
        shell("ip link set lo up; ip link set far up", there)
    if link == "ipv4":
        shell("ip address add 10.0.0.1/24 dev near; ip route add default dev near")
        shell("ip address add 10.0.0.2/24 dev far; ip route add default dev far", there)
        start([*there, sys.executable, "-c", AMPLIFIER, "stranger"], OLD, "open")

    start([*STREAMER, "simulate", "--name", "sim", "--channels", "1"], BARE, "Publishing")
    for i in range(n_daemons):
        flags = ["--name", f"d{i}", "--mqtt", "off", "--web", "off", "--method", "none"]
        start(
            [*STREAMER, "run", "--stream", "sim", *flags, *["--bci2000-session", "b"] * (i == 0)],
            BARE,
            "State: cal",
        )
    start([sys.executable, "-c", AMPLIFIER, "late"], OLD, "open")  # when the usual ports are taken
    time.sleep(0.5)

    listed = output_of([*STREAMER, "streams", "--json", "--seconds", "3"], BARE)
    found["ours"] = sorted(json.loads(line)["name"] for line in listed.splitlines())
    if link != "ipv6":  # where that client cannot even find its own computer's IPv4 outlets
        found["old"] = json.loads(output_of([sys.executable, "-c", CLIENT], OLD))
    if link == "ipv4":
        found["elsewhere"] = json.loads(output_of([*there, sys.executable, "-c", CLIENT], OLD))
    print(json.dumps(found))


if __name__ == "__main__":
    faulthandler.dump_traceback_later(240, exit=True)  # so that a hang says where
    with ExitStack() as processes:
        main(sys.argv[1], int(sys.argv[2]), processes)
