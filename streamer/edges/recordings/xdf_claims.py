"""What an XDF file says that it holds, checked before pyxdf sets memory aside for it."""

import io
import re
from pathlib import Path
from typing import Any

from streamer.base import limits
from streamer.base.errors import StreamerError

HEADER, SAMPLES = 2, 3  # the chunks' tags
MAX_HEADER_BYTES = 2**22
MAX_CHANNELS = 2**16  # of any stream; those that we use have a lower limit
MOST_PACKING = 100  # EEG packs to about half, and a flat channel to far less


def check_claims(path: Path, file: Any) -> None:
    """Damage is left to pyxdf, which reads on from the next boundary."""
    most_bytes = min(limits.MAX_FILE_BYTES, MOST_PACKING * path.stat().st_size + 2**24)
    channels: dict[bytes, int] = {}
    file.read(4)
    try:
        while (length := _number(file)) >= 2:
            end = file.tell() + length
            if end > most_bytes:
                if path.suffix.lower() == ".xdfz":
                    raise _refusal(path, f"unpacks to over {most_bytes / 2**20:,.0f} MiB")
                return
            tag, stream = int.from_bytes(file.read(2), "little"), file.read(4)
            if tag == HEADER:
                channels[stream] = _channel_count(path, file, length - 6)
            elif tag == SAMPLES and _number(file) * channels.get(stream, 1) > max(length, 2**20):
                raise _refusal(path, "declares more samples than it holds")
            file.seek(end - file.tell(), io.SEEK_CUR)
    except EOFError:
        return


def _number(file: Any) -> int:
    size = file.read(1)
    return int.from_bytes(file.read(size[0]), "little") if size in (b"\1", b"\4", b"\10") else 0


def _channel_count(path: Path, file: Any, length: int) -> int:
    if length > MAX_HEADER_BYTES:
        raise _refusal(path, f"has a stream header of {length:,} bytes")
    match = re.search(rb"<channel_count>\s*\+?(\d+)", file.read(max(length, 0)))
    if (count := int(match[1][:20]) if match else 1) > MAX_CHANNELS:
        raise _refusal(path, f"declares {count:,} channels")
    return count


def _refusal(path: Path, claim: str) -> StreamerError:
    return StreamerError(
        f"{path} {claim}, which is over the limit. Check that it is the right file."
    )
