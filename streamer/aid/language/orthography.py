"""A language's rules for capitals, spaces and sentence ends, from `orthography.toml`."""

import re
import tomllib
from dataclasses import dataclass, field
from functools import cache, cached_property
from importlib.resources import files

OPENING, CLOSING = '¿¡(«"', ".,?!:;)»،؛؟\u06d4"
NO_BREAK_SPACE = "\u00a0"
_ADDRESS = r"(?:mailto:)?[\w.+'-]*@|\bwww\.|\b[a-z]+:/"
LONGEST_SENTENCE = 2000


@dataclass(frozen=True)
class Orthography:
    signs: str = ""
    ends: str = ""
    spaced: str = ""
    upper: dict[str, str] = field(default_factory=dict)
    titles: str = ""
    abbreviations: str = ""
    domains: str = "com org net edu gov"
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

    def address_in(self, token: str, has_ended: bool = False) -> str:
        """The email or web address that the token ends with, if any."""
        domain = rf"\w[\w.-]*\.(?:{'|'.join(self.domains.split())})(?:/{'|$' * has_ended})"
        # `www.` says where the address begins, even if a sentence comes before it.
        found = re.search(_ADDRESS, token, re.I) or re.search(domain, token, re.I)
        return token[found.start() :] if found else ""

    def abbreviation_in(self, token: str) -> str:
        """As the table spells it, unless capitals were chosen for it."""
        bare = token.lstrip(OPENING)
        listed = self._abbreviations.get(bare.lower(), "")
        return listed if bare.islower() or not listed else bare

    def wants_capital(self, before: str) -> bool:
        passed = f"{OPENING} {NO_BREAK_SPACE}"
        bare = before[-60:].rstrip(passed)
        if not bare.strip() or bare.endswith("\n"):
            return True
        return before[-1] in passed and self._ends_sentence(bare.split()[-1])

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
        return is_end and not (is_ordinal or self.abbreviation_in(token))

    @cached_property
    def _abbreviations(self) -> dict[str, str]:
        return {short.lower(): short for short in self.abbreviations.split()}

    @cached_property
    def _capitals(self) -> frozenset[str]:
        return frozenset(self.capitals.split())


@cache
def orthography_of(code: str) -> Orthography:
    table = tomllib.loads(files(__package__).joinpath("orthography.toml").read_text("utf-8"))
    return Orthography(**table.get(code, {}))
