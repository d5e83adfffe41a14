"""Files of several blocks, which are never held whole."""

import mne
import numpy as np
import pytest

from simulators.amplifier import STILL, Amplifier
from streamer import Pipeline, Settings
from streamer.base.rows import BLOCK_VALUES, LazyRows, spans
from streamer.base.settings.config import Config
from streamer.demo.recordings import simulate_recording
from streamer.edges.recordings.reading import open_recording, read_recording
from streamer.edges.recordings.writing import SUFFIXES, write_recording
from tests.support import needs_module, succeeds


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_cleaning_in_blocks_gives_what_one_chunk_does(tmp_path, suffix):
    source, output = tmp_path / f"in{suffix}", tmp_path / "out.fif"
    write_recording(simulate_recording(Amplifier(0, 16, 1000, STILL), 9), source)
    opened = open_recording(source, Config())
    assert isinstance(opened.samples, LazyRows)
    assert len(list(spans(opened.samples))) > 1
    settings = {"method": "none", "overlap": 0.5, "notch": 50}
    succeeds("clean", source, output, *(f"--{name}={value}" for name, value in settings.items()))
    pipeline = Pipeline(Settings(**settings), opened.signal_format.labels, 1000)
    whole = np.vstack([pipeline.process(opened.samples[:]).clean, pipeline.flush().clean])
    np.testing.assert_allclose(read_recording(output).samples, whole, atol=1e-3)


def test_an_edf_of_mixed_rates_reads_as_it_does_whole(tmp_path):
    t = np.arange(256 * 1200) / 256
    edfio = needs_module("edfio")
    fast = edfio.EdfSignal(30 * np.sin(61 * t), 256, label="Cz", physical_dimension="uV")
    slow = edfio.EdfSignal(30 * np.sin(2 * t[::8]), 32, label="Pz", physical_dimension="uV")
    edfio.Edf([fast, slow], data_record_duration=30).write(tmp_path / "night.edf")
    whole = mne.io.read_raw(tmp_path / "night.edf", preload=True, verbose="error").get_data().T
    assert whole.size > 4 * BLOCK_VALUES
    samples = read_recording(tmp_path / "night.edf").samples
    inner = slice(2560, -2560)  # either resampling rings at the ends of the file
    np.testing.assert_allclose(samples[inner], whole[inner] * 1e6, atol=0.05)


def test_a_table_keeps_its_markers_and_its_hole_across_batches(tmp_path, caplog):
    edge, count = BLOCK_VALUES // 16, 2 * BLOCK_VALUES // 16 + 500
    values = np.random.default_rng(0).normal(0, 10, (count, 13)).round(1)
    times = np.arange(count) / 250 + 3 * (np.arange(count) >= edge)
    with (tmp_path / "t.csv").open("w") as file:
        print("time", *(f"E{i}" for i in range(13)), "Trigger", "Event", sep=",", file=file)
        for i, (t, row) in enumerate(zip(times, values.tolist(), strict=True)):
            trigger, event = 5 * (abs(i - edge) < 9), "go" * (abs(i - 2 * edge) < 9)
            print(f"{t:.3f}", *row, trigger, event, sep=",", file=file)
        print("End of export", file=file)
    recording = read_recording(tmp_path / "t.csv")
    np.testing.assert_array_equal(recording.samples[:, :13], values)
    np.testing.assert_allclose(recording.times, times, atol=1e-6)
    marked = [(round(recording.position(marker.t)), marker.text) for marker in recording.markers]
    assert marked == [(edge - 8, "5"), (2 * edge - 8, "go")]
    assert caplog.text.count("left out") == 1
