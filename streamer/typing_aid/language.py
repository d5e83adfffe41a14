"""Word completion by frequency."""

import unicodedata
from collections import defaultdict
from functools import cache

from streamer.common.errors import StreamerError

VOCABULARY = 25_000


class Predictor:
    def __init__(self, words: list[str]) -> None:
        """`words` come commonest first."""
        self._by_initial: dict[str, list[tuple[str, str]]] = defaultdict(list)
        for word in words:
            plain = _plain(word)
            for initial in {"", plain[:1]}:
                self._by_initial[initial].append((plain, word))

    def complete(self, prefix: str, count: int) -> list[str]:
        """Accents are ignored, so accented words can be reached from plain letters."""
        found: list[str] = []
        start = _plain(prefix)
        for plain, word in self._by_initial.get(start[:1], ()):
            if plain.startswith(start) and word != prefix.lower():
                found.append(word)
                if len(found) == count:
                    break
        return found


@cache
def predictor_for(language: str) -> Predictor:
    import wordfreq

    if language not in wordfreq.available_languages("small"):
        known = ", ".join(sorted(wordfreq.available_languages("small")))
        raise StreamerError(f"There is no word list for the language {language!r}. Use {known}.")
    words = wordfreq.top_n_list(language, VOCABULARY, wordlist="small")
    return Predictor([word for word in words if word.replace("'", "").isalpha()])


def _plain(word: str) -> str:
    letters = unicodedata.normalize("NFD", word.lower())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))
