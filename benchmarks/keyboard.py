"""What the keyboard costs: the time to suggest words, and the daemon's memory while it is open."""

import asyncio
import threading
import time
from collections.abc import Iterator

import aiohttp
import numpy as np
import psutil

from benchmarks.common import print_table
from benchmarks.harness import Source, streamer
from benchmarks.signals import model_file, quiet
from streamer.aid.language.alphabets import alphabet_of
from streamer.aid.language.forecast import Language
from streamer.aid.language.own_words import SENTENCES, OwnWords
from streamer.aid.language.words import words_of
from streamer.aid.measuring.phrases import read_phrases

TYPING_S = 20


def _suggesting_ms(phrases: list[str]) -> list[float]:
    """After every letter, with a full memory of the person's sentences."""
    rng, words = np.random.default_rng(0), " ".join(phrases).split()
    own = OwnWords(" ".join(rng.choice(words, 8)) for _ in range(SENTENCES))
    language, text, times = Language(alphabet_of("en"), words_of("en")), "", []
    for character in ". ".join(map(str.strip, phrases)):
        started = time.perf_counter()
        own.edited(text, text := text + character)
        language.forecast(text, own)
        times.append(1e3 * (time.perf_counter() - started))
    return times


async def _type(url: str, letters: str) -> None:
    async with aiohttp.ClientSession() as http, http.ws_connect(f"{url}/ws/keyboard") as window:
        reading = asyncio.create_task(_read_all(window))
        await window.send_json({"type": "window", "box": [0, 0, 1, 1]})
        for key in ("menu", "layout", "back", *(f"char:{letter}" for letter in letters)):
            await window.send_json({"type": "press", "key": key})
            await asyncio.sleep(TYPING_S / len(letters))
        reading.cancel()


async def _read_all(window: aiohttp.ClientWebSocketResponse) -> None:
    async for _ in window:
        pass


def _megabytes(letters: str) -> float:
    model, source = model_file(15, 128), Source("source", 15, 128)
    playing = threading.Thread(target=source.play, args=(quiet(15, 128, TYPING_S + 6),))
    playing.start()
    with streamer("run", "--model", model, "--web", 0) as daemon:
        asyncio.run(_type(daemon.find(r"Dashboard at (http://[\d.:]+)"), letters))
        megabytes = psutil.Process(daemon.process.pid).memory_info().rss / 1e6
    playing.join()
    return megabytes


def _rows() -> Iterator[tuple[str, float]]:
    phrases = read_phrases(None, alphabet_of("en"))
    times = _suggesting_ms(phrases)
    for name, share in {"median": 50, "99%": 99, "longest": 100}.items():
        yield f"Suggesting words, {name}: ms", float(np.percentile(times, share))
    yield "Daemon at 15 × 128, after typing: MB", _megabytes("".join(phrases))


if __name__ == "__main__":
    print_table("The keyboard", ("Measure", "Value"), _rows())
