"""Which reader a path is for. Several vendors share the endings .dat and .eeg."""

from pathlib import Path

from streamer.base.errors import StreamerError

FORMATS = (
    "XDF, EDF, BDF, GDF, BrainVision, EEGLAB, FIF, EGI, Neuroscan, ANT, Curry, Nihon Kohden, "
    "BCI2000 .dat, OpenBCI text, .easy, CSV and TSV"
)
# Each module has `read(path, config) -> Contents`. MNE gets whatever is not listed.
_READERS = {
    **dict.fromkeys((".xdf", ".xdfz"), "xdf"),
    **dict.fromkeys((".csv", ".tsv", ".txt", ".easy"), "table"),
    **dict.fromkeys((".edf", ".bdf"), "edf.reader"),
    ".vhdr": "brainvision.reader",
    ".dat": "bci2000",
}
SUFFIXES = (*_READERS, ".fif", ".gdf", ".set", ".cnt", ".mff", ".cdt", ".eeg")
_OF_ANY_LENGTH = (".fif", ".edf", ".bdf", ".vhdr", ".cnt", ".csv", ".tsv", ".txt", ".easy")
# For a part of a recording, the endings of the file that stands for it.
_HEADS = {
    ".eeg": (".vhdr",),
    ".vmrk": (".vhdr",),
    ".dat": (".vhdr", ".lay"),
    ".fdt": (".set",),
    **dict.fromkeys((".dap", ".rs3", ".cef", ".ceo"), (".dat",)),
}


def beside(path: Path, *suffixes: str) -> Path | None:
    """A file of the same name with one of these endings, in either case."""
    candidates = (path.with_suffix(s) for suffix in suffixes for s in (suffix, suffix.upper()))
    return next((candidate for candidate in candidates if candidate.is_file()), None)


def head_of(path: Path) -> Path:
    """The file that stands for the recording of which this is a part."""
    if path.suffix.lower() in (".dpa", ".dpo", ".cef", ".ceo") and path.stem.lower().endswith(
        ".cdt"
    ):
        return path.with_suffix("")
    if path.suffix.lower() == ".dat" and _is_bci2000(path):
        return path
    return beside(path, *_HEADS.get(path.suffix.lower(), ())) or path


def is_folder_format(path: Path) -> bool:
    return path.suffix.lower() == ".mff" and path.is_dir()


def is_curry(path: Path) -> bool:
    suffix = path.suffix.lower()
    return suffix == ".cdt" or (suffix == ".dat" and bool(beside(path, ".dap")))


def is_of_any_length(path: Path) -> bool:
    return path.suffix.lower() in _OF_ANY_LENGTH


def reader_for(path: Path) -> str:
    if is_curry(path):
        return "mne_formats"
    if path.suffix.lower() == ".dat" and not _is_bci2000(path):
        raise StreamerError(
            f"{path} does not start as BCI2000's files do. If it is Curry's, its .dap and .rs3 "
            "must lie beside it; if BrainVision's, its .vhdr. A text table must end with .csv."
        )
    return _READERS.get(path.suffix.lower(), "mne_formats")


def _is_bci2000(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(64).lstrip().lower().startswith((b"bci2000v", b"headerlen"))
    except OSError:
        return False
