"""Marker values as text."""

import logging

import numpy as np

from streamer.common.limits import MAX_MARKER_CHARS

log = logging.getLogger(__name__)


def marker_text(value: object) -> str:
    if isinstance(value, bytes):
        value = value.decode("utf-8", "replace")
    elif isinstance(value, float | np.floating) and float(value).is_integer():
        value = int(value)
    text = str(value)
    if len(text) > MAX_MARKER_CHARS:
        log.warning("A marker of %d characters was cut to %d.", len(text), MAX_MARKER_CHARS)
    return text[:MAX_MARKER_CHARS]
