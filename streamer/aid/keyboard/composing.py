"""From a key to an edit: the capitals and spaces that come by themselves, and taking them back.

`anna.` looks like a sentence's end until the `@` arrives. So what was added by itself is remembered
for as long as the person types on without a space, and is taken back from an address.
"""

import re
from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

from streamer.aid.language.orthography import CLOSING, Orthography
from streamer.aid.language.words import WORD

Automatic: TypeAlias = Mapping[int, str]  # by place in the text: what was typed there, if anything
NO_BREAK_SPACE = "\u00a0"
REACH = 200


class Draft(NamedTuple):
    """The text before the caret."""

    text: str
    automatic: Automatic

    @property
    def word(self) -> str:
        found = re.search(rf"{WORD}\Z", self.text[-50:])
        return found[0] if found else ""

    @property
    def as_typed(self) -> str:
        """Since the last space that the person chose."""
        run = enumerate(self.text[self._run_start :], self._run_start)
        return "".join(self.automatic.get(place, character) for place, character in run)

    def plus(self, characters: str, typed: str | None = None) -> "Draft":
        """`typed` is what the person typed in place of the first character."""
        noted = {} if typed is None else {len(self.text): typed}
        return Draft(self.text + characters, {**self.automatic, **noted})

    def less(self, count: int) -> "Draft":
        length = len(self.text) - count
        return Draft(self.text[:length], {i: c for i, c in self.automatic.items() if i < length})

    def reverted(self) -> "Draft":
        return Draft(self.text[: self._run_start] + self.as_typed, {})

    def unspaced(self) -> "Draft":
        return self.less(len(self.text) - len(self.text.rstrip(" ")))

    @property
    def _run_start(self) -> int:
        place, first = len(self.text), max(len(self.text) - REACH, 0)
        while place > first and (place - 1 in self.automatic or not self.text[place - 1].isspace()):
            place -= 1
        return place


def with_character(draft: Draft, character: str, swaps_case: bool, rules: Orthography) -> Draft:
    if character.isspace():
        ended = _with_word_ended(draft, rules)
        has_space = character == "\n" or ended.text.endswith(" ")
        return Draft((ended.unspaced() if has_space else ended).text + character, {})
    if character.isalnum():
        draft = _before_a_word(draft)
    if rules.is_address(draft.as_typed + character):
        return draft.reverted().plus(rules.capitalised(character) if swaps_case else character)
    if rules.is_abbreviation(draft.as_typed + character):
        return draft.reverted().plus(character).plus(" ", typed="")
    if character in ".,:" and draft.text[-1:].isdigit():
        return draft.plus(character)  # the next key tells whether the number goes on
    if character in CLOSING or (character == '"' and draft.text[-REACH:].count('"') % 2):
        draft = _with_word_ended(draft, rules).unspaced()
        draft = draft.plus(NO_BREAK_SPACE, typed="") if character in rules.spaced else draft
        return draft.plus(character).plus(" ", typed="")
    if character == "'" and draft.as_typed[-1:].isalpha():
        return _with_word_ended(draft, rules).unspaced().plus(character)
    return _with_letters(draft, character, swaps_case, rules)


def with_word(draft: Draft, word: str, swaps_case: bool, rules: Orthography) -> Draft:
    """It replaces the word that is being typed, and keeps a capital that was chosen for that."""
    typed, draft = draft.word, draft.less(len(draft.word))
    draft = _before_a_word(draft)
    if rules.is_address(draft.as_typed):
        return draft.plus(word.lower()).plus(" ", typed="")
    if typed[:1].isupper() and not rules.wants_capital(draft.text):
        swaps_case = not swaps_case
    return _with_letters(draft, word, swaps_case, rules).plus(" ", typed="")


def _with_letters(draft: Draft, letters: str, swaps_case: bool, rules: Orthography) -> Draft:
    if letters[0].isalpha() and re.search(r"\d[.,:]\Z", draft.text[-2:]):
        draft = draft.plus(" ", typed="")
    capital = rules.capitalised(letters)
    if swaps_case:
        return draft.plus(letters if rules.wants_capital(draft.text) else capital)
    if rules.wants_capital(draft.text) or letters[0].isupper():
        return draft.plus(capital, typed=rules.lowered(letters[0]))
    return draft.plus(letters)


def _before_a_word(draft: Draft) -> Draft:
    """A word makes the space before it the person's own, unless an address could go on there."""
    return Draft(draft.text, {}) if re.search(r"[^.:] \Z", draft.text[-2:]) else draft


def _with_word_ended(draft: Draft, rules: Orthography) -> Draft:
    if rules.is_address(draft.as_typed, has_ended=True):
        return draft.reverted()
    word = draft.word
    if word.islower() and (spelt := rules.spelt(word)) != word:
        return draft.less(len(word)).plus(spelt, typed=word[0])
    return draft
