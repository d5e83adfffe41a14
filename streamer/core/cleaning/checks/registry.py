"""The checks that every pipeline runs, by the kind of warning that each gives."""

from streamer.core.cleaning.checks.blinks import BlinkCheck
from streamer.core.cleaning.checks.check import MakeCheck
from streamer.core.cleaning.checks.lines import LineCheck
from streamer.core.cleaning.checks.pulses import PulseCheck

CHECKS: dict[str, MakeCheck] = {"blinks": BlinkCheck, "lines": LineCheck, "pulses": PulseCheck}
