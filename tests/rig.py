"""A daemon, a broker and a subscriber, with an amplifier that the test feeds by hand."""

import contextlib
import re

import numpy as np
import pylsl

from simulators.amplifier import Amplifier
from simulators.faults import Faults, Header
from simulators.publisher import Publisher, open_outlet
from tests import support
from tests.signals import LABELS

# A loaded test machine must not turn a click stale, except where a test asks for that.
PATIENT = ("--set", "stale_s=60")
# A feeder pushes far ahead of the clock. With this, its stamps are kept all the same.
HURRIED = (*PATIENT, "--set", "clock=lsl")
# A prelude for tests that compare every sample: a daemon short of CPU would skip some cleaning.
NEVER_SHEDS = "from streamer.service.daemon import health; health.OVERLOAD_SHARE = float('inf')"


class Feeder:
    def __init__(self, name, labels=tuple(LABELS), sfreq=250, **header):
        self.sfreq, self.times = sfreq, np.empty(0)
        self.outlet = open_outlet(name, Header(labels, sfreq, **header))

    def connected(self):
        support.until(self.outlet.have_consumers, "the daemon to connect")
        return self

    def push(self, samples):
        """All at once, stamped from now on."""
        start = self.times[-1] + 1 / self.sfreq if len(self.times) else pylsl.local_clock()
        times = start + np.arange(len(samples)) / self.sfreq
        self.outlet.push_chunk(samples, times.tolist())
        self.times = np.concatenate([self.times, times])


class Rig(contextlib.ExitStack):
    def __init__(self, start, mosquitto, name):
        super().__init__()
        self._start, self.mosquitto, self.name = start, mosquitto, name
        self.source = f"{name}-amp"

    def broker(self):
        if not hasattr(self, "mqtt"):
            self.mosquitto.start()
            self.mqtt = self.enter_context(support.Subscriber(self.mosquitto.port, self.name))
        return self.mosquitto

    def run(self, *flags, stream=None, web="off", **options):
        self.daemon = self._start(
            "run", "--name", self.name, "--stream", stream or self.source,
            "--mqtt", self.broker().url, "--web", web, "--set", "baseline_s=4", *flags, **options,
        )  # fmt: skip
        return self.daemon

    def simulate(self, *faults, period_s=6, speed=1, **amplifier):
        """Start the simulator once the daemon has connected, so that it gets every sample."""
        publisher = Publisher(Amplifier(**amplifier), self.source, Faults(faults, period_s))
        self.daemon.says("Connected to")
        self.enter_context(publisher.running(speed))
        return publisher

    def feeder(self, **header):
        return Feeder(self.source, **header).connected()

    def listen(self, role):
        return support.Listener(f"{self.name}-{role}")

    def samples(self, at_least=0):
        """All that has come on NAME/eeg."""
        support.until(
            lambda: sum(len(hop["samples"]) for hop in self.mqtt["eeg"]) >= at_least,
            f"{at_least} samples",
        )
        return np.array([sample for hop in self.mqtt["eeg"] for sample in hop["samples"]])


def page_url(process):
    return re.search(r"http://[\d.]+:\d+", process.says("Dashboard at"))[0]
