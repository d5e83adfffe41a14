"""The signal as the dashboard draws it."""

import json
import math
import struct

import numpy as np
from scipy import fft

from streamer.core.dsp.windows import SlidingWindow
from streamer.service.outputs.bus import PublishedHop
from streamer.service.outputs.payloads import event_line

DISPLAY_HZ = 256
SPECTRUM_S = 2.0
SPECTRUM_EVERY_S = 0.5
SPECTRUM_TOP_HZ = 70


class Traces:
    """Turns frames into one browser's messages."""

    def __init__(self, hop: PublishedHop, cleaned: list[str]) -> None:
        self.signal_format, self.cleaned = hop.signal_format, cleaned
        labels, sfreq = hop.signal_format.labels, hop.signal_format.sfreq
        self._picks = [labels.index(label) for label in cleaned if label in labels]
        self._stride = math.ceil(sfreq / DISPLAY_HZ)
        self._recent = SlidingWindow(2 * len(self._picks), round(SPECTRUM_S * sfreq))
        self._spectrum_due = -math.inf

    def encode(self, hop: PublishedHop) -> bytes:
        """The header's length, the JSON header, then float32 (before/after, channels, samples)."""
        result = hop.result
        both = np.vstack([result.filtered.T[self._picks], result.clean.T[self._picks]])
        self._recent.push(both)
        shown = both[:, :: self._stride].clip(-1e9, 1e9)
        header = {
            "channels": len(self._picks),
            "samples": shown.shape[1],
            "t": float(result.times[-1]),
            "seconds": len(result.times) / self.signal_format.sfreq,
            "decision": vars(result.decisions[-1]) if result.decisions else None,
            "events": [event_line(event).model_dump(exclude_none=True) for event in result.events],
            "spectra": self._spectra(float(result.times[-1])),
        }
        text = json.dumps(header).encode()
        text += b" " * (-len(text) % 4)  # so that the floats are aligned
        return struct.pack("<I", len(text)) + text + shown.astype("<f4").tobytes()

    def _spectra(self, t: float) -> dict[str, object] | None:
        """Power density in dB over 1 µV²/Hz, averaged over the channels."""
        if not self._recent.full or t < self._spectrum_due:
            return None
        self._spectrum_due = t + SPECTRUM_EVERY_S
        samples, taper = self._recent.samples, np.hanning(self._recent.samples.shape[1])
        centred = samples - samples.mean(axis=1, keepdims=True)
        spectra = fft.rfft(centred * taper)[:, 1 : round(SPECTRUM_TOP_HZ * SPECTRUM_S) + 1]
        density = np.abs(spectra) ** 2 * 2 / (self.signal_format.sfreq * (taper @ taper))
        before, after = 10 * np.log10(density.reshape(2, len(self._picks), -1).mean(axis=1) + 1e-6)
        return {
            "step_hz": 1 / SPECTRUM_S,
            "before": before.round(1).tolist(),
            "after": after.round(1).tolist(),
        }
