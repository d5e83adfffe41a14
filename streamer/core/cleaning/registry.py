"""The cleaners, by the names that `--method` takes.

Each module has a `METHOD`, and is imported only when it is used.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from streamer.core.cleaning.method import Method

CLEANERS = {
    "aswtd-spatial": "streamer.core.cleaning.spatial.cleaner",
    "aswtd": "streamer.core.cleaning.aswtd",
    "spectral-subtraction": "streamer.core.cleaning.spectral_subtraction",
    "wavelet-shrinkage": "streamer.core.cleaning.shrinkage",
}


def method_named(name: str) -> "Method":
    method: Method = import_module(CLEANERS[name]).METHOD
    return method
