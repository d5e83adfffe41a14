"""From a window's last sample to an outside subscriber, through the real daemon."""

import json
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from benchmarks import SCRATCH
from benchmarks.changes import CHANGES, RECALIBRATION_S, Page
from benchmarks.common import SIZES, print_table
from benchmarks.harness import Child, LslTap, MqttTap, Source, streamer, wait_for
from benchmarks.signals import loud, model_file, quiet

WARM_UP_S = 5
COLUMNS = (
    "Size", "Overlap", "Input", "LSL median", "LSL 99%", "MQTT median", "MQTT 99%",
    "Relay 99%", "Oldest sample, LSL, max",
)  # fmt: skip
WORST_COLUMNS = (
    "Size", "Daemon", "During", "LSL worst", "At second", "MQTT worst", "LSL median",
    "Samples lost",
)  # fmt: skip
RELAY = """
import pylsl
inlet = pylsl.StreamInlet(pylsl.resolve_byprop("name", "source")[0])
info = inlet.info()
shape = info.channel_count(), info.nominal_srate()
outlet = pylsl.StreamOutlet(pylsl.StreamInfo("relay", "EEG", *shape, "float32", "relay"))
while True:
    samples, stamps = inlet.pull_chunk(1, min_samples=1, as_numpy=True)
    outlet.push_chunk(samples, stamps.tolist())
"""


def _relay_p99(n_channels: int, sfreq: int, seconds: int) -> float:
    warm_up, samples = (quiet(n_channels, sfreq, length) for length in (WARM_UP_S, seconds))
    source = Source("source", n_channels, sfreq)
    with Child(sys.executable, "-c", RELAY), LslTap("relay") as tap:
        wait_for(source.outlet.have_consumers)
        source.play(warm_up)
        start, _ = source.play(samples)
    stamps, came = tap.arrivals()
    hop_ends = (stamps >= start) & (np.round((stamps - start) * sfreq + 1) % (sfreq // 8) == 0)
    return 1e3 * float(np.percentile((came - stamps)[hop_ends], 99))


def _measure(lsl: LslTap, mqtt: MqttTap, start: float, end: float) -> list[float]:
    hops = np.array([(came, json.loads(payload)["t"]) for came, _, payload in mqtt.messages])
    hops = hops[(hops[:, 1] >= start) & (hops[:, 1] <= end)]
    stamps, came = lsl.arrivals()
    ages = came - stamps
    on_lsl, on_mqtt = ages[np.searchsorted(stamps, hops[:, 1] - 1e-6)], hops[:, 0] - hops[:, 1]
    oldest = ages[(stamps >= start) & (stamps <= end)].max()
    return (
        1e3
        * np.array([*np.percentile(on_lsl, [50, 99]), *np.percentile(on_mqtt, [50, 99]), oldest])
    ).tolist()


def _session(
    n_channels: int, sfreq: int, overlap: float, seconds: int, repeats: int
) -> Iterator[list[object]]:
    relay = _relay_p99(n_channels, sfreq, seconds)
    inputs = {"quiet": quiet(n_channels, sfreq, seconds), "worst": loud(n_channels, sfreq, seconds)}
    warm_up, model = quiet(n_channels, sfreq, WARM_UP_S), model_file(n_channels, sfreq)
    source = Source("source", n_channels, sfreq)
    with streamer("run", "--stream", "source", "--model", model, "--overlap", overlap) as daemon:
        port = int(daemon.find(r"Publishing to mqtt://127.0.0.1:(\d+)"))
        with LslTap("streamer-clean") as lsl, MqttTap(port, "streamer/eeg") as mqtt:
            wait_for(source.outlet.have_consumers)
            source.play(warm_up)
            spans = {
                kind: [source.play(samples) for _ in range(repeats)]
                for kind, samples in inputs.items()
            }
            source.play(warm_up[:sfreq])
    for kind, runs in spans.items():
        *figures, oldest = np.median([_measure(lsl, mqtt, *span) for span in runs], axis=0).tolist()
        yield [f"{n_channels} × {sfreq}", str(overlap), kind, *figures, relay, oldest]


def report(seconds: int, repeats: int) -> None:
    cases = [(*size, 0.875) for size in SIZES] + [(*SIZES[1], 0.96875)]
    rows = (row for case in cases for row in _session(*case, seconds, repeats))
    print_table(f"Latency in ms, medians of {repeats} runs of {seconds} s", COLUMNS, rows)


def _worst_hops(
    n_channels: int, sfreq: int, has_model: bool, seconds: int
) -> Iterator[list[object]]:
    """From the very first sample. The daemon with a model then goes through every change."""
    flags = (
        ["--model", model_file(n_channels, sfreq), "--set", f"baseline_s={RECALIBRATION_S}"]
        if has_model
        else []
    )
    samples, source = (
        quiet(n_channels, sfreq, max(seconds, 10)),
        Source("source", n_channels, sfreq),
    )
    # A folder of its own, since a daemon keeps what is changed on its pages.
    folder = tempfile.mkdtemp(dir=SCRATCH)
    with streamer("run", "--stream", "source", "--data-dir", folder, *flags) as daemon:
        port = int(daemon.find(r"Publishing to mqtt://127.0.0.1:(\d+)"))
        page = Page(daemon.find(r"Dashboard at (http://[\d.]+:\d+)"))
        with LslTap("streamer-clean") as lsl, MqttTap(port, "streamer/eeg") as mqtt:
            wait_for(lambda: source.outlet.have_consumers() and lsl.is_open and mqtt.is_open)
            spans = {f"the first {seconds} s": source.play(samples[: seconds * sfreq])}
            with ThreadPoolExecutor(1) as carer:
                for name, change in CHANGES.items() if has_model else ():
                    done, played = carer.submit(change, page, source.outlet.get_info().uid()), []
                    while not done.done():
                        played.append(source.play(samples[len(played) % 10 * sfreq :][:sfreq]))
                    done.result()
                    spans[name] = played[0][0], source.play(samples[:sfreq])[1]
            source.play(samples[: sfreq // 2])
    stamps, came = lsl.arrivals()
    ends, on_mqtt = np.array([(json.loads(body)["t"], at) for at, _, body in mqtt.messages]).T
    on_lsl = came[np.searchsorted(stamps, ends - 1e-6)]
    for name, (start, end) in spans.items():
        within = (ends >= start) & (ends <= end)
        lsl_ms, mqtt_ms = (1e3 * (at - ends)[within] for at in (on_lsl, on_mqtt))
        heard = np.count_nonzero(np.abs(stamps - (start + end) / 2) < (end - start + 1 / sfreq) / 2)
        yield [
            f"{n_channels} × {sfreq}", "with a model" if has_model else "no flags", name,
            lsl_ms.max(), ends[within][lsl_ms.argmax()] - start, mqtt_ms.max(), np.median(lsl_ms),
            round((end - start) * sfreq) + 1 - heard,
        ]  # fmt: skip


def report_worst(seconds: int) -> None:
    cases = [(*size, has_model) for size in SIZES for has_model in (False, True)]
    rows = (row for case in cases for row in _worst_hops(*case, seconds))
    print_table("The worst hop, in ms", WORST_COLUMNS, rows)
