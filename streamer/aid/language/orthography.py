"""A language's rules for capitals, spaces and sentence ends, from `orthography.toml`."""

import re
import tomllib
from dataclasses import dataclass, field
from functools import cache, cached_property
from importlib.resources import files

OPENING, CLOSING = '¿¡(«"', ".,?!:;)»،؛؟\u06d4"
_ADDRESS = re.compile(r"(?i)@|^www\.|^[a-z]+:/")
_DOMAIN = re.compile(r"(?i)\w\.(com|org|net|edu|gov)$")
LONGEST_SENTENCE = 2000


@dataclass(frozen=True)
class Orthography:
    signs: str = ""
    ends: str = ""
    spaced: str = ""
    upper: dict[str, str] = field(default_factory=dict)
    titles: str = ""
    abbreviations: str = ""
    ordinal_dot: bool = False
    capitals: str = ""
    capital_endings: str = ""
    sharp_s: str = ""

    def capitalised(self, word: str) -> str:
        return self.upper.get(word[:1], word[:1].upper()) + word[1:]

    def lowered(self, text: str) -> str:
        for small, capital in self.upper.items():
            text = text.replace(capital, small)
        return text.lower()

    def spelt(self, word: str) -> str:
        """With a capital, if this word in lower case always has one."""
        has_ending = len(word) > 5 and word.endswith(tuple(self.capital_endings.split()))
        is_listed = word.partition("'")[0] in self._capitals
        return self.capitalised(word) if has_ending or is_listed else word

    def with_sharp_s(self, word: str) -> str:
        for pattern in self.sharp_s.split() if "ss" in word else ():
            word = re.sub(pattern.replace("ß", "ss"), lambda m: m[0].replace("ss", "ß"), word)
        return word

    def is_address(self, token: str, has_ended: bool = False) -> bool:
        return bool(_ADDRESS.search(token) or (has_ended and _DOMAIN.search(token)))

    def is_abbreviation(self, token: str) -> bool:
        return token.lower().lstrip(OPENING) in self.abbreviations.split()

    def wants_capital(self, before: str) -> bool:
        bare = before[-60:].rstrip(f"{OPENING} ")
        if not bare.strip() or bare.endswith("\n"):
            return True
        return before[-1] in f"{OPENING} " and self._ends_sentence(bare.split()[-1])

    def sentence_start(self, text: str) -> int:
        """Where the text's last sentence begins."""
        first = max(len(text := text.rstrip()) - LONGEST_SENTENCE, 0)
        starts = [
            first + found.end()
            for found in re.finditer(r"(\S+)(\s+)", text[first:])
            if "\n" in found[2]
            or (self._ends_sentence(found[1]) and found[1].lower() not in self.titles.split())
        ]
        return max([first, *starts])

    def _ends_sentence(self, token: str) -> bool:
        token = token.rstrip(')»"')
        is_ordinal = self.ordinal_dot and re.fullmatch(r"\d{1,2}\.", token)
        is_end = token.endswith((*".?!", *self.ends))
        return is_end and not (is_ordinal or self.is_abbreviation(token))

    @cached_property
    def _capitals(self) -> frozenset[str]:
        return frozenset(self.capitals.split())


@cache
def orthography_of(code: str) -> Orthography:
    table = tomllib.loads(files(__package__).joinpath("orthography.toml").read_text("utf-8"))
    return Orthography(**table.get(code, {}))
