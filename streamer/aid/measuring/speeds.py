"""One typist's speed in each mode, with one person's held-out scores or with none."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache

from streamer.aid.keyboard.look_rule import DWELL_ONLY_EXTRA_S
from streamer.aid.keyboard.saved import Saved
from streamer.aid.language.alphabets import alphabet_of
from streamer.aid.language.forecast import Language
from streamer.aid.language.words import words_of
from streamer.aid.measuring.best_dwell import MOST_WRONG, best_dwell_s
from streamer.aid.measuring.looks import Looks
from streamer.aid.measuring.phrases import keystroke_savings
from streamer.aid.measuring.played import HeldOut, PlayedBrain
from streamer.aid.measuring.typist import Figures, Typed, Typist
from streamer.base.settings.config import Config
from streamer.core.click.threshold import Clicker
from streamer.offline.click.calibration import calibrate
from streamer.offline.click.evidence_scale import fit_evidence_scale
from streamer.offline.click.tally import Trace, deal

N_PARTS = 3
UNCOUNTED_PHRASES = 20
LONGER_DWELL = 1.025
BRAIN_LIMIT_S = 1200.0  # of each part: by clicks alone, some people would never finish


@cache
def language_to_measure(code: str) -> Language:
    """It learns nothing from the phrases."""
    return Language(alphabet_of(code), words_of(code), learns=False)


@dataclass(frozen=True)
class Speeds:
    """The first phrases are typed but not counted. If there are no more, they are typed again.

    Each third of the trials is played with a scale and a threshold from the other two.
    """

    looks: Looks
    phrases: Sequence[str]
    language: str = "en"
    saved: Saved = field(default_factory=Saved)

    def keystrokes(self) -> Figures:
        savings = keystroke_savings(self.phrases, language_to_measure(self.language))
        return {"saved": round(savings, 4)}

    def dwell(self, strictly: bool = False) -> Figures:
        """`strictly` lengthens it until the errors are few enough on these very phrases."""
        language = language_to_measure(self.language)
        look_s = best_dwell_s(self.looks, self._counted, language, self.saved)
        while True:
            typist = self._typist("dwell", look_s - DWELL_ONLY_EXTRA_S)
            typist.type(self._counted)
            if not strictly or typist.typed.figures()["wrong"] <= MOST_WRONG:
                return typist.typed.figures() | {"look_s": round(look_s, 2)}
            look_s *= LONGER_DWELL

    def fused_no_eeg(self) -> Figures:
        typist = self._after_practice()
        typist.type(self._counted)
        return typist.typed.figures()

    def fused(self, traces: Sequence[Trace], step_s: float) -> Figures:
        parts = [(phrases, own) for phrases, own, _ in self._parts(traces, step_s)]
        typist = self._after_practice(PlayedBrain(parts[-1][1], seed=N_PARTS))
        for seed, (phrases, held_out) in enumerate(parts):
            typist.type(phrases, PlayedBrain(held_out, seed))
        return typist.typed.figures()

    def brain(
        self, traces: Sequence[Trace], step_s: float, lag_s: float, config: Config
    ) -> Figures:
        typist = self._typist("brain", config.dwell)
        for seed, (phrases, held_out, others) in enumerate(self._parts(traces, step_s)):
            clicker = Clicker(calibrate(others, step_s), config.false_clicks_per_min)
            typist.type(phrases, PlayedBrain(held_out, seed, clicker, lag_s), BRAIN_LIMIT_S)
        return typist.typed.figures()

    @property
    def _counted(self) -> Sequence[str]:
        return self.phrases[UNCOUNTED_PHRASES:] or self.phrases

    def _typist(self, mode: str, dwell_s: float = 0.0) -> Typist:
        saved = self.saved.model_copy(update={"mode": mode})
        return Typist(self.looks, saved, dwell_s, language_to_measure(self.language))

    def _after_practice(self, brain: PlayedBrain | None = None) -> Typist:
        typist = self._typist("fused")
        typist.type(self.phrases[:UNCOUNTED_PHRASES], brain)
        typist.typed = Typed()
        return typist

    def _parts(
        self, traces: Sequence[Trace], step_s: float
    ) -> Iterator[tuple[Sequence[str], HeldOut, list[Trace]]]:
        for part, (others, own) in enumerate(deal(traces, N_PARTS)):
            held_out = HeldOut(own, fit_evidence_scale(others, step_s), step_s)
            yield self._counted[part::N_PARTS] or self._counted, held_out, others
