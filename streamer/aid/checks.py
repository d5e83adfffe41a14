"""The check of the keyboard's word prediction."""

from collections.abc import Iterator

from streamer.aid.language.words import shortcoming
from streamer.base.settings.config import Config
from streamer.service.doctor.finding import Finding


def check_language(config: Config) -> Iterator[Finding]:
    if config.web != "off" and (text := shortcoming(config.language)):
        yield Finding("warn", "words", text)
