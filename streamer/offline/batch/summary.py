"""The table of a folder of outputs: what was found in each, and what each was made from."""

import csv
import io
from dataclasses import asdict, fields
from pathlib import Path

from streamer.base.errors import StreamerError
from streamer.base.system.files import atomic_output
from streamer.base.system.text import read_text, spreadsheet_safe
from streamer.edges.recordings.writing import parts_of
from streamer.offline.cleaning import Findings

SUMMARY = "streamer-summary.csv"
COLUMNS = ("output", "source", "status", *(f.name for f in fields(Findings)), "notes", "made_from")

Row = dict[str, str]


def cells_of(findings: Findings) -> Row:
    return {k: f"{v:.3f}" if isinstance(v, float) else str(v) for k, v in asdict(findings).items()}


class Summary:
    """Saved after every file, so that an interrupted run keeps what it did."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / SUMMARY
        self._rows: dict[str, Row] = {}
        try:
            text = read_text(self.path) if self.path.is_file() else ""
            for row in csv.DictReader(io.StringIO(text), restval=""):
                cells = {column: row[column].removeprefix("'") for column in COLUMNS}
                self._rows[cells["output"]] = cells
        except (KeyError, csv.Error):
            raise StreamerError(
                f"{self.path} is not as streamer wrote it. Move it away, and a new one is begun."
            ) from None

    def name_of(self, output: Path) -> str:
        return output.relative_to(self.path.parent.absolute()).as_posix()

    def get(self, output: str) -> Row:
        return self._rows.get(output, {})

    def put(self, row: Row) -> None:
        self._rows[row["output"]] = row
        self._save()

    def remove_output(self, output: Path) -> None:
        """One that has been made again under another name. A file that we did not make stays."""
        if self._rows.pop(self.name_of(output), None):
            for part in parts_of(output):
                part.unlink(missing_ok=True)
            self._save()

    def _save(self) -> None:
        with (
            atomic_output(self.path, overwrite=True) as scratch,
            scratch.open("w", encoding="utf-8-sig", errors="replace", newline="") as file,
        ):
            table = csv.DictWriter(file, COLUMNS)
            table.writeheader()
            for _, cells in sorted(self._rows.items()):
                table.writerow({column: spreadsheet_safe(cell) for column, cell in cells.items()})
