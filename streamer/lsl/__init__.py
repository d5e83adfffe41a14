"""Lab Streaming Layer: discovery, inlets and outlets. Calls here may block, so not on the loop."""

from streamer.common.errors import StreamerError

try:
    import pylsl  # noqa: F401
except (RuntimeError, OSError) as error:
    raise StreamerError(
        "liblsl cannot be loaded. Upgrade pip and reinstall pylsl, whose wheels carry it; or "
        "install liblsl 1.17.7 or later, and set PYLSL_LIB to its path."
    ) from error
