"""How closely the speller's markers follow the frames that showed their flashes, in Chromium.

The frames are timed by a script of this benchmark's own, and the markers read from LSL. The
screen's own delay is not measured: that takes a photodiode.
"""

import os
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack

import numpy as np
import pylsl
from playwright.sync_api import Page, sync_playwright

from benchmarks.common import print_table
from benchmarks.harness import Child, streamer

SECONDS = 60
NEAREST_S = 0.06  # half the time between two flashes
# Notes, in Unix time, the frame after each one in which keys were lit.
WATCHING = """
window.shown = [];
new MutationObserver((changes) => {
  if (!changes.some(({ target, oldValue }) => target.matches(".lit") && !oldValue.includes("lit"))) return;
  requestAnimationFrame((now) => shown.push((performance.timeOrigin + now) / 1000));
}).observe(document.querySelector("#keys"), { subtree: true, attributeFilter: ["class"], attributeOldValue: true });
"""  # noqa: E501


def _measure(page: Page, inlet: pylsl.StreamInlet) -> tuple[float, ...]:
    page.evaluate("shown.length = 0")
    inlet.flush()
    time.sleep(SECONDS)
    frames = np.array(page.evaluate("shown")) - time.time() + pylsl.local_clock()
    texts, stamps = inlet.pull_chunk(1.0, 10_000)
    markers = np.array([t for (text,), t in zip(texts, stamps, strict=True) if "flash" in text])
    markers = markers[(markers > frames[0] - NEAREST_S) & (markers < frames[-1] + NEAREST_S)]
    after_ms = 1e3 * (markers - frames[np.abs(markers[:, None] - frames).argmin(axis=1)])
    spread_ms = np.abs(after_ms - np.median(after_ms))
    figures = np.median(after_ms), np.percentile(spread_ms, 95), spread_ms.max()
    return len(frames), 1 - len(markers) / len(frames), *map(float, figures)


def _rows() -> Iterator[tuple[object, ...]]:
    flags = "--paradigm", "p300", "--web", 0, "--mqtt", "off"
    with streamer("demo", *flags) as demo, sync_playwright() as playwright, ExitStack() as load:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page()
        page.goto(demo.find(r"Dashboard at (http://[\d.:]+)") + "/speller")
        page.click("#warning .primary")
        page.evaluate(WATCHING)
        inlet = pylsl.StreamInlet(pylsl.resolve_byprop("name", "streamer-flashes", 1, 30)[0])
        inlet.open_stream()
        yield "Otherwise idle", *_measure(page, inlet)
        for _ in range(os.cpu_count() or 1):
            load.enter_context(Child(sys.executable, "-c", "while True: pass"))
        yield "Every core busy", *_measure(page, inlet)


if __name__ == "__main__":
    columns = "Computer", "Flashes", "Discarded", "Median lag, ms", "Spread at 95%, ms", "Worst, ms"
    print_table("Flash timing", columns, _rows())
