"""The checks that every pipeline runs, by the kind of warning that each gives."""

from streamer.cleaning.checks.check import MakeCheck

CHECKS: dict[str, MakeCheck] = {}
