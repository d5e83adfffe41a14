"""How BIDS names its files, and which of them apply to a recording."""

import re
from pathlib import Path

ROOT_FILE = "dataset_description.json"
NOT_RAW = ("derivatives", "sourcedata", "code", "stimuli", "phenotype")
_RECORDING = re.compile(r"sub-[^_]+(_[^_]+)*_i?eeg")


def is_recording(path: Path) -> bool:
    return bool(_RECORDING.fullmatch(path.stem))


def root_of(recording: Path) -> Path | None:
    folders = recording.absolute().parents if is_recording(recording) else ()
    return next((folder for folder in folders if (folder / ROOT_FILE).is_file()), None)


def datatype_of(recording: Path) -> str:
    """`eeg` or `ieeg`."""
    return recording.stem.rpartition("_")[2]


def inherited(recording: Path, ending: str) -> list[Path]:
    """The files that end so and apply to it, the nearest last. A tree may share one among runs."""
    if not is_recording(recording):
        return []
    # A recording has positions in any space.
    entities, folders = set(recording.stem.split("_")), list(recording.absolute().parents)
    depth = folders.index(root) if (root := root_of(recording)) else 0
    return [
        path
        for folder in folders[depth::-1]
        for path in sorted(folder.glob(f"*{ending}"), key=lambda path: (len(path.name), path.name))
        if path.name.rpartition("_")[2] == ending
        and {e for e in path.name.split("_")[:-1] if not e.startswith("space-")} <= entities
    ]


def derived_stem(recording: Path) -> str:
    """With the entity `desc`, which tells a derivative from its source."""
    *entities, datatype = recording.stem.split("_")
    described = [f"{entity}Clean" for entity in entities if entity.startswith("desc-")]
    others = [entity for entity in entities if not entity.startswith("desc-")]
    return "_".join([*others, *(described or ["desc-clean"]), datatype])


def sibling(recording: Path, ending: str) -> Path:
    return recording.with_name(f"{recording.stem.rpartition('_')[0]}_{ending}")
