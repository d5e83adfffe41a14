"""The boards that can be named, and how each is reached."""

from typing import Literal, NamedTuple


class Board(NamedTuple):
    title: str
    brainflow_id: str  # a member of BrainFlow's BoardIds
    has_port: bool = False
    address: Literal["", "mac_address", "serial_number", "ip_address"] = ""  # BrainFlow's field
    counter_step: int = 0  # by how much a one-byte counter rises each sample, if it is known to

    @property
    def is_networked(self) -> bool:
        return self.address == "ip_address"


SYNTHETIC = "synthetic"

BOARDS = {
    "cyton": Board("OpenBCI Cyton", "CYTON_BOARD", True, counter_step=1),
    "cyton-daisy": Board("OpenBCI Daisy", "CYTON_DAISY_BOARD", True, counter_step=2),
    "ganglion": Board("Ganglion with dongle", "GANGLION_BOARD", True, "mac_address"),
    "ganglion-native": Board("OpenBCI Ganglion", "GANGLION_NATIVE_BOARD", False, "mac_address"),
    "muse-2": Board("Muse 2", "MUSE_2_BOARD", False, "mac_address"),
    "muse-s": Board("Muse S", "MUSE_S_BOARD", False, "mac_address"),
    "muse-2016": Board("Muse 2016", "MUSE_2016_BOARD", False, "mac_address"),
    "muse-2-bled": Board("Muse 2 with dongle", "MUSE_2_BLED_BOARD", True, "serial_number"),
    "muse-s-bled": Board("Muse S with dongle", "MUSE_S_BLED_BOARD", True, "serial_number"),
    "unicorn": Board("g.tec Unicorn", "UNICORN_BOARD", False, "serial_number"),
    "brainbit": Board("BrainBit", "BRAINBIT_BOARD", False, "serial_number"),
    "enophone": Board("Enophone", "ENOPHONE_BOARD", False, "mac_address"),
    "freeeeg32": Board("FreeEEG32", "FREEEEG32_BOARD", True),
    "cyton-wifi": Board("OpenBCI Cyton WiFi", "CYTON_WIFI_BOARD", False, "ip_address"),
    "cyton-daisy-wifi": Board("OpenBCI Daisy WiFi", "CYTON_DAISY_WIFI_BOARD", False, "ip_address"),
    "ganglion-wifi": Board("OpenBCI Ganglion WiFi", "GANGLION_WIFI_BOARD", False, "ip_address"),
    SYNTHETIC: Board("Synthetic board", "SYNTHETIC_BOARD", counter_step=1),
}
