"""From a key to an edit: the capitals and spaces that come by themselves, and taking them back.

`anna.` looks like a sentence's end until the `@` arrives. So what was added by itself is remembered
for as long as the person types on without a space, and is taken back from an address.
"""

import re
from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

from streamer.aid.language.orthography import CLOSING, LONGEST_SENTENCE, NO_BREAK_SPACE, Orthography
from streamer.aid.language.words import WORD

Automatic: TypeAlias = Mapping[int, str]  # by place in the text: what was typed there, if anything
REACH = 200
JOINING, AFTER_AN_ADDRESS = "'-/_", ',;!)"'
_OPEN_QUOTE = re.compile(r'(?:^|[\s(])"[^"]*\Z')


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

    def reverted(self, count: int) -> "Draft":
        """With the last `count` characters as they were typed."""
        place, typed = len(self.text), ""
        while len(typed) < count:
            place -= 1
            typed = self.automatic.get(place, self.text[place]) + typed
        return Draft(self.text[:place] + typed, {})

    def unspaced(self) -> "Draft":
        return self.less(len(self.text) - len(self.text.rstrip(" ")))

    @property
    def _run_start(self) -> int:
        place, first = len(self.text), max(len(self.text) - REACH, 0)
        while place > first and (place - 1 in self.automatic or not self.text[place - 1].isspace()):
            place -= 1
        return place


def with_character(draft: Draft, character: str, swaps_case: bool, rules: Orthography) -> Draft:
    if character.isdigit() and draft.as_typed.rpartition(" ")[2] == ".":
        return draft.reverted(1).plus(character)  # a dose of .5 must not become one of 5
    draft = _going_on(draft, with_a_word=character.isalnum())
    if character.isspace():
        ended = _with_word_ended(draft, rules)
        has_space = character == "\n" or ended.text.endswith(" ")
        return Draft((ended.unspaced() if has_space else ended).text + character, {})
    if address := rules.address_in(draft.as_typed + character):
        is_over = character in AFTER_AN_ADDRESS or (character == "?" and "@" in address)
        character = rules.capitalised(character) if swaps_case else character
        return draft.reverted(len(address) - 1).plus(character + " " * is_over)
    if short := rules.abbreviation_in(draft.as_typed + character):
        before = draft.reverted(len(short) - 1).less(len(short) - 1)
        return _with_letters(before, short, False, rules).plus(" ", typed="")
    return _with_sign(draft, character, rules) or _with_letters(draft, character, swaps_case, rules)


def with_word(draft: Draft, word: str, swaps_case: bool, rules: Orthography) -> Draft:
    """It replaces the word that is being typed, and keeps a capital that was chosen for that."""
    typed, draft = draft.word, _going_on(draft.less(len(draft.word)), with_a_word=True)
    if address := rules.address_in(draft.as_typed + word, has_ended=True):
        return draft.reverted(len(address) - len(word)).plus(word.lower()).plus(" ", typed="")
    if typed[:1].isupper() and not rules.wants_capital(draft.text):
        swaps_case = not swaps_case
    return _with_letters(draft, word, swaps_case, rules).plus(" ", typed="")


def with_address_ended(draft: Draft, rules: Orthography) -> Draft:
    """A bare domain shows itself only once it is over."""
    address = rules.address_in(draft.as_typed, has_ended=True)
    return draft.reverted(len(address)) if address and not draft.text.endswith(" ") else draft


def joined(draft: Draft, rules: Orthography) -> Draft:
    """Without the space before the last word, and the capital that a full stop gave that."""
    if not (found := re.search(r"(\S)[^\S\n]+(\S)(\S* ?)\Z", draft.text[-REACH:])):
        return draft
    before, first, rest = found.groups()
    first = rules.lowered(first) if before in ".?!" else first
    return Draft(draft.less(len(found[0])).text + before + first + rest, {})


def _with_sign(draft: Draft, sign: str, rules: Orthography) -> Draft | None:
    """None unless it changes the spaces around it."""
    if sign in ".,:" and draft.text[-1:].isdigit():
        return draft.plus(sign)  # the next key tells whether the number goes on
    if sign in CLOSING or (sign == '"' and _OPEN_QUOTE.search(draft.text[-LONGEST_SENTENCE:])):
        stands_alone = sign == "." and draft.text.endswith(" ") and not draft.as_typed
        draft = _with_word_ended(draft, rules).unspaced()
        if sign in rules.spaced and not draft.text.endswith(("?", "!") if sign in "?!" else ()):
            draft = draft.plus(NO_BREAK_SPACE, typed="")
        return draft.plus(sign, typed=" ." if stands_alone else None).plus(" ", typed="")
    if sign in rules.spaced:
        return draft.plus(sign).plus(NO_BREAK_SPACE, typed="")
    if sign in JOINING and draft.as_typed[-1:].isalpha():
        return _with_word_ended(draft, rules).unspaced().plus(sign)
    return None


def _with_letters(draft: Draft, letters: str, swaps_case: bool, rules: Orthography) -> Draft:
    if letters[0].isalpha() and re.search(r"\d[.,:]\Z", draft.text[-2:]):
        draft = draft.plus(" ", typed="")
    capital = rules.capitalised(letters)
    if swaps_case:
        return draft.plus(letters if rules.wants_capital(draft.text) else capital)
    if rules.wants_capital(draft.text) or letters[0].isupper():
        return draft.plus(capital, typed=rules.lowered(letters[0]))
    return draft.plus(letters)


def _going_on(draft: Draft, with_a_word: bool) -> Draft:
    """A word makes the space before it the person's own, unless an address could go on there."""
    is_over = " " in draft.as_typed or (with_a_word and re.search(r"[^.:] \Z", draft.text[-2:]))
    return Draft(draft.text, {}) if is_over else draft


def _with_word_ended(draft: Draft, rules: Orthography) -> Draft:
    if address := rules.address_in(draft.as_typed, has_ended=True):
        return draft.reverted(len(address))
    word = draft.word
    if word.islower() and (spelt := rules.spelt(word)) != word:
        return draft.less(len(word)).plus(spelt, typed=word[0])
    return draft
