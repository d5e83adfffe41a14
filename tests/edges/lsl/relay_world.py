"""Run inside a network namespace of its own: two of our processes beside another program's outlet.

That program and the client have liblsl 1.17.7 and ask 127.0.0.1 only. Prints what is found.
"""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

from discovery_world import AMPLIFIER, BARE, OLD, shell

OURS = "from streamer.edges.lsl.scope import set_scope; set_scope(False)\n" + AMPLIFIER
CLIENT = """
import pylsl, sys
print("open", flush=True)
for line in sys.stdin:
    searches = [pylsl.resolve_byprop("name", name, 1, 10) for name in line.split()]
    print(*(stream.name() for found in searches for stream in found), flush=True)
"""
MACHINE = "[log]\nlevel = -3\n[ports]\nIPv6 = disable\n{}[multicast]\nResolveScope = machine\n{}"
ASKS_ONCE = "[tuning]\nMulticastMinRTT = 60\n"
OTHER_PROGRAMS = {
    "other ports": ("BasePort = 17000\n", ""),
    "other ports, on loopback": ("BasePort = 17000\n", "ListenAddress = 127.0.0.1\n"),
}


def configured(name, *settings):
    Path(name).write_text(MACHINE.format(*settings))
    return OLD | {"LSLAPICFG": name}


def start(stack, script, name, env):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    process = subprocess.Popen(
        [sys.executable, "-c", script, name], env=env, process_group=0, **pipes
    )
    stack.callback(process.wait)
    stack.callback(process.kill)
    assert process.stdout.readline() == "open\n"
    return process


def wait_for(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def listeners_on_loopback():
    return Path("/proc/net/udp").read_text().count("0100007F:40BB")


def client(stack, name, tuning=""):
    def search(*names):
        print(*names, file=process.stdin, flush=True)
        return process.stdout.readline().split()

    process = start(stack, CLIENT, "", configured(f"{name}.cfg", "", tuning))
    return search


def main(clients):
    assert [name for _, name in socket.if_nameindex() if name[:2] in ("et", "en", "wl")] == []
    shell("ip link set lo up")
    found, search, ask_once = {}, client(clients, "usual"), client(clients, "once", ASKS_ONCE)
    for kind, settings in OTHER_PROGRAMS.items():
        with ExitStack() as stack:
            start(stack, AMPLIFIER, "theirs", configured("theirs.cfg", *settings))
            theirs = listeners_on_loopback()
            first = start(stack, OURS, "first", BARE)
            wait_for(lambda n=theirs: listeners_on_loopback() > n)
            second = start(stack, OURS, "second", BARE)
            found[kind] = {"repeated": ask_once(*["theirs"] * 6) + search("first", "second")}
            os.killpg(first.pid, signal.SIGSTOP)
            found[kind]["suspended"] = ask_once("theirs") + search("second")
            first.kill()
            found[kind]["killed"] = search("second", "theirs")
            second.kill()
            wait_for(lambda n=theirs: listeners_on_loopback() == n)  # no relay is left behind
    print(json.dumps(found))


if __name__ == "__main__":
    with ExitStack() as processes:
        main(processes)
