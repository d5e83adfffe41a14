import numpy as np

from streamer.service.web.head_map import places


def test_the_head_map_knows_sites_however_they_are_spelt():
    found = places(["Fcz.", "EEG C3-Ref", "TP10", "Right AUX", "T3", "T7"])
    assert [name for name, _, _ in found.values()] == ["FCz", "C3", "TP10", "T3"]
    assert [(np.sign(x), np.sign(y)) for _, x, y in found.values()] == [
        (0, -1),
        (-1, 0),
        (1, 1),
        (-1, 0),
    ]
    assert places([f"{bank}{n}" for bank in "ABCD" for n in range(1, 33)]) == {}
