"""The twelve people's runs of cued fist movements, in DATA/eegmmidb."""

from pathlib import Path

from benchmarks.comparison import PAPER_CHANNELS
from streamer.base.settings.config import Config
from streamer.edges.recordings.reading import read_recording
from streamer.edges.recordings.recording import Recording
from streamer.edges.spec import PipelineSpec

RUNS = {"imagined": (4, 8, 12), "executed": (3, 7, 11)}
IDLE_RUNS = (1, 2)
CUES = ("T1", "T2")
CONFIG = Config(channels=PAPER_CHANNELS)
SPEC = PipelineSpec(CONFIG.pipeline_settings())


def folders(data: Path) -> list[Path]:
    if not (found := sorted(data.glob("eegmmidb/S*"))):
        raise SystemExit(f"{data} has no folders eegmmidb/S*. Give the folder of the recordings.")
    return found


def read_runs(folder: Path, numbers: tuple[int, ...]) -> list[Recording]:
    paths = [folder / f"{folder.name}R{number:02}.edf" for number in numbers]
    return [read_recording(path, CONFIG) for path in paths if path.exists()]
