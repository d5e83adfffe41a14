"""A stand-in for a Cyton and its dongle, on a pseudo-terminal, for BrainFlow's real driver."""

import os
import select
import threading
import time
from contextlib import suppress

import numpy as np

MICROVOLTS_PER_COUNT = 4.5e6 / 24 / (2**23 - 1)  # the ADS1299 at its default gain
SFREQ = 250
ANSWERS = {
    b"v": b"OpenBCI V3 8-16 channel\nOn Board ADS1299 Device ID: 0x3E\nFirmware: v3.1.2\n$$$",
    b"d": b"updating channel settings to default$$$",
}
BOARD_IS_OFF = b"Failure: Communications timeout - Device failed to poll Host$$$"


def packet(index, counts):
    values = b"".join(int(count).to_bytes(3, "big", signed=True) for count in counts)
    return bytes([0xA0, index % 256]) + values + bytes(6) + b"\xc0"


class Cyton:
    """It plays (samples, 8) microvolts in real time, once, and leaves out the `lost` indices."""

    def __init__(self, port, microvolts):
        self.port, self.is_on, self.is_streaming = port, True, False
        self.lost, self.is_held = set(), False
        self._counts = np.round(microvolts / MICROVOLTS_PER_COUNT)
        self.microvolts = self._counts * MICROVOLTS_PER_COUNT
        self.index, self._thread = 0, None

    def plug_in(self):
        import tty

        self._ends = os.openpty()
        tty.setraw(self._ends[1])
        os.set_blocking(self._ends[0], False)
        self.port.symlink_to(os.ttyname(self._ends[1]))
        self._unplugged = threading.Event()
        self._thread = threading.Thread(target=self._run, args=(self._ends[0],))
        self._thread.start()

    def unplug(self):
        if self._thread:
            self._unplugged.set()
            self._thread.join()
            self.port.unlink()
            self._thread, self.is_streaming = None, False
            for end in self._ends:
                os.close(end)

    def _run(self, line):
        started = first = 0
        while not self._unplugged.is_set():
            command = os.read(line, 1) if select.select([line], [], [], 0.01)[0] else b""
            if command and not self.is_on:
                os.write(line, BOARD_IS_OFF)
            elif command:
                os.write(line, ANSWERS.get(command, b""))
                self.is_streaming, started, first = command == b"b", time.monotonic(), self.index
            started = time.monotonic() if self.is_held else started
            due = min(first + int((time.monotonic() - started) * SFREQ), len(self._counts))
            while self.is_streaming and self.index < due:
                if self.is_on and self.index not in self.lost:
                    with suppress(BlockingIOError):  # nobody reads
                        os.write(line, packet(self.index - first, self._counts[self.index]))
                self.index += 1
