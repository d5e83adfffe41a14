"""How well an eye tracker points, from looks at known targets. All is in shares of the screen."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from streamer.aid.keyboard import layouts
from streamer.aid.keyboard.saved import MOST_OFFSET, Eye, Layout
from streamer.aid.language.alphabets import Alphabet
from streamer.base.arrays import Floats
from streamer.base.errors import StreamerError
from streamer.core.gaze.targets import Box

LEAST_SAMPLES, LEAST_TARGETS = 5, 5
ON_KEY = 0.9  # of the gaze must stay on a key, for its layout to be advised
CLEARLY_BETTER = 0.1  # in the shares that stay on a key, summed over the layouts
WORTH_IT = 0.9  # the share of the error that a correction may leave, at most


class Look(NamedTuple):
    target: tuple[float, float]
    points: list[tuple[float, float]]  # uncorrected; NaN where no eye was seen


class Accuracy(NamedTuple):
    offset: tuple[float, float]  # to add to gaze; zero unless that helps
    before_px: float  # the mean miss of a target
    after_px: float  # with the offset of the other targets
    on_key: dict[Layout, float]  # the share of the gaze that its smallest key would hold
    layout: Layout | None  # the fastest that is accurate enough
    seen: list[tuple[float, float] | None]  # where the gaze was, for each target


def assess(
    looks: Sequence[Look], window: Box, screen_px: tuple[int, int], alphabet: Alphabet
) -> Accuracy:
    """Medians throughout, so that one target that was not looked at moves nothing."""
    errors = [_errors(look) for look in looks]
    usable = [error for error in errors if len(error) >= LEAST_SAMPLES]
    if len(usable) < LEAST_TARGETS:
        raise StreamerError(
            f"The eyes were seen at only {len(usable)} of {len(looks)} targets. Check that the "
            "eye tracker runs and faces the eyes, and that it is chosen on the set-up page."
        )
    misses = np.array([np.median(error, axis=0) for error in usable])
    shifts = np.array([np.median(np.delete(misses, i, 0), axis=0) for i in range(len(misses))])
    before, after = (float(np.hypot(*(m * screen_px).T).mean()) for m in (misses, misses - shifts))
    offset = -np.median(misses, axis=0)
    if after > WORTH_IT * before or np.abs(offset).max() > MOST_OFFSET:
        offset, shifts, after = np.zeros(2), np.zeros_like(shifts), before
    on_key: dict[Layout, float] = {}
    for layout in ("full", "two-step"):
        reach = _smallest_key(layout, alphabet) * (window.width, window.height) / 2
        held = [
            (np.abs(e - s) <= reach).all(axis=1).mean() for e, s in zip(usable, shifts, strict=True)
        ]
        on_key[layout] = float(np.sum(held) / len(looks))
    seen = [
        _pair(look.target + np.median(error, axis=0)) if len(error) >= LEAST_SAMPLES else None
        for look, error in zip(looks, errors, strict=True)
    ]
    advised = next((layout for layout, share in on_key.items() if share >= ON_KEY), None)
    return Accuracy(_pair(offset), before, after, on_key, advised, seen)


def assess_eyes(
    looks: Mapping[Eye, Sequence[Look]], window: Box, screen_px: tuple[int, int], alphabet: Alphabet
) -> tuple[Eye, Accuracy]:
    """One eye alone is used if it does clearly better than the mean, as when the other squints."""
    best, accuracy = None, assess(looks[None], window, screen_px, alphabet)
    for eye in looks.keys() - {None}:
        with suppress(StreamerError):  # that eye was hardly seen
            alone = assess(looks[eye], window, screen_px, alphabet)
            if sum(alone.on_key.values()) > sum(accuracy.on_key.values()) + CLEARLY_BETTER:
                best, accuracy = eye, alone
    return best, accuracy


def _errors(look: Look) -> Floats:
    errors = np.reshape(look.points, (-1, 2)) - look.target
    return np.asarray(errors[np.isfinite(errors).all(axis=1)])


def _smallest_key(layout: Layout, alphabet: Alphabet) -> Floats:
    keys = [key for key in layouts.main_page(layout, alphabet, ()) if key != layouts.MENU]
    return np.asarray(np.min([(key.box.width, key.box.height) for key in keys], axis=0))


def _pair(values: Floats) -> tuple[float, float]:
    return round(float(values[0]), 4), round(float(values[1]), 4)
