"""One session with BrainFlow's driver. It can crash or hang, so it has a process of its own."""

import os
import re
import socket
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.resources import files
from typing import IO

from brainflow import board_shim
from brainflow.board_shim import BoardIds, BoardShim, BrainFlowInputParams
from brainflow.exit_codes import BrainFlowError, BrainFlowExitCodes
from brainflow.utils import LogLevels

from streamer.base.arrays import Floats
from streamer.base.errors import StreamerError
from streamer.edges.boards.choice import BoardChoice
from streamer.edges.boards.ports import claimed

# On Python 3.11 BrainFlow looks for its library in a way that fails, and then falls back on
# pkg_resources, which setuptools no longer has.
board_shim.files = lambda _: files("brainflow")

BUFFER_S = 60
_PORT_ERRORS = ("PORT_ALREADY_OPEN_ERROR", "UNABLE_TO_OPEN_PORT_ERROR")
_LOGGED_ERROR = re.compile(r"\[error\] (.*\S)")


class Driver:
    def __init__(self, choice: BoardChoice) -> None:
        board_id = BoardIds[choice.board.brainflow_id]
        self._shim = BoardShim(board_id, _parameters(choice))
        facts = BoardShim.get_board_descr(board_id)
        self.sfreq = float(facts["sampling_rate"])
        self._rows = [facts["package_num_channel"], *facts["eeg_channels"]]
        numbered = [f"Ch{row}" for row in range(1, len(self._rows))]
        self.labels: list[str] = facts["eeg_names"].split(",") if "eeg_names" in facts else numbered

    def open(self) -> None:
        self._shim.prepare_session()

    def start(self) -> None:
        self._shim.start_stream(round(BUFFER_S * self.sfreq))  # with none of BrainFlow's streamers

    def read(self) -> Floats:
        """What has come: (samples, 1 + channels), the counter and then microvolts."""
        rows: Floats = self._shim.get_board_data()[self._rows].T
        return rows

    def close(self) -> None:
        with suppress(BrainFlowError):
            self._shim.release_session()


@contextmanager
def opened(choice: BoardChoice) -> Iterator[Driver]:
    """BrainFlow's errors leave it as `StreamerError`, with their remedy."""
    with tempfile.TemporaryFile() as log, claimed(choice.port):
        os.dup2(log.fileno(), 2)  # its log has the reasons, and would repeat them at every attempt
        try:
            BoardShim.set_log_level(LogLevels.LEVEL_ERROR)
        except OSError as error:
            raise StreamerError(
                f"BrainFlow's library does not load ({error}). Reinstall brainflow, or build it "
                "from source for this computer."
            ) from None
        driver = Driver(choice)
        try:
            driver.open()
            yield driver
        except BrainFlowError as error:
            raise StreamerError(_explain(error.exit_code, choice, log)) from None
        finally:
            driver.close()


def _parameters(choice: BoardChoice) -> BrainFlowInputParams:
    parameters = BrainFlowInputParams()
    parameters.serial_port = choice.port
    if choice.board.address:
        setattr(parameters, choice.board.address, choice.address)
    if choice.board.is_networked:  # the shield connects back, to any port that is free here
        with socket.socket() as probe:
            probe.bind(("", 0))
            parameters.ip_port = probe.getsockname()[1]
    return parameters


def _explain(code: int, choice: BoardChoice, log: IO[bytes]) -> str:
    log.seek(0)
    reasons = _LOGGED_ERROR.findall(log.read(2**16).decode(errors="replace"))
    name, board = BrainFlowExitCodes(code).name, choice.board
    if board.has_port and name in _PORT_ERRORS:
        remedy = f"Close any other program that uses {choice.port}, such as the OpenBCI GUI."
    elif board.has_port:
        remedy = f"Switch it on, and check its battery and that its dongle is {choice.port}."
    elif board.is_networked:
        remedy = f"Switch it on, and check that it has the address {choice.address}."
    else:
        remedy = (
            "Switch it on, close any other app that uses it, and check that Bluetooth is on and "
            "that this program may use it."
        )
    said = reasons[0][:160] if reasons else name
    return f"Cannot open the {board.title} (BrainFlow: {said.rstrip('.')}). {remedy}"
