"""The check of the keyboard's word prediction."""

from collections.abc import Iterator

from streamer.doctor.finding import Finding
from streamer.settings.config import Config
from streamer.typing_aid.language.words import shortcoming


def check_language(config: Config) -> Iterator[Finding]:
    if config.web != "off" and (text := shortcoming(config.language)):
        yield Finding("warn", "words", text)
