import pytest

from streamer import Model
from streamer.aid.keyboard.saved import Saved
from streamer.demo.virtual_typing import type_phrase


@pytest.mark.parametrize(
    "saved",
    [Saved(), Saved(mode="brain", layout="full"), Saved(mode="dwell"), Saved(text="Hxxxx ")],
)
def test_the_virtual_user_types_and_corrects(click_model, saved):
    assert type_phrase(Model.load(click_model), "hi you", 5, 0.5, saved).correct
