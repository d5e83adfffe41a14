import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamer.edges.boards.counter import SampleCounter

SFREQ = 250


def places(indices, step=1, batch=1, counts=None):
    """The index that each sample was given, by its true index. They arrive on time."""
    indices = np.array(indices)
    rows = np.column_stack([indices * step % 256 if counts is None else counts, indices])
    counter, found = SampleCounter(SFREQ, step), {}
    for start in range(0, len(rows), batch):
        part = rows[start : start + batch].astype(float)
        samples, given_indices, _ = counter(part, part[:, 1].max() / SFREQ)
        found |= dict(zip(samples[:, 0].astype(int).tolist(), given_indices.tolist(), strict=True))
    return found


SHOWN_BY_THE_COUNTER = st.integers(1, 2000).filter(lambda n: n % 128 not in (0, 127))


@given(SHOWN_BY_THE_COUNTER, st.sampled_from([1, 2]), st.integers(1, 40))
def test_a_loss_of_any_length_keeps_its_place(n_lost, step, batch):
    indices = [*range(100), *range(100 + n_lost, 200 + n_lost)]
    assert places(indices, step, batch) == {i: i for i in indices}


@pytest.mark.parametrize("batch", [1, 20])
@pytest.mark.parametrize(("n_lost", "step"), [(256, 1), (1024, 1), (384, 2), (255, 1), (127, 2)])
def test_so_does_a_loss_of_whole_turns_of_the_counter(n_lost, step, batch):
    after = range(100 + n_lost, 200 + n_lost)
    kept = after[n_lost % 2 :]  # one short of a turn, the next sample looks like a repeat
    assert places([*range(100), *after], step, batch) == {i: i for i in [*range(100), *kept]}


def test_a_backlog_is_no_loss():
    counter, rows = SampleCounter(SFREQ, 1), np.column_stack([np.arange(900) % 256] * 2)
    counter(rows[:10], 0.04)
    parts = counter(rows[10:388], 3.6), counter(rows[388:], 3.61)  # the first is two turns short
    assert [i for _, indices, _ in parts for i in indices] == list(range(10, 900))


def test_a_loss_that_follows_a_backlog_keeps_its_whole_length():
    counter, rows = SampleCounter(SFREQ, 1), np.column_stack([np.arange(5100) % 256] * 2)
    counter(rows[:10], 0.04)
    parts = counter(rows[10:120], 20), counter(rows[5000:], 20.4)
    assert sum(lost.sum() for _, _, lost in parts) == 5000 - 120


@pytest.mark.parametrize("batch", [1, 50])
@pytest.mark.parametrize(("step", "noise"), [(1, 177), (2, 8)], ids=["noise", "half a Daisy's"])
def test_a_packet_that_is_out_of_order_is_lost(batch, step, noise):
    counts = [noise if i == 5 else i * step for i in range(10)]
    assert places(range(10), step, batch, counts) == {i: i for i in range(10) if i != 5}


def test_with_no_counter_only_a_long_silence_is_a_loss():
    found = places([*range(10), *range(30, 40), *range(540, 550)], step=0)
    assert (found[30], found[540] - found[39]) == (10, 501)
