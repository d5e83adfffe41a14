"""Prometheus metrics."""

from collections.abc import Iterator
from typing import get_args

from prometheus_client import CollectorRegistry, Histogram, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from streamer.service.control import Control
from streamer.service.outputs.bus import PublishedHop
from streamer.service.outputs.payloads import State

LATENCY_BUCKETS_S = (0.001, 0.002, 0.004, 0.008, 0.016, 0.032, 0.064, 0.125, 0.25, 0.5, 1)


class Metrics(Collector):
    def __init__(self, control: Control) -> None:
        self._control, self._registry = control, CollectorRegistry()
        self._latency = Histogram(
            "streamer_latency_seconds",
            "From the arrival of a window's last sample to its publication on LSL.",
            buckets=LATENCY_BUCKETS_S,
            registry=self._registry,
        )
        self._registry.register(self)

    async def run(self) -> None:
        with self._control.subscribe(PublishedHop) as hops:
            async for hop in hops:
                self._latency.observe(hop.latency_s)

    def render(self) -> bytes:
        return generate_latest(self._registry)

    def collect(self) -> Iterator[Metric]:
        status = self._control.status
        for name, text, value in (
            ("lag_seconds", "The age of the newest published sample.", status.lag_s),
            (
                "artefact_ratio",
                "The share of the last minute with artefacts.",
                status.artefact_share,
            ),
            (
                "poor_channels",
                "Channels with a fault.",
                sum(q != "good" for q in status.quality.values()),
            ),
        ):
            yield GaugeMetricFamily(f"streamer_{name}", text, value)
        for name, text in {
            "gaps": "Holes in the signal.",
            "reconnects": "Returns of the source.",
            "repeats": "Samples and markers that came twice.",
            "clicks": "Clicks published.",
            "withheld_clicks": "Clicks that were too old to publish.",
        }.items():
            yield CounterMetricFamily(f"streamer_{name}", text, getattr(status, name))
        states = GaugeMetricFamily("streamer_state", "1 for the current state.", labels=["state"])
        for state in get_args(State):
            states.add_metric([state], state == status.state)
        drops = CounterMetricFamily(
            "streamer_dropped", "Messages an output dropped.", labels=["output"]
        )
        for name, output in status.outputs.items():
            drops.add_metric([name], output.dropped)
        yield from (states, drops)
