"""Selecting keys: by brain click, by switch, or by dwell alone."""

from streamer.typing_aid.gate import GazeGate
from streamer.typing_aid.keyboard import Keyboard, Mode
from streamer.typing_aid.layouts import Key
from streamer.typing_aid.targets import Box, Target

DWELL_ONLY_EXTRA_S = 0.6  # with no click to confirm it, reading a key must not press it
ESCAPE_S = 2.5  # the menu always yields to a long look, so that nobody is locked out
DWELL_STEP_S = 0.25


class Typist:
    """Each selecting method returns the key that it pressed, if any."""

    def __init__(self, keyboard: Keyboard, gate: GazeGate) -> None:
        self.keyboard, self.gate = keyboard, gate
        self.window: Box | None = None  # where the keyboard is on the screen, if it is shown
        self.brain_works = True
        self.keys: list[Key] = []
        self.refresh()

    @property
    def mode(self) -> Mode:
        """The chosen mode, or its fallback while the EEG cannot click."""
        chosen = self.keyboard.saved.mode
        return "dwell" if chosen == "brain" and not self.brain_works else chosen

    def show(self, window: Box | None) -> None:
        self.window = window
        self.refresh()

    def refresh(self) -> None:
        self.keys, window = self.keyboard.keys(self.gate.dwell_s), self.window
        self.gate.set_targets(
            [Target(k.id, k.box.within(window)) for k in self.keys] if window else None
        )

    def progress(self, t: float) -> tuple[str | None, float]:
        """The key under the gaze, and how full its dwell ring is."""
        key_id, rested_s = self.gate.focus(t)
        needed_s = self._selecting_dwell_s(key_id) or self.gate.dwell_s
        return key_id, min(rested_s / needed_s, 1.0) if needed_s else 1.0

    def on_brain_click(self, target: str | None) -> Key | None:
        return self.press(target) if self.mode == "brain" else None

    def on_switch(self, t: float) -> Key | None:
        """A switch is deliberate, so it needs no dwell, and it works in every mode."""
        return self.press(self.gate.focus(t)[0])

    def on_time(self, t: float) -> Key | None:
        key_id, rested_s = self.gate.focus(t)
        needed_s = self._selecting_dwell_s(key_id)
        return self.press(key_id) if needed_s and rested_s >= needed_s else None

    def press(self, key_id: str | None) -> Key | None:
        key = next((key for key in self.keys if key.id == key_id), None)
        if key:
            if key.id.startswith("dwell:"):
                step = DWELL_STEP_S if key.id == "dwell:+" else -DWELL_STEP_S
                self.gate.dwell_s = round(min(max(self.gate.dwell_s + step, 0.0), 1.0), 3)
            self.keyboard.press(key.id)
            self.gate.restart()
            self.refresh()
        return key

    def _selecting_dwell_s(self, key_id: str | None) -> float | None:
        """How long a look selects this key by itself, if it does."""
        if self.keyboard.page == "paused":
            return ESCAPE_S
        if self.mode == "dwell":
            return self.gate.dwell_s + DWELL_ONLY_EXTRA_S
        return ESCAPE_S if key_id == "menu" or self.keyboard.page == "menu" else None
