import pytest

from streamer.core.p300.board import Board
from streamer.edges.recordings.writing import write_recording
from streamer.offline.p300.training import train_p300
from streamer.offline.scp.training import train_scp
from tests.offline.paradigms.helpers import MATRIX, PLAIN, at_usual_pace, shifter, speller


@pytest.fixture(scope="session")
def copy_spelling():
    return speller(1, "ABCDEFAE", labelled=True)


@pytest.fixture(scope="session")
def free_spelling():
    return speller(2, "FED")


@pytest.fixture(scope="session")
def p300_model(copy_spelling):
    return at_usual_pace(train_p300([copy_spelling], PLAIN, board=Board.matrix(MATRIX)))


@pytest.fixture(scope="session")
def cued_shifts():
    return shifter(1, 50, labelled=True)[0]


@pytest.fixture(scope="session")
def free_shifts():
    return shifter(2, 6)[0]


@pytest.fixture(scope="session")
def scp_model(cued_shifts):
    return at_usual_pace(train_scp([cued_shifts], PLAIN))


@pytest.fixture
def saved(tmp_path):
    def save(recording, name="run"):
        write_recording(recording, tmp_path / f"{name}_raw.fif", False)
        return tmp_path / f"{name}_raw.fif"

    return save
