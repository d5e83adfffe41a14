"""What must outlast a crash: a call for attention that nobody has answered, and a pause."""

import logging
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ValidationError

from streamer.base.errors import StreamerError
from streamer.base.system.files import make_private_folder
from streamer.base.system.spares import load_or_spare, spare_of, write_with_spare
from streamer.service.outputs.payloads import Attention

log = logging.getLogger(__name__)


class Standing(BaseModel):
    """`standing.json`. It exists only while it holds something."""

    version: Literal[1] = 1
    call: Attention | None = None
    paused: bool = False


class StandingFile:
    """It writes in order, on a thread of its own. With no path it only remembers."""

    def __init__(self, path: Path | None) -> None:
        self._path, self._disk = path, ThreadPoolExecutor(1)
        self.now, self.warnings = Standing(), list[str]()
        if path and path.is_file():
            stored, problem = load_or_spare(path, _standing_in)
            self.now = stored or self.now
            if problem:
                self._warn(problem)

    def change(self, **values: Any) -> None:
        before, self.now = self.now, self.now.model_copy(update=values)
        if self._path and self.now != before:
            self._disk.submit(self._write, self._path, self.now)

    def close(self) -> None:
        """A stop on purpose ends a pause. Only an answer ends a call."""
        self.change(paused=False)
        self._disk.shutdown()

    def _write(self, path: Path, standing: Standing) -> None:
        try:
            if standing == Standing():
                path.unlink(missing_ok=True)
                spare_of(path).unlink(missing_ok=True)
            else:
                make_private_folder(path.parent)
                write_with_spare(path, standing.model_dump_json())
            self.warnings = []
        except (OSError, StreamerError) as error:
            self._warn(f"A call or a pause would not outlast a crash. {error}")

    def _warn(self, text: str) -> None:
        log.warning("%s", text)
        self.warnings = [text]


def _standing_in(path: Path) -> Standing:
    try:
        return Standing.model_validate_json(path.read_bytes())
    except (OSError, ValidationError):
        raise StreamerError(
            f"Cannot read {path}. A call may have been left unanswered, so look in on the person."
        ) from None
