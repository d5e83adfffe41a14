"""The parameters that tell BCI2000 what its LSLSource does not read from a stream."""

import math
from collections.abc import Sequence
from urllib.parse import quote

from streamer.service.outputs.bci2000 import STATES

USUAL_ADDRESS = "127.0.0.1:20320"
BUFFER_S = 10  # BCI2000's own 2 s end a run after 4 s with no sample


def block_size(sfreq: float, hop_s: float) -> int:
    """One hop. Smaller blocks come in bursts."""
    return math.ceil(round(sfreq * hop_s, 3))


def fragment(stream: str, labels: Sequence[str], block: int, address: str) -> str:
    names = " ".join(quote(label, safe="") for label in labels)
    signal, connector = "Source:Signal%20Properties", "Connector:ConnectorInput"
    lines = (
        "Source:LSLStream string StreamSelectionProperty= name // newer LSLSource only",
        f"Source:LSLStream string StreamSelectionPropertyValue= {quote(stream)} // NAME-clean",
        f"Source:Buffering int SourceBufferSize= {BUFFER_S}s // to outlast a stall",
        f"{signal} int SampleBlockSize= {block} // one hop",
        f"{signal} list ChannelNames= {len(labels)} {names} // LSLSource ignores the stream's own",
        f"{connector} string ConnectorInputAddress= {address} // as given to --bci2000",
        f"{connector} list ConnectorInputFilter= {len(STATES)} {' '.join(STATES)} "
        "// an empty list drops every state",
    )
    return "".join(f"{line}\n" for line in lines)
