"""The virtual user at the real keyboard, in simulated time."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from simulators.amplifier import Amplifier, Habits, Truth
from simulators.eye_tracker import EyeTracker
from simulators.user import Point, Screen, VirtualUser
from streamer.common.arrays import Floats
from streamer.common.progress import Progress, no_progress
from streamer.decoding.model import Model
from streamer.demo.recordings import as_recording, simulate_recording
from streamer.offline.playback import calibrated_on
from streamer.paradigms.click.training import train_click
from streamer.pipeline.conditions import Conditions
from streamer.pipeline.core import Pipeline
from streamer.pipeline.spec import PipelineSpec
from streamer.recordings.recording import GAZE_LABELS, Recording
from streamer.sources.description import Channel
from streamer.typing_aid.gate import GazeGate
from streamer.typing_aid.keyboard import Keyboard, Saved
from streamer.typing_aid.language import predictor_for
from streamer.typing_aid.session import Typist
from streamer.typing_aid.targets import Box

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


def train_simulated(spec: PipelineSpec, progress: Progress = no_progress) -> Model:
    """A model from a simulated rest, and then self-paced movements while looking about."""
    rest = simulate_recording(Amplifier(0, habits=REST_HABITS), spec.settings.baseline_s + 1)
    moving = simulate_recording(Amplifier(1, habits=TRAINING_HABITS), TRAINING_S)
    return train_click([moving], calibrated_on(rest, spec), progress=progress)


def screen_of(typist: Typist) -> Screen:
    """The keyboard as a person sees it: labels and places."""
    window = typist.window or Box()
    boxes = [(key.label, key.box.within(window)) for key in typist.keys]
    keys = tuple((label, (b.x + b.width / 2, b.y + b.height / 2)) for label, b in boxes)
    return Screen(typist.keyboard.editor.text, keys, typist.gate.dwell_s, typist.mode != "dwell")


@dataclass(frozen=True)
class TypingResult:
    seconds: float
    attempts: int
    correct: bool


class _Session:
    def __init__(self, amplifier: Amplifier, seed: int, dwell_s: float, saved: Saved) -> None:
        self.amplifier, self._tracker = amplifier, EyeTracker(seed)
        self.typist = Typist(Keyboard(predictor_for("en"), saved), GazeGate(dwell_s))
        self.typist.show(Box())
        self.user = VirtualUser(amplifier, PHRASES[0], lambda: screen_of(self.typist), seed=seed)

    @property
    def is_done(self) -> bool:
        return self.user.has_typed(self.typist.keyboard.editor.text)

    def steps(self, seconds: float) -> Iterator[tuple[Floats, Point, list[Truth]]]:
        while self.amplifier.now < seconds:
            self.user.step()
            samples, truths = self.amplifier.read(round(STEP_S * self.amplifier.sfreq))
            point = self._tracker.measure(self.user.gaze)
            self.typist.gate.add(self.amplifier.now, *point)
            self.typist.on_time(self.amplifier.now)
            yield samples, point, truths


def record_typing(amplifier: Amplifier, seed: int, seconds: float) -> Recording:
    """Typing with a perfect switch, as the paper's data were recorded. Gaze is two channels."""
    session, blocks, events = _Session(amplifier, seed, 0.5, Saved()), [], []
    for samples, point, truths in session.steps(seconds):
        blocks.append(np.hstack([samples, np.tile(point, (len(samples), 1))]))
        events += truths
        if any(truth.text == "move" for truth in truths):
            session.typist.on_switch(amplifier.now)
        if session.is_done:
            session.typist.keyboard.editor.clear()
            session.typist.refresh()
            session.user.phrase = PHRASES[PHRASES.index(session.user.phrase) - 1]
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


def type_phrase(
    model: Model, phrase: str, seed: int, dwell_s: float, saved: Saved, limit_s: float = 300
) -> TypingResult:
    """Closed loop, through the real decoder and gate."""
    amplifier = Amplifier(seed, len(model.labels), model.sfreq, USER_HABITS)
    session = _Session(amplifier, seed, dwell_s, saved)
    session.user.phrase = phrase
    pipeline = Pipeline(labels=amplifier.labels, sfreq=amplifier.sfreq, model=model)

    def gate(t: float) -> Conditions:
        return Conditions(None, *session.typist.gate.check(t, model.lag_s))

    for samples, _, _ in session.steps(limit_s):
        for decision in (
            d for result in pipeline.hops(samples, None, gate) for d in result.decisions
        ):
            if decision.click:
                session.typist.on_brain_click(decision.target)
        if session.is_done:
            break
    return TypingResult(amplifier.now, session.user.attempts, session.is_done)
