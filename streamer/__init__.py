"""Real-time EEG cleaning and a brain switch. The names in `__all__` are the public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from streamer.base.errors import StreamerError
    from streamer.base.events import Decision, Flash, Gap, Letter, Marker, Result, Trial
    from streamer.base.settings.pipeline import Settings
    from streamer.core.cleaning.baseline import Baseline
    from streamer.core.decoding.model import Model
    from streamer.core.pipeline.core import Pipeline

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
    "Baseline": "core.cleaning.baseline",
    "Model": "core.decoding.model",
    "Pipeline": "core.pipeline.core",
    "Settings": "base.settings.pipeline",
    "StreamerError": "base.errors",
}


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `streamer --help` does not wait for SciPy.
    if name not in __all__:
        raise AttributeError(f"module 'streamer' has no attribute {name!r}")
    return getattr(import_module(f"streamer.{_HOMES.get(name, 'base.events')}"), name)


def __dir__() -> list[str]:
    return __all__
