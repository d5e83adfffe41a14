"""Our clock, and what any other may be expected to do."""

import time

MAX_DRIFT = 0.005  # seconds a second; a worse rate is a wrong rate
MAX_TRANSPORT_S = 1.0  # no link is always slower than this
FOREIGN_S = 60.0  # and no backlog is this old, so such stamps are from another clock


def now() -> float:
    from pylsl import local_clock  # here, so that work on files needs no liblsl

    return float(local_clock())


def unix_time(t: float) -> float:
    return time.time() - now() + t
