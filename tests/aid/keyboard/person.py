"""Someone at a typing session, in simulated time."""

from streamer.aid.keyboard.effects import Looked, Selected, Store
from streamer.aid.keyboard.events import (
    BrainStep,
    EegState,
    Gaze,
    Pointer,
    Press,
    Tick,
    WindowShown,
)
from streamer.aid.keyboard.saved import Saved
from streamer.aid.keyboard.session import TypingSession
from streamer.aid.language.alphabets import alphabet_of
from streamer.aid.language.forecast import Language
from streamer.aid.language.words import Frequencies
from streamer.base.events import Evidence
from streamer.core.gaze.targets import Box

WORDS = Frequencies(
    {"the": 9, "to": 7, "and": 6, "of": 5, "please": 4, "help": 3, "a": 2, "été": 1}
)
THE_TEXT = (0.3, 0.05)
STEP_S = 0.05


def centre(box):
    return box.centre


class Person:
    """Their window is named `own`. Points are shares of it."""

    def __init__(
        self, source="tracker", block=None, box=None, language=None, mode="brain", **saved
    ):
        language = language or Language(alphabet_of("en"), WORDS, learns=False)
        self.session = TypingSession(Saved(mode=mode, **saved), language, 0.5, source)
        self.evidence = None  # what the EEG says at every step, of an attempt of any age
        self.source, self.block, self.box = source, block, box or Box()
        self.t, self.effects = 0.0, []
        self.send(WindowShown(0, "own", self.box))
        self.look(THE_TEXT, 3)

    @property
    def view(self):
        return self.session.view()

    @property
    def text(self):
        return self.view.text

    @property
    def saved(self):
        return [effect.saved for effect in self.effects if isinstance(effect, Store)][-1]

    def send(self, event):
        effects = self.session.handle(event)
        self.effects += [effect for effect in effects if not isinstance(effect, Looked)]
        return [effect.key.id for effect in effects if isinstance(effect, Selected)]

    def key(self, key_id):
        return next(key for key in self.view.keys if key.id == key_id)

    def press(self, *key_ids):
        for key_id in key_ids:
            assert self.send(Press(self.t, "own", key_id)) == [key_id]
        return self.text

    def look(self, point, seconds, until_selected=False):
        """The ids of the keys that a steady look at a point, or a key, selects."""
        point = centre(self.key(point).box) if isinstance(point, str) else point
        selected, end = [], self.t + seconds
        while self.t < end and not (selected and until_selected):
            self.t += STEP_S
            on_screen = Box(*point).within(self.box)
            self.send(EegState(self.t, self.block))
            if self.evidence is not None:
                self.send(BrainStep(self.t, Evidence(0.125, (0, 0, 0, *[self.evidence] * 10))))
            self.send(
                Gaze(self.t, on_screen.x, on_screen.y)
                if self.source == "tracker"
                else Pointer(self.t, "own", *point)
            )
            selected += self.send(Tick(self.t))
        return selected

    def select(self, key_id):
        """By gaze alone."""
        self.look(THE_TEXT, 0.3)
        return self.look(key_id, 5, until_selected=True) == [key_id]
