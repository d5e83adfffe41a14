"""The checks that every pipeline runs, by the kind of warning that each gives."""

from streamer.cleaning.checks.blinks import BlinkCheck
from streamer.cleaning.checks.check import MakeCheck
from streamer.cleaning.checks.lines import LineCheck
from streamer.cleaning.checks.pulses import PulseCheck

CHECKS: dict[str, MakeCheck] = {"blinks": BlinkCheck, "lines": LineCheck, "pulses": PulseCheck}
