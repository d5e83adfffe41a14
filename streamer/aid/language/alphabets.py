"""Which letters a language needs."""

import tomllib
import unicodedata
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from string import ascii_lowercase

from streamer.base.errors import StreamerError


@dataclass(frozen=True)
class Alphabet:
    code: str
    name: str
    phrases: tuple[str, ...]
    letters: str = ascii_lowercase
    more: str = ""

    @property
    def runs_leftwards(self) -> bool:
        return unicodedata.bidirectional(self.letters[0]) != "L"


@cache
def alphabets() -> dict[str, Alphabet]:
    table = tomllib.loads(files(__package__).joinpath("alphabets.toml").read_text("utf-8"))
    return {
        code: Alphabet(code, **row | {"phrases": tuple(row["phrases"])})
        for code, row in table.items()
    }


def alphabet_of(code: str) -> Alphabet:
    if code not in alphabets():
        raise StreamerError(
            f"The keyboard cannot write the language {code!r}. Set language to one of "
            f"{', '.join(alphabets())}."
        )
    return alphabets()[code]
