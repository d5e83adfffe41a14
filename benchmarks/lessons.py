"""Guided lessons of the simulated person, in simulated time."""

import numpy as np

from simulators.amplifier import Amplifier, Habits
from simulators.user import Screen, VirtualUser
from streamer.aid.lessons.lesson import Lesson
from streamer.base.events import Marker
from streamer.demo.recordings import as_recording
from streamer.edges.recordings.recording import Recording

STEP_S = 0.125


def simulate_lesson(
    seed: int,
    strength: float,
    count: int,
    n_channels: int = 15,
    sfreq: float = 250,
    rest_s: float = 30,
) -> Recording:
    """With cues. The person follows the light, and responds to it whatever it says."""
    amplifier = Amplifier(seed, n_channels, sfreq, Habits(0, 0, 0), strength=strength)
    lesson = Lesson("cue", count, rest_s, seed)

    def screen() -> Screen:
        return Screen(
            task="move-now" if lesson.prompt == "move" else "rest", spot=lesson.spot_place
        )

    user, blocks, markers = VirtualUser(amplifier, "", screen, seed=seed), [], list[Marker]()
    while not lesson.finished:
        markers += filter(None, [lesson.advance(amplifier.now)])
        if lesson.spot_place:
            user.follow(lesson.spot_place)
        user.step()
        blocks.append(amplifier.read(round(STEP_S * sfreq))[0])
    recording = as_recording(amplifier, np.vstack(blocks), [])
    recording.markers.extend(markers)
    return recording
