"""The simulator, for somebody who has no amplifier at hand."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from streamer.edges.sources.description import TRIAL_PREFIX


@contextmanager
def trial_signal() -> Iterator[str]:
    """Yields the stream's source id, which keeps other daemons from taking it for their EEG."""
    from simulators.amplifier import Amplifier
    from simulators.publisher import Publisher

    maker = f"{TRIAL_PREFIX}{os.getpid()}"
    publisher = Publisher(Amplifier(), "Simulator", maker=maker)
    with publisher.running():
        yield f"{maker}:{publisher.name}"
