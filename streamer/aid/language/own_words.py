"""The words and sentences that this person uses."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator

from streamer.aid.language.words import START, WORD, Context, plain

SENTENCES = 1000  # the newest are kept
OPEN_CHARS = 300
# For 0 to 3 words of context: how often a word must have followed, to get half of the chance.
HALF_AFTER = (200.0, 12.0, 3.0, 1.0)
MOST_SHARE = (0.15, 0.7, 0.8, 0.8)
SENTENCE_END = r"(?<=[.?!\n])(?![.?!\n])"


class OwnWords:
    """The text's last sentences are still `open`: what is corrected there is unlearned."""

    def __init__(self, sentences: Iterable[str] = (), open_text: str = "") -> None:
        self.sentences, self.open = list(sentences), ""
        self._following: defaultdict[Context, Counter[str]] = defaultdict(Counter)
        self._spellings: dict[str, str] = {}
        self.version = 0
        for sentence in self.sentences:
            self._count(f"{sentence} ", 1)
        self._set_open(open_text)

    def __bool__(self) -> bool:
        return bool(self._following)

    def edited(self, old: str, new: str) -> None:
        """The person has changed the text, in one place."""
        settled = len(old) - len(self.open)
        is_at_the_end = new.startswith(old[:settled])
        text = new[settled:] if is_at_the_end else self.open * new.endswith(self.open)
        *finished, _, _ = ["", "", *re.split(SENTENCE_END, text)]
        cut = max(len("".join(finished)), text.rfind(" ", 0, max(len(text) - OPEN_CHARS, 0)) + 1)
        if cut and cut > len("".join(finished)):  # someone who uses no full stops
            cut = text.rfind(" ", 0, -OPEN_CHARS // 3) + 1
        if cut:
            self._set_open(text[:cut])
            self.settle()
        self._set_open(text[cut:])

    def settle(self) -> None:
        """Keep what is open for good."""
        text = re.sub(rf"{WORD}\Z", "", self.open)  # that word is unfinished
        self._set_open("")
        for sentence in filter(None, map(str.strip, re.split(SENTENCE_END, text))):
            self.sentences.append(sentence)
            self._count(f"{sentence} ", 1)
        while len(self.sentences) > SENTENCES:
            self._count(f"{self.sentences.pop(0)} ", -1)

    def mixed_with(
        self,
        chances: dict[str, float],
        context: Context,
        start: str,
        is_typo: Callable[[str], bool],
    ) -> dict[str, float]:
        """The chances of the words that begin with `start`, leaning to this person's.

        What looks like a typo counts only once it has been kept twice, or has a name's capital.
        """
        own: defaultdict[str, float] = defaultdict(float)
        left = 1.0
        for length in reversed(range(min(len(context) + 1, len(HALF_AFTER)))):
            if counts := self._following.get(context[len(context) - length :]):
                total = counts.total()
                doubt = HALF_AFTER[length] * (len(counts) if length else 1)
                share = left * MOST_SHARE[length] * total / (total + doubt)
                left -= share
                for word, count in counts.items():
                    if plain(word).startswith(start) and not self._is_doubted(word, is_typo):
                        own[word] += share * count / total
        return {word: left * chances.get(word, 0) + own.get(word, 0) for word in {**chances, **own}}

    def spelt(self, word: str) -> str:
        """A name keeps its capital."""
        return self._spellings.get(word, word)

    def _is_doubted(self, word: str, is_typo: Callable[[str], bool]) -> bool:
        return self._following[()][word] < 2 and self.spelt(word) == word and is_typo(word)

    def _set_open(self, text: str) -> None:
        # Within a word nothing changes, so the forecasts for its first letters still hold.
        if list(_finished_words(self.open)) != list(_finished_words(text)):
            self._count(self.open, -1)
            self._count(text, 1)
        self.open = text

    def _count(self, text: str, change: int) -> None:
        for context, word in _finished_words(text):
            self.version += 1
            if change > 0 and context[-1] != START:
                self._spellings[word.lower()] = word
            for start in range(len(context) + 1):
                counts = self._following[context[start:]]
                counts[word.lower()] += change
                if not counts[word.lower()]:
                    del counts[word.lower()]
                if not counts:
                    del self._following[context[start:]]


def context_of(text: str) -> Context:
    """The last words of the sentence that the text ends in."""
    sentence = re.split(r"[.?!\n]", text[-200:])[-1]
    return (START, *re.findall(WORD, sentence.lower()))[1 - len(HALF_AFTER) :]


def _finished_words(text: str) -> Iterator[tuple[Context, str]]:
    for match in re.finditer(WORD, text):
        if match.end() < len(text):
            yield context_of(text[: match.start()]), match[0]
