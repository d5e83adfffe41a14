"""The virtual user at the real keyboard, in simulated time."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from simulators.amplifier import Amplifier, Habits, Truth
from simulators.eye_tracker import EyeTracker
from simulators.user import Point, Screen, VirtualUser
from streamer.aid.keyboard.events import (
    Gaze,
    StartOver,
    Switch,
    Tick,
    WindowShown,
)
from streamer.aid.keyboard.saved import Saved
from streamer.aid.keyboard.session import TypingSession
from streamer.aid.keyboard.view import View
from streamer.aid.measuring.speeds import language_to_measure
from streamer.base.arrays import Floats
from streamer.base.progress import Progress, no_progress
from streamer.core.decoding.model import Model
from streamer.core.gaze.targets import Box
from streamer.demo.recordings import as_recording, simulate_recording
from streamer.edges.recordings.recording import GAZE_LABELS, Recording
from streamer.edges.sources.description import Channel
from streamer.edges.spec import PipelineSpec
from streamer.offline.click.training import train_click
from streamer.offline.playback import calibrated_on

PHRASES = (
    "hello from my brain",
    "please open the window",
    "thank you for coming today",
    "could we go outside later",
    "the music is a little loud",
)
USER_HABITS = Habits(moves=0, blinks=0, saccades=0)  # the user makes these
REST_HABITS = Habits(moves=0, blinks=6, saccades=0, muscle=0, pops=0)
TRAINING_HABITS = Habits(moves=11, saccades=50)
TRAINING_S = 240
STEP_S = 1 / 32
WINDOW = "simulated"


def train_simulated(spec: PipelineSpec, strength: float, progress: Progress = no_progress) -> Model:
    """A model from a simulated rest, and then self-paced movements while looking about."""
    rest = simulate_recording(Amplifier(0, habits=REST_HABITS), spec.settings.baseline_s + 1)
    moving = simulate_recording(Amplifier(1, habits=TRAINING_HABITS, strength=strength), TRAINING_S)
    return train_click([moving], calibrated_on(rest, spec), progress=progress)


def screen_of(view: View) -> Screen:
    """The keyboard as a person sees it: labels and places."""
    keys = tuple((key.label, key.box.within(view.box).centre) for key in view.keys)
    needs_movement = view.with_eeg or view.mode == "switch"
    return Screen(view.text, keys, view.dwell_s, needs_movement, is_fused=view.mode == "fused")


class Sitting:
    """The virtual user before the product's own typing session."""

    def __init__(self, amplifier: Amplifier, seed: int, dwell_s: float, saved: Saved) -> None:
        self._amplifier, self._tracker = amplifier, EyeTracker(seed)
        self.session = TypingSession(saved, language_to_measure("en"), dwell_s)
        self.session.handle(WindowShown(0.0, WINDOW, Box()))
        self.user = VirtualUser(
            amplifier, PHRASES[0], lambda: screen_of(self.session.view()), seed=seed
        )

    @property
    def is_done(self) -> bool:
        return self.user.has_typed(self.session.view().text)

    def steps(self, seconds: float) -> Iterator[tuple[Floats, Point, list[Truth]]]:
        amplifier = self._amplifier
        while amplifier.now < seconds:
            self.user.step()
            samples, truths = amplifier.read(round(STEP_S * amplifier.sfreq))
            point = self._tracker.measure(self.user.gaze)
            self.session.handle(Gaze(amplifier.now, *point))
            self.session.handle(Tick(amplifier.now))
            yield samples, point, truths


def record_typing(amplifier: Amplifier, seed: int, seconds: float) -> Recording:
    """Typing with a perfect switch, as the paper's data were recorded. Gaze is two channels."""
    sitting, blocks, events = Sitting(amplifier, seed, 0.5, Saved(mode="switch")), [], []
    for samples, point, truths in sitting.steps(seconds):
        blocks.append(np.hstack([samples, np.tile(point, (len(samples), 1))]))
        events += truths
        if any(truth.text == "move" for truth in truths):
            sitting.session.handle(Switch(amplifier.now, WINDOW))
        if sitting.is_done:
            sitting.session.handle(StartOver(amplifier.now))
            sitting.user.phrase = PHRASES[PHRASES.index(sitting.user.phrase) - 1]
    recording = as_recording(amplifier, np.vstack(blocks), events)
    signal_format, gaze = (
        recording.signal_format,
        tuple(Channel(label, "", "misc") for label in GAZE_LABELS),
    )
    return replace(
        recording,
        signal_format=replace(
            signal_format,
            channels=signal_format.channels + gaze,
            scale=(*signal_format.scale, 1, 1),
        ),
    )
