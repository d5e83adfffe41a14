"""The decoders, by the names that `train`, `--paradigm` and a model's `kind` use.

Each has a folder of that name in `core/`, whose `decoder` has `build_decoder(model, settings)`.
"""

from importlib import import_module
from types import ModuleType

from streamer.base.errors import StreamerError

PARADIGMS = ("click", "p300", "scp")


def decoder_module(kind: str) -> ModuleType:
    if kind not in PARADIGMS:
        raise StreamerError(f"This streamer has no {kind!r} decoder. Upgrade streamer.")
    return import_module(f"streamer.core.{kind}.decoder")
