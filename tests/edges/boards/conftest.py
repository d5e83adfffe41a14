import os
import sys
from pathlib import Path

import numpy as np
import pytest

from tests.edges.boards.cyton import Cyton
from tests.signals import eeg
from tests.support import needs_module

REAL = "formats/OpenBCI_GUI-v6-blinks-jawClench-alpha.txt"


@pytest.fixture
def cyton(tmp_path):
    """Not yet plugged in. It plays a real Cyton's recording, or else the simulator."""
    needs_module("brainflow")
    if sys.platform == "win32":
        pytest.skip("needs a pseudo-terminal")
    path = Path(os.environ.get("STREAMER_TEST_DATA", tmp_path), REAL)
    if path.is_file():
        microvolts = np.loadtxt(path, delimiter=",", skiprows=5, usecols=range(1, 9))
    else:
        microvolts = eeg(90, n_channels=8) + 20_000 * np.arange(-4, 4)
    board = Cyton(tmp_path / "ttyUSB0", microvolts)
    yield board
    board.unplug()
