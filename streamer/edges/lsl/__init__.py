"""Lab Streaming Layer: discovery, inlets and outlets. Calls here may block, so not on the loop."""

import platform
import sysconfig

from streamer.base.errors import StreamerError
from streamer.base.system.platforms import liblsl_remedy

try:
    import pylsl  # noqa: F401
except (RuntimeError, OSError) as error:
    remedy = liblsl_remedy(sysconfig.get_platform(), platform.libc_ver())
    raise StreamerError(f"liblsl cannot be loaded. {remedy}") from error
