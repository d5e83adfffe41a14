"""How long a look must last to select a key, in each mode."""

from streamer.aid.fusion.rule import Fusion
from streamer.aid.keyboard.keyboard import Keyboard
from streamer.aid.keyboard.layouts import Key
from streamer.aid.keyboard.saved import Mode
from streamer.core.gaze.gate import GazeGate

DWELL_ONLY_EXTRA_S = 0.6  # with no click to confirm it, reading a key must not press it
ESCAPE_S = 2.5  # Menu, its keys and Resume always yield to a long look, so nobody is locked out
DRASTIC = (
    "clear",
    "drop",
    "erase",
    "send",
    "language",
)  # in the fused mode, these never yield to less


class LookRule:
    def __init__(self, keyboard: Keyboard, gate: GazeGate) -> None:
        self._keyboard, self._gate = keyboard, gate
        self.fusion = Fusion(keyboard, gate)
        self._fullest = (0.0, 0.0)  # when the look began, and the most that its ring has shown

    def weigh(self, keys: list[Key]) -> None:
        """Call whenever the keys or the text have changed."""
        if self._keyboard.choices.mode == "fused":
            self.fusion.weigh(keys)

    def is_due(self, key: Key, rested_s: float, mode: Mode) -> bool:
        needed_s = self._needed_s(key, mode)
        if needed_s and mode == "fused":
            self.fusion.watch(key, rested_s)
            self._fullest = self._gate.look_began, max(rested_s / needed_s, self._filled)
        return needed_s is not None and rested_s >= needed_s and not self._gate.is_leaving

    def ring(self, key: Key | None, rested_s: float, mode: Mode) -> float:
        """From 0 to 1. Evidence against an attempt halts it, but does not turn it back."""
        needed_s = (key and self._needed_s(key, mode)) or self._gate.dwell_s
        return min(max(rested_s / needed_s, self._filled * bool(key)), 1.0) if needed_s else 1.0

    @property
    def _filled(self) -> float:
        began, fullest = self._fullest
        return fullest if began == self._gate.look_began else 0.0

    def _needed_s(self, key: Key, mode: Mode) -> float | None:
        """None if no look selects this key by itself."""
        keyboard = self._keyboard
        is_of_a_call = key.id == "call" or keyboard.asks_to_stop
        if keyboard.is_asleep or is_of_a_call or (mode == "fused" and key.action in DRASTIC):
            return ESCAPE_S
        if mode == "dwell":
            return self._gate.dwell_s + DWELL_ONLY_EXTRA_S
        is_escape = key.id == "menu" or keyboard.page in ("menu", "settings", "languages")
        if mode != "fused":
            return ESCAPE_S if is_escape else None
        needed_s = self.fusion.needed_s(key)
        return min(needed_s, ESCAPE_S) if is_escape else needed_s
