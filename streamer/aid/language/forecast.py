"""Which words to offer, and how likely each of them and each character is to be chosen next."""

import heapq
import re
from collections import defaultdict
from functools import lru_cache, partial
from typing import NamedTuple

from streamer.aid.language.alphabets import Alphabet
from streamer.aid.language.orthography import orthography_of
from streamer.aid.language.own_words import OwnWords, context_of
from streamer.aid.language.typos import is_typo, meant_by
from streamer.aid.language.words import START, WORD, Context, Frequencies, plain

N_WORDS = 4
OVERLOOKED = 0.05  # the chance that somebody types on, though their word is on offer
UNKNOWN, UNKNOWN_LETTER = 0.02, 0.1  # of a word that no list has; of each letter of it
# Corrections are offered for letters that begin hardly any word, at the chance of that very slip.
SHORTEST_TYPO, UNLIKELY, SLIP = 3, 1e-5, 1e-3
LONGEST_WORD = 30
REMEMBERED = 4096


class Forecast(NamedTuple):
    words: dict[str, float]  # best first
    characters: dict[str, float]
    end: float  # of the sentence
    passed: frozenset[str]  # the words that have been on offer for this one


class Language:
    """It offers no words until it is given some. With `learns` off, it keeps none of its own."""

    def __init__(
        self, alphabet: Alphabet, words: Frequencies | None = None, learns: bool = True
    ) -> None:
        self.alphabet, self.learns, self.rules = alphabet, learns, orthography_of(alphabet.code)
        self.use(words or Frequencies({}))

    def use(self, words: Frequencies) -> None:
        self._words, self._forecast = words, lru_cache(REMEMBERED)(self._work_out)
        self._is_typo = lru_cache(REMEMBERED)(partial(is_typo, words=words, letters=self._letters))

    def forget(self) -> None:
        """Drop the remembered forecasts, which may hold the person's words."""
        self._forecast.cache_clear()
        self._is_typo.cache_clear()

    def forecast(self, text: str, own: OwnWords) -> Forecast:
        return self._forecast(*self._last_word(text), own or None, own.version if own else 0)

    def corrections(self, before: str, after: str) -> list[str]:
        """For the word that the caret is in or after, best first."""
        context, typed = self._last_word(before + re.split(r"[^\w']", after[:LONGEST_WORD])[0])
        chances = meant_by(typed, context, self._words, self._letters) if typed else {}
        return [*map(self.rules.spelt, heapq.nlargest(N_WORDS, chances, key=chances.__getitem__))]

    @property
    def _letters(self) -> str:
        return self.alphabet.letters

    def _last_word(self, text: str) -> tuple[Context, str]:
        match = re.search(rf"{WORD}\Z", text[-LONGEST_WORD:])
        typed = match[0] if match else ""
        return context_of(text.removesuffix(typed)), self.rules.lowered(typed)

    def _chances(self, context: Context, typed: str, own: OwnWords | None) -> dict[str, float]:
        chances = self._words.chances(context, start := plain(typed))
        chances = own.mixed_with(chances, context, start, self._is_typo) if own else chances
        if len(typed) >= SHORTEST_TYPO and sum(chances.values()) < UNLIKELY:
            slips = meant_by(typed, context, self._words, self._letters)
            return {word: SLIP * chance for word, chance in slips.items()} | chances
        return chances

    def _work_out(
        self, context: Context, typed: str, own: OwnWords | None, version: int
    ) -> Forecast:
        chances = self._chances(context, typed, own)
        passed = self._forecast(context, typed[:-1], own, version).passed if typed else frozenset()
        for word in passed & chances.keys():
            chances[word] *= OVERLOOKED
        unknown = UNKNOWN * UNKNOWN_LETTER ** len(typed)
        total = sum(chances.values()) + unknown
        best = heapq.nlargest(N_WORDS + 1, chances, key=chances.__getitem__)
        offered = [word for word in best if word != typed][:N_WORDS]
        words = {}
        for word in offered:
            spelt = self.rules.spelt(own.spelt(word) if own else word)
            words[spelt] = (1 - OVERLOOKED) * chances[word] / total
            chances[word] *= OVERLOOKED

        letters = f"{self.alphabet.letters} "
        characters = defaultdict(float, dict.fromkeys(letters, unknown / len(letters)))
        for word, chance in chances.items():
            characters[word[len(typed) : len(typed) + 1] or " "] += chance
        for accented in [c for c in characters if plain(c) != c]:
            characters[plain(accented)] += characters[accented]
        if typed:
            end = characters[" "] / total * self._words.chance_of_end((*context, typed))
        else:
            end, characters[" "] = (context[-1] != START) * self._words.chance_of_end(context), 0.0
        shares = {character: chance / total for character, chance in characters.items()}
        return Forecast(words, shares, end, passed | set(offered))
