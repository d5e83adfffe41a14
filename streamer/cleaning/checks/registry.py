"""The checks that every pipeline runs, by the kind of warning that each gives."""

from streamer.cleaning.checks.check import MakeCheck
from streamer.cleaning.checks.lines import LineCheck

CHECKS: dict[str, MakeCheck] = {"lines": LineCheck}
