"""Which words to offer, and how likely each of them and each character is to be chosen next."""

import heapq
import re
from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

from streamer.aid.language.alphabets import Alphabet
from streamer.aid.language.own_words import OwnWords, context_of
from streamer.aid.language.words import START, WORD, Context, Frequencies, plain

N_WORDS = 4
OVERLOOKED = 0.05  # the chance that somebody types on, though their word is on offer
UNKNOWN, UNKNOWN_LETTER = 0.02, 0.1  # of a word that no list has; of each letter of it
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
        self.alphabet, self.learns = alphabet, learns
        self.use(words or Frequencies({}))

    def use(self, words: Frequencies) -> None:
        self._words, self._forecast = words, lru_cache(REMEMBERED)(self._work_out)

    def forget(self) -> None:
        """Drop the remembered forecasts, which may hold the person's words."""
        self._forecast.cache_clear()

    def forecast(self, text: str, own: OwnWords) -> Forecast:
        match = re.search(rf"{WORD}\Z", text[-LONGEST_WORD:])
        typed = match[0] if match else ""
        context = context_of(text.removesuffix(typed))
        return self._forecast(context, typed.lower(), own or None, own.version if own else 0)

    def _work_out(
        self, context: Context, typed: str, own: OwnWords | None, version: int
    ) -> Forecast:
        start = plain(typed)
        chances = self._words.chances(context, start)
        chances = own.mixed_with(chances, context, start) if own else chances
        passed = self._forecast(context, typed[:-1], own, version).passed if typed else frozenset()
        for word in passed & chances.keys():
            chances[word] *= OVERLOOKED
        unknown = UNKNOWN * UNKNOWN_LETTER ** len(typed)
        total = sum(chances.values()) + unknown
        best = heapq.nlargest(N_WORDS + 1, chances, key=chances.__getitem__)
        offered = [word for word in best if word != typed][:N_WORDS]
        words = {}
        for word in offered:
            spelt = self._words.spelt(own.spelt(word) if own else word)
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
