import numpy as np
import pytest

from streamer import Marker, StreamerError
from streamer.base.settings.config import Config
from streamer.core.cleaning.eye_field import expected_patterns
from streamer.edges.sources.decimation import Decimator
from streamer.edges.sources.description import Channel, Description
from streamer.edges.sources.gaze import GazeReader
from streamer.edges.sources.markers import MarkerReader
from streamer.edges.sources.signal_format import interpret
from tests.signals import eeg


def stream(labels, sfreq=0, kind="Markers", name="a", **details):
    return Description(name, tuple(Channel(label) for label in labels), sfreq, kind, **details)


def test_a_marker_of_several_numbers_is_read_without_its_clocks():
    described = stream(["MarkerTime", "MarkerValue", "CurrentTime"], format="double64")
    assert described.is_markers
    assert MarkerReader(described)(np.array([[1.6e9, 2.0, 1.6e9]]), np.array([5.0])) == [
        Marker(5, "2")
    ]


def test_a_marker_stream_with_a_rate_marks_its_changes_and_its_lone_samples():
    read, times = MarkerReader(stream([""], 100)), np.array([0, 0.01, 0.02, 0.03, 0.04, 2])
    samples = np.array([[0.0], [7], [7], [0], [7], [7]])
    markers = read(samples[:2], times[:2]) + read(samples[2:], times[2:])
    assert markers == [Marker(t, "7") for t in (0.01, 0.04, 2)]


def test_tobii_pros_fields_and_an_unknown_trackers_columns():
    points = {"gaze_origin_in_user_coordinate_system": 3, "gaze_point_on_display_area": 2}
    fields = [
        f"{eye}_{name}_{i}"
        for eye in ("left", "right")
        for name, n in points.items()
        for i in range(n)
    ]
    tobii, sample = (
        stream(["device_time_stamp", *fields], kind="Gaze"),
        [9e9, 30, 5, 600, 0.2, 0.4, -30, 5, 600, 0.4, 0.6],
    )
    np.testing.assert_allclose(GazeReader(tobii, (1, 1))(np.array([sample])), [[0.3, 0.5]])
    unknown = stream(["t", "v", "h"], kind="Gaze")
    assert GazeReader(unknown, (1, 1), ["H", "2"])(np.array([[9, 0.1, 0.7]])).tolist() == [
        [0.7, 0.1]
    ]
    with pytest.raises(StreamerError, match="choose from t, v, h"):
        GazeReader(unknown, (1, 1), ["x", "y"])


def test_unconnected_inputs_and_band_powers_are_not_eeg():
    muse = stream(["TP9", "AF7", "AUX_1", "AUX_2"], 256, "EEG", "Muse")
    assert interpret(muse, eeg(1, n_channels=4), None, Config()).eeg_labels == ("TP9", "AF7")
    with pytest.raises(StreamerError, match="band powers"):
        interpret(
            stream([""] * 6, 250, "EEG", source_id="openbcigui"),
            eeg(1, n_channels=6),
            None,
            Config(),
        )


def test_biosemis_sockets_are_not_sites():
    assert np.isnan(expected_patterns([f"{bank}{i}" for bank in "ABC" for i in range(1, 33)])).all()
    assert np.isfinite(expected_patterns(["C3", "C4", "F3", "F10"])).all()


@pytest.mark.parametrize("chunk", [1, 5, 13])
def test_thinning_ignores_chunking_and_keeps_the_shortest_pulse(chunk):
    samples, times = np.column_stack([eeg(1)[:, 0], np.arange(250) == 101]), np.arange(250.0)
    whole, _ = Decimator(4, ["eeg", "stim"])(samples, times)
    thin = Decimator(4, ["eeg", "stim"])
    parts = [thin(samples[i : i + chunk], times[i : i + chunk])[0] for i in range(0, 250, chunk)]
    np.testing.assert_allclose(np.vstack(parts), whole)
    assert np.flatnonzero(whole[:, 1]).tolist() == [26]
