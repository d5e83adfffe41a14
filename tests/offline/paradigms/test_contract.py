"""What both decoders promise."""

import json
import subprocess
import sys
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
import pytest

from streamer import Pipeline
from streamer.base.errors import StreamerError
from streamer.base.events import Block, Letter, Marker
from streamer.core.decoding.epochs import LATE_S
from streamer.core.decoding.model import Model
from streamer.core.pipeline.conditions import Conditions, always
from tests.offline.paradigms.helpers import (
    decode,
    decode_live,
    keep,
    pipeline_for,
    with_gap,
    with_samples,
)

STORED = Path(__file__).parents[2] / "fixtures" / "v1"


@pytest.fixture(scope="module", params=["p300", "scp"])
def case(request):
    model = request.getfixturevalue(f"{request.param}_model")
    recording = request.getfixturevalue("free_spelling" if model.kind == "p300" else "free_shifts")
    events = decode(recording, model)
    assert len(events) >= 6
    return model, recording, events


def onsets(events):
    return {event.t for event in events if not isinstance(event, Letter)}


@pytest.mark.parametrize(("chunk", "delay_s"), [(7, 0), (1000, -100)])
def test_chunking_and_early_markers_change_nothing(case, chunk, delay_s):
    model, recording, events = case
    assert decode_live(recording, model, chunk, delay_s) == events


def test_late_markers_find_their_samples(case):
    model, recording, events = case
    late = decode_live(recording, model, 16, LATE_S - 1)
    assert late == events[: len(late)]
    assert onsets(late) >= {t for t in onsets(events) if t + LATE_S < recording.times[-1]}


def test_a_marker_older_than_the_history_gives_nothing(case, caplog):
    model, recording, events = case
    pipeline = pipeline_for(recording, model)
    for shift in (0, recording.times[-1] + recording.times[1]):
        pipeline.process(recording.samples, recording.times + shift)
    pipeline.mark(Marker(events[0].t, "flash/1" if model.kind == "p300" else "trial"))
    assert not pipeline.process(recording.samples[:64], recording.times[:64] + 2 * shift).events
    assert "late" in caplog.text


def test_no_result_depends_on_later_samples(case):
    model, recording, events = case
    early = decode(keep(recording, recording.times < 15), model)
    assert early
    assert early == events[: len(early)]


def test_exactly_the_epochs_that_hold_a_gap_are_lost(case):
    model, recording, events = case
    lost = onsets(events) - onsets(decode(with_gap(recording, 12.5, 13), model))
    epoch_s = model.parameters["epoch_s"]
    assert lost
    assert lost == {t for t in onsets(events) if 12.5 - epoch_s < t < 13}


def test_no_result_from_an_epoch_with_one_missing_sample(case):
    model, recording, events = case
    kept = onsets(decode(with_samples(recording, 12.5, 12.501, np.nan, channel=3), model))
    assert not {t for t in kept if t <= 12.5 < t + model.parameters["epoch_s"]}
    assert kept >= {t for t in onsets(events) if not 8 < t < 14}


def test_a_pause_blocks_results(case):
    model, recording, _ = case
    pipeline = pipeline_for(recording, model)
    for marker in recording.markers:
        pipeline.mark(marker)
    hops = pipeline.hops(recording.samples, recording.times, always(Conditions(Block.PAUSED)))
    assert not any(result.events for result in hops)


def test_stray_markers_hold_nothing_up(case):
    model, recording, events = case
    pipeline = pipeline_for(recording, model)
    strays = [Marker(t, text) for t in (1e12, np.nan, -50) for text in ("flash/1", "trial")]
    for marker in [*strays, Marker(1, "flash/" + "9" * 4000), Marker(1, ""), *recording.markers]:
        pipeline.mark(marker)
    assert pipeline.process(recording.samples, recording.times).events == events


def test_a_saved_model_decodes_alike(case, tmp_path):
    model, recording, events = case
    model.save(tmp_path / "m")
    again = decode(recording, Model.load(tmp_path / "m"))
    assert [asdict(event) for event in again] == [pytest.approx(asdict(e)) for e in events]


def test_parts_that_do_not_fit_are_refused(case, tmp_path):
    model, arrays = case[0], case[0].arrays
    broken = [replace(model, arrays=arrays | {k: v[:-1]}) for k, v in arrays.items() if v.ndim]
    broken += [replace(model, arrays={k: arrays[k] for k in arrays.keys() - {g}}) for g in arrays]
    for change in ({"classes": ["A"]}, {"epoch_s": 1e9}):
        broken.append(replace(model, parameters=model.parameters | change))
    for one in broken:
        one.save(tmp_path / "m", overwrite=True)
        with pytest.raises(StreamerError, match="damaged"):
            Model.load(tmp_path / "m")


@pytest.mark.parametrize("kind", ["p300", "scp"])
def test_a_version_1_model_gives_its_stored_results(kind):
    """The models and signals are simulated. Never remake them: users have files like these."""
    model = Model.load(STORED / f"{kind}-v1.zip")
    stored = json.loads((STORED / f"{kind}-v1.json").read_text())
    pipeline = Pipeline(labels=model.labels, sfreq=model.sfreq, model=model)
    for t, text in stored["markers"]:
        pipeline.mark(Marker(t, text))
    events = pipeline.process(np.load(STORED / f"{kind}-v1.npy")).events
    assert len(events) >= 3
    assert [asdict(e) for e in events] == [pytest.approx(e, abs=1e-6) for e in stored["results"]]


def test_decoding_needs_no_training_library():
    script = (
        "import sys; from streamer.core.decoding.model import Model;"
        "[Model.load(path) for path in sys.argv[1:]];"
        "print(sorted({'sklearn', 'pyriemann', 'mne'} & set(sys.modules)))"
    )
    words = [sys.executable, "-c", script, *STORED.glob("*.zip")]
    assert subprocess.run(words, capture_output=True, text=True, check=True).stdout == "[]\n"
