"""What a pipeline's caller knows of a hop, and the pipeline cannot."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from streamer.base.events import Block


@dataclass(frozen=True)
class Conditions:
    hold: Block | None = None  # an outside reason to block clicks
    gate: bool = True  # whether gaze allows a click
    target: str | None = None  # what a click would select
    skip_cleaning: bool = False
    skip_decoding: bool = False


# Asked once a hop, with the time of its newest sample.
ConditionsAt: TypeAlias = Callable[[float], Conditions]


def always(conditions: Conditions) -> ConditionsAt:
    return lambda t: conditions


USUAL = always(Conditions())
