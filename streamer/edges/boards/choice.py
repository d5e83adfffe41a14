"""The board that the settings name, and the stream that it gives."""

import re
import socket
from ipaddress import IPv4Address
from typing import NamedTuple

from streamer.base.errors import StreamerError
from streamer.base.settings.config import Config
from streamer.edges.boards.catalogue import BOARDS, Board
from streamer.edges.boards.ports import is_usual_port

BOARD_PREFIX = "brainflow:"  # of the source id of every board's stream
_ADDRESS = re.compile(r"[\w:. -]{1,64}", re.ASCII)


class BoardChoice(NamedTuple):
    key: str
    port: str
    address: str
    name: str  # the daemon's
    network: bool

    @property
    def board(self) -> Board:
        return BOARDS[self.key]

    @property
    def source_id(self) -> str:
        """It survives a restart, so clients can recover."""
        return f"{BOARD_PREFIX}{socket.gethostname().replace(chr(39), '')}:{self.name}:{self.key}"


def chosen_board(config: Config) -> BoardChoice | None:
    if not config.board:
        return None
    if config.board not in BOARDS:
        raise StreamerError(f"There is no board {config.board!r}. Choose from {', '.join(BOARDS)}.")
    port = config.board_port if BOARDS[config.board].has_port else None
    return BoardChoice(
        config.board, port or "", config.board_address or "", config.name, config.network
    )


def wanted_stream(config: Config) -> str | None:
    choice = chosen_board(config)
    return choice.source_id if choice else config.stream


def check_flags(config: Config) -> None:
    """Raises for what no plugging in can mend."""
    if not (choice := chosen_board(config)):
        return
    board, flag = choice.board, f"--board {choice.key}"
    if config.stream:
        raise StreamerError("--board and --stream each choose the amplifier. Give one of them.")
    if config.board_port and not board.has_port:
        raise StreamerError(f"{flag} uses no serial port. Leave out --board-port.")
    if choice.address and not board.address:
        raise StreamerError(f"{flag} has no address. Leave out --board-address.")
    if board.is_networked:
        try:
            IPv4Address(choice.address)  # without one, BrainFlow would search the network
        except ValueError:
            raise StreamerError(
                f"{flag} needs the WiFi shield's IPv4 address. Give it with --board-address."
            ) from None


def check_fit_to_keep(config: Config) -> None:
    """A profile can come from a page or another computer, so it names no other file or host."""
    if (choice := chosen_board(config)) and choice.board.is_networked:
        raise StreamerError(f"A profile cannot hold a WiFi board. Give --board {choice.key}.")
    if config.board_port and not is_usual_port(config.board_port):
        raise StreamerError(
            f"A profile cannot hold the port {config.board_port}. Give it with --board-port."
        )
    if config.board_address and not _ADDRESS.fullmatch(config.board_address):
        raise StreamerError(
            "That is no Bluetooth address or serial number. Write it as on the device, such as "
            "00:55:DA:B0:12:34, or leave it empty."
        )
