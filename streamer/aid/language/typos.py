"""What a mistyped word may have been meant as."""

from collections.abc import Iterator

from streamer.aid.language.words import Context, Frequencies, plain

EACH_LETTER_MORE = 0.3  # a word is likelier to be meant if little of it is still to come


def variants(typed: str, letters: str) -> Iterator[str]:
    """With one letter left out, swapped with the next, changed or put in."""
    for place in range(len(typed) + 1):
        before, rest = typed[:place], typed[place:]
        yield from (before + rest[1:], before + rest[1:2] + rest[:1] + rest[2:])
        yield from (before + letter + after for letter in letters for after in (rest[1:], rest))


def meant_by(typed: str, context: Context, words: Frequencies, letters: str) -> dict[str, float]:
    """The chances of words that are one slip away, or that begin so."""
    starts = dict.fromkeys(filter(None, variants(plain(typed), plain(letters))))
    return {
        word: chance * EACH_LETTER_MORE ** max(len(word) - len(typed), 0)
        for word, chance in words.resembling(context, starts).items()
        if word != typed
    }


def is_typo(word: str, words: Frequencies, letters: str) -> bool:
    return not words.knows(word) and any(map(words.knows, variants(word, letters)))
