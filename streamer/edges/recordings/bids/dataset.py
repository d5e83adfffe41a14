"""The files that make a folder of cleaned recordings a BIDS derivative."""

import os
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from streamer.base.errors import StreamerError
from streamer.base.system.files import write_text
from streamer.base.system.text import read_text
from streamer.base.system.version import version
from streamer.edges.recordings.bids.files import read_json, read_table, write_json, write_table
from streamer.edges.recordings.bids.names import ROOT_FILE
from streamer.edges.recordings.bids.sidecars import RAW, copy

BIDS_VERSION = "1.10.0"
PROGRAM = "streamer"
_CARRIED_OVER = ("License", "Authors", "HEDVersion", "Acknowledgements", "HowToAcknowledge")
_SHARED_FILES = ("participants.json", "sessions.json", "scans.json", "LICENSE")


def check_ours(root: Path) -> None:
    """Another dataset's description must not be replaced."""
    if (root / ROOT_FILE).is_file() and PROGRAM not in _programs(read_json(root / ROOT_FILE))[:1]:
        raise StreamerError(
            f"{root} is a BIDS dataset that streamer did not make. Choose another folder, such as "
            "derivatives/streamer in the dataset."
        )


def _programs(description: Mapping[str, Any]) -> list[object]:
    listed = description.get("GeneratedBy")
    return (
        [p.get("Name") for p in listed if isinstance(p, dict)] if isinstance(listed, list) else []
    )


def write_dataset(
    source_root: Path, root: Path, outputs: Mapping[Path, Path], settings: str, ignored: str
) -> None:
    """`outputs` has each source's. `ignored` names a file of ours that BIDS does not know."""
    write_json(root / ROOT_FILE, _description(source_root, root, settings))
    _add_line(root / ".bidsignore", ignored)
    if not any(root.glob("README*")):
        write_text(
            root / "README",
            "The recordings of the source dataset, filtered and cleaned of artefacts by streamer.\n"
            "The JSON file beside each recording has the version and the settings that made it.\n"
            "Channels other than EEG, and those marked as bad, were not cleaned.\n",
        )
    shared = [source_root / name for name in _SHARED_FILES]
    subjects = {folder.name for folder in root.glob("sub-*") if folder.is_dir()}
    if (participants := source_root / "participants.tsv").is_file():
        rows = read_table(participants, "participant_id")
        if rows := [row for row in rows if row["participant_id"] in subjects]:
            write_table(root / participants.name, rows)
    shared += [path for name in subjects for path in (source_root / name).glob("*_sessions.*")]
    for path in filter(Path.is_file, shared):
        copy(path, root / path.relative_to(source_root))
    _write_scans(outputs)


def _description(source_root: Path, root: Path, settings: str) -> dict[str, Any]:
    source = read_json(source_root / ROOT_FILE)
    try:
        link = Path(os.path.relpath(source_root, root)).as_posix()
    except ValueError:  # on another drive
        link = source_root.as_uri()
    doi = {"DOI": source["DatasetDOI"]} if source.get("DatasetDOI") else {}
    earlier = source.get("GeneratedBy")
    ours = {"Name": PROGRAM, "Version": version(), "Description": settings}
    return {
        "Name": f"{str(source.get('Name', '')).strip() or source_root.name}, cleaned",
        "BIDSVersion": BIDS_VERSION,
        "DatasetType": "derivative",
        **{key: source[key] for key in _CARRIED_OVER if key in source},
        "GeneratedBy": [ours, *(earlier if isinstance(earlier, list) else [])],
        "SourceDatasets": [{"URL": f"bids:{RAW}:", **doi}],
        "DatasetLinks": {RAW: link},
    }


def _add_line(path: Path, line: str) -> None:
    lines = read_text(path).splitlines() if path.is_file() else []
    if line not in lines:
        write_text(path, "".join(f"{each}\n" for each in [*lines, line]))


def _write_scans(outputs: Mapping[Path, Path]) -> None:
    """They have each recording's date, under its name. Rows of an earlier run stay."""
    by_session = defaultdict[tuple[Path, Path], dict[str, str]](dict)
    for source, output in outputs.items():
        old, new = (f"{path.parent.name}/{path.name}" for path in (source, output))
        by_session[source.parents[1], output.parents[1]][old] = new
    for (folder, new_folder), names in by_session.items():
        for table in folder.glob("*_scans.tsv"):
            target = new_folder / table.name
            earlier = read_table(target, "filename") if target.is_file() else []
            rows = {r["filename"]: r for r in earlier if (new_folder / r["filename"]).exists()}
            for row in read_table(table, "filename"):
                if renamed := names.get(row["filename"]):
                    rows[renamed] = row | {"filename": renamed}
            if rows:
                write_table(target, list(rows.values()))
            if rows and (described := table.with_suffix(".json")).is_file():
                copy(described, target.with_suffix(".json"))
