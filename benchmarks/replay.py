"""`streamer run`, with no flags, on a live replay of a recording that has Fp1 and Fp2."""

import argparse
import json
import logging
import time
from pathlib import Path

import numpy as np

from benchmarks.common import print_table
from benchmarks.harness import MqttTap, streamer, wait_for
from benchmarks.labs import Outcome, blink_left, label_blinks
from streamer import Pipeline
from streamer.base.labels import find_channels
from streamer.edges.recordings.reading import read_recording

COLUMNS = (
    "Blinks", "Blink left", "Samples lost", "Largest difference from offline, µV", "Warnings",
)  # fmt: skip


def _published(path: Path) -> dict[str, list[dict]]:
    with streamer("run") as daemon:
        port = int(daemon.find(r"Publishing to mqtt://127.0.0.1:(\d+)"))
        with MqttTap(port, "streamer/#") as tap:
            wait_for(lambda: tap.messages)
            with streamer("replay", path) as replay:
                replay.process.wait()
            time.sleep(1)  # for the last hops to arrive
    return {
        name: [json.loads(payload) for _, topic, payload in tap.messages if topic.endswith(name)]
        for name in ("eeg", "status")
    }


def row(path: Path) -> list[object]:
    recording, messages = read_recording(path), _published(path)
    labels, sfreq = recording.signal_format.labels, recording.signal_format.sfreq
    live = np.array([sample for hop in messages["eeg"] for sample in hop["samples"]])
    offline = Pipeline(None, labels, sfreq).process(recording.samples)
    forehead = recording.samples[:, find_channels(["Fp1", "Fp2"], labels, "The benchmark")]
    peaks, n = label_blinks(forehead.mean(axis=1), sfreq)[0], min(len(live), len(offline.clean))
    flowing = (s for s in messages["status"] if s["state"] in ("calibrating", "running"))
    return [
        len(peaks),
        blink_left(Outcome(offline.filtered, live), peaks, sfreq),
        len(recording.samples) - len(live),
        float(np.abs(live[:n] - offline.clean[:n]).max()),
        " ".join({text[:20]: text for s in flowing for text in s["warnings"]}.values()) or "None",
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    logging.disable(logging.WARNING)
    print_table("Live", COLUMNS, [row(parser.parse_args().file)])
