"""The recordings that a person's model has grown from. Each model names them in its report."""

from collections.abc import Sequence
from pathlib import Path

from streamer.base.errors import StreamerError
from streamer.base.system.archive import read_archive

LESSON, PRACTICE, SPELLING = "training", "typing", "spelling"  # how the files' names begin


def model_of(recording: Path) -> Path:
    return recording.with_name(recording.name.replace("-raw.vhdr", ".model"))


def is_practice(recording: Path) -> bool:
    return recording.name.startswith(PRACTICE)


def earlier_recordings(folder: Path, kinds: Sequence[str] = (LESSON, PRACTICE)) -> list[Path]:
    """Newest first. A recording counts once it has been trained on, even if to no avail."""
    found = [path for kind in kinds for path in folder.glob(f"{kind}-*-raw.vhdr")]
    found = [path for path in found if model_of(path).is_file()]
    found.sort(key=lambda path: path.name.partition("-")[2], reverse=True)
    try:
        with read_archive(model_of(found[0]), "model") as (header, _):
            names = header["report"].get("recordings")
    except (IndexError, StreamerError):
        return found
    return [path for path in found if names is None or path.name in names]
