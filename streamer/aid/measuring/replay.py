"""How fast a person would spell: their real held-out flash scores, in a simulated order."""

import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from streamer.aid.keyboard import events
from streamer.aid.keyboard.layouts import Key
from streamer.aid.keyboard.saved import Saved
from streamer.aid.keyboard.session import TypingSession
from streamer.aid.language.forecast import Language
from streamer.aid.measuring.phrases import wanted_key
from streamer.aid.measuring.typist import Typed
from streamer.aid.speller.groups import Group, rows_and_columns
from streamer.aid.speller.rounds import PAUSE_S, Flashing, Rounds
from streamer.base.arrays import Flags, Floats
from streamer.core.gaze.targets import Box
from streamer.core.p300.board import DEFAULT_MATRIX, Board, parse_matrix
from streamer.core.p300.evidence import Evidence
from streamer.offline.p300.flashes import Flashes
from streamer.offline.p300.tally import separation_of
from streamer.offline.p300.training import calibration

REPETITIONS = 15
PAST_THE_BEST = 0.95  # from here, fewer repetitions only add errors
HOP_S = 0.125  # a score is ready at the first hop after its epoch
LIMIT_S_A_CHARACTER = 60.0  # some people would never finish
MATRIX = Board.matrix(parse_matrix(DEFAULT_MATRIX))


class Part(NamedTuple):
    """Some letters' scores, on a scale that was fitted to the other letters."""

    letters: list[tuple[Floats, Floats]]  # the targets' scores, and the others'
    separation: float


def held_out_parts(flashes: Flashes, scores: Floats, epoch_s: float) -> list[Part]:
    parts = []
    for others, own in flashes.folds(epoch_s):
        slope, offset = calibration(scores[others], flashes.target[others])
        scaled = slope * scores + offset
        if letters := letters_of(flashes, scaled, own):
            parts.append(Part(letters, separation_of(scaled[others], flashes.target[others])))
    return parts


def letters_of(flashes: Flashes, scores: Floats, chosen: Flags) -> list[tuple[Floats, Floats]]:
    """A lost flash stays lost: its score is NaN."""
    pairs = [
        (scores[own[flashes.target[own]]], scores[own[~flashes.target[own]]])
        for letter in flashes.letters()
        for own in [letter[chosen[letter]]]
    ]
    return [pair for pair in pairs if all(np.isfinite(scores).any() for scores in pair)]


class PlayedScores:
    """Each selection plays one recorded letter, so that its level and strength stay together."""

    def __init__(self, part: Part, seed: int) -> None:
        self._letters, self.random = cycle(part.letters), np.random.default_rng(seed)
        self.next_letter()

    def next_letter(self) -> None:
        """In the recorded order, from a random flash on, which keeps neighbours' dependence."""
        self._targets, self._others = (
            islice(cycle(scores.tolist()), int(self.random.integers(len(scores))), None)
            for scores in next(self._letters)
        )

    def __call__(self, is_target: bool) -> float:
        return float(next(self._targets if is_target else self._others))


class Replay:
    """Every mistake is mended. The wait for a deciding score counts, unless nothing hangs on it."""

    def __init__(
        self, parts: Sequence[Part], phrases: Sequence[str], flashing: Flashing, epoch_s: float
    ) -> None:
        self._parts, self._phrases, self._flashing = parts, phrases, flashing
        self._lag = math.ceil((epoch_s + HOP_S / 2) / flashing.interval_s)  # in flashes

    def fixed(self) -> dict[str, float]:
        return self._measure(partial(self._on_matrix, stop_at=None))

    def stopping(self) -> dict[str, float]:
        return self._measure(partial(self._on_matrix, stop_at=self._flashing.confidence))

    def speller(self, language: Language) -> dict[str, float]:
        return self._measure(partial(self._on_page, language=language))

    def best_fixed(self, language: Language) -> dict[str, float]:
        """The speller's keys and suggestions, at the fastest fixed number of repetitions."""
        best = {"cpm": 0.0, "wrong": 1.0, "repetitions": 0}
        for count in range(REPETITIONS, 0, -1):
            figures = self._measure(partial(self._on_page, language=language, repetitions=count))
            if figures["cpm"] >= best["cpm"]:
                best = figures | {"repetitions": count}
            elif figures["cpm"] < PAST_THE_BEST * best["cpm"]:
                break
        return best

    def _measure(
        self, spell: Callable[[Sequence[str], Part, PlayedScores, Typed], None]
    ) -> dict[str, float]:
        typed = Typed()
        for number, part in enumerate(self._parts):
            phrases = self._phrases[number :: len(self._parts)] or self._phrases
            spell(phrases, part, PlayedScores(part, number), typed)
        return typed.figures()

    def _on_matrix(
        self,
        phrases: Sequence[str],
        part: Part,
        brain: PlayedScores,
        typed: Typed,
        stop_at: float | None,
    ) -> None:
        """The papers' 6 × 6, one of whose symbols deletes. With no language, any is as hard."""
        for phrase in phrases:
            right = wrong = 0
            deadline = typed.seconds + LIMIT_S_A_CHARACTER * len(phrase)
            while right < len(phrase) and typed.seconds < deadline:
                wanted = int(brain.random.integers(len(MATRIX.symbols)))
                chosen, flashes = self._choose_symbol(wanted, brain, stop_at)
                self._count(typed, flashes, chosen == wanted)
                if chosen != wanted:
                    wrong += 1
                elif wrong:
                    wrong -= 1
                else:
                    right += 1
            typed.characters += right

    def _choose_symbol(
        self, wanted: int, brain: PlayedScores, stop_at: float | None
    ) -> tuple[int, int]:
        brain.next_letter()
        # The scores at their word: that stops sooner than --stop-at, and is the harder rival.
        evidence, n_codes = Evidence(MATRIX), len(MATRIX.codes)
        order = brain.random.permuted(np.tile(np.arange(n_codes), (REPETITIONS, 1)), axis=1)
        seen = ((MATRIX.codes[i], brain(bool(MATRIX.lit[i, wanted]))) for i in order.flat)
        count = evidence.add_until_sure(seen, stop_at)
        return evidence.best, min(count + self._lag, order.size)

    def _on_page(
        self,
        phrases: Sequence[str],
        part: Part,
        brain: PlayedScores,
        typed: Typed,
        language: Language,
        repetitions: int | None = None,
    ) -> None:
        rounds = Rounds(self._flashing, part.separation, seed=0)
        for phrase in phrases:
            session = speller_session(language)
            deadline = typed.seconds + LIMIT_S_A_CHARACTER * len(phrase)
            while (view := session.view()).text.lower() != phrase and typed.seconds < deadline:
                wanted = wanted_on_speller(view.text, phrase, view.keys)
                brain.next_letter()
                index = view.keys.index(wanted)
                if repetitions:
                    chosen, flashes = _after_repetitions(view.keys, index, brain, repetitions)
                else:
                    rounds.begin(view.keys, session.chances())
                    chosen, flashes = self._when_sure(rounds, index, brain)
                self._count(typed, flashes, chosen == wanted if chosen else None)
                session.handle(events.Spelled(0.0, chosen.id) if chosen else events.Dozed(0.0))
            done = session.view().text.lower()
            typed.characters += len(done) if phrase.startswith(done) else 0

    def _when_sure(
        self, rounds: Rounds, wanted: int, brain: PlayedScores
    ) -> tuple[Key | None, int]:
        played = enumerate(play_round(rounds, lambda lit: brain(lit[wanted]), self._lag), 1)
        return next((key, flashes) for flashes, key in played if key or rounds.has_dozed_off)

    def _count(self, typed: Typed, flashes: int, is_right: bool | None) -> None:
        typed.seconds += flashes * self._flashing.interval_s + PAUSE_S
        typed.selections += is_right is not None
        typed.wrong += is_right is False


def _after_repetitions(
    keys: Sequence[Key], wanted: int, brain: PlayedScores, repetitions: int
) -> tuple[Key | None, int]:
    """The key whose row and column score highest, and the flashes that this took."""
    lines = rows_and_columns(tuple(key.box for key in keys))
    order = brain.random.permuted(np.tile(np.arange(len(lines)), (repetitions, 1)), axis=1).ravel()
    scores = np.nan_to_num([brain(is_lit) for is_lit in lines[order, wanted].tolist()])
    return keys[int((scores @ lines[order]).argmax())], len(order)


def speller_session(language: Language) -> TypingSession:
    session = TypingSession(Saved(), language, 0.0)
    session.handle(events.WindowShown(0.0, "speller", Box(), speller=True))
    return session


def wanted_on_speller(text: str, phrase: str, keys: Sequence[Key]) -> Key:
    """First ends a call or a pause that was not meant."""
    mending = (key for key in keys if key.id in ("stop", "resume") or key.label == "Calling")
    return next(mending, None) or wanted_key(text, phrase, keys)


def play_round(rounds: Rounds, score: Callable[[Flags], float], lag: int) -> Iterator[Key | None]:
    """One item a flash, for ever. Each score comes `lag` flashes late, as it does live."""
    waiting: deque[tuple[Group, float]] = deque()
    while True:
        group = rounds.next_group()
        waiting.append((group, score(group.lit) if group.lit.any() else math.nan))
        scored = waiting.popleft() if len(waiting) > lag else None
        yield rounds.take(*scored) if scored and math.isfinite(scored[1]) else None
