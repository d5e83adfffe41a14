"""Real-time EEG cleaning and a brain switch. The names in `__all__` are the public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from streamer.cleaning.baseline import Baseline
    from streamer.common.errors import StreamerError
    from streamer.common.events import Decision, Flash, Gap, Letter, Marker, Result, Trial
    from streamer.decoding.model import Model
    from streamer.pipeline.core import Pipeline
    from streamer.settings.pipeline import Settings

__all__ = [
    "Baseline",
    "Decision",
    "Flash",
    "Gap",
    "Letter",
    "Marker",
    "Model",
    "Pipeline",
    "Result",
    "Settings",
    "StreamerError",
    "Trial",
]

_HOMES = {
    "Baseline": "cleaning.baseline",
    "Model": "decoding.model",
    "Pipeline": "pipeline.core",
    "Settings": "settings.pipeline",
    "StreamerError": "common.errors",
}


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `streamer --help` does not wait for SciPy.
    if name not in __all__:
        raise AttributeError(f"module 'streamer' has no attribute {name!r}")
    return getattr(import_module(f"streamer.{_HOMES.get(name, 'common.events')}"), name)


def __dir__() -> list[str]:
    return __all__
