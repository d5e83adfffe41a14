"""Eight named daemons against one Mosquitto: is there cross-talk, or loss?"""

import argparse
import json
import os
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import numpy as np
import psutil

from benchmarks.common import describe_machine, print_table
from benchmarks.harness import MqttTap, Source, mosquitto, streamer, wait_for
from benchmarks.signals import model_file, quiet
from simulators.head import Head
from streamer.edges.lsl.scope import set_scope
from streamer.service.outputs.broker import free_port

SFREQ = 128
LABELS = (*Head(15).labels, "Counter")
BLOCK = 10**6  # each source counts within a block of its own


def rows(count: int, seconds: int, has_model: bool) -> Iterator[list[object]]:
    port, eeg = free_port(), quiet(15, SFREQ, seconds)
    model = ("--model", model_file(15, SFREQ)) if has_model else ()
    counters = [bed * BLOCK + np.arange(len(eeg)) for bed in range(count)]
    sources = [Source(f"amp{bed}", 16, SFREQ, LABELS) for bed in range(count)]
    with ExitStack() as stack:
        stack.enter_context(mosquitto(port))
        tap = stack.enter_context(MqttTap(port, "+/eeg"))
        for bed, source in enumerate(sources):
            flags = "--name", f"bed{bed}", "--stream", f"amp{bed}", *model
            stack.enter_context(streamer("run", *flags, "--mqtt", f"mqtt://127.0.0.1:{port}"))
            wait_for(source.outlet.have_consumers)
        with ThreadPoolExecutor(count) as pool:
            list(pool.map(Source.play, sources, [np.column_stack([eeg, c]) for c in counters]))
        time.sleep(1)  # for the last hops to arrive
    for bed, counter in enumerate(counters):
        hops = [
            (came, json.loads(payload))
            for came, topic, payload in tap.messages
            if topic == f"bed{bed}/eeg"
        ]
        heard = np.array([sample[-1] for _, hop in hops for sample in hop["samples"]])
        delays_ms = 1e3 * np.array([came - hop["t"] for came, hop in hops])
        yield [
            f"bed{bed}",
            len(heard),
            len(np.setdiff1d(counter, heard)),
            int((heard // BLOCK != bed).sum()),
            *np.percentile(delays_ms, [50, 99, 100]).tolist(),
            hops[delays_ms.argmax()][1]["t"] - hops[0][1]["t"],
        ]


def _use_shipped_settings() -> None:
    """They have no session of their own, so other LSL programs must be out of reach."""
    if [name for name, link in psutil.net_if_stats().items() if link.isup] != ["lo"]:
        raise SystemExit(
            "--shipped needs a network namespace: "
            "unshare -rn sh -c 'ip link set lo up; python -m benchmarks.fleet --shipped'"
        )
    del os.environ["LSLAPICFG"]
    set_scope(network=False)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--daemons", type=int, default=8)
    parser.add_argument("--seconds", type=int, default=60)
    parser.add_argument(
        "--shipped", action="store_true", help="With no LSL configuration; only with no network."
    )
    parser.add_argument("--no-model", action="store_true", help="Each learns its baseline live.")
    args = parser.parse_args()
    if args.shipped:
        _use_shipped_settings()
    print(describe_machine())
    columns = (
        "Daemon",
        "Samples",
        "Lost",
        "Foreign",
        "MQTT median ms",
        "MQTT 99% ms",
        "MQTT worst ms",
        "At second",
    )
    print_table("One broker", columns, rows(args.daemons, args.seconds, not args.no_model))
