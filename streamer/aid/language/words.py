"""How likely each word is: by the words before it in English, and by its frequency otherwise."""

import logging
import re
import unicodedata
from bisect import bisect_left
from collections.abc import Iterable, Mapping
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import TypeAlias

import numpy as np

from streamer.aid.language.orthography import orthography_of

log = logging.getLogger(__name__)

START, END = "<s>", "</s>"  # of a sentence
WORD = r"[^\W\d][\w']*"
CANDIDATES = 2500  # the commonest words with a given start; more would take too long to score
RESEMBLING = 6
VOCABULARY = 25_000

Context: TypeAlias = tuple[str, ...]  # the words before, in lower case, from `START`


def plain(word: str) -> str:
    """Without case or accents, so that accented words can be reached from plain letters."""
    if word.isascii():
        return word.lower()
    letters = unicodedata.normalize("NFD", word.lower().replace("ß", "ss"))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


class Frequencies:
    def __init__(self, frequencies: Mapping[str, float]) -> None:
        self._words = sorted(frequencies, key=plain)
        self._shares = np.array([frequencies[word] for word in self._words], float)
        self._shares /= self._shares.sum() or 1
        self._plain = [plain(word) for word in self._words]
        self._known = {word: float(self._shares[i]) for i, word in enumerate(self._words)}
        self._commonest = self._candidates("")

    def chances(self, context: Context, start: str) -> dict[str, float]:
        """Of the words that begin with `start`, which is plain. All words' add up to about 1."""
        return self._candidates(start) if start else dict(self._commonest)

    def chance_of_end(self, context: Context) -> float:
        return 0.1

    def knows(self, word: str) -> bool:
        return word in self._known

    def resembling(self, context: Context, starts: Iterable[str]) -> dict[str, float]:
        """The chances of the commonest few words with each of these starts."""
        found = (self._candidates(start, RESEMBLING) for start in starts)
        return self._after(context, [word for some in found for word in some])

    def _after(self, context: Context, words: list[str]) -> dict[str, float]:
        return {word: self._known[word] for word in words}

    def _candidates(self, start: str, most: int = CANDIDATES) -> dict[str, float]:
        first, last = (bisect_left(self._plain, s) for s in (start, f"{start}\uffff"))
        if first == last:
            return {}
        best = first + np.argsort(-self._shares[first:last], kind="stable")[:most]
        words = map(self._words.__getitem__, best.tolist())
        return dict(zip(words, self._shares[best].tolist(), strict=True))


class English(Frequencies):
    def __init__(self, frequencies: Mapping[str, float]) -> None:
        # The lists count every letter as a word.
        super().__init__({w: share for w, share in frequencies.items() if w[1:] or w in "ai"})


class Trigrams(English):
    """CMU Sphinx's model of American English, which comes with pocketsphinx."""

    def __init__(self) -> None:
        from pocketsphinx import LogMath, NGramModel, get_model_path

        self._log_chance = NGramModel.readfile(get_model_path("en-us/en-us.lm.bin")).prob
        self._nats = LogMath().log_to_ln(1)
        dictionary = Path(get_model_path("en-us/cmudict-en-us.dict")).read_text("utf-8")
        # One match at a time, since `findall` would keep the signal's thread waiting.
        words = [found[0] for found in re.finditer(r"(?m)^[a-z][a-z']*(?= )", dictionary)]
        super().__init__({w: chance for w, chance in self._after((), words).items() if chance})

    def chances(self, context: Context, start: str) -> dict[str, float]:
        return self._after(context, list(super().chances(context, start)))

    def chance_of_end(self, context: Context) -> float:
        return self._after(context, [END])[END]

    def _after(self, context: Context, words: list[str]) -> dict[str, float]:
        nearest_first = context[:-3:-1]
        logs = np.array([self._log_chance([word, *nearest_first]) for word in words], float)
        # A loop, unlike `dict(zip())`, lets the signal's thread in.
        chances = np.exp(self._nats * logs).tolist()
        return {word: chances[i] for i, word in enumerate(words)}


def shortcoming(language: str) -> str | None:
    """What to tell the user if this installation predicts the language less well than it could."""
    if language != "en" or find_spec("pocketsphinx"):
        return None
    return (
        "English words are offered by their frequency alone, not by the words before, because "
        "pocketsphinx is not installed. To get it, install streamer with Python 3.11 or 3.13."
    )


@cache
def words_of(language: str) -> Frequencies:
    """This takes up to a second."""
    if language != "en":
        return Frequencies(_frequencies(language))
    if warning := shortcoming(language):
        log.warning("%s", warning)
        return English(_frequencies(language))
    return Trigrams()


def _frequencies(language: str) -> dict[str, float]:
    import wordfreq

    known = wordfreq.get_frequency_dict(language, "small")
    words = [word for word in list(known)[:VOCABULARY] if re.fullmatch(WORD, word)]
    # wordfreq folds the case, which also loses Greek's final sigma and German's ß.
    unfolded = orthography_of(language).with_sharp_s
    return {unfolded(re.sub("\u03c3$", "\u03c2", word)): known[word] for word in words}
