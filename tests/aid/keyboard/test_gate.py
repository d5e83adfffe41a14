import numpy as np
import pytest

from streamer.core.gaze.gate import GazeGate
from streamer.core.gaze.targets import Box, Target
from streamer.edges.recordings.xdf import read_streams
from streamer.edges.sources.description import Channel, Description
from streamer.edges.sources.gaze import GazeReader

NAN = np.nan
KEYS = [Target("a", Box(0, 0, 0.5, 0.8)), Target("b", Box(0.5, 0, 0.5, 0.8))]
A, B, NOWHERE, CLOSED = (0.25, 0.4), (0.75, 0.4), (0.5, 0.95), (NAN, NAN)


def after(*looks, dwell=0.5, targets=KEYS, lag=0.0):
    """The gate's answer once gaze has spent each (point, seconds) in turn."""
    gate, t = GazeGate(dwell), 0.0
    gate.set_targets(targets)
    for point, seconds in looks:
        for _ in range(round(seconds * 100)):
            gate.add(t := t + 0.01, *point)
    return gate.check(t, lag)


def test_a_click_needs_the_dwell():
    assert after((A, 0.4)) == (False, None)
    assert after((A, 0.6)) == (True, "a")
    assert after((A, 0.02), dwell=0) == (True, "a")
    assert after((NOWHERE, 2), dwell=0) == (False, None)


def test_the_click_goes_to_where_the_eyes_were_when_the_person_acted():
    assert after((A, 1), (B, 0.3), lag=0.6) == (True, "a")
    assert after((A, 1), (B, 1), lag=0.6) == (True, "b")
    assert after((B, 1), (A, 0.4), (B, 0.4), lag=0.6) == (False, None)


@pytest.mark.parametrize("interruption", [(CLOSED, 0.3), (B, 0.05)])
def test_blinks_and_noise_do_not_reset_the_dwell(interruption):
    assert after((A, 0.5), interruption, (A, 0.5), dwell=1) == (True, "a")


@pytest.mark.parametrize("interruption", [(CLOSED, 0.8), (B, 0.3)])
def test_a_longer_absence_does(interruption):
    assert after((A, 0.9), interruption, (A, 0.5), dwell=1) == (False, None)


def test_a_lost_tracker_blocks():
    assert after((A, 2), (CLOSED, 0.6), lag=0.8) == (False, None)


def test_gaze_on_a_border_does_not_flicker():
    assert after(*[((0.495, 0.4), 0.15), ((0.505, 0.4), 0.15)] * 3) == (True, "a")


def test_without_targets_a_fixation_opens_the_gate():
    assert after((A, 0.3), ((0.26, 0.41), 0.3), targets=None) == (True, None)
    assert after(*[(A, 0.3), (B, 0.3)] * 3, targets=None) == (False, None)


def test_new_keys_need_a_new_dwell_and_unchanged_ones_do_not():
    gate = GazeGate(0.5)
    gate.set_targets(KEYS)
    for i in range(100):
        gate.add(i / 100, *A)
    gate.set_targets(KEYS[:1])
    assert gate.check(1) == (True, "a")
    gate.set_targets([Target("c", KEYS[0].box)])
    assert gate.check(1, 0.5) == (False, None)


def row(size, **values):
    sample = [0.0] * size
    for column, value in values.items():
        sample[int(column[1:])] = value
    return sample


@pytest.mark.parametrize(
    ("name", "labels", "seen", "lost"),
    [
        ("Tobii", "", [0.2, 0.75, 3, 0.3, 0.75, 3], [NAN] * 6),
        ("Tobii", "", [NAN, NAN, NAN, 0.25, 0.75, 3], [NAN] * 6),
        (
            "Tobii_gaze",
            "",
            row(37, c0=0.25, c1=0.75, c5=1, c18=0.9, c19=0.9),
            row(37, c0=0.5, c1=0.5),
        ),
        ("pupil_capture", "", row(22, c0=0.9, c1=0.25, c2=0.25), row(22, c1=0.5, c2=0.5)),
        ("pupil_labs_Gaze", "", [480, 810], [NAN, NAN]),
        ("GazepointEyeTracker", "", [0.25, 0.75, 5, 1, 7, 1], [0.5, 0.5, 5, 1, 7, 0]),
        ("GazepointEyeTracker", "CNT,FPOGX,FPOGY,FPOGV", [9, 0.25, 0.75, 1], [9, 0.5, 0.5, 0]),
        ("EyeLink", "", row(10, c0=480, c1=810), row(10, c0=-32768, c1=-32768)),
        ("unknown", "pupil_x,pupil_y,gaze_x,gaze_y", [1, 2, 480, 810], [1, 2, NAN, NAN]),
    ],
)
def test_trackers(name, labels, seen, lost):
    channels = tuple(map(Channel, labels.split(",") if labels else [""] * len(seen)))
    points = GazeReader(Description(name, channels, 0, "Gaze"), (1920, 1080))(
        np.array([seen, lost], float)
    )
    np.testing.assert_allclose(points, [[0.25, 0.75], CLOSED])


def test_a_real_tracker_rests_some_of_the_time(data):
    (stream,) = read_streams(data / "xdf/tobii4c_gaze.xdf")
    points, shares = GazeReader(stream.description, (1920, 1080))(stream.samples), []
    for dwell in (0, 0.5, 1):
        gate, answers = GazeGate(dwell), []
        for t, point in zip(stream.times, points, strict=True):
            gate.add(t, *point)
            answers.append(gate.check(t)[0])
        shares.append(np.mean(answers))
    assert shares[0] > 0.9 > shares[1] > shares[2] > 0
