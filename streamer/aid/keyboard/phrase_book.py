"""The quick phrases, in their groups."""

import tomllib
from collections.abc import Iterable
from functools import cache
from importlib.resources import files
from typing import Any

from streamer.aid.keyboard.saved import MAX_PHRASES, Saved
from streamer.aid.language.alphabets import Alphabet

GENERAL = "General"


@cache
def _needs() -> dict[str, dict[str, list[str]]]:
    return tomllib.loads(files("streamer.aid.language").joinpath("needs.toml").read_text("utf-8"))


def phrases_of(saved: Saved, alphabet: Alphabet) -> dict[str, tuple[str, ...]]:
    """By group. The person's own replace the language's."""
    general = alphabet.phrases if saved.phrases is None else saved.phrases
    return {GENERAL: general} | {
        group: saved.groups.get(group, tuple(by_language.get(alphabet.code, ())))
        for group, by_language in _needs().items()
    }


def tidied(phrases: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(filter(None, (" ".join(p.split()) for p in phrases))))[:MAX_PHRASES]


def fields_for(saved: Saved, group: str, phrases: tuple[str, ...]) -> dict[str, Any]:
    return {"phrases": phrases} if group == GENERAL else {"groups": saved.groups | {group: phrases}}
